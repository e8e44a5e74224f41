"""Counts that may not be counts of further units."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import greatest, least, varies
from ....base.tables.cells import is_blank
from ....ingest.columns.totals_row import SUM
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....ingest.words.statuses import SURVIVED, are
from ....stats.arrays import Array
from ..contrast import Contrast
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import AtRows, Evidence, FileView, LotsView
from .repeats import unsettled

_SLOWEST = 5
"""In Hz. Lives in cycles are seldom shared by so many units in every row."""


def _is_it_the_count(evidence: str, file_format: FileFormat) -> Doubt:
    header = file_format.headers["count"]
    answers = (
        Answer(file_format.keys.columns_line(count=""), "each row is one unit"),
        Answer(file_format.keys.columns_line(count=header), "it counts the like units of each row"),
    )
    return Doubt(evidence, answers, header)


def _count_is_no_count(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    size, lot = context.size, records.lot
    is_open = lots.may_repeat & context.of_format(_count_and_layout_were_guessed)
    if not records.has("count") or not is_open.any():
        return
    is_open &= unsettled(lots)
    count = greatest(lot, records.count, size, 0.0)
    rows = np.bincount(lot, minlength=size)
    may_be_size = (rows > 2) & (count == rows)
    may_be_speed = context.of_format(_count_may_be_speed)
    is_doubted = ~varies(lot, records.count, size) & (count > 1) & (may_be_size | may_be_speed)
    if may_be_speed.any():
        is_doubted |= may_be_speed & (least(lot, records.count, size, np.inf) >= _SLOWEST)
    yield AtRows(_is_it_a_size_or_speed, np.flatnonzero((is_open & is_doubted)[lot]))


def _count_and_layout_were_guessed(file_format: FileFormat) -> bool:
    keys = file_format.keys
    return "count" in file_format.headers and keys.columns.count is None and keys.layout is None


def _count_may_be_speed(file_format: FileFormat) -> bool:
    """Whether it is called a frequency, beside lives in cycles or the like."""
    unit = header_words(file_format.headers.get("time", "")).unit
    is_frequency = topics.is_about(file_format.headers.get("count", ""), topics.FREQUENCY)
    return is_frequency and bool(unit and unit.measure != "time")


def _is_it_a_size_or_speed(file_format: FileFormat) -> Doubt:
    header = file_format.headers["count"]
    evidence = f"{header!r} is never 1 in this lot, and may be a sample size or a speed, not a count of like units."
    return _is_it_the_count(evidence, file_format)


COUNT_IS_NO_COUNT = Rule(
    id="count_is_no_count",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "Every row of a lot has the same count, which may be the size of the sample, or the frequency of a fatigue "
        "test."
    ),
    under_strict=False,
    yields_to=("repeated_names",),
    in_lots=_count_is_no_count,
)


def _count_was_guessed(file: FileView) -> bool:
    return file.columns.count is not None and file.table.has("count") and file.keys.columns.count is None


def _doubt_groups_of_survivors(file: FileView, rows: Array, evidence: str) -> Evidence:
    """Doubt those of the rows in which the guessed count adds life."""
    assert file.columns.count is not None
    adds_life = (file.columns.status == SURVIVED) & (file.columns.count > 1)
    return Evidence(_is_it_the_count(evidence, file.table.file_format), rows & adds_life)


def _merged_count(file: FileView) -> Iterator[Evidence]:
    table = file.table
    if _count_was_guessed(file) and table.place("count") in table.sheet.merged:
        evidence = f"A cell of {table.label('count')!r} is merged over several rows, so it may count them all together."
        yield _doubt_groups_of_survivors(file, file.every_row, evidence)


MERGED_COUNT = Rule(
    id="merged_count",
    code=WarningCode.COUNTED_TWICE,
    looks_for="A workbook's count is merged over several rows, so it may count them all together.",
    under_strict=False,
    in_file=_merged_count,
)


def _named_unit_with_count(file: FileView) -> Iterator[Evidence]:
    table = file.table
    if _count_was_guessed(file) and table.has("unit"):
        is_named = ~is_blank(table.sheet.column(table.place("unit")))
        yield _doubt_groups_of_survivors(file, is_named, "A row names one unit, but has a count above 1.")


NAMED_UNIT_WITH_COUNT = Rule(
    id="named_unit_with_count",
    code=WarningCode.UNIT_WITH_COUNT,
    looks_for="A survivor has both a unit's name and a count above 1.",
    under_strict=False,
    in_file=_named_unit_with_count,
)


def _rows_of_totals(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_more_than_numbers:
        return
    means_total = are(column.words, rf"\W*({SUM})\W*")
    if column.is_only(topics.PLACES):
        means_total = means_total | are(column.words, "all|both|combined")
    if not means_total.any():
        return
    is_total = column.rows(means_total)
    what = "marks rows that may be totals of the others. If they are, remove them"
    if column.is_declared:
        has_survivors = (column.units > 1) & (column.units > column.failures)
        yield column.shows(is_total & has_survivors, what, contrast=Contrast("total", unless_all=is_total))
        return
    smallest_other = column.file.each(np.fmin, np.where(is_total, np.nan, column.units))
    yield column.shows(is_total & (column.units > smallest_other), what)


ROWS_OF_TOTALS = Rule(
    id="rows_of_totals",
    code=WarningCode.IGNORED_COLUMN,
    looks_for='An unused column marks some rows as totals of the others, such as "All" among ovens.',
    under_strict=True,
    in_column=_rows_of_totals,
)


def _row_for_each_measurement(column: UnusedColumn) -> Iterator[Evidence]:
    if (
        not column.holds_words
        or column.table.has("unit")
        or not column.is_only(topics.MEASURES, topics.BESIDE_MEASURES)
    ):
        return
    measure, _ = column.table.sheet.distinct(column.place)
    names_several = column.file.each(np.minimum, measure) != column.file.each(np.maximum, measure)
    what = "may list the same units once for each thing measured. If so, keep one row for them"
    yield column.shows(column.survived & (column.units > 1) & names_several, what)


ROW_FOR_EACH_MEASUREMENT = Rule(
    id="row_for_each_measurement",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column names several things measured, so that one sample may be listed once for each.",
    under_strict=False,
    in_column=_row_for_each_measurement,
)
