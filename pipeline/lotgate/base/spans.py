"""What every layout ends in, and all that the engine knows of a log."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from ..stats.arrays import Array

UNSAID, RUNNING, WITHDRAWN = range(3)
"""What a log says of a survivor after it was last seen."""


def is_constant(values: Array) -> bool:
    """A column that no file has is one broadcast value, and costs neither memory nor time."""
    return bool(len(values)) and not values.strides[0]


def _take(values: Array, which: Array) -> Array:
    if is_constant(values):
        return np.broadcast_to(values[0], int(which.sum()) if which.dtype == bool else len(which))
    return values[which]


@dataclass(frozen=True)
class _Columns:
    def take(self, which: Any) -> Self:
        return type(self)(**{one.name: _take(getattr(self, one.name), which) for one in fields(self)})


@dataclass(frozen=True)
class Spans(_Columns):
    """`count` like units of a lot that ran from `start` to `time`, and then failed or did not.

    A failure in a socket is a span of no length. The socket's life is in a span of its own. A span of no units
    marks an inspection, for a plan with readpoints.
    """

    lot: Array
    time: Array
    failed: Array
    count: Array
    start: Array
    last_good: Array
    """A failure that was found by inspection came after this. NaN for any other span."""
    fate: Array
    """`UNSAID`, `RUNNING` or `WITHDRAWN`."""
    offset: Array
    """Where the times are the unit's own age: the lot's clock when that age was 0."""
    weight: Array
    """The unit's own acceleration, over its lot's."""
    record: Array
    """The place of its record, where records have names or failure modes; or else -1."""

    @classmethod
    def of(
        cls,
        lot: Array,
        time: Array,
        *,
        failed: Any,
        count: Any,
        start: Any = 0.0,
        last_good: Any = np.nan,
        fate: Any = UNSAID,
        weight: Any = 1.0,
        record: Any = -1,
    ) -> Self:
        """Each keyword is an array, or one value for all."""

        def column(values: Any, kind: type) -> Array:
            return np.broadcast_to(np.asarray(values, kind), len(lot))

        return cls(
            lot=lot,
            time=time,
            failed=column(failed, bool),
            count=column(count, np.int64),
            start=column(start, float),
            last_good=column(last_good, float),
            fate=column(fate, np.int8),
            offset=column(0, float),
            weight=column(weight, float),
            record=column(record, np.int32),
        )

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if len(parts := [part for part in parts if len(part.lot)] or parts[:1]) == 1:
            return parts[0]
        return cls(**{one.name: np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(cls)})

    @property
    def has_starts(self) -> bool:
        return bool(self.start[:1].any() if is_constant(self.start) else self.start.any())

    def shifted(self, by: Array) -> Self:
        """The same spans, on a clock that is this far behind."""
        time, start, last_good = self.time - by, self.start - by, self.last_good - by
        return replace(self, time=time, start=start, last_good=last_good, offset=self.offset + by)

    @property
    def has_offsets(self) -> bool:
        return bool(self.offset[:1].any() if is_constant(self.offset) else self.offset.any())

    @property
    def has_weights(self) -> bool:
        return bool((self.weight[: 1 if is_constant(self.weight) else None] != 1).any())

    def at_one_stress(self) -> Self:
        """With each time as the time that is worth as much at the lot's own acceleration."""
        time, start, last_good = (values * self.weight for values in (self.time, self.start, self.last_good))
        offset, weight = self.offset + self.time - time, np.broadcast_to(1.0, len(time))
        return replace(self, time=time, start=start, last_good=last_good, offset=offset, weight=weight)

    def total(self, weights: Array, size: int) -> Array:
        """Each lot's sum."""
        sums = np.zeros(size, weights.dtype)
        np.add.at(sums, self.lot, weights)
        return sums

    def failures(self, size: int) -> Array:
        failed = np.flatnonzero(self.failed)  # Indexing by a mask is slow where it has no pattern.
        return np.bincount(self.lot[failed], _take(self.count, failed), size)

    def latest(self, which: Array, size: int) -> Array:
        """Each lot's greatest time among the chosen spans, or -1."""
        return greatest(self.lot[which], self.time[which], size, -1.0)

    def lives(self, earliest: bool) -> Array:
        """Each span's life. With `earliest`, a failure found by inspection came just after `last_good`.

        A failure in a socket then has a life below zero: the time for which the socket stood dead.
        """
        time = np.fmin(self.time, self.last_good) if earliest else self.time
        return self.count * (time - self.start)


@dataclass(frozen=True)
class Facts(_Columns):
    """What the spans alone do not say. One entry a lot."""

    units: Array
    """NaN where the log does not give them."""
    replaced: Array
    """Whether a unit that failed was replaced."""
    all_failed: Array
    """Whether the test ended because nothing was left running."""
    late: Array
    """Whether a unit began after the clock did."""
    has_ages: Array
    """Whether each span is one unit's life from new, so that `time - start` is its age."""
    inspected: Array
    """Whether some failure's time is known only between two bounds."""
    untimed: Array
    """Whether only the total life is known, and no failure's time."""
    acceleration: Array
    """Life in use for each unit of life on test."""
    excluded: Array
    """Failures that a reviewer has set aside. A further unit may take the place of each."""
    on_one_clock: Array
    """Whether the config or the log says that the times share a clock, so that they cannot be ages."""
    seen_at_inspections: Array
    """Whether the log is one of inspections, even if none has found a failure."""

    @classmethod
    def plain(cls, units: Array, **known: Array) -> Self:
        """Every fact that is not given is false, and nothing is accelerated."""
        flags = {one.name: np.zeros(len(units), bool) for one in fields(cls)}
        return cls(
            **(
                flags
                | {"units": units, "acceleration": np.ones(len(units)), "excluded": np.zeros(len(units), np.int64)}
                | known
            )
        )


def any_of(lot: Array, which: Array, size: int) -> Array:
    """For each lot, whether one of its rows is chosen."""
    found = np.zeros(size, bool)
    found[lot[which]] = True
    return found


def greatest(lot: Array, values: Array, size: int, otherwise: float) -> Array:
    """Each lot's greatest value, or `otherwise` if that is more. NaN is no value."""
    found = np.full(size, otherwise)
    np.fmax.at(found, lot, values.astype(found.dtype, copy=False))
    return found


def least(lot: Array, values: Array, size: int, otherwise: float) -> Array:
    found = np.full(size, otherwise)
    np.fmin.at(found, lot, values.astype(found.dtype, copy=False))
    return found


def varies(lot: Array, values: Array, size: int) -> Array:
    """For each lot, whether its rows have more than one value."""
    one = np.zeros(size, values.dtype)
    one[lot] = values
    return any_of(lot, values != one[lot], size)
