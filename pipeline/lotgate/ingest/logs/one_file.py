"""From a sheet to its typed columns: that of one file, or of a bundle of files that are understood alike."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

from ...base.findings import WarningCode
from ...base.tables.cells import as_text, distinct, for_rows
from ...stats.arrays import Array
from ...validate import doubts
from ...validate.doubts.unused_column import words_of
from ...validate.doubts.views import FileView
from ..columns import open_end
from ..columns.cell_checks import broken_checks
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import filled_roles, read_names
from ..columns.numbers import UNREADABLE
from ..columns.particulars import read_particulars
from ..columns.skipping import warn_of_skipped_failures
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..files.file_summary import FileSummary
from ..files.guide import HeaderGuide
from ..files.sheet import Sheet
from ..files.sources import Source, unless_null
from ..layouts import FORMS
from ..words.headers import header_words, same_name
from ..words.topics import place_in_path
from .mapping import label

FileOf = Callable[[Array], Array]
"""From the numbers of a sheet's rows to their files' places."""
_MANY_ROWS = 1_000_000
_MOST_LOOKED_AT = 100


def with_partitions(sheet: Sheet, sources: Sequence[Source], file_of: FileOf, guide: HeaderGuide) -> Sheet:
    """A `key=value` folder is a column like any other."""
    names, present = sheet.names, set(map(same_name, sheet.names))
    for key in sources[0].partition:
        if same_name(key) not in present and guide.takes_partition(key, names):
            values = [unless_null(source.partition[key]) for source in sources]
            sheet = sheet.with_column(key, for_rows(values, file_of(sheet.rows)))
    return sheet


def read_columns(
    sheet: Sheet, own: int, sources: Sequence[Source], file_of: FileOf, file_summary: FileSummary, guide: HeaderGuide
) -> tuple[MappedSheet, LogColumns]:
    """The first `own` columns are the files'. The account gets all that holds for every one of them."""
    table = label(sheet, file_summary, guide, own)
    form, file = FORMS[table.file_format.form], file_of(table.sheet.rows)
    if len(sources) > 1:
        table.starts = np.flatnonzero(np.diff(file, prepend=-1))
    reader = TimeReader(table.context, table.place(form.roles[0]))
    if len(file) > _MANY_ROWS:
        _code_on_all_cores(table)
    columns = form.read(table, reader)
    columns.lot = _names(table, "lot") if table.has("lot") else for_rows([one.stem for one in sources], file)
    columns.unit, columns.plan, columns.position = (_names(table, role) for role in ("unit", "plan", "position"))
    _refuse_footers(table, columns)
    _refuse_second_table(table, columns, guide)
    table.broken_checks = broken_checks(table, _as_written(table, columns, reader) if table.keys.checks else {})
    columns.oven = _ovens(table, sources, file)
    columns.further = read_particulars(table)
    columns.further |= doubts.in_file(FileView(table, columns, reader))
    table.warn()
    file_summary.time_unit, file_summary.unknown_unit = reader.unit.name if reader.unit else None, reader.unknown_unit
    if reader.assumed_hours:
        file_summary.caution(
            WarningCode.ASSUMED_HOURS, 'Times were taken in hours. Confirm with [input] time_unit = "h".'
        )
    return table, columns


def _code_on_all_cores(table: MappedSheet) -> None:
    """Find the distinct values of every column of names or words. The sheet keeps them for the stages that ask."""
    sheet, file_format = table.sheet, table.file_format
    jobs = [(place, distinct) for place in file_format.of("unit", "lot", "status", "plan", "group")]
    jobs += [(place, words_of) for place in file_format.watched]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        for place, how in jobs:
            sheet.column(place)  # A Parquet file is read by one thread at a time.
            if place not in sheet.fractional:
                pool.submit(sheet.distinct, place, how)


