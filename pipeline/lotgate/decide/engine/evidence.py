"""Each lot's spans and facts as columns of the report, from which the lot can be decided again with no log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.spans import Facts, Spans, is_constant
from ...stats.arrays import Array
from ...stats.segments import Segments
from .results import Columns

USUAL: dict[str, Any] = {"start": 0.0, "last_good": None, "fate": 0, "offset": 0.0, "weight": 1.0, "record": -1}
"""A list is null where all its values would be these."""
FLAGS = ("replaced", "all_failed", "late", "has_ages", "inspected", "untimed", "on_one_clock", "seen_at_inspections")
"""The facts that `span_flags` holds, from its lowest bit. Stored reports rest on this order."""


def of_spans(spans: Spans, facts: Facts, lots: Segments) -> Columns:
    varying = [name for name in USUAL if _varies(getattr(spans, name))]
    rows, count = _merge_last_survivors(spans, lots, varying)
    offsets = np.searchsorted(rows, np.append(lots.starts, len(spans.lot))).astype(np.int32)
    columns = {
        "span_time": pa.ListArray.from_arrays(offsets, spans.time[rows]),
        "span_failed": pa.ListArray.from_arrays(offsets, spans.failed[rows]),
        "span_count": pa.ListArray.from_arrays(offsets, count),
    }
    for name, usual in USUAL.items():
        values = getattr(spans, name)
        if name not in varying and (values[0] == usual or np.isnan(values[0])):
            columns[f"span_{name}"] = pa.nulls(len(lots), pa.list_(pa.from_numpy_dtype(values.dtype)))
        else:
            columns[f"span_{name}"] = pa.ListArray.from_arrays(offsets, values[rows])
    columns["span_flags"] = sum(getattr(facts, name).astype(np.int16) << bit for bit, name in enumerate(FLAGS))
    return columns


def _varies(values: Array) -> bool:
    return not is_constant(values) and bool((values != values[0]).any())


def _merge_last_survivors(spans: Spans, lots: Segments, varying: list[str]) -> tuple[Array, Array]:
    """Return the spans to keep, and their counts.

    The like survivors at the end of a lot's log become one span, since they are most of its rows.
    """
    is_merged = ~spans.failed & (spans.count > 0) & (spans.time == lots.spread(lots.max(spans.time)))
    first_survivor, has_survivor = lots.first(is_merged)
    for name in set(varying) - {"last_good", "record"}:
        values = getattr(spans, name)
        is_merged &= values == lots.spread(values[first_survivor])
    is_one_unit_each = is_constant(spans.count) and spans.count[0] == 1
    merged_count = lots.sum(is_merged if is_one_unit_each else spans.count * is_merged)

    is_kept = ~is_merged
    is_kept[first_survivor] = True
    rows = np.flatnonzero(is_kept)
    count = spans.count[rows].astype(np.int64)
    count[np.searchsorted(rows, first_survivor[has_survivor])] = merged_count[has_survivor]
    return rows, count


def has_fact(span_flags: Array, name: str) -> Array:
    """Return whether each lot has this one of the `FLAGS`."""
    return (span_flags & (1 << FLAGS.index(name))) != 0


def restore(lot: Mapping[str, Any]) -> tuple[Spans, Facts]:
    """Return the spans and facts of one lot, as the report or a certificate holds it."""
    given = {name: np.array(lot[f"span_{name}"], float) for name in USUAL if lot.get(f"span_{name}") is not None}
    offset = given.pop("offset", None)
    time = np.array(lot["span_time"], float)
    spans = Spans.of(np.zeros(len(time), int), time, failed=lot["span_failed"], count=lot["span_count"], **given)
    if offset is not None:
        spans = replace(spans, offset=offset)
    flags = {name: has_fact(np.array([lot["span_flags"]]), name) for name in FLAGS}
    facts = Facts.plain(np.array([lot["units"]], float), acceleration=np.array([lot["acceleration"]], float), **flags)
    return spans, facts
