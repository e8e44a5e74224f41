"""`repeats = "stints"`: a unit's rows are its spells on test, as around an outage. Its age is their sum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.findings import Error
from ...base.spans import Spans, any_of
from ...base.tables.cells import numbers
from ...stats.arrays import Array, at_most
from ...stats.segments import Segments, sort_into_runs
from . import unit_rows
from .layout import Layout, LotContext, LotSpans
from .records import Records


@dataclass(frozen=True)
class _Spells:
    """The spells of each unit, in order. Where a log gives only their lengths, each begins as the one before ends."""

    rows: Array
    units: Segments
    lot: Array
    start: Array
    end: Array
    last_good: Array

    @classmethod
    def of(cls, records: Records, has_starts: Array, date_columns: Sequence[str]) -> "_Spells":
        is_timed = has_starts[records.lot]
        in_time = [np.where(is_timed, values, 0) for values in (records.start, records.time, records.failed)]
        order = [*in_time, *_dates_in_full(records, date_columns), records.file, records.row]
        rows, units = sort_into_runs([records.lot, records.names("unit")[0]], order)
        time = records.time[rows]
        earlier = np.where(is_timed[rows], 0, units.previous(units.cumsum(time)))
        start = earlier + np.nan_to_num(records.start[rows])
        return cls(rows, units, records.lot[rows], start, earlier + time, earlier + records.last_good[rows])

    def age_at(self, moment: Array) -> Array:
        """Return each unit's time on test, up to a moment of its own."""
        return self.units.sum(np.clip(self.units.spread(moment), self.start, self.end) - self.start)

    def idle_before(self) -> Array:
        """Return, for each spell, the time before it in which no unit of its lot was on test."""
        order, lots = sort_into_runs([self.lot], [self.start])
        busy_until = lots.previous(lots.cummax(self.end[order]), np.inf)
        idle = np.empty(len(order))
        idle[order] = lots.cumsum(np.maximum(self.start[order] - busy_until, 0))
        return idle


def _dates_in_full(records: Records, date_columns: Sequence[str]) -> list[Array]:
    """Return each column of dates. It is 0 for a unit unless it dates all of that unit's spells."""
    if not date_columns:
        return []
    order, units = sort_into_runs([records.lot, records.names("unit")[0]])
    columns = []
    for name in date_columns:
        dates = numbers(records.table, name, np.nan)[order]
        in_full = np.empty(len(records))
        in_full[order] = np.where(units.spread(units.sum(np.isnan(dates)) > 0), 0, dates)
        columns.append(in_full)
    return columns


def _refuse_bad_spells(records: Records, spells: _Spells, has_starts: Array, context: LotContext) -> None:
    rows, units = spells.rows, spells.units

    def refuse(code: Error, is_bad: Array, message: str) -> None:
        context.refuse(code, records, rows[is_bad], message)

    is_anonymous = (records.names("unit")[0][rows] < 0) | (records.count[rows] != 1)
    message = 'Under repeats = "stints", a row is a spell of one named unit. Map the column unit, and name each unit.'
    refuse(Error.LAYOUT_CONFLICT, is_anonymous, message)
    message = "This spell has no start, though others of its lot have one. Fill it in."
    refuse(Error.BAD_START, has_starts[spells.lot] & np.isnan(records.start[rows]), message)
    message = "This spell begins before the unit's previous one ends. Correct its start, or remove a repeated row."
    refuse(Error.DUPLICATE_UNIT, ~at_most(units.previous(spells.end), spells.start), message)
    message = (
        "This spell comes after the unit's failure. Give a repaired unit a new name. In a log with no starts or "
        "dates, list each unit's spells in order of time."
    )
    refuse(Error.FAILURE_DROPPED, units.previous(records.failed[rows], False), message)


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    """The lot's clock stands still while none of its units is on test."""
    has_starts = records.lots_with("start", context.size)
    spells = _Spells.of(records, has_starts, context.date_columns)
    _refuse_bad_spells(records, spells, has_starts, context)
    units, last_rows = spells.units, spells.rows[spells.units.last]

    starts_are_ages = context.of_format(lambda file_format: file_format.keys.start_is == "age")
    idle = np.where(starts_are_ages[spells.lot], 0, spells.idle_before())
    start = (spells.start - idle)[units.starts]
    time = start + units.sum(spells.end - spells.start)
    spans = Spans.of(
        records.lot[last_rows],
        time,
        failed=records.failed[last_rows],
        count=1,
        start=start,
        last_good=start + spells.age_at(spells.last_good[units.last]),
        fate=records.fate[last_rows],
        weight=units.min(numbers(records.table, "weight", 1.0)[spells.rows]),
        record=records.place[last_rows],
    )
    laid = unit_rows.as_units(spans, context)
    paused_alone = ~np.isclose(time, (spells.end - idle)[units.last])
    return replace(laid, is_off_clock=any_of(spans.lot, paused_alone, context.size))


def _claims(records: Records, context: LotContext) -> Array:
    has_stints = context.of_format(lambda file_format: file_format.keys.repeats == "stints")
    return has_stints & context.rows_are("units")


LAYOUT = Layout("stints", _claims, _lay, takes=("start", "last_good"))
