"""The rows of sound lots in one form, whatever layout the log had."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from ..stats.arrays import Array


class _Columns:
    def take(self, which: Any) -> Self:
        return type(self)(*(_take(getattr(self, one.name), which) for one in fields(self)))  # type: ignore[arg-type]


def _take(values: Array, which: Array) -> Array:
    if len(values) and not values.strides[0]:  # A column that no file has is one value, and costs no memory.
        return np.broadcast_to(values[0], int(which.sum()) if which.dtype == bool else len(which))
    return values[which]


@dataclass(frozen=True)
class Rows(_Columns):
    """`count` units that ran from `start` to `time`. A failure found by inspection came after `last_good`."""

    lot: Array
    time: Array
    failed: Array
    count: Array
    start: Array
    last_good: Array
    """NaN for any other row."""

    def plus(self, lot: Array, time: Array, failed: bool, count: Array) -> "Rows":
        more = (lot, time, np.full(len(lot), failed), count, np.zeros(len(lot)), np.full(len(lot), np.nan))
        own = (getattr(self, one.name) for one in fields(self))
        return Rows(*(np.concatenate([old, new.astype(old.dtype)]) for old, new in zip(own, more, strict=True)))

    def total(self, weights: Array, size: int) -> Array:
        """Each lot's sum."""
        sums = np.zeros(size, weights.dtype)
        np.add.at(sums, self.lot, weights)
        return sums

    def failures(self, size: int) -> Array:
        return np.bincount(self.lot[self.failed], _take(self.count, self.failed), size)

    def latest(self, which: Array, size: int) -> Array:
        """Each lot's greatest time among the chosen rows, or -1."""
        times = np.full(size, -1.0)
        np.maximum.at(times, self.lot[which], self.time[which])
        return times


@dataclass(frozen=True)
class Facts(_Columns):
    """One entry a lot."""

    units: Array
    """NaN for a summary that does not give them."""
    sockets: Array
    """Only survived rows carry life; failed rows are events on their clock."""
    replaced: Array
    all_failed: Array
    late: Array
    inspected: Array
    summary: Array
