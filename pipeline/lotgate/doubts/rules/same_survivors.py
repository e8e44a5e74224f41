"""About as many unnamed units survive at each time as at the time before, so they may be one sample, seen again."""

from collections.abc import Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...layouts.layout import LotContext
from ...layouts.records import Records
from ...reading import Reading
from ...spans import least, varies
from ...stats.arrays import Array
from ...stats.segments import runs_of, sort_into_runs
from ..repeats import ADD, LATEST, in_own_places, unnamed_rows, unsettled
from ..views import AtRows, LotsView

CODE = Caution.COUNTED_TWICE
YIELDS_TO = ("repeated_names", "earlier_export", "count_is_no_count")
_NEARLY = 0.9
"""A sample that keeps this share of its units from one look to the next may be the same sample."""
_LEAST_SAMPLE = 4


def chained_survivors(records: Records, context: LotContext, chosen: Array) -> Array:
    """Where each group of survivors is about all of the group before, less the failures: the rows of all but the
    last.
    """
    size, lot, time = context.size, records.lot, records.time
    living = np.flatnonzero(
        chosen & ~records.failed & (records.count > 0) if records.has("count") else chosen & ~records.failed
    )
    lot_of, time_of = lot[living], time[living]
    if not (may_be := varies(lot_of, time_of, size)).any():
        return living[:0]
    at_first = time_of == least(lot_of, time_of, size, np.inf)[lot_of]
    may_be &= np.bincount(lot_of[at_first], records.count[living[at_first]], size) > 1
    rows = np.flatnonzero(chosen & may_be[lot])
    start = np.nan_to_num(records.start[rows])
    order, moments = sort_into_runs([lot[rows], start, time[rows]])
    rows, start = rows[order], start[order]
    firsts, count, failed = rows[moments.starts], records.count[rows], records.failed[rows]
    failures = runs_of(lot[firsts], start[moments.starts]).cumsum(
        moments.sum(count * (failed & ~context.replaced[lot[rows]]))
    )
    left = moments.sum(count * ~failed)
    looks = np.flatnonzero(left > 0)
    chains = runs_of(lot[firsts[looks]], start[moments.starts[looks]])
    left, failures, is_step = left[looks], failures[looks], chains.rank > 0
    before = chains.previous(left)
    is_close = is_step & (left >= _NEARLY * (before - failures + chains.previous(failures)))
    is_large = (left[chains.starts] >= _LEAST_SAMPLE) | (
        (chains.sizes > 2) & (chains.min(left) == chains.max(left)) & (chains.min(left) > 1)
    )
    holds = (
        is_large
        & (chains.sum(is_step & (left > before)) == 0)
        & (2 * chains.sum(is_close) >= np.maximum(chains.sizes - 1, 1))
    )
    holds &= ~in_own_places(records, firsts[looks], chains)
    is_stale = np.zeros(len(moments), bool)
    is_stale[looks] = chains.spread(holds) & (chains.rank < chains.spread(chains.sizes - 1))
    return rows[moments.spread(is_stale) & ~failed]


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context

    def question(reading: Reading) -> Doubt:
        as_readpoints = [Answer('layout = "readpoints"', "each row is an inspection of the same sample")]
        evidence = "About as many units survive at each time as at the time before, so they may be the same units."
        return Doubt(evidence, (*as_readpoints * reading.may_be_readpoints, LATEST, ADD))

    if (chosen := unsettled(lots) & context.rows_are("units")).any():
        yield AtRows(question, chained_survivors(records, context, unnamed_rows(lots, chosen)))
