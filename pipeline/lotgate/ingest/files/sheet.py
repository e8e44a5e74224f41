"""One table as a file holds it, before any column has a meaning."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import WarningCode
from ...base.tables.cells import Column, as_clock, as_text, distinct, is_blank, is_text, mask, matches, trim
from ...stats.arrays import Array

T = TypeVar("T")
FILLER = r"^(|:?[-=_]{3,}[-=_:+| ]*|:-+:?|-+:|(```|~~~)\w*)$"
"""A cell that holds nothing: a blank, a ruled line or a code fence."""


@dataclass(frozen=True)
class Origin:
    """How a file was opened."""

    format: str
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    header_row: int | None = None


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    column: Callable[[int], Column]
    """Loads a column by its place, so that a wide Parquet file costs only the columns in use."""
    rows: Array
    """Each row's number, as an editor or spreadsheet shows it."""
    origin: Origin
    ragged: Array | None = None
    """For a row with the wrong number of fields, that number; else 0."""
    cautions: list[tuple[WarningCode, str]] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    """From a row of units under the header."""
    titles: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """The lines above the header, by the number of their file's first row. Stacked files have one entry each."""
    is_number: Callable[[int, Array], list[bool]] | None = None
    """For a column and some row numbers, whether each cell was stored as a number before it became text."""
    fractional: Collection[int] = ()
    """The columns that are stored as floats or date-times, and so hold no words or names."""
    skipped_sheets: list[str] = field(default_factory=list)
    merged: Collection[int] = ()
    """The columns in which one cell of a workbook stands for several rows."""
    open_ends: Sequence[int] = ()
    """The numbers of the rows that end their file with no line end, and so may be cut short."""

    _derived: dict[tuple[int, object], tuple[Column, Any]] = field(default_factory=dict)

    def derived(self, place: int, how: Callable[[Column], T]) -> T:
        """Return what this function makes of a column. Every stage that asks shares one pass."""
        column = self.column(place)
        if self._derived.get((place, how), (None,))[0] is not column:
            self._derived[place, how] = column, how(column)
        return self._derived[place, how][1]

    def distinct(self, place: int) -> tuple[Array, pa.Array]:
        """Return a code for each row of a column, and the text of each code."""
        return self.derived(place, distinct)

    def titled(self) -> Iterator[tuple[Sequence[str], slice]]:
        """The title of each file that has rows here, and the places of those rows."""
        edges = [*np.searchsorted(self.rows, np.array(list(self.titles), self.rows.dtype)).tolist(), len(self.rows)]
        for lines, (first, end) in zip(self.titles.values(), pairwise(edges), strict=True):
            if first < end:
                yield lines, slice(first, end)

    def label(self, place: int) -> str:
        return self.names[place] or f"column {place + 1}"

    def is_empty(self, place: int) -> bool:
        column = self.column(place)
        return bool(is_blank(column[:100]).all() and is_blank(column).all())

    def without_filler(self, key: int, columns: int) -> "Sheet":
        """Drop the rows that hold nothing: blank rows, ruled lines and repeats of the header.

        `key` is a column that every real row fills, which narrows the search at once. Only the first `columns` count.
        """
        column = self.column(key)
        if is_text(column.type):
            suspects = np.flatnonzero(~mask(pc.and_(pc.greater_equal(column, "0"), pc.less(column, ":"))))
        else:
            suspects = np.flatnonzero(is_blank(column))
        for place in [key, *range(columns)]:
            if not suspects.size:
                return self
            suspects = suspects[self._is_filler(place, suspects)]
        if not suspects.size:
            return self
        keep = np.ones(len(self.rows), bool)
        keep[suspects] = False
        return self.take(np.flatnonzero(keep))

    def take(self, places: Array) -> "Sheet":
        ragged = None if self.ragged is None else self.ragged[places]
        return replace(
            self, column=cache(lambda at: self.column(at).take(places)), rows=self.rows[places], ragged=ragged
        )

    def with_column(self, name: str, cells: Any) -> "Sheet":
        width, added = len(self.names), cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])

        def is_number(place: int, rows: Array) -> list[bool]:
            return self.is_number(place, rows) if self.is_number and place < width else [False] * len(rows)

        return replace(
            self,
            names=[*self.names, name],
            column=lambda at: added if at == width else self.column(at),
            is_number=self.is_number and is_number,
        )

    def stack(self, places: Sequence[int], decimal: str | None = None) -> tuple["Sheet", Array, Column]:
        """A row for each cell of these columns: the sheet, which of the columns each row is from, and the cells.

        The cells are text, in which stored numbers and durations are written as a format with this mark reads them.
        """
        row, which = np.divmod(np.arange(len(self.rows) * len(places)), len(places))
        plain = self.with_plain_decimals(places, decimal)
        columns = [_as_written(plain.column(place), decimal) for place in places]
        cells = pa.chunked_array([chunk for column in columns for chunk in column.chunks], pa.string())
        return self.take(row), which, cells.take(which * len(self.rows) + row)

    def _is_filler(self, place: int, rows: Array) -> Array:
        cells = self.column(place).take(rows)
        if not is_text(cells.type) and not pa.types.is_dictionary(cells.type):
            return is_blank(cells)
        text = trim(as_text(cells))
        return matches(text, FILLER) | mask(pc.equal(text, self.names[place]))

    def with_plain_decimals(self, places: Collection[int], decimal: str | None) -> "Sheet":
        """Rewrite the stored numbers of these columns, so that the point in 1.234 cannot pass for a separator."""

        @cache
        def column(place: int) -> Column:
            cells = self.column(place)
            if self.is_number is None or place not in places or not is_text(cells.type):
                return cells
            chosen = matches(cells, r"\." if decimal == "," else r"^-?\d{1,3}\.\d{3}( |$)").copy()
            chosen[chosen] = self.is_number(place, self.rows[chosen])
            if not chosen.any():
                return cells
            text = as_text(cells)
            return pc.if_else(chosen, _with_plain_mark(text, decimal), text)

        return replace(self, column=column)


def _with_plain_mark(numerals: Column, decimal: str | None) -> Column:
    if decimal == ",":
        return pc.replace_substring(numerals, ".", ",")
    return pc.replace_substring_regex(numerals, r"\.(\d)(\d)(\d)\b", r".\1\2\30")


def _as_written(column: Column, decimal: str | None) -> Column:
    if pa.types.is_duration(column.type):
        return as_text(as_clock(column))
    if pa.types.is_floating(column.type):
        return _with_plain_mark(as_text(pc.if_else(pc.is_nan(column), None, column)), decimal)
    return as_text(column)
