"""The rules to which every plan reduces. The engine applies them; here each says how it treats exponential lots.

A mean life `theta` is on the plan's axis (see `Scale`). `n` is the number of units or sockets, where known.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..stats.arrays import TOLERANCE, Array, at_least
from ..stats.as_run import RiskKeeper
from ..stats.boundary import Boundary
from ..stats.distributions import binomial_at_most, poisson_at_most, wait
from ..stats.limits import Interval, Limits
from ..stats.looks import least_hazard_for, most_hazard_for
from ..stats.passage import Passage
from ..stats.readpoints import ReadpointTest
from ..stats.scale import Scale
from .constants import LimitTerms


@dataclass(frozen=True, eq=False)
class BoundaryRule:
    """Decide when total life and failures first cross a boundary.

    `stop` is where the evidence for the limits ends: at the last failure that the plan allows, at that failure or the
    accept line, or at the decision.
    """

    boundary: Boundary
    stop: Literal["failure", "life", "decision"]
    scale: Scale
    n: int | None
    replacement: bool
    early_accept: bool = True

    @cached_property
    def passage(self) -> Passage:
        return Passage(self.boundary)

    @property
    def _most_failures(self) -> int:
        """Without replacement, a test also ends, unaccepted, when its last unit fails."""
        return self.boundary.r0 if self.replacement or self.n is None else min(self.boundary.r0, self.n)

    def accept_probability(self, theta: Array) -> Array:
        if self.boundary.is_flat:
            return poisson_at_most(self._most_failures - 1, self.boundary.accept_at[0] / theta)
        return np.minimum(self.passage.accept_by_count(theta)[..., : self._most_failures].sum(axis=-1), 1)

    def failures_at_decision(self, theta: float) -> Array:
        most = self._most_failures
        if not self.early_accept:
            return (np.arange(most + 1) == most).astype(float)
        if self.boundary.is_flat:
            return np.diff(poisson_at_most(np.arange(most), self.boundary.accept_at[0] / theta), prepend=0, append=1)
        chances = self.passage.failures_at_decision(theta)
        return np.append(chances[:most], chances[most:].sum())

    def expected_wait(self, theta: float) -> float | None:
        if self.n is None:
            return None
        if self.scale.shape == 1:
            return _mean_wait(self.failures_at_decision(theta), theta, self.n, self.replacement, self.scale)
        if self.early_accept:
            return None  # Under a Weibull shape the clock at a crossing depends on the whole path.
        return _weibull_wait(self._most_failures, self.n, theta, self.scale, 45 * theta)

    @property
    def longest_life(self) -> float | None:
        if self.boundary.open_lines or not self.early_accept:
            return None
        return float(self._slowest_path[-1])

    @property
    def longest_time(self) -> float | None:
        if self.n is None or self.longest_life is None:
            return None
        legs = np.diff(self._slowest_path, prepend=0)
        running = self.n if self.replacement else self.n - np.arange(len(legs))
        return float(self.scale.clock((legs / running).sum()))

    @property
    def _slowest_path(self) -> Array:
        """Total life at each failure and at the end, when every failure comes as early as it can without a reject."""
        accept_at = self.boundary.accept_at[: self._most_failures]
        earliest = np.maximum(self.boundary.reject_at[: len(accept_at) - 1], 0)
        survivable = int(np.append(earliest < accept_at[:-1], False).argmin())
        return np.append(earliest[:survivable], accept_at[survivable])


@dataclass(frozen=True)
class CountRule:
    """n units, none replaced: reject at the r-th failure, and accept at `stop_time` if fewer can have failed."""

    r: int
    stop_time: float
    scale: Scale
    n: int
    same_clock: bool = False
    spares: int = 0

    def stop_time_at(self, acceleration: Any) -> Any:
        """For a lot with a factor of its own: the time that is worth the same life in use, and so keeps the risks."""
        return self.stop_time * (1 if self.same_clock else self.scale.acceleration / acceleration)

    def accept_probability(self, theta: Array) -> Array:
        return binomial_at_most(self.r - 1, self.n, -np.expm1(-self.scale.axis(self.stop_time) / theta))

    def failures_at_decision(self, theta: float) -> Array:
        share = -np.expm1(-self.scale.axis(self.stop_time) / theta)
        return np.diff(binomial_at_most(np.arange(self.r), self.n, share), prepend=0, append=1)

    def expected_wait(self, theta: float) -> float | None:
        if self.scale.shape == 1:
            return _mean_wait(self.failures_at_decision(theta), theta, self.n, False, self.scale)
        return _weibull_wait(self.r, self.n, theta, self.scale, self.scale.axis(self.stop_time))

    @property
    def longest_life(self) -> float | None:
        return float(self.n * self.scale.axis(self.stop_time))

    @property
    def longest_time(self) -> float | None:
        return self.stop_time


@dataclass(frozen=True, eq=False)
class ReadpointRule:
    """n units, none replaced, with a score that is judged at each readpoint."""

    test: ReadpointTest
    times: Array
    alpha: float
    beta: float
    scale: Scale
    follows_log: bool = True
    """Release 0.3.0 scored every lot at the plan's own times. Its certificates are checked with this false."""

    @cached_property
    def keeper(self) -> RiskKeeper:
        return RiskKeeper(self.test, self.alpha, self.beta)

    @property
    def n(self) -> int:
        return self.test.n

    @cached_property
    def earliest_times(self) -> Array:
        """From these times on, an inspection may decide a lot at once: 5% early, and nearest to that readpoint."""
        halfway = (np.append(0, self.times[:-1]) + self.times) / 2
        return np.maximum(halfway, 0.95 * self.times * (1 - TOLERANCE))

    def is_just_early(self, time: Array) -> Array:
        """Return whether each time is short of a readpoint, and after that readpoint's earliest time."""
        readpoint = np.maximum(np.searchsorted(self.earliest_times, time) - 1, 0)
        return (time > self.earliest_times[readpoint]) & ~at_least(time, self.times[readpoint])

    def accept_probability(self, theta: Array) -> Array:
        return np.reshape([self.test.outcome(one).accept for one in np.ravel(theta).tolist()], np.shape(theta))

    def expected_wait(self, theta: float) -> float | None:
        return float(self.test.outcome(theta).ends @ self.times)

    @property
    def longest_time(self) -> float | None:
        return float(self.times[sum(len(stage.units) > 0 for stage in self.test.stages) - 1])

    @property
    def longest_life(self) -> float | None:
        return float(self.n * self.scale.axis(self.longest_time))


