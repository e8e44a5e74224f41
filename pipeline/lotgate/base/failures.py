"""A lot's failures as the ledger knows them, and whether two accounts could be of the same one."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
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
    """Return a lot's failures by the place of their spans. One in a socket has no age, so its clock time stands in."""
    times, counts, is_untimed = lot["span_time"], lot["span_count"], lot["span_flags"] & UNTIMED
    starts, last_goods = lot.get("span_start"), lot.get("span_last_good")
    offsets, units = lot.get("span_offset"), lot.get("span_unit")
    found = {}
    for place in compress(range(len(times)), lot["span_failed"]):
        time = low = high = clock = times[place]
        if last_goods and last_goods[place] is not None and not math.isnan(last_goods[place]):
            low = last_goods[place]
        if starts and starts[place] and starts[place] != time:
            low, high = low - starts[place], high - starts[place]
        if offsets and offsets[place]:
            clock += offsets[place]
        if is_untimed:
            low = high = NO_AGE
        if counts[place]:
            found[place] = Failure(low, high, counts[place], units[place] if units else None, clock)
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
