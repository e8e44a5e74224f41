"""From a sheet to its typed columns: that of one file, or of several small ones that are stacked."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

from ...base.tables.cells import Column, as_text, distinct, for_rows
from ...stats.arrays import Array
from ..columns.bounded import read_bounded
from ..columns.log_columns import LogColumns, TypedLog
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import filled_roles, read_names
from ..columns.numbers import UNREADABLE
from ..columns.particulars import read_particulars
from ..columns.times import TimeReader
from ..files.file_summary import FileSummary
from ..files.sheet import Sheet
from ..files.sources import Source, unless_null
from ..formats.finder import FormatFinder
from ..layouts import FORMS
from ..words.headers import header_words, same_name
from ..words.topics import place_in_path
from .mapping import map_sheet

FileOf = Callable[[Array], Array]
"""From the numbers of a sheet's rows to their files' places."""
_MANY_ROWS = 1_000_000
_MOST_LOOKED_AT = 100


def read_alone(sheet: Sheet, source: Source, number: int, file_summary: FileSummary, finder: FormatFinder) -> TypedLog:
    """Type the sheet of the piece that has this number."""

    def file_of(rows: Array) -> Array:
        return np.broadcast_to(0, len(rows))

    whole = with_partitions(sheet, [source], file_of, finder)
    table = map_sheet(whole, file_summary, finder, len(sheet.names))
    log = read_columns(table, [source], np.array([number], np.int32), file_of(table.sheet.rows), finder)
    note_lot_from_path(file_summary, source)
    file_summary.longest = float(np.fmax.reduce(log.columns.plain_times(), initial=0))
    return log


def with_partitions(sheet: Sheet, sources: Sequence[Source], file_of: FileOf, finder: FormatFinder) -> Sheet:
    """A `key=value` folder is a column like any other."""
    names, present = sheet.names, set(map(same_name, sheet.names))
    for key in sources[0].partition:
        if same_name(key) not in present and finder.takes_partition(key, names):
            values = [unless_null(source.partition[key]) for source in sources]
            sheet = sheet.with_column(key, for_rows(values, file_of(sheet.rows)))
    return sheet


def read_columns(
    table: MappedSheet, sources: Sequence[Source], numbers: Array, file: Array, finder: FormatFinder
) -> TypedLog:
    """Type each column that has a role. `file` has each row's place in `sources`, whose pieces have these `numbers`."""
    form = FORMS[table.file_format.form]
    if len(sources) > 1:
        table.starts = np.flatnonzero(np.diff(file, prepend=-1))
    reader = TimeReader(table.context, table.place(form.roles[0]))
    code_on_all_cores(table.sheet, table.file_format.of("unit", "lot", "status", "plan", "group"), distinct)

    columns = form.read(table, reader)
    columns.lot = _names(table, "lot") if table.has("lot") else for_rows([source.stem for source in sources], file)
    columns.unit, columns.plan, columns.position = (_names(table, role) for role in ("unit", "plan", "position"))
    _refuse_footers(table, columns)
    _refuse_second_table(table, columns, finder)
    bounded = read_bounded(table, _as_written(table, columns, reader)) if table.keys.checks else {}
    columns.oven = _ovens(table, sources, file)
    columns.further = read_particulars(table)

    table.file_summary.time_unit = reader.unit.name if reader.unit else None
    table.file_summary.unknown_unit = reader.unknown_unit
    pieces = numbers[file] if len(sources) > 1 else np.full(len(file), numbers[0])
    return TypedLog(pieces, table, columns, reader, bounded)


def code_on_all_cores(sheet: Sheet, places: Iterable[int], how: Callable[[Column], tuple[Array, pa.Array]]) -> None:
    """In a long sheet, find the distinct values of these columns at once. The sheet keeps them for whoever asks."""
    if len(sheet.rows) <= _MANY_ROWS:
        return
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        for place in places:
            if place not in sheet.fractional:
                sheet.column(place)  # A Parquet file is read by one thread at a time.
                pool.submit(sheet.derived, place, how)


def note_lot_from_path(file_summary: FileSummary, source: Source) -> None:
    """Record whatever part of a file's lots' names comes from its own name or folders."""
    file_format = file_summary.file_format
    added = [at for places in file_format.places.values() for at in places if at >= file_format.own_columns]
    names = [file_format.names[at] for at in added]
    from_path = [source.partition[name] for name in names if name in source.partition]
    if "lot" not in file_format.places:
        file_summary.lot = source.stem
        from_path.append(source.stem)
    file_summary.lot_from_path = "/".join(from_path)


def _refuse_footers(table: MappedSheet, columns: LogColumns) -> None:
    role = "total_life" if columns.time is None else "time"
    if table.footer_rows.size:
        cause = "This row is labelled as a total, but does not add up. Look for missing rows, or remove it."
        is_footer = np.isin(table.sheet.rows, table.footer_rows)
        setattr(columns, role, table.refuse(role, getattr(columns, role), is_footer, cause))


def _refuse_second_table(table: MappedSheet, columns: LogColumns, finder: FormatFinder) -> None:
    """Below another header, the same columns may have other units and meanings."""
    if columns.time is None:
        return
    bad = np.flatnonzero(columns.time == UNREADABLE)[:_MOST_LOOKED_AT]
    if not bad.size:
        return
    cells = as_text(table.sheet.column(table.place("time")).take(bad)).to_pylist()
    headers = bad[[_heads_times(cell, finder) for cell in cells]]
    if not headers.size:
        return
    table.file_summary.has_second_table = True
    cause = "This row is part of a second table, under another header. Save that as a file of its own."
    columns.time = table.refuse("time", columns.time, np.arange(len(columns.time)) >= headers[0], cause)


def _names(table: MappedSheet, role: str) -> pa.Array | None:
    if not table.has(role):
        return None
    places = table.file_format.places[role]
    return read_names(table.sheet, places, fill_down=role in filled_roles(table.keys), keep_spaces=role == "lot")


def _ovens(table: MappedSheet, sources: Sequence[Source], file: Array) -> pa.Array | None:
    if table.file_format.oven_column is not None:
        return read_names(table.sheet, [table.file_format.oven_column])
    places = [place_in_path(source.name) for source in sources]
    return for_rows(places, file) if any(places) else None


def _heads_times(cell: str, finder: FormatFinder) -> bool:
    is_time = finder.likely_places([cell], "time") or header_words(cell).generic.endswith("time")
    return bool(is_time) and not any(map(str.isdigit, cell))


def _as_written(table: MappedSheet, columns: LogColumns, reader: TimeReader) -> dict[int, Array]:
    """Return each column of times, in its own unit. A date-time is the time since its row's start."""
    lives = {}
    for role in [role for role in ("time", "total_life", "start", "last_good") if table.has(role)]:
        values, place = getattr(columns, role), table.place(role)
        if columns.unit_seconds is not None:
            with np.errstate(invalid="ignore"):
                lives[place] = (values - columns.start) / columns.unit_seconds
        elif role == "time" and table.has("failed_at"):
            continue  # The column itself is the length of the test.
        else:
            written_in = reader.bare_unit(place)
            lives[place] = reader.unit.convert(values, written_in) if reader.unit and written_in else values
    return lives
