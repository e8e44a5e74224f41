"""Each lot's spans and facts as columns of the report, from which the lot can be decided again with no log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.spans import Facts, Spans, is_constant
from ...stats.segments import Segments

USUAL: dict[str, Any] = {"start": 0.0, "last_good": None, "fate": 0, "offset": 0.0, "weight": 1.0, "record": -1}
"""A list is null where all its values would be these."""
FLAGS = ("replaced", "all_failed", "late", "has_ages", "inspected", "untimed", "on_one_clock")


def of_spans(spans: Spans, facts: Facts, lots: Segments) -> dict[str, Any]:
    """The like survivors at the end of a lot's log are merged, since they are most of its rows."""
    varying = [name for name in USUAL if not is_constant(one := getattr(spans, name)) and (one != one[0]).any()]
    is_last = ~spans.failed & (spans.time == lots.spread(lots.max(spans.time)))
    first, has_one = lots.first(is_last)
    for name in set(varying) - {"last_good", "record"}:
        is_last &= getattr(spans, name) == lots.spread(getattr(spans, name)[first])
    merged = lots.sum(is_last if is_constant(spans.count) and spans.count[0] == 1 else spans.count * is_last)
    is_last[first] = False
    rows = np.flatnonzero(~is_last)
    count = spans.count[rows].astype(np.int64)
    count[np.searchsorted(rows, first[has_one])] = merged[has_one]
    offsets = np.searchsorted(rows, np.append(lots.starts, len(is_last))).astype(np.int32)

    def lists(name: str) -> pa.Array:
        values = getattr(spans, name)
        if name in USUAL and name not in varying and (values[0] == USUAL[name] or values[0] != values[0]):
            return pa.nulls(len(lots), pa.list_(pa.from_numpy_dtype(values.dtype)))
        return pa.ListArray.from_arrays(offsets, count if name == "count" else values[rows])

    flags = sum(getattr(facts, name).astype(np.int16) << bit for bit, name in enumerate(FLAGS))
    return {f"span_{name}": lists(name) for name in ("time", "failed", "count", *USUAL)} | {"span_flags": flags}


def restore(lot: Mapping[str, Any]) -> tuple[Spans, Facts]:
    """Of one lot, as the report or a certificate holds it."""
    given = {name: np.array(lot[f"span_{name}"], float) for name in USUAL if lot.get(f"span_{name}") is not None}
    offset, time = given.pop("offset", None), np.array(lot["span_time"], float)
    spans = Spans.of(np.zeros(len(time), int), time, failed=lot["span_failed"], count=lot["span_count"], **given)
    flags = {name: np.array([lot["span_flags"] >> bit & 1], bool) for bit, name in enumerate(FLAGS)}
    facts = Facts.plain(np.array([lot["units"]], float), acceleration=np.array([lot["acceleration"]], float), **flags)
    return spans if offset is None else replace(spans, offset=offset), facts
