"""One unused column, beside the present reading of its rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings.doubt import Answer, Doubt
from ...base.spans import greatest
from ...base.tables.cells import Column, distinct_shapes, filled, has_only_numerals, is_text, mask, matches, sample_text
from ...ingest.columns.dates import has_only_dates, holds_dates, is_typed, read_dates, typed_if_iso
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.columns.numbers import MISSING, Context
from ...ingest.file_format import FileFormat
from ...ingest.files.problems import Unreadable
from ...ingest.logs.one_file import code_on_all_cores
from ...ingest.words import topics
from ...ingest.words.headers import header_words
from ...ingest.words.statuses import NOTHING, SURVIVED, are, clean_words, meanings_of
from ...stats.arrays import Array
from .contrast import Contrast
from .views import Evidence, FileView

_MANY_ROWS = 10_000
_NUMBER = r"^(?P<number>\d+(?:[.,]\d+)?)(?: ?/ ?\d+| ?[a-z%]+)?$"


@dataclass(frozen=True)
class UnusedColumn:
    file: FileView
    place: int

    @property
    def time(self) -> Array:
        return self.file.as_read.time

    @property
    def units(self) -> Array:
        return self.file.as_read.units

    @property
    def failures(self) -> Array:
        return self.file.as_read.failures

    @property
    def least_good(self) -> Array:
        return self.file.as_read.least_good

    @property
    def survived(self) -> Array:
        return self.file.as_read.survived

    @property
    def table(self) -> MappedSheet:
        return self.file.table

    @property
    def header(self) -> str:
        return self.table.sheet.label(self.place)

    @property
    def is_declared(self) -> bool:
        """Whether a finished format lists it. Only its header and its words then count, and never a fit of numbers."""
        return self.table.keys.is_finished

    def is_about(self, *any_of: str) -> bool:
        return topics.is_about(self.header, *any_of)

    def is_only(self, *allowed: str) -> bool:
        return topics.is_only(self.header, *allowed)

    def is_just(self, topic: str, *beside: str) -> bool:
        return topics.is_just(self.header, topic, *beside)

    def says_only(self, *allowed: str) -> bool:
        """Whether the header has no other words than these, a unit, and those that go with any time."""
        return topics.is_only(header_words(self.header).generic, *allowed, topics.BESIDE_TIMES)

    @property
    def is_time(self) -> bool:
        header = header_words(self.header)
        return bool(header.unit and header.unit_is_known) or self.is_about(topics.TIME)

    @property
    def is_measured(self) -> bool:
        header = header_words(self.header)
        return header.unit is not None and (header.unit_is_known or not header.may_count)

    @property
    def is_unexplained(self) -> bool:
        """Whether its header names no condition, thing, limit or measurement, so that only its values can speak."""
        is_known = self.is_about(topics.HARMLESS, topics.IDENTITY, topics.TRIALS, topics.ALLOWANCE)
        return (
            self.place < self.table.file_format.own_columns and bool(self.header) and not (is_known or self.is_measured)
        )

    @property
    def holds_words(self) -> bool:
        return self.place not in self.table.sheet.fractional

    @property
    def holds_more_than_numbers(self) -> bool:
        """A rule that looks for a phrase need not parse a column of mere numbers."""
        return self.holds_words and not self.table.sheet.derived(self.place, has_only_numerals)

    @cached_property
    def is_at_last_time(self) -> Array:
        """The rows whose time is the greatest of their lot."""
        lot = self.file.lot
        return self.time >= greatest(lot, self.time, lot.max() + 1, 0.0)[lot]

    @cached_property
    def _distinct(self) -> tuple[Array, pa.Array]:
        sheet = self.table.sheet
        if _is_long_and_dated(self.table, self.place):
            return _one_date_for_all(sheet.column(self.place))
        return sheet.derived(self.place, words_of)

    @property
    def words(self) -> pa.Array:
        """The column's distinct cells. Each is cleaned, and its digits above 2 may stand as 2."""
        return self._distinct[1]

    @property
    def reports_nothing(self) -> Array:
        """For each word, whether it is blank, a "no" or a survivor's status."""
        return matches(self.words, MISSING) | are(self.words, NOTHING) | (meanings_of(self.words) == SURVIVED)

    def rows(self, of_words: Array) -> Array:
        """Turn a value for each word into a value for each row."""
        if of_words.dtype == bool and not of_words.any():
            return np.zeros(len(self.time), bool)
        return of_words[self._distinct[0]]

    def says(self, pattern: str) -> Array:
        """The rows whose whole cell fits."""
        return self.rows(are(self.words, pattern))

    @cached_property
    def numbers(self) -> Array:
        """Each row's number, or NaN if it has none or a negative one. Of `2/77`, it is the first."""
        cells = self.table.sheet.column(self.place)
        if pa.types.is_floating(cells.type):
            values = filled(cells, np.nan)
            return np.where(values >= 0, values, np.nan)
        if not matches(self.words, _NUMBER).any():
            return np.broadcast_to(np.nan, len(cells))
        codes, text = self.table.sheet.distinct(self.place)
        written = pc.struct_field(pc.extract_regex(clean_words(text), _NUMBER), "number")
        digits = pc.replace_substring(written, ",", ".")
        return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)[codes]

    @cached_property
    def is_whole(self) -> Array:
        """For each row, whether its file has only whole numbers here."""
        return self.everywhere(self.whole_words)

    @property
    def whole_words(self) -> Array:
        return are(self.words, r"\d+( ?/ ?\d+)?") | matches(self.words, MISSING)

    @cached_property
    def times(self) -> Array:
        """The numbers in the plans' unit. They are NaN if the header names a unit of something else."""
        header, plans_unit = header_words(self.header), self.file.times.unit
        if header.unit is None:
            unit = self.file.times.bare_unit(self.table.file_format.of("time", "total_life")[0])
        elif header.unit_is_known:
            unit = header.unit
        else:
            return np.broadcast_to(np.nan, len(self.time))
        if unit is None or plans_unit is None:
            return self.numbers
        if unit.measure != plans_unit.measure:
            return np.broadcast_to(np.nan, len(self.time))
        return unit.convert(self.numbers, plans_unit)

    def everywhere(self, of_words: Array) -> Array:
        """For each row, whether all the cells of its file are among these words."""
        if len(self.table.starts) == 1:
            return np.broadcast_to(of_words.all(), len(self.time))
        return self.file.everywhere(self.rows(of_words))

    def anywhere(self, of_words: Array) -> Array:
        return ~self.everywhere(~of_words)

    @property
    def may_speak_of_units(self) -> bool:
        is_about_others = self.is_about(topics.PEOPLE_AND_PLACES, topics.ALLOWANCE, topics.PURPOSE)
        return not is_about_others and self.holds_more_than_numbers

    def as_role(self, role: str, condition: str) -> Answer:
        return Answer(self.table.keys.columns_line(**{role: self.header}), condition)

    def shows(self, rows: Array, what: str, *answers: Answer, contrast: Contrast | None = None) -> Evidence:
        return Evidence(not_used(self.header, what, self.table.file_format, *answers), rows, contrast)


