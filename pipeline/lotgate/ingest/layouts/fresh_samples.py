"""`repeats = "add"` at readpoints: each inspection is of a fresh sample, as where it destroys the units."""

from dataclasses import replace

import numpy as np

from ...base.findings import Error
from ...base.spans import Spans, any_of, least
from ...plans.rules import BoundaryRule
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from ..file_format import FileFormat
from . import sockets, unit_rows
from .layout import Layout, LotContext, LotSpans
from .readpoints import stated_counting
from .records import Records


def _may_be_fresh(file_format: FileFormat) -> bool:
    adds_readpoints = file_format.rows_are == "readpoints" and file_format.keys.repeats == "add"
    return adds_readpoints and stated_counting(file_format) != "cumulative"


def _units(records: Records) -> Array:
    return np.where(np.isnan(records.count), records.survivors + records.failures, records.count)


def are_fresh(records: Records, context: LotContext) -> Array:
    """Return the lots of fresh samples.

    Before release 0.4.0, the key meant what "samples" does now: several samples, each followed through the readpoints.
    That reading has less life, so it stays for each lot that shows a sign of it.
    """
    lots = context.of_format(_may_be_fresh)
    if not lots.any():
        return lots
    lot, size = records.lot, context.size
    order, same_time = sort_into_runs([lot, records.time])
    repeats_a_readpoint = any_of(lot[order], same_time.rank > 0, size)
    is_first = records.time == least(lot, records.time, size, np.inf)[lot]
    first_has_all = any_of(lot, is_first & ~(_units(records) < context.stated_units[lot]), size)
    counts_since_the_last = context.of_format(lambda file_format: file_format.keys.failures_are == "new")
    is_followed = repeats_a_readpoint | (first_has_all & (context.stated_units > 0))
    is_followed |= counts_since_the_last & _dwindle(records, size)
    return lots & ~is_followed


def _dwindle(records: Records, size: int) -> Array:
    """Return the lots whose every readpoint has just the units that the one before left, and some were lost."""
    order, lots = sort_into_runs([records.lot], [records.time])
    lot, units, is_later = records.lot[order], _units(records)[order], lots.rank > 0
    lost = lots.previous(records.failures[order])
    has_other_units = is_later & (units != lots.previous(units) - lost)
    return any_of(lot, lost > 0, size) & ~any_of(lot, has_other_units, size)


def _follow_each_other(context: LotContext) -> Array:
    """Return the lots whose samples are laid end to end on the clock.

    Side by side, each new sample would redraw the path of a sequential test, and could undo its verdict. At a constant
    failure rate, only the order in which life and failures became known matters.
    """
    is_sequential = context.plan_is(lambda plan: isinstance(plan.rule, BoundaryRule) and plan.is_exponential)
    return is_sequential & ~context.replaced & (not context.job.for_fit)


def _spans(records: Records, context: LotContext) -> Spans:
    lot, time, failures, units = records.lot, records.time, records.failures, _units(records)
    message = "This inspection is of a fresh sample, but does not say of how many units. Give each row its units."
    context.refuse(Error.BAD_UNITS, records, np.flatnonzero(np.isnan(units)), message)
    message = "This readpoint has more failures than units on test. Correct one."
    context.refuse(Error.BAD_READPOINT, records, np.flatnonzero(failures > units), message)
    left = np.nan_to_num(units) - np.where(context.replaced[lot], 0, failures)
    order, lots = sort_into_runs([lot], [time])
    start = np.empty(len(lot))
    start[order] = lots.previous(lots.cumsum(time[order]))
    start[~_follow_each_other(context)[lot]] = 0
    found = Spans.of(lot, start + time, failed=True, count=failures, start=start, last_good=start)
    spans = Spans.join([found, Spans.of(lot, start + time, failed=False, count=left, start=start)])
    return spans.take(spans.count > 0)


def _lay_units(records: Records, context: LotContext, own: Array) -> LotSpans:
    return replace(unit_rows.as_units(_spans(records, context), context), is_off_clock=~_follow_each_other(context))


def _lay_sockets(records: Records, context: LotContext, own: Array) -> LotSpans:
    return replace(sockets.as_sockets(_spans(records, context), context, own), is_off_clock=True)


IN_SOCKETS = Layout(
    "fresh samples, with replacement",
    lambda records, context: are_fresh(records, context) & context.replaced,
    _lay_sockets,
)
LAYOUT = Layout("fresh samples", are_fresh, _lay_units)
