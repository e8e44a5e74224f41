"""One sheet of an .xlsx, .xls or .ods workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import nearest
from ...base.findings import WarningCode
from ...base.tables.cells import SPACES, Column
from ...base.text import toml
from . import header_search
from .guide import HeaderGuide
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


def read_workbook(data: bytes, guide: HeaderGuide) -> Sheet:
    from python_calamine import CalamineWorkbook

    key = "sheet" if guide.is_log else "lots_sheet"
    wanted = getattr(guide.keys, key)
    with _as_unreadable():
        check_size(data, _format_of(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_named(book.sheet_names, wanted, key)]
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    sampled = header_search.rows_needed(guide)
    tops = {name: [[_text(c).strip(SPACES) for c in row] for row in grid[:sampled]] for name, grid in grids.items()}
    is_bare = guide.is_log and guide.keys.header_row == 0
    if is_bare:
        tops = {name: [header_search.numbered(len(top[0])), *top] for name, top in tops.items() if top}
    found = (
        {name: header_search.Found(0, True, True, 0, 1) for name in tops}
        if is_bare
        else {name: header for name, top in tops.items() if (header := header_search.find_header(top, guide))}
    )
    if not found:
        raise Unreadable("the workbook is empty, or has no header row. Add a row that names the columns.")
    tables = [name for name, header in found.items() if header.has_key]
    if len(tables) > 1:
        cause = f"the sheets {', '.join(map(repr, tables))} could each be the one to read."
        raise Unreadable(cause, *(f"{key} = {toml(name)}" for name in tables[:10]))
    name = (tables or list(found))[0]
    header_search.check_nothing_lost(tops[name], found[name], guide)
    place = found[name].place
    units = [] if is_bare else header_search.units_below(tops[name], found[name], guide)
    first = 0 if is_bare else place + 1 + bool(units)
    with _as_unreadable():
        unseen = unseen_in(data, _format_of(data), name)
        spans = book.get_sheet_by_name(name).merged_cell_ranges or []
    unseen.merged += [(top, bottom, left) for (top, left), (bottom, _) in spans if bottom > top]
    merged = _restore(grids[name], first, unseen)
    body = grids[name][first:]

    @cache
    def column(at: int) -> Column:
        return pa.chunked_array([[_text(row[at]) for row in body]], pa.string())

    skipped = [other for other, grid in grids.items() if grid and other != name]
    remedy = f"Set [input] {key} = {toml(name)} to confirm that."
    return Sheet(
        tops[name][place],
        column,
        np.arange(first + 1, first + 1 + len(body), dtype=np.int32),
        Origin(_format_of(data), sheet=name, header_row=place + 1 - is_bare),
        cautions=[(WarningCode.SKIPPED_SHEET, f"The sheet {other!r} was not read. {remedy}") for other in skipped],
        units=units,
        titles={0: header_search.title_above(tops[name], found[name])},
        is_number=lambda at, numbers: [
            type(grids[name][number - 1][at]) in (int, float, _Measure) for number in numbers.tolist()
        ],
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
        f"it has no sheet {wanted!r}.{nearest(str(wanted), names)}", *(f"{key} = {toml(n)}" for n in names[:10])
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