def find_words_ahead(table: MappedSheet) -> None:
    """In a long sheet, find at once the words of all the unused columns in which the rules will look for some."""
    sheet = table.sheet
    wordy = (
        place
        for place in table.file_format.watched
        if place not in sheet.fractional
        and not sheet.derived(place, has_only_numerals)
        and not _is_long_and_dated(table, place)
    )
    code_on_all_cores(sheet, wordy, words_of)


def words_of(column: Column) -> tuple[Array, pa.Array]:
    codes, text = distinct_shapes(column)
    return codes, clean_words(text)


def _is_long_and_dated(table: MappedSheet, place: int) -> bool:
    sheet = table.sheet
    if len(sheet.rows) <= _MANY_ROWS or not holds_dates(sheet.column(place)):
        return False
    return is_typed(sheet.derived(place, typed_if_iso)) or sheet.derived(place, has_only_dates)


def _one_date_for_all(column: Column) -> tuple[Array, pa.Array]:
    """A long column of nothing but dates has no word to find, so one of them stands for all."""
    lengths = pc.binary_length(column) if is_text(column.type) else column.is_valid()
    is_filled = mask(lengths.cast(pa.bool_()))
    words = [*sample_text(column, 1), ""]
    return (~is_filled).view(np.int8), pa.array(words[:1] if is_filled.all() else words)


def not_used(header: str, what: str, file_format: FileFormat, *answers: Answer) -> Doubt:
    """Return a doubt about an unused column, with `ignore` as its last answer."""
    ignore = Answer(file_format.keys.ignore_line(header), "it does not matter")
    return Doubt(f"The column {header!r} was not used, but {what}.", (*answers, ignore), header)


def unused_columns(file: FileView) -> Iterator[UnusedColumn]:
    return (UnusedColumn(file, place) for place in file.table.file_format.watched)


def unused_dates(table: MappedSheet, places: list[int], day_first: bool | None = None) -> list[Array] | None:
    """Return these columns in seconds, if they all hold dates whose order of day and month is clear or given."""
    if not all(holds_dates(table.sheet.column(place), table.keys.date_format) for place in places):
        return None
    changes: dict[str, str | bool | None] = {"timezone": "UTC", "strict": False}
    if day_first is not None:
        changes["day_first"] = day_first
    try:
        dates = read_dates(Context(table.keys.model_copy(update=changes), table.sheet), places)[0]
        if table.keys.date_format and not np.isfinite(dates).any():  # That format is the one of other columns.
            keys = table.keys.model_copy(update=changes | {"date_format": None})
            dates = read_dates(Context(keys, table.sheet), places)[0]
        return dates
    except Unreadable:
        return None
