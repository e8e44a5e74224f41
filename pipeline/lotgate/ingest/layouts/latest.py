"""`repeats = "latest"`: daily snapshots and cumulative exports, in which later records replace earlier ones."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...base.findings import Error
from ...base.spans import WITHDRAWN, any_of
from ...base.tables.cells import distinct, numbers
from ...stats.arrays import Array
from ...stats.segments import runs_of, sort_into_runs
from .exports import Exports
from .layout import LotContext
from .records import Records
from .survivor_looks import SurvivorLooks

_OF_ONE_LOOK = (
    "lot",
    "unit",
    "plan",
    "time",
    "failed",
    "count",
    "note",
    "start",
    "last_good",
    "fault",
    "file",
    "row",
    "oven",
)
"""A record that differs from a later one in any other column, such as a doubt, is still needed."""
_A_DAY = 86_400
"""Seconds by which a date may be short of its moment."""
_STANDS = "A failure once logged stands"


def keep_latest(records: Records, context: LotContext, has_sockets: Array) -> Records:
    records = _latest_readpoints(records, context)
    lots = context.of_format(
        lambda file_format: (
            file_format.keys.repeats == "latest" and file_format.rows_are not in ("readpoints", "readings")
        )
    )
    if not lots.any():
        return records
    applies = lots[records.lot] & (records.fault == 0)
    unit, _ = records.names("unit")
    fails_once = ~has_sockets & ~any_of(records.lot, (unit >= 0) & (records.count != 1), context.size)
    by_unit = applies & (unit >= 0) & fails_once[records.lot]
    keep = ~applies
    keep[_last_of_each_unit(records, context, by_unit, unit)] = True
    keep[_last_export(records, context, applies & ~by_unit, unit)] = True
    records, applies, unit = records.where(keep), applies[keep], unit[keep]
    # One file may hold all the snapshots, one below the other.
    stale = np.zeros(len(records), bool)
    in_units = context.rows_are("units")[records.lot] & applies
    if (looks := SurvivorLooks.of(records, context, in_units & (unit < 0))).rows.size:
        stale[looks.earlier_rows(looks.is_one_sample)] = True
    named = np.flatnonzero(in_units & (unit >= 0) & ~records.failed & has_sockets[records.lot])
    order, sockets = sort_into_runs([records.lot[named], unit[named]], [records.time[named]])
    stale[np.delete(named[order], sockets.last)] = True
    stale[
        _repeated_failures(records, any_of(records.lot, stale, context.size)[records.lot] & in_units, stale, unit)
    ] = True
    return records.where(~stale)


def _last_of_each_unit(records: Records, context: LotContext, chosen: Array, unit: Array) -> Array:
    """A unit's first failure, or else its greatest time."""
    rows = np.flatnonzero(chosen)
    order, units = sort_into_runs([records.lot[rows], unit[rows]], [records.time[rows], -records.file[rows]])
    rows = rows[order]
    kept, has_failed = units.first(records.failed[rows])
    runs_again = (
        units.spread(has_failed) & ~records.failed[rows] & (records.time[rows] > units.spread(records.time[rows[kept]]))
    )
    message = (
        f"This unit runs on after it failed. {_STANDS}: correct one of its rows, or give a repaired unit a new name."
    )
    context.refuse(Error.FAILURE_DROPPED, records, rows[runs_again], message)
    time, file, failed = records.time[rows], records.file[rows], records.failed[rows]
    first, after = units.spread(time[kept]), units.spread(has_failed)
    message = f"This unit's failure is logged at two times. {_STANDS}: correct one, or give a repaired unit a new name."
    context.refuse(Error.FAILURE_DROPPED, records, rows[failed & (time > first)], message)
    # A later export is one in which the lot ran longer.
    by_file, exports = sort_into_runs([records.lot[rows], file])
    reach = np.empty(len(rows))
    reach[by_file] = exports.spread(exports.max(time[by_file]))
    is_later = reach > units.spread(units.max(np.where(failed, reach, -1)))
    is_undone = after & ~failed & (is_later | ((records.fate[rows] == WITHDRAWN) & (time == first)))
    message = f"This unit had failed, and is now logged as a survivor. {_STANDS}: correct one of its rows."
    context.refuse(Error.FAILURE_DROPPED, records, rows[is_undone], message)
    return rows[kept]


