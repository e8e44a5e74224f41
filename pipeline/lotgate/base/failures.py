"""A lot's failures as the ledger knows them, and whether two accounts could be of the same one."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .measure import Measure

UNTIMED = 1 << 5
"""The bit of `span_flags` for a summary."""
NO_AGE = -1.0
"""Stands for the age of a failure in a summary, or in a row that cannot be read."""
_MOST_PAIRS = 100_000
ROUNDING = 1e-6
"""Times this near, relatively, are one time. A change of unit moves the last digits."""


class Failure(NamedTuple):
    """`count` failures, after the age `low` and by the age `high`."""

    low: float
    high: float
    count: int  # type: ignore[assignment]
    unit: str | None
    clock: float
    """`high`, on the lot's clock."""

    @property
    def is_untimed(self) -> bool:
        return self.high < 0

    def overlaps(self, other: "Failure") -> bool:
        if self.unit and other.unit and self.unit.casefold() != other.unit.casefold():
            return False
        return self.is_untimed or other.is_untimed or (self._begins_by(other.high) and other._begins_by(self.high))

    def _begins_by(self, age: float) -> bool:
        """An inspection's interval is open below: what failed after 500 h did not fail by 500 h."""
        return self.low <= age * (1 + ROUNDING) if self.low == self.high else self.low < age * (1 - ROUNDING)

    @property
    def words(self) -> str:
        return self.words_in(None)

    def words_in(self, time_unit: str | None) -> str:
        """The time keeps its digits, since a reviewer names a failure by it."""
        when = f"at {self.high:.7g}" if self.low == self.high else f"between {self.low:.7g} and {self.high:.7g}"
        what = f"the failure of unit {self.unit}" if self.unit else "a failure"
        _, in_unit = Measure(time_unit).around("life")
        return what if self.is_untimed else f"{what} {when}{in_unit}"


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
        ages = (NO_AGE, NO_AGE) if lot["span_flags"] & UNTIMED else (low, high)
        if count := lot["span_count"][place]:
            found[place] = Failure(ages[0], ages[1], count, units[place], time + (offsets[place] or 0.0))
    return found


def untimed(count: int) -> Failure:
    return Failure(NO_AGE, NO_AGE, count, None, NO_AGE)


def count_of(failures: Iterable[Failure]) -> int:
    return sum(failure.count for failure in failures)


def unmatched(old: Sequence[Failure], new: Sequence[Failure]) -> list[Failure]:
    """Return the old failures for which no new one is left.

    Each takes the new one that ends first, which wastes none.
    """
    if not old or not new:
        return list(old)
    if tuple(old) == tuple(new[: len(old)]):  # As on most nights.
        return []
    left = Counter[Failure]()
    for failure in new:
        left[failure._replace(count=1)] += failure.count
    wanted = []
    for failure in old:  # Most are there unchanged.
        same = min(failure.count, left[failure._replace(count=1)])
        left[failure._replace(count=1)] -= same
        if same < failure.count:
            wanted.append(failure._replace(count=failure.count - same))

    free, missing = sorted(+left, key=_most_particular_first), []
    for failure in sorted(wanted, key=_most_particular_first):
        count = failure.count
        for other in free if len(wanted) * len(free) < _MOST_PAIRS else _near(failure, free):
            if failure.overlaps(other):
                taken = min(count, left[other])
                left[other], count = left[other] - taken, count - taken
        if count:
            missing.append(failure._replace(count=count))
    return missing


def _most_particular_first(failure: Failure) -> tuple[float, bool]:
    """One with no age or no name could stand for any other, so it is matched last."""
    return math.inf if failure.is_untimed else failure.high, failure.unit is None


def _near(failure: Failure, free: list[Failure]) -> list[Failure]:
    if failure.is_untimed:
        return free
    first = bisect_left(free, (failure.low * (1 - ROUNDING), False), key=_most_particular_first)
    first_untimed = bisect_left(free, (math.inf, False), key=_most_particular_first)
    return free[first : min(first + 100, first_untimed)] + free[first_untimed:]
