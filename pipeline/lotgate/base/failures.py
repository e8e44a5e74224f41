"""A lot's failures as the ledger knows them, and whether two accounts could be of the same one."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

UNTIMED = 1 << 5
"""The bit of `span_flags` for a summary."""
_MOST_PAIRS = 100_000
ROUNDING = 1e-6
"""Times this near, relatively, are one time. A change of unit moves the last digits."""


class Failure(NamedTuple):
    """`count` failures, after the age `low` and by the age `high`. A summary gives no age, and has -1 for both."""

    low: float
    high: float
    count: int  # type: ignore[assignment]
    unit: str | None
    clock: float
    """`high`, on the lot's clock."""

    def overlaps(self, other: "Failure") -> bool:
        if self.unit and other.unit and self.unit.casefold() != other.unit.casefold():
            return False
        return min(self.high, other.high) < 0 or (self._begins_by(other.high) and other._begins_by(self.high))

    def _begins_by(self, age: float) -> bool:
        """An inspection's interval is open below: what failed after 500 h did not fail by 500 h."""
        return self.low <= age * (1 + ROUNDING) if self.low == self.high else self.low < age * (1 - ROUNDING)

    @property
    def words(self) -> str:
        when = f"at {self.high:.7g}" if self.low == self.high else f"between {self.low:.7g} and {self.high:.7g}"
        what = f"the failure of unit {self.unit}" if self.unit else "a failure"
        return f"{what} {when}" if self.high >= 0 else what


def failures_of(lot: Mapping[str, Any]) -> dict[int, Failure]:
    """From a lot's evidence, by the place of each span. A failure in a socket has no age, so its clock time stands
    in."""
    found, size = {}, len(lot["span_time"])
    starts, bounds, offsets, units = (
        lot.get(f"span_{name}") or [None] * size for name in ("start", "last_good", "offset", "unit")
    )
    for place in [place for place, failed in enumerate(lot["span_failed"]) if failed]:
        time, start, bound = lot["span_time"][place], starts[place] or 0.0, bounds[place]
        start = 0.0 if start == time else start
        low, high = time - start if bound is None or bound != bound else bound - start, time - start
        ages = (-1.0, -1.0) if lot["span_flags"] & UNTIMED else (low, high)
        if count := lot["span_count"][place]:
            found[place] = Failure(ages[0], ages[1], count, units[place], time + (offsets[place] or 0.0))
    return found


def unmatched(old: list[Failure], new: list[Failure]) -> list[Failure]:
    """The old failures for which no new one is left. Each takes the new one that ends first, which wastes none."""
    left, missing = Counter[Failure](), []
    for one in new:
        left[one._replace(count=1)] += one.count
    wanted = []
    for one in old:  # Most are there unchanged.
        same = min(one.count, left[one._replace(count=1)])
        left[one._replace(count=1)] -= same
        wanted += [one._replace(count=one.count - same)] * (same < one.count)
    free = sorted(+left, key=lambda one: one.high)
    for one in sorted(wanted, key=lambda one: one.high):
        count = one.count
        for other in free if len(wanted) * len(free) < _MOST_PAIRS else _near(one, free):
            taken = min(count, left[other]) * one.overlaps(other)
            left[other], count = left[other] - taken, count - taken
        missing += [one._replace(count=count)] * (count > 0)
    return missing


def _near(one: Failure, free: list[Failure]) -> list[Failure]:
    first = bisect_left(free, one.low * (1 - ROUNDING), key=lambda other: other.high)
    return free[first : first + 100]
