"""The thresholds that keep a readpoint plan's risks on the times and the units that a test really had.

Neither depends on a lot's quality, so the pass that gives the plan's exact risks gives those of the test as it was
run. Each readpoint's thresholds rest only on the test up to it, so a later inspection never changes them.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .readpoints import POINTS, ReadpointTest, chance_of_fewer, walds_thresholds

_RESERVED = 0.75
"""Of the risk that the plan spends at later readpoints, this share is kept for them."""
_MOST_PRODUCERS_RISK = 2
"""In multiples of alpha. Where the last readpoint would reject more good lots than this, it leaves some undecided."""
_FURTHEST = 30 * POINTS
"""A bad lot's score falls this far with a chance below 1e-13."""


class Schedule(NamedTuple):
    """A test as it was run, with an entry for each of the plan's readpoints so far."""

    units: int
    gaps: tuple[float, ...]
    """The life since the readpoint before. It is 0 for a readpoint that was missed."""
    withdrawn: tuple[int, ...]
    """The units that left since the readpoint before."""

    @property
    def before(self) -> "Schedule":
        return Schedule(self.units, self.gaps[:-1], self.withdrawn[:-1])


@dataclass(frozen=True)
class _Undecided:
    """The states in which a lot may begin an interval, and the risks that were spent before it."""

    test: ReadpointTest
    """Its only gap is that interval."""
    units: Array
    score: Array
    if_good: Array
    """This and the next are each state's chance."""
    if_bad: Array
    good_rejected: float = 0.0
    bad_accepted: float = 0.0

    def _chance_up_to(self, line: int, chance: Array, theta: float) -> float:
        failures = self.test.failures_to_pass(0, self.units, self.score, line)
        return chance_of_fewer(failures, self.units, chance, self.test.gaps[0] / theta)

    def consumers_risk(self, accept: int) -> float:
        return self.bad_accepted + self._chance_up_to(accept, self.if_bad, self.test.theta1)

    def producers_risk(self, reject: int) -> float:
        not_rejected = self._chance_up_to(reject - 1, self.if_good, self.test.theta0)
        return self.good_rejected + float(self.if_good.sum()) - not_rejected

    def accept_within(self, risk: float, highest: int) -> int:
        """Return the highest accept threshold, up to this one, that keeps the consumer's risk."""
        if self.consumers_risk(highest) <= risk:
            return highest
        return highest - bisect_left(range(_FURTHEST), True, key=lambda by: self.consumers_risk(highest - by) <= risk)

    def reject_within(self, risk: float, lowest: int, highest: int) -> int:
        """Return the lowest reject threshold in this range that keeps the producer's risk, or else the highest."""
        if lowest >= highest or self.producers_risk(lowest) <= risk:
            return lowest
        return lowest + bisect_left(range(lowest, highest), True, key=lambda line: self.producers_risk(line) <= risk)

    def after(self, accept: int, reject: int) -> "_Undecided":
        test, gap = self.test, self.test.gaps[0]
        stage, units, score = test.stage(0, self.units, self.score, accept, reject)
        return replace(
            self,
            units=units,
            score=score,
            if_good=stage.carry(self.if_good, gap / test.theta0),
            if_bad=stage.carry(self.if_bad, gap / test.theta1),
            good_rejected=self.producers_risk(reject),
            bad_accepted=self.consumers_risk(accept),
        )


@dataclass(frozen=True, eq=False)
class RiskKeeper:
    """Sets one plan's thresholds for each schedule. The plan's own schedule gets the plan's own thresholds."""

    plan: ReadpointTest
    alpha: float
    beta: float

    @cached_property
    def walds(self) -> tuple[int, int]:
        return walds_thresholds(self.alpha, self.beta)

    @cached_property
    def _allowances(self) -> tuple[Array, Array]:
        """The producer's and the consumer's risk that may have been spent by each readpoint."""
        good, bad = self.plan.outcome(self.plan.theta0), self.plan.outcome(self.plan.theta1)
        rejects = good.ends - good.accepts
        later_rejects = rejects.sum() - rejects.cumsum()
        later_accepts = bad.accepts.sum() - bad.accepts.cumsum()
        return self.alpha - _RESERVED * later_rejects, self.beta - _RESERVED * later_accepts

    @lru_cache(maxsize=1 << 16)  # noqa: B019  (a plan is small, and an inspected lot is decided twice)
    def thresholds(self, schedule: Schedule) -> tuple[tuple[int, int], ...]:
        """Return for each readpoint the greatest score that accepts, and the least that rejects."""
        if not schedule.gaps:
            return ()
        if not schedule.gaps[-1]:
            latest = self.walds  # Nothing is judged at a readpoint that was missed.
        elif len(schedule.gaps) == len(self.plan.gaps):
            latest = self._at_last(self._arriving(schedule))
        else:
            latest = self._before_last(schedule)
        return (*self.thresholds(schedule.before), latest)

    @lru_cache(maxsize=64)  # noqa: B019  (schedules come sorted, so neighbours share their beginnings)
    def _going_on(self, schedule: Schedule) -> _Undecided:
        """Return the lots that are still undecided at the end of this schedule."""
        if not schedule.gaps:
            return _Undecided(self.plan, np.array([schedule.units]), np.zeros(1, np.int64), np.ones(1), np.ones(1))
        lots = self._arriving(schedule)
        return lots.after(*self.thresholds(schedule)[-1]) if schedule.gaps[-1] else lots

    def _arriving(self, schedule: Schedule) -> _Undecided:
        """Return the lots that begin the last interval of this schedule."""
        lots = self._going_on(schedule.before)
        interval = replace(self.plan, gaps=np.array(schedule.gaps[-1:]))
        return replace(lots, test=interval, units=np.maximum(lots.units - schedule.withdrawn[-1], 0))

    def _before_last(self, schedule: Schedule) -> tuple[int, int]:
        lots, place = self._arriving(schedule), len(schedule.gaps) - 1
        wald_accept, wald_reject = self.walds
        if schedule.units != self.plan.n or any(schedule.withdrawn):
            return lots.accept_within(self.beta, wald_accept), wald_reject
        producers, consumers = self._allowances
        accept = lots.accept_within(consumers[place], self.plan.accept)
        return accept, lots.reject_within(producers[place], self.plan.reject, wald_reject)

    def _at_last(self, lots: _Undecided) -> tuple[int, int]:
        """Move the plan's threshold up as far as the producer needs, and then down as far as the consumer does."""
        _, wald_reject = self.walds
        wanted = lots.reject_within(self.alpha, self.plan.last + 1, wald_reject) - 1
        accept = lots.accept_within(self.beta, wanted)
        return accept, lots.reject_within(_MOST_PRODUCERS_RISK * self.alpha, accept + 1, wald_reject)
