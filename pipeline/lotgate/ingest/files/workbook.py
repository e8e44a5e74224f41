"""One sheet of an .xlsx, .xls or .ods workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import nearest
from ...base.findings import WarningCode
from ...base.lot_names import SPACES
from ...base.settings import Settings
from ...base.tables.cells import Column
from ...base.text import toml
from ...stats.arrays import Array
from .problems import Unreadable
from .sheet import Origin, Sheet
from .workbook_cells import Unseen, unseen_in
from .workbook_size import check_size

_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    OverflowError,
    ValueError,
    KeyError,
    SyntaxError,
    StopIteration,
)


class _Measure(str):
    """A number, with the unit that its format shows."""

    __slots__ = ()


@dataclass(frozen=True)
class Workbook:
    data: bytes
    book: Any
    grids: dict[str, list[list[Any]]]
    """The cells of each sheet that may hold the table."""

    def first_rows(self, count: int) -> dict[str, list[list[str]]]:
        """Return the top of each sheet, as text."""
        return {
            name: [[_text(cell).strip(SPACES) for cell in row] for row in grid[:count]]
            for name, grid in self.grids.items()
        }


@dataclass(frozen=True)
class TablePlace:
    """Where a workbook has its table."""

    sheet: str
    names: list[str]
    header_row: int
    """Counted from 1. It is 0 for a table with no header."""
    units: list[str]
    """From a row of units under the header."""
    title: list[str]
    header_rows: int = 1


def open_workbook(data: bytes, wanted: str | int | None, key: str) -> Workbook:
    """Load the sheet that the config names under `key`, or else every sheet."""
    from python_calamine import CalamineWorkbook

    with _as_unreadable():
        check_size(data, _format_of(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_named(book.sheet_names, wanted, key)]
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    return Workbook(data, book, grids)


def read_workbook(workbook: Workbook, table: TablePlace, key: str) -> Sheet:
    """`key` is the config's key for the sheet."""
    grid, kind = workbook.grids[table.sheet], _format_of(workbook.data)
    first = table.header_row + table.header_rows - 1 + bool(table.units)
    with _as_unreadable():
        unseen = unseen_in(workbook.data, kind, table.sheet)
        spans = workbook.book.get_sheet_by_name(table.sheet).merged_cell_ranges or []
    unseen.merged += [(top, bottom, left) for (top, left), (bottom, _) in spans if bottom > top]
    merged = _restore(grid, first, unseen)
    body = grid[first:]

    @cache
    def column(at: int) -> Column:
        return pa.chunked_array([[_text(row[at]) for row in body]], pa.string())

    def is_number(at: int, rows: Array) -> list[bool]:
        return [type(grid[row - 1][at]) in (int, float, _Measure) for row in rows.tolist()]

    skipped = [other for other, cells in workbook.grids.items() if cells and other != table.sheet]
    remedy = f"Set [input] {key} = {toml(table.sheet)} to confirm that."
    return Sheet(
        table.names,
        column,
        np.arange(first + 1, first + 1 + len(body), dtype=np.int32),
        Origin(kind, sheet=table.sheet, header_row=table.header_row),
        cautions=[(WarningCode.SKIPPED_SHEET, f"The sheet {other!r} was not read. {remedy}") for other in skipped],
        units=table.units,
        titles={0: table.title},
        is_number=is_number,
        skipped_sheets=skipped,
        merged=merged,
    )


@contextmanager
def _as_unreadable() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except Unreadable:
        raise
    except (CalamineError, *_DAMAGE) as error:
        raise Unreadable(
            f"the workbook is cut off, corrupt, locked by a password, or not .xlsx, .xls or .ods ({error}). Save it "
            "again."
        ) from None


def _restore(grid: list[list[Any]], first: int, unseen: Unseen) -> set[int]:
    """Put what the library left blank into the rows from `first` on. Returns the columns that have merged cells."""
    if any(row >= first for row in unseen.placeholders):
        raise Unreadable("its formulas were never calculated, and all hold 0. Open it in a spreadsheet, and save it.")
    width, merged = len(grid[0]), set()
    for (row, column), text in unseen.errors.items():
        if row >= first and column < width:
            grid += [[""] * width for _ in range(len(grid), row + 1)]
            grid[row][column] = text
    for (row, column), unit in unseen.units.items():
        if first <= row < len(grid) and column < width and type(grid[row][column]) in (int, float):
            grid[row][column] = _Measure(f"{_text(grid[row][column])} {unit}")
    # A row with nothing of its own is only the lower half of a tall row.
    has_own = [any(cell != "" for cell in row) for row in grid] if unseen.merged else []
    for top, bottom, column in unseen.merged:
        for row in range(top + 1, min(bottom + 1, len(grid))) if top >= first and column < width else ():
            if has_own[row]:
                grid[row][column] = grid[top][column]
                merged.add(column)
    return merged


def _format_of(data: bytes) -> str:
    if not data.startswith(b"PK"):
        return "xls"
    return "ods" if b"opendocument.spreadsheet" in data[:200] else "xlsx"


def _named(names: list[str], wanted: str | int, key: str) -> str:
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    for name in names:
        if name.strip().casefold() == str(wanted).strip().casefold():
            return name
    raise Unreadable(
        f"it has no sheet {wanted!r}.{nearest(str(wanted), names)}", *(Settings(**{key: name}) for name in names[:10])
    )


def _text(cell: Any) -> str:
    """A cell as a CSV export would hold it, at full precision."""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    if isinstance(cell, str) and (parts := _ISO_DURATION.fullmatch(cell)):  # As .ods has one of a day or more.
        return f"{24 * int(parts[1] or 0) + int(parts[2])}:{parts[3]:0>2}:{float(parts[4]):09.6f}"
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell).total_seconds(), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
