"""Run the engine over all sound lots, in batches that share a plan and fit the processor's cache."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...base.spans import Facts, Spans
from ...plans.resolved import ResolvedPlan
from ...stats.arrays import Array
from ...stats.segments import group_order
from .batch import decide

BATCH_ROWS = 250_000
MOST_THREADS = 4


def decide_all(
    plans: Sequence[ResolvedPlan], plan: Array, spans: Spans, facts: Facts, sound: Array
) -> tuple[pa.Table, Array]:
    """The sound lots' results, and which lot each row of them is."""
    group = 2 * plan + facts.inspected
    lots = np.flatnonzero(sound)
    lots = lots[np.argsort(group[lots], kind="stable")]
    rank = np.full(len(plan), len(lots), np.int32)
    rank[lots] = np.arange(len(lots))
    order = group_order(rank[spans.lot])
    offsets = np.append(0, np.cumsum(spans.total(np.broadcast_to(1, len(spans.lot)), len(plan))[lots]))
    is_first = (np.diff(group[lots], prepend=-1) != 0) | (np.diff(offsets[:-1] // BATCH_ROWS, prepend=-1) != 0)
    unnumbered = replace(spans, lot=np.broadcast_to(0, len(spans.lot)))

    def run(batch_of: tuple[int, int]) -> pa.Table:
        own, own_spans = lots[slice(*batch_of)], order[offsets[batch_of[0]] : offsets[batch_of[1]]]
        # The lots' numbers are known, so they need not be fetched from rows that lie anywhere in memory.
        batch = replace(unnumbered.take(own_spans), lot=np.repeat(own, np.diff(offsets[batch_of[0] : batch_of[1] + 1])))
        return as_table(decide(plans[plan[own[0]]], batch, facts.take(own)))

    batches = list(pairwise([*np.flatnonzero(is_first).tolist(), len(lots)]))
    if not batches:
        # Deciding a stand-in lot gives the columns their types.
        one = Spans.of(np.zeros(1, int), np.ones(1), failed=False, count=1)
        return as_table(decide(plans[0], one, Facts.plain(units=np.ones(1))))[:0], lots
    # NumPy releases the interpreter's lock only on long arrays, so small batches gain nothing from threads.
    threads = min(pa.cpu_count(), MOST_THREADS) if offsets[-1] > 20_000 * len(batches) else 1
    with ThreadPoolExecutor(threads) as pool:
        return pa.concat_tables(pool.map(run, batches)), lots


def as_table(columns: dict[str, Array | pa.Array]) -> pa.Table:
    """NaN and infinity become null."""

    def convert(name: str, values: Array | pa.Array) -> pa.Array:
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            values = pa.array(values, mask=~np.isfinite(values))
            return values.cast(pa.int64()) if name in ("units", "decision_failures") else values
        return values

    return pa.table({name: convert(name, values) for name, values in columns.items()})
