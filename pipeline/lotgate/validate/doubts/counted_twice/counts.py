"""Counts that may not be counts of further units."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Doubt
from ....base.spans import greatest, least, varies
from ....base.tables.cells import is_blank
from ....ingest.columns.totals_row import SUM
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....ingest.words.statuses import SURVIVED, are
from ..counting import is_it_the_count
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import AtRows, Evidence, FileView, LotsView
from .repeats import unsettled

_SLOWEST = 5
"""In Hz. Lives in cycles are seldom shared by so many units in every row."""


def _count_is_no_count(lots: LotsView) -> Iterator[AtRows]:
    """One count in every row may be the size of the sample, or the speed of a fatigue test."""
    records, context = lots.records, lots.context
    size, lot = context.size, records.lot
    chosen = lots.may_repeat & context.of_format(
        lambda file_format: (
            "count" in file_format.headers
            and file_format.keys.columns.count is None
            and file_format.keys.layout is None
        )
    )
    if not records.has("count") or not chosen.any():
        return
    chosen &= unsettled(lots)
    count, rows = greatest(lot, records.count, size, 0.0), np.bincount(lot, minlength=size)
    is_size = (rows > 2) & (count == rows)

    def may_be_speed(file_format: FileFormat) -> bool:
        unit = header_words(file_format.headers.get("time", "")).unit
        return topics.is_about(file_format.headers.get("count", ""), "freq|frequency") and bool(
            unit and unit.measure != "time"
        )

    is_speed = context.of_format(may_be_speed)
    is_same = ~varies(lot, records.count, size) & (count > 1) & (is_size | is_speed)
    chosen &= is_same | (is_speed & (least(lot, records.count, size, np.inf) >= _SLOWEST) if is_speed.any() else False)

    def question(file_format: FileFormat) -> Doubt:
        header = file_format.headers["count"]
        evidence = f"{header!r} is never 1 in this lot, and may be a sample size or a speed, not a count of like units."
        return is_it_the_count(evidence, file_format)

    yield AtRows(question, np.flatnonzero(chosen[lot]))


COUNT_IS_NO_COUNT = Rule(
    id="count_is_no_count",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "Every row of a lot has the same count, which may be the size of the sample, or the frequency of a "
        "fatigue test."
    ),
    under_strict=False,
    yields_to=("repeated_names",),
    in_lots=_count_is_no_count,
)


def _merged_count(file: FileView) -> Iterator[Evidence]:
    table, count = file.table, file.columns.count
    if (
        count is not None
        and table.has("count")
        and table.place("count") in table.sheet.merged
        and file.keys.columns.count is None
    ):
        evidence = f"A cell of {table.label('count')!r} is merged over several rows, so it may count them all together."
        yield Evidence(is_it_the_count(evidence, table.file_format), (file.columns.status == SURVIVED) & (count > 1))


MERGED_COUNT = Rule(
    id="merged_count",
    code=WarningCode.COUNTED_TWICE,
    looks_for="A workbook's count is merged over several rows, so it may count them all together.",
    under_strict=False,
    in_file=_merged_count,
)


def _named_unit_with_count(file: FileView) -> Iterator[Evidence]:
    table, count = file.table, file.columns.count
    if count is not None and table.has("count") and table.has("unit") and file.keys.columns.count is None:
        rows = (count > 1) & ~is_blank(table.sheet.column(table.place("unit"))) & (file.columns.status == SURVIVED)
        yield Evidence(is_it_the_count("A row names one unit, but has a count above 1.", table.file_format), rows)


NAMED_UNIT_WITH_COUNT = Rule(
    id="named_unit_with_count",
    code=WarningCode.UNIT_WITH_COUNT,
    looks_for="A survivor has both a unit's name and a count above 1.",
    under_strict=False,
    in_file=_named_unit_with_count,
)


def _rows_of_totals(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    is_place = topics.is_only(column.header, topics.PLACES)
    is_sum = are(column.words, rf"\W*({SUM})\W*") | (are(column.words, "all|both|combined") & is_place)
    if is_sum.any():
        rows = column.rows(is_sum)
        smallest = column.file.each(np.fmin, np.where(rows, np.nan, column.units))
        yield column.shows(
            rows & (column.units > smallest), "marks rows that may be totals of the others. If they are, remove them"
        )


ROWS_OF_TOTALS = Rule(
    id="rows_of_totals",
    code=WarningCode.IGNORED_COLUMN,
    looks_for='An unused column marks some rows as totals of the others, such as "All" among ovens.',
    under_strict=True,
    in_column=_rows_of_totals,
)


_MEASURES = r"param(eter)?s?|measurements?|measurand|metrics?|characteristics?|merkmal"


def _row_for_each_measurement(column: UnusedColumn) -> Iterator[Evidence]:
    if column.holds_words and not column.table.has("unit") and topics.is_only(column.header, _MEASURES, "test|name"):
        word = column.table.sheet.distinct(column.place)[0]
        is_several = column.file.each(np.minimum, word) != column.file.each(np.maximum, word)
        what = "may list the same units once for each thing measured. If so, keep one row for them"
        yield column.shows(column.survived & (column.units > 1) & is_several, what)


ROW_FOR_EACH_MEASUREMENT = Rule(
    id="row_for_each_measurement",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column names several things measured, so that one sample may be listed once for each.",
    under_strict=False,
    in_column=_row_for_each_measurement,
)
