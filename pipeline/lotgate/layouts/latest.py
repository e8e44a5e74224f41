"""`repeats = "latest"`: daily snapshots and cumulative exports, in which later records replace earlier ones."""

import numpy as np
import pyarrow as pa

from ..columns.particulars import is_particular
from ..findings import Error
from ..spans import any_of
from ..stats.arrays import Array
from ..stats.segments import sort_into_runs
from ..tables.cells import distinct
from .counted_twice import chained_survivors
from .exports import Exports
from .layout import Terms
from .records import Records

_STANDS = "A failure once logged stands"


def keep_latest(records: Records, terms: Terms, has_sockets: Array) -> Records:
    lots = terms.of_habit(lambda habit: habit.keys.repeats == "latest" and habit.rows_are != "readpoints")
    if not lots.any():
        return records
    applies = lots[records.lot] & (records.fault == 0)
    unit, _ = records.names("unit")
    fails_once = ~has_sockets & ~any_of(records.lot, (unit >= 0) & (records.count != 1), terms.size)
    by_unit = applies & (unit >= 0) & fails_once[records.lot]
    keep = ~applies
    keep[_last_of_each_unit(records, terms, by_unit, unit)] = True
    keep[_last_export(records, terms, applies & ~by_unit, unit)] = True
    records, applies, unit = records.where(keep), applies[keep], unit[keep]
    # One file may hold all the snapshots, one below the other.
    stale = np.zeros(len(records), bool)
    in_units = terms.rows_are("units")[records.lot] & applies
    stale[chained_survivors(records, terms, in_units & (unit < 0))] = True
    named = np.flatnonzero(in_units & (unit >= 0) & ~records.failed & has_sockets[records.lot])
    order, sockets = sort_into_runs([records.lot[named], unit[named]], [records.time[named]])
    stale[np.delete(named[order], sockets.last)] = True
    stale[_repeated_failures(records, any_of(records.lot, stale, terms.size)[records.lot] & in_units, stale, unit)] = (
        True
    )
    return records.where(~stale)


def _last_of_each_unit(records: Records, terms: Terms, chosen: Array, unit: Array) -> Array:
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
    terms.refuse(Error.FAILURE_DROPPED, records, rows[runs_again], message)
    return rows[kept]


def _last_export(records: Records, terms: Terms, chosen: Array, unit: Array) -> Array:
    """The rows of the file in which the lot, or the named socket, ran longest."""
    exports = Exports.of(records, terms, chosen, unit)
    last = exports.series.spread(exports.series.last)
    is_lost = exports.lacking_in(last) | (
        exports.each.spread(exports.failures > exports.failures[last]) & (records.failures[exports.rows] > 0)
    )
    message = (
        f"The file in which this lot ran longest lacks this failure. {_STANDS}: restore it there, or remove it here."
    )
    terms.refuse(Error.FAILURE_DROPPED, records, exports.rows[is_lost], message)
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


def drop_superseded(table: pa.Table, files: Array) -> pa.Table:
    """While these files are still being read, drop a named survivor's earlier records, so that memory follows
    the units.
    """
    records = Records(table, distinct(table["lot"])[0])
    unit, _ = records.names("unit")
    is_plain = (unit >= 0) & ~records.failed & (records.count == 1) & (records.fault == 0) & (records.doubt == 0)
    rows = np.flatnonzero(is_plain & np.isin(records.file, files) & np.isnan(records.start))
    keys = [records.lot[rows], unit[rows], records.names("plan")[0][rows]]
    keys += [records.names(name)[0][rows] for name in table.column_names if is_particular(name)]
    order, units = sort_into_runs(keys, [records.time[rows], -records.file[rows]])
    keep = np.ones(len(records), bool)
    keep[np.delete(rows[order], units.last)] = False
    return table.filter(keep)
