"""Files that may be earlier states of one test. Each array here has a value for each export of each lot."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Doubt
from ....base.spans import RUNNING, WITHDRAWN
from ....ingest.layouts.exports import Exports
from ....stats.arrays import Array
from ..rule import Rule
from ..views import AtRows, LotsView
from .repeats import ADD, LATEST, in_own_places, unnamed_rows, unsettled

_IN_STEP = 0.01
"""Units that run together gain the same time, to the rounding of their meters."""


def _earlier_export(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    in_several_files = records.spans_files(context.size)
    if not in_several_files.any():
        return
    is_open = in_several_files & unsettled(lots)
    if not is_open.any():
        return
    exports = Exports.of(records, context, unnamed_rows(lots, is_open))
    each, series = exports.each, exports.series
    later = np.minimum(np.arange(len(each)) + 1, series.spread(series.last))
    has_later = later != np.arange(len(each))
    is_gaps = context.rows_are("gaps")[exports.lot]
    is_earlier = (
        has_later
        & _failures_agree(exports, later, is_gaps)
        & _are_the_same_units(lots, exports, later, is_gaps)
        & ~_are_of_different_ovens(exports)
    )
    evidence = "Another file has the same units and failures, or more, so this one may be an earlier export."
    yield AtRows(Doubt(evidence, (LATEST, ADD)), exports.rows[each.starts[is_earlier]])


def _shortest_survivor(exports: Exports) -> Array:
    """Return the least time of a survivor, which is infinite in a file of failures alone."""
    records, rows = exports.records, exports.rows
    return exports.each.min(np.where(records.failed[rows], np.inf, records.time[rows]))


def _failures_agree(exports: Exports, later: Array, is_gaps: Array) -> Array:
    """Whether the later export has all of this one's failures, and no other that this one would have seen."""
    records, rows, each = exports.records, exports.rows, exports.each
    count, failed, time = records.count[rows], records.failed[rows], records.time[rows]

    def failures_before(limit: Array) -> Array:
        return each.sum(count * (failed & (time < each.spread(limit))))

    shortest = _shortest_survivor(exports)
    seen_here = failures_before(shortest)
    seen_later = failures_before(exports.series.previous(shortest))[later]
    none_is_lost = each.sum(exports.lacking_in(later)) == 0
    return none_is_lost & ((seen_later == seen_here) | is_gaps | np.isinf(shortest))


def _are_the_same_units(lots: LotsView, exports: Exports, later: Array, is_gaps: Array) -> Array:
    """Whether the two exports share failures, or are each the whole sample, or show units that ran on."""
    records, rows = exports.records, exports.rows
    is_replaced = records.failed[rows] & lots.has_sockets[records.lot[rows]]
    units = exports.each.sum(records.count[rows] * ~is_replaced)
    is_shorter = exports.longest < exports.longest[later]
    is_same_size = units == units[later]

    shares_failures = (exports.failures > 0) & ((is_shorter & (units <= units[later])) | is_same_size)
    # Two failures may come at one time. It takes more than that to make two files the same.
    shares_failures &= is_gaps | np.isfinite(_shortest_survivor(exports)) | (exports.failures > 1)
    is_whole_sample = is_same_size & (units == lots.context.stated_units[exports.lot])
    ran_on = is_same_size & is_shorter & (units > 1) & ~is_gaps & _each_ran_on(exports, later)
    return shares_failures | is_whole_sample | ran_on


def _each_ran_on(exports: Exports, later: Array) -> Array:
    """Whether the units of each export could all be in the later one, with more time.

    A unit that was withdrawn gains none. Nor do two halves of one sample differ as much as a night's running does.
    """
    records, rows, each = exports.records, exports.rows, exports.each
    time, count, fate = records.time[rows], records.count[rows], records.fate[rows]
    first_withdrawal = each.min(np.where(fate == WITHDRAWN, time, np.inf))
    keeps_withdrawn = np.isinf(first_withdrawal) | (first_withdrawal == first_withdrawal[later])

    shortest, longest = _shortest_survivor(exports), exports.longest
    with np.errstate(invalid="ignore"):  # A file of failures alone has no shortest survivor.
        gain_alike = np.isclose(shortest[later] - shortest, longest[later] - longest, rtol=_IN_STEP)
    life = each.sum(time * count)
    youngest_gained = shortest[later] > shortest
    gained_in_step = (gain_alike | (shortest == longest)) & (life[later] > life) & youngest_gained
    is_running = each.sum(fate == RUNNING) > 0
    all_are_older = shortest[later] > longest
    return keeps_withdrawn & (is_running | gained_in_step | all_are_older)


def _are_of_different_ovens(exports: Exports) -> Array:
    records, rows, each = exports.records, exports.rows, exports.each
    time = records.time[rows]
    longest_rows, _ = each.first(time == each.spread(each.max(time)))
    return exports.series.spread(in_own_places(records, rows[longest_rows], exports.series))


EARLIER_EXPORT = Rule(
    id="earlier_export",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "One file has the same units and failures as another, or fewer, so it may be an earlier export of the same "
        "test."
    ),
    under_strict=False,
    yields_to=("repeated_names",),
    in_lots=_earlier_export,
)