@dataclass(frozen=True)
class GoalRule:
    """Compare the limits on the mean, or on the q-quantile, with a goal."""

    goal: float
    q: float | None
    failure_terminated: bool
    scale: Scale
    limits: LimitTerms

    @property
    def is_sequential(self) -> bool:
        return self.limits.looks == "any"

    def on_target(self, limits: Limits) -> Interval:
        return limits.mean() if self.q is None else limits.quantile(self.q)

    def rules_out(self, upper: Array) -> Array:
        return ~np.isnan(upper) & ~at_least(upper, self.goal)

    @property
    def theta(self) -> float:
        """The mean, on the axis, of an exponential lot that just meets the goal."""
        return self.scale.axis_mean(self.goal) if self.q is None else self.goal**self.scale.shape / -math.log1p(-self.q)

    def accept_line(self, failures: Array) -> Array:
        """The total life that accepts an exponential lot. A shape needs at least as much."""
        return self.theta * most_hazard_for(self.limits.looks, failures, self.limits.confidence)

    def reject_line(self, failures: Array) -> Array:
        """The total life below which an exponential lot is rejected. NaN with no failure."""
        return self.theta * least_hazard_for(self.limits.looks, failures, self.limits.confidence)


Rule = BoundaryRule | CountRule | ReadpointRule | GoalRule


def _mean_wait(chances: Array, theta: float, n: int, replacement: bool, scale: Scale) -> float:
    """θ·Σ P(K = k)·W(k, n) (Epstein 1954, equations 5, 16 and 30)."""
    return float(scale.clock(theta * (chances @ wait(np.arange(len(chances)), n, replacement))))


def _weibull_wait(r: int, n: int, theta: float, scale: Scale, end: float) -> float:
    """The integral, over the clock, of the chance that the r-th failure is still to come. `end` is on the axis."""
    from scipy.integrate import quad

    def waiting(clock: float) -> float:
        return float(binomial_at_most(r - 1, n, -np.expm1(-scale.axis(clock) / theta)))

    stop = scale.clock(end)
    marks = scale.clock(theta * wait(r, n, False) * np.array([0.5, 0.9, 1, 1.1, 2, 5, 15, 40]))
    return float(quad(waiting, 0, stop, points=marks[marks < stop], limit=200)[0])