def _last_export(records: Records, context: LotContext, chosen: Array, unit: Array) -> Array:
    """The rows of the file in which the lot, or the named socket, ran longest."""
    exports = Exports.of(records, context, chosen, unit)
    last = exports.series.spread(exports.series.last)
    is_lost = exports.lacking_in(last) | (
        exports.each.spread(exports.failures > exports.failures[last]) & (records.failures[exports.rows] > 0)
    )
    message = (
        f"The file in which this lot ran longest lacks this failure. {_STANDS}: restore it there, or remove it here."
    )
    context.refuse(Error.FAILURE_DROPPED, records, exports.rows[is_lost], message)
    return exports.rows[exports.each.spread(last == np.arange(len(last)))]


def _repeated_failures(records: Records, chosen: Array, stale: Array, unit: Array) -> Array:
    """Among snapshots in one file, the failures that a later snapshot lists again.

    Each snapshot ends with its survivors, so two like failures with a stale survivor between them are one.
    """
    rows = np.flatnonzero(chosen & records.failed)
    order, same = sort_into_runs([records.lot[rows], unit[rows], records.time[rows]], [records.row[rows]])
    stale_of_lot = _stale_before(records, stale)[rows][order]
    return rows[order][stale_of_lot < same.spread(stale_of_lot[same.last])]


def _stale_before(records: Records, stale: Array) -> Array:
    """For each record, the stale ones above it in its lot."""
    order, lots = sort_into_runs([records.lot], [records.file, records.row])
    counts = np.empty(len(records), np.int64)
    counts[order] = lots.cumsum(stale[order].astype(np.int64))
    return counts


def drop_superseded(table: pa.Table, files: Array, date_columns: Sequence[str] = ()) -> pa.Table:
    """While these files are still being read, drop a named survivor's earlier records, so that memory follows
    the units. Where they are dated, its first and the two between which it gained fastest stay, for the calendar.
    """
    records = Records(table, distinct(table["lot"])[0])
    unit, _ = records.names("unit")
    is_plain = (unit >= 0) & ~records.failed & (records.count == 1) & (records.fault == 0)
    rows = np.flatnonzero(is_plain & np.isin(records.file, files) & np.isnan(records.start))
    keys = [records.lot[rows], unit[rows], records.names("plan")[0][rows]]
    keys += [records.names(name)[0][rows] for name in table.column_names if name not in (*_OF_ONE_LOOK, *date_columns)]
    order, units = sort_into_runs(keys, [records.time[rows], -records.file[rows]])
    keep = np.ones(len(records), bool)
    rows = rows[order]
    keep[np.delete(rows, units.last)] = False
    for name in date_columns:
        keep[_telling_dates(records, rows, units.owner, numbers(table, name, np.nan))] = True
    return table.filter(keep)


def _telling_dates(records: Records, rows: Array, unit: Array, dates: Array) -> Array:
    """Return each unit's first and last dated records, and the two neighbours between which it gained fastest."""
    is_dated = ~np.isnan(dates[rows])
    if not is_dated.any():
        return rows[:0]
    rows, unit = rows[is_dated], unit[is_dated]
    order, days = sort_into_runs([unit, dates[rows]], [records.time[rows]])
    rows, units = rows[order[days.last]], runs_of(unit[order[days.last]])
    time, date = records.time[rows], dates[rows]
    pace = (time - units.previous(time)) / (date - units.previous(date, -np.inf) + _A_DAY)
    fastest, _ = units.first(pace == units.spread(units.max(pace)))
    return rows[np.concatenate([units.starts, units.last, fastest, np.maximum(fastest - 1, units.starts)])]


def _latest_readpoints(records: Records, context: LotContext) -> Records:
    """Of the rows for one readpoint, the latest is the last in the file where the lot ran longest."""
    applies = context.of_format(
        lambda file_format: file_format.keys.repeats == "latest" and file_format.rows_are == "readpoints"
    )[records.lot]
    applies &= ~context.by_lot.invalid[records.lot]
    if not applies.any():
        return records
    order, exports = sort_into_runs([records.lot, records.file])
    longest = np.empty(len(records))
    longest[order] = exports.spread(exports.max(records.time[order]))
    order, same_time = sort_into_runs(
        [records.lot, records.time], [longest, records.failures, records.file, records.row]
    )
    latest = same_time.spread(order[same_time.last])
    dropped = order[applies[order] & (records.failures[order] > records.failures[latest])]
    message = (
        "A later export has fewer failures at this readpoint. A failure once logged stands: restore it, or remove "
        "this row."
    )
    context.refuse(Error.FAILURE_DROPPED, records, dropped, message)
    keep = ~applies
    keep[latest] = True
    return records.where(keep)
