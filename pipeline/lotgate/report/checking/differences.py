"""Where two sets of results differ by more than rounding."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import mask
from ...stats.arrays import Array

_TOLERANCE = 1e-7
"""Another processor or library version may change the last digits."""


def differing_columns(old: pa.Table, new: pa.Table) -> dict[str, Array]:
    """For two tables of the same lots, the rows at which each column differs. A reason may be reworded freely."""
    found = {
        name: _differs(old[name], new[name])
        for name in old.column_names
        if name in new.column_names and name != "reason"
    }
    if "time_to_accept" in found and old.column_names != new.column_names:
        # A release with fewer columns also left this one empty for more lots.
        found["time_to_accept"] &= mask(min(old, new, key=lambda table: table.num_columns)["time_to_accept"].is_valid())
    return found


def _differs(old: pa.ChunkedArray, new: pa.ChunkedArray) -> Array:
    is_number = [pa.types.is_floating(one.type) or pa.types.is_integer(one.type) for one in (old, new)]
    if all(is_number):
        return ~np.isclose(old.to_numpy(), new.to_numpy(), rtol=_TOLERANCE, atol=0, equal_nan=True)
    old, new = old.cast(pa.string()), new.cast(pa.string())
    return mask(pc.not_equal(old, new)) | (mask(old.is_null()) != mask(new.is_null()))


def same_value(old: Any, new: Any) -> bool:
    """For parts of run.json."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(same_value(old[key], new[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(same_value, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_TOLERANCE)
    return bool(old == new)