def read_alone(
    sheet: Sheet, source: Source, file_summary: FileSummary, guide: HeaderGuide
) -> tuple[MappedSheet, LogColumns]:
    def file_of(rows: Array) -> Array:
        return np.broadcast_to(0, len(rows))

    whole = with_partitions(sheet, [source], file_of, guide)
    table, columns = read_columns(whole, len(sheet.names), [source], file_of, file_summary, guide)
    open_end.warn(table, columns, open_end.rows_at_risk(table, columns))
    warn_of_skipped_failures(table, source.stem)
    complete(file_summary, table, source, float(np.fmax.reduce(plain_times(columns), initial=0)))
    return table, columns


def plain_times(columns: LogColumns) -> Array:
    """Date-times count as 0."""
    times = columns.total_life if columns.time is None else columns.time
    assert times is not None
    return times if columns.unit_seconds is None else np.zeros(len(times))


def complete(file_summary: FileSummary, table: MappedSheet, source: Source, longest: float) -> None:
    """Add what is the file's own."""
    names = [
        table.sheet.names[at]
        for found in table.file_format.places.values()
        for at in found
        if at >= table.file_format.own_columns
    ]
    from_path = [source.partition[name] for name in names if name in source.partition]
    if not table.has("lot"):
        file_summary.lot = source.stem
        from_path.append(source.stem)
    file_summary.longest, file_summary.lot_from_path = longest, "/".join(from_path)


def _refuse_footers(table: MappedSheet, columns: LogColumns) -> None:
    role = "total_life" if columns.time is None else "time"
    if table.footer_rows.size:
        cause = "This row is labelled as a total, but does not add up. Look for missing rows, or remove it."
        is_footer = np.isin(table.sheet.rows, table.footer_rows)
        setattr(columns, role, table.refuse(role, getattr(columns, role), is_footer, cause))


def _refuse_second_table(table: MappedSheet, columns: LogColumns, guide: HeaderGuide) -> None:
    """Below another header, the same columns may have other units and meanings."""
    if columns.time is None or not (bad := np.flatnonzero(columns.time == UNREADABLE)[:_MOST_LOOKED_AT]).size:
        return
    cells = as_text(table.sheet.column(table.place("time")).take(bad)).to_pylist()
    headers = bad[[_heads_times(cell, guide) for cell in cells]]
    if not headers.size:
        return
    table.file_summary.has_second_table = True
    cause = "This row is part of a second table, under another header. Save that as a file of its own."
    columns.time = table.refuse("time", columns.time, np.arange(len(columns.time)) >= headers[0], cause)


def _names(table: MappedSheet, role: str) -> pa.Array | None:
    is_filled = role in filled_roles(table.keys)
    return (
        read_names(table.sheet, table.file_format.places[role], is_filled, role == "lot") if table.has(role) else None
    )


def _ovens(table: MappedSheet, sources: Sequence[Source], file: Array) -> pa.Array | None:
    if table.file_format.oven_column is not None:
        return read_names(table.sheet, [table.file_format.oven_column])
    places = [place_in_path(source.name) for source in sources]
    return for_rows(places, file) if any(places) else None


def _heads_times(cell: str, guide: HeaderGuide) -> bool:
    is_time = guide.likely_places([cell], "time") or header_words(cell).generic.endswith("time")
    return bool(is_time) and not any(map(str.isdigit, cell))


def _as_written(table: MappedSheet, columns: LogColumns, reader: TimeReader) -> dict[int, Array]:
    """Each column of times, in its own unit. A date-time is the time since its row's start."""
    lives = {}
    for role in [role for role in ("time", "total_life", "start", "last_good") if table.has(role)]:
        values, place = getattr(columns, role), table.place(role)
        if columns.unit_seconds is not None:
            with np.errstate(invalid="ignore"):
                lives[place] = (values - columns.start) / columns.unit_seconds
        elif role == "time" and table.has("failed_at"):
            continue  # The column itself is the length of the test.
        else:
            own = reader.bare_unit(place)
            lives[place] = reader.unit.convert(values, own) if reader.unit and own else values
    return lives
