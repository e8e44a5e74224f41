"""One file has the same units and failures as another, or fewer, so it may be an earlier export of the same test."""

from collections.abc import Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Doubt
from ...layouts.exports import Exports
from ...reading import Reading
from ..repeats import ADD, LATEST, in_own_places, unnamed_rows, unsettled
from ..views import AtRows, LotsView

CODE = Caution.COUNTED_TWICE
YIELDS_TO = ("repeated_names",)


def in_lots(lots: LotsView) -> Iterator[AtRows]:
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
    is_earlier = is_kept & (shares_failures | is_whole | (is_same_size & is_shorter & (units > 1) & ~is_gaps))
    ends, _ = each.first(time == each.spread(each.max(time)))
    is_earlier &= ~series.spread(in_own_places(records, rows[ends], series))

    def question(reading: Reading) -> Doubt:
        evidence = "Another file has the same units and failures, or more, so this one may be an earlier export."
        return Doubt(evidence, (LATEST, ADD))

    yield AtRows(question, rows[each.starts[is_earlier]])
