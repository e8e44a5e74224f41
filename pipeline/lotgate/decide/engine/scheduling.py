"""Run the engine over all sound lots, in batches that share a plan and fit the processor's cache."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...base.spans import Facts, Spans
from ...plans.resolved import ResolvedPlan
from ...stats.arrays import Array
from ...stats.segments import group_order
from .batch import decide
from .results import as_table

BATCH_ROWS = 250_000
MOST_THREADS = 4
_ROWS_WORTH_A_THREAD = 20_000
"""NumPy releases the interpreter's lock only on long arrays, so small batches gain nothing from threads."""


@dataclass(frozen=True)
class _Queue:
    """The lots in the order in which they are decided, with what it takes to decide any stretch of them."""

    plans: Sequence[ResolvedPlan]
    plan_of_lot: Array
    spans: Spans
    facts: Facts
    lots: Array
    span_order: Array
    """The spans of `lots`, lot by lot."""
    offsets: Array
    """Where each lot's spans begin in `span_order`, and where the last lot's end."""

    def decide_batch(self, bounds: tuple[int, int]) -> pa.Table:
        first, end = bounds
        lots = self.lots[first:end]
        offsets = self.offsets[first : end + 1]
        # The lots' numbers are known, so they need not be fetched from rows that lie anywhere in memory.
        unnumbered = replace(self.spans, lot=np.broadcast_to(0, len(self.spans.lot)))
        spans = unnumbered.take(self.span_order[offsets[0] : offsets[-1]])
        spans = replace(spans, lot=np.repeat(lots, np.diff(offsets)))
        plan = self.plans[self.plan_of_lot[lots[0]]]
        return as_table(decide(plan, spans, self.facts.take(lots)).columns())


def decide_all(
    plans: Sequence[ResolvedPlan], plan_of_lot: Array, spans: Spans, facts: Facts, is_sound: Array
) -> tuple[pa.Table, Array]:
    """Return the sound lots' `Results` as a table, and the lot that each of its rows is about."""
    lots = np.flatnonzero(is_sound)
    if not lots.size:
        return _no_results(plans[0]), lots
    kind = 2 * plan_of_lot + facts.inspected  # A batch has one plan, and is either inspected or not.
    lots = lots[np.argsort(kind[lots], kind="stable")]
    span_order, offsets = _group_spans(spans, lots, len(plan_of_lot))
    queue = _Queue(plans, plan_of_lot, spans, facts, lots, span_order, offsets)
    batches = _cut_into_batches(kind[lots], offsets)

    has_long_batches = offsets[-1] > _ROWS_WORTH_A_THREAD * len(batches)
    with ThreadPoolExecutor(min(pa.cpu_count(), MOST_THREADS) if has_long_batches else 1) as pool:
        return pa.concat_tables(pool.map(queue.decide_batch, batches)), lots


def _group_spans(spans: Spans, lots: Array, lot_count: int) -> tuple[Array, Array]:
    """Return the order that puts the spans of `lots` first, lot by lot, and the offset of each lot in it."""
    rank = np.full(lot_count, len(lots), np.int32)
    rank[lots] = np.arange(len(lots))
    span_counts = spans.total(np.broadcast_to(1, len(spans.lot)), lot_count)
    return group_order(rank[spans.lot]), np.append(0, np.cumsum(span_counts[lots]))


def _cut_into_batches(kind: Array, offsets: Array) -> list[tuple[int, int]]:
    starts_kind = np.diff(kind, prepend=-1) != 0
    starts_block = np.diff(offsets[:-1] // BATCH_ROWS, prepend=-1) != 0
    starts = np.flatnonzero(starts_kind | starts_block).tolist()
    return list(pairwise([*starts, len(kind)]))


def _no_results(plan: ResolvedPlan) -> pa.Table:
    """Return an empty table. Deciding a stand-in lot gives its columns their types."""
    stand_in = Spans.of(np.zeros(1, int), np.ones(1), failed=False, count=1)
    return as_table(decide(plan, stand_in, Facts.plain(units=np.ones(1))).columns())[:0]
