"""A number that changes when a lot's data does, by which `diff` tells new data from a new plan."""

import numpy as np

from ..input_keys import PARTICULARS
from ..layouts.records import Records
from ..stats.arrays import Array
from ..tables.cells import numbers
from .roster import Roster

_CHUNK = 1 << 17


def fingerprints(records: Records, roster: Roster, conditions: dict[str, Array]) -> Array:
    """A sum over units, so it ignores row order, the split over files, and whether like units share a row.

    Stored reports hold these values, so the recipe must not change.
    """
    table = records.table
    total = _mix(roster.units, 1) + _mix(roster.elapsed, 2)
    for name, values in conditions.items():
        total += _mix(values, 7 + PARTICULARS.index(name))
    for first in range(0, len(table), _CHUNK):
        part = table.slice(first, _CHUNK)
        hashed = _mix(part["time"].to_numpy(), 3) + part["failed"].to_numpy()
        for salt, name in enumerate(("start", "last_good", "failures"), 4):
            if name in part.column_names:
                hashed += _mix(numbers(part, name, np.nan), salt)
        hashed = _scramble(hashed)
        if "count" in part.column_names:
            hashed *= np.clip(np.nan_to_num(numbers(part, "count", 1.0), nan=1), 0, 1e15).astype(np.uint64)
        np.add.at(total, records.lot[first : first + _CHUNK], hashed)
    return total.view(np.int64)


def _mix(values: Array, salt: int) -> Array:
    """A blank adds nothing, like a column that is not there."""
    return _scramble((values + 0.0).view(np.uint64) + np.uint64(salt)) * ~np.isnan(values)


def _scramble(bits: Array) -> Array:
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return bits ^ (bits >> np.uint64(29))
