"""Files that may be earlier states of one test."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Doubt
from ....base.spans import RUNNING, WITHDRAWN
from ....ingest.file_format import FileFormat
from ....ingest.layouts.exports import Exports
from ....stats.arrays import Array
from ..rule import Rule
from ..views import AtRows, LotsView
from .repeats import ADD, LATEST, in_own_places, unnamed_rows, unsettled

_IN_STEP = 0.01
"""Units that run together gain the same time, to the rounding of their meters."""


def _earlier_export(lots: LotsView) -> Iterator[AtRows]:
    """A file that could be an earlier state of another."""
    records, context, has_sockets = lots.records, lots.context, lots.has_sockets
    in_several = records.spans_files(context.size)
    if not in_several.any() or not (in_several := in_several & unsettled(lots)).any():
        return
    exports = Exports.of(records, context, unnamed_rows(lots, in_several))
    each, series, rows = exports.each, exports.series, exports.rows
    count, failed, time = records.count[rows], records.failed[rows], records.time[rows]
    is_gaps = context.rows_are("gaps")[exports.lot]
    units = each.sum(count * ~(failed & has_sockets[records.lot[rows]]))
    later = np.minimum(np.arange(len(each)) + 1, series.spread(series.last))
    is_kept = (later != np.arange(len(each))) & (each.sum(exports.lacking_in(later)) == 0)
    # A failure from before this file's first survivor was last seen would be in this file too.
    first_left = each.min(np.where(failed, np.inf, time))
    seen_here = each.sum(count * (failed & (time < each.spread(first_left))))
    seen_later = each.sum(count * (failed & (time < each.spread(series.previous(first_left)))))[later]
    is_kept &= (seen_later == seen_here) | is_gaps | np.isinf(first_left)
    is_shorter, is_same_size = exports.longest < exports.longest[later], units == units[later]
    is_whole = is_same_size & (units == context.stated_units[exports.lot])
    shares_failures = (exports.failures > 0) & ((is_shorter & (units <= units[later])) | is_same_size)
    # Two failures may come at one time. It takes more than that to make two files the same.
    shares_failures &= is_gaps | np.isfinite(first_left) | (exports.failures > 1)
    ran_on = is_same_size & is_shorter & (units > 1) & ~is_gaps & _each_ran_on(exports, later)
    is_earlier = is_kept & (shares_failures | is_whole | ran_on)
    ends, _ = each.first(time == each.spread(each.max(time)))
    is_earlier &= ~series.spread(in_own_places(records, rows[ends], series))

    def question(file_format: FileFormat) -> Doubt:
        evidence = "Another file has the same units and failures, or more, so this one may be an earlier export."
        return Doubt(evidence, (LATEST, ADD))

    yield AtRows(question, rows[each.starts[is_earlier]])


def _each_ran_on(exports: Exports, later: Array) -> Array:
    """Whether the units of each export could all be in the later one, with more time.

    A unit that was withdrawn gains none. Nor do two halves of one sample differ as much as a night's running does.
    """
    records, rows, each = exports.records, exports.rows, exports.each
    time, count, fate = records.time[rows], records.count[rows], records.fate[rows]
    shortest = each.min(np.where(records.failed[rows], np.inf, time))
    has_left = each.min(np.where(fate == WITHDRAWN, time, np.inf))
    gain, life = exports.longest[later] - exports.longest, each.sum(time * count)
    with np.errstate(invalid="ignore"):  # A file of failures alone has no shortest survivor.
        is_in_step = np.isclose(shortest[later] - shortest, gain, rtol=_IN_STEP) | (shortest == exports.longest)
    is_running = each.sum(fate == RUNNING) > 0
    keeps_withdrawn = np.isinf(has_left) | (has_left == has_left[later])
    return keeps_withdrawn & (is_running | is_in_step & (life[later] > life) | (shortest[later] > exports.longest))


EARLIER_EXPORT = Rule(
    id="earlier_export",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "One file has the same units and failures as another, or fewer, so it may be an earlier export of the "
        "same test."
    ),
    under_strict=False,
    yields_to=("repeated_names",),
    in_lots=_earlier_export,
)
