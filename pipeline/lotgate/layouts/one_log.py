"""From a sheet to its typed columns: that of one file, or of a bundle of files that are understood alike."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

from ..columns import odd_times, open_end, title, unused
from ..columns.clues import read_clues
from ..columns.labelled import Labelled
from ..columns.labelling import label
from ..columns.names import read_names
from ..columns.numbers import UNREADABLE
from ..columns.particulars import read_particulars
from ..columns.roles import Expected
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..columns.vocabulary import read_header, same_name
from ..files.account import Account
from ..files.sheet import Sheet
from ..files.sources import Source
from ..findings import Caution
from ..stats.arrays import Array
from ..tables.cells import as_text, for_rows
from . import FORMS
from .layout import Form
from .readpoint_sheets import would_fit

FileOf = Callable[[Array], Array]
"""From the numbers of a sheet's rows to their files' places."""
_MANY_ROWS = 1_000_000
_MOST_LOOKED_AT = 100
_OF_THE_CALENDAR = ("hour", "minute", "second")


def with_partitions(sheet: Sheet, sources: Sequence[Source], file_of: FileOf, expected: Expected[Form]) -> Sheet:
    """A `key=value` folder is a column like any other, except that it takes no role from a column of the file."""
    mapped = {same_name(name) for names in expected.mapped.values() for name in names}
    present = {same_name(name) for name in sheet.names}
    roles = {role for name in sheet.names for role in read_header(name).clear}
    for key in sources[0].partition:
        header = read_header(key)
        is_rival = bool(header.clear & roles) or header.plain in _OF_THE_CALENDAR
        if same_name(key) not in present and (same_name(key) in mapped or not is_rival):
            values = [source.partition[key].replace("__HIVE_DEFAULT_PARTITION__", "") for source in sources]
            sheet = sheet.with_column(key, for_rows(values, file_of(sheet.rows)))
    return sheet


def read_columns(
    sheet: Sheet, own: int, sources: Sequence[Source], file_of: FileOf, account: Account, expected: Expected[Form]
) -> tuple[Labelled, LogColumns]:
    """The first `own` columns are the files'. The account gets all that holds for every one of them."""
    table = label(sheet, account, expected, own)
    form, file = FORMS[account.form], file_of(table.sheet.rows)
    reader = TimeReader(table.context, table.place(form.roles[0]))
    if len(file) > _MANY_ROWS and table.has("lot"):
        for place in table.roles.places["lot"]:
            table.sheet.column(place)  # A Parquet file is read by one thread at a time.
        with ThreadPoolExecutor(1) as pool:
            named, columns = pool.submit(_names, table, "lot"), form.read(table, reader)
        columns.lot = named.result()
    else:
        columns = form.read(table, reader)
        columns.lot = _names(table, "lot") if table.has("lot") else for_rows([one.stem for one in sources], file)
    columns.unit, columns.plan, columns.position = (_names(table, role) for role in ("unit", "plan", "position"))
    _refuse_footers(table, columns)
    _refuse_second_table(table, columns)
    particulars = read_particulars(table)
    bare = reader.bare_unit(table.place(form.roles[0]))
    for doubt, rows in (
        *unused.doubts_in(table, columns),
        *odd_times.doubts_in(table, columns, reader),
        *title.doubts_in(table, columns, has_unit=bare is not None),
    ):
        table.doubt(doubt, rows)
    columns.doubt, columns.clues = table.doubt_column(), read_clues(table, [one.name for one in sources], file)
    columns.clues |= particulars
    table.describe()
    account.how |= {
        "layout": form.name,
        "guessed": table.roles.guessed or None,
        "time_unit": reader.unit.name if reader.unit else None,
    }
    if form.rows_are == "units":
        account.may_be_readpoints = would_fit(expected.recognise(sheet.names)[0], sheet)
    if reader.assumed_hours:
        account.caution(Caution.ASSUMED_HOURS, 'Times were taken in hours. Confirm with [input] time_unit = "h".')
    return table, columns


def read_alone(sheet: Sheet, source: Source, account: Account, expected: Expected[Form]) -> tuple[Labelled, LogColumns]:
    def file_of(rows: Array) -> Array:
        return np.broadcast_to(0, len(rows))

    whole = with_partitions(sheet, [source], file_of, expected)
    table, columns = read_columns(whole, len(sheet.names), [source], file_of, account, expected)
    open_end.warn(table, columns, open_end.rows_at_risk(table, columns))
    complete(account, table, source, float(np.fmax.reduce(plain_times(columns), initial=0)))
    return table, columns


def plain_times(columns: LogColumns) -> Array:
    """Date-times count as 0."""
    times = columns.total_life if columns.time is None else columns.time
    assert times is not None
    return times if columns.unit_seconds is None else np.zeros(len(times))


def complete(account: Account, table: Labelled, source: Source, longest: float) -> None:
    """Add what is the file's own."""
    names = [table.sheet.names[at] for found in table.roles.places.values() for at in found if at >= table.own_columns]
    from_path = [source.partition[name] for name in names if name in source.partition]
    if not table.has("lot"):
        account.how["lot"] = source.stem
        from_path.append(account.how["lot"])
    account.longest, account.lot_from_path = longest, "/".join(from_path)


def _refuse_footers(table: Labelled, columns: LogColumns) -> None:
    role = "total_life" if columns.time is None else "time"
    if table.footer_rows.size:
        cause = "This row is labelled as a total, but does not add up. Look for missing rows, or remove it."
        is_footer = np.isin(table.sheet.rows, table.footer_rows)
        setattr(columns, role, table.refuse(role, getattr(columns, role), is_footer, cause))


def _refuse_second_table(table: Labelled, columns: LogColumns) -> None:
    """Below another header, the same columns may have other units and meanings."""
    table.account.how["second header"] = None  # Every piece has this entry, so a file with one is read again whole.
    if columns.time is None or not (bad := np.flatnonzero(columns.time == UNREADABLE)[:_MOST_LOOKED_AT]).size:
        return
    cells = as_text(table.sheet.column(table.place("time")).take(bad)).to_pylist()
    headers = bad[["time" in read_header(cell).clear and not any(map(str.isdigit, cell)) for cell in cells]]
    if not headers.size:
        return
    table.account.how["second header"] = True
    table.roles.rests_on_values = True
    cause = "This row is part of a second table, under another header. Save that as a file of its own."
    columns.time = table.refuse("time", columns.time, np.arange(len(columns.time)) >= headers[0], cause)


def _names(table: Labelled, role: str) -> pa.Array | None:
    fill_down = table.expected.keys.fill_down
    is_filled = role in (["lot"] if fill_down is True else fill_down or [])
    return read_names(table.sheet, table.roles.places[role], is_filled, role == "lot") if table.has(role) else None
