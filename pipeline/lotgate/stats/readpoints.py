"""A sequential test of n units that are seen only at readpoints, and its exact risks.

Over an interval of length Δ, a unit fails with the chance p = 1 − exp(−Δ/θ). With d failures in it and m survivors
at its end, the log likelihood ratio of θ1 to θ0 grows by d·ln(p1/p0) − m·Δ·(1/θ1 − 1/θ0). That is the score. The test
rounds each step to a hundredth, so a person can keep it, and its states are few enough to carry every binomial
chance forward.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .arrays import Array
from .distributions import binomial_at_most

POINTS = 100
"""Scores are whole numbers of hundredths."""
_MOST_MOVES = 1_500_000


class TooManyStates(Exception):
    """The test can stay undecided in too many ways for its risks to be computed."""


class Stage(NamedTuple):
    """One readpoint. The first three are for each state in which a lot may arrive, the others for each move that
    goes on."""

    units: Array
    fewest: Array
    """Fewer failures than this accept."""
    most: Array
    """More than this reject."""
    source: Array
    failures: Array
    target: Array
    log_ways: Array

    def carry(self, chance: Array, hazard: float) -> Array:
        """Return the chance of each state that goes on. A unit survives the interval with the chance exp(−hazard)."""
        survivors = self.units[self.source] - self.failures
        moved = np.exp(self.log_ways + special.xlogy(self.failures, -math.expm1(-hazard)) - survivors * hazard)
        return np.bincount(self.target, chance[self.source] * moved)


def chance_of_fewer(failures: Array, units: Array, chance: Array, hazard: float) -> float:
    """Return the chance, summed over the states, of fewer failures than each state's own number."""
    can_be = np.flatnonzero(failures > 0)
    return float(chance[can_be] @ binomial_at_most(failures[can_be] - 1, units[can_be], -math.expm1(-hazard)))


class Outcome(NamedTuple):
    accept: float
    failures: float
    ends: Array
    """The chance of ending at each readpoint."""
    accepts: Array
    """The chance of an accept at each."""


@dataclass(frozen=True, eq=False)
class ReadpointTest:
    """Accept at a score of `accept` or less, and reject at `reject` or more. The last readpoint accepts up to `last`.

    Examples
    --------
    >>> times = np.array([168, 500, 1000, 2000, 3000, 4000, 6000, 8000])
    >>> test = ReadpointTest(77, np.diff(times, prepend=0), 30_000, 10_000, accept=-230, reject=300, last=0)
    >>> round(1 - test.outcome(30_000).accept, 3), round(test.outcome(10_000).accept, 3)
    (0.015, 0.043)
    """

    n: int
    gaps: Array
    theta0: float
    theta1: float
    accept: int
    reject: int
    last: int

    @cached_property
    def per_failure(self) -> Array:
        return np.log(np.expm1(-self.gaps / self.theta1) / np.expm1(-self.gaps / self.theta0))

    @cached_property
    def per_survivor(self) -> Array:
        return self.gaps * (1 / self.theta1 - 1 / self.theta0)

    @cached_property
    def thresholds(self) -> tuple[Array, Array]:
        """At each readpoint: the greatest score that accepts, and the least that rejects."""
        before = len(self.gaps) - 1
        return np.array([self.accept] * before + [self.last]), np.array([self.reject] * before + [self.last + 1])

    def step(self, place: Any, failures: Any, survivors: Any) -> Array:
        gain = failures * self.per_failure[place] - survivors * self.per_survivor[place]
        return np.floor(np.clip(POINTS * gain, -1e15, 1e15) + 0.5).astype(np.int64)

    def failures_to_pass(self, place: int, units: Array, score: Array, line: int) -> Array:
        """The fewest failures that take the score above a line; or all the units, which never accepts."""
        needed = (line + 0.5 - score) / POINTS + units * self.per_survivor[place]
        return np.clip(np.ceil(needed / (self.per_failure[place] + self.per_survivor[place])), 0, units).astype(
            np.int64
        )

    def stage(
        self, place: int, units: Array, score: Array, accept: int, reject: int, most_moves: float = math.inf
    ) -> tuple[Stage, Array, Array]:
        """Return one readpoint's moves from these states, and the units and the score of each state that goes on."""
        fewest = self.failures_to_pass(place, units, score, accept)
        ways = self.failures_to_pass(place, units, score, reject - 1) - fewest
        if ways.sum() > most_moves:
            raise TooManyStates
        source = np.repeat(np.arange(len(units)), ways)
        failures = fewest[source] + np.arange(len(source)) - (np.cumsum(ways) - ways)[source]
        left = units[source] - failures
        after = score[source] + self.step(place, failures, left)
        _, firsts, target = np.unique(
            left * (reject - accept + 1) + after - accept, return_index=True, return_inverse=True
        )
        log_ways = special.gammaln(units[source] + 1) - special.gammaln(failures + 1) - special.gammaln(left + 1)
        return Stage(units, fewest, fewest + ways - 1, source, failures, target, log_ways), left[firsts], after[firsts]

    @cached_property
    def stages(self) -> list[Stage]:
        units, score, stages, moves_left = np.array([self.n]), np.zeros(1, np.int64), [], _MOST_MOVES
        for place, (accept, reject) in enumerate(zip(*self.thresholds, strict=True)):
            stage, units, score = self.stage(place, units, score, accept, reject, moves_left)
            stages.append(stage)
            moves_left -= len(stage.source)
        return stages

    def outcome(self, theta: float) -> Outcome:
        chance: Array = np.ones(1)
        failures, running, accepts = 0.0, [], []
        for stage, hazard in zip(self.stages, self.gaps / theta, strict=True):
            running.append(chance.sum())
            accepts.append(chance_of_fewer(stage.fewest, stage.units, chance, hazard))
            failures += -math.expm1(-hazard) * float(chance @ stage.units)
            chance = stage.carry(chance, hazard)
        return Outcome(min(sum(accepts), 1), float(failures), -np.diff(running, append=0), np.array(accepts))


def walds_thresholds(alpha: float, beta: float) -> tuple[int, int]:
    """By Ville's inequality these keep both risks, whatever the sample."""
    return math.floor(POINTS * math.log(beta)), math.ceil(-POINTS * math.log(alpha))


def shortest(n: int, gaps: Array, theta0: float, theta1: float, alpha: float, beta: float) -> ReadpointTest | None:
    """From Wald's thresholds, move each inward for as long as both risks hold. None if no thresholds keep them."""

    def keeps_alpha(test: ReadpointTest) -> bool:
        return 1 - test.outcome(theta0).accept <= alpha

    def keeps_beta(test: ReadpointTest) -> bool:
        return test.outcome(theta1).accept <= beta

    def furthest(test: ReadpointTest, key: str, end: int, holds: Callable[[ReadpointTest], bool]) -> ReadpointTest:
        """Move one threshold toward `end`, by halving."""
        while abs(end - getattr(test, key)) > 1:
            trial = replace(test, **{key: (middle := (end + getattr(test, key)) // 2)})
            test, end = (trial, end) if holds(trial) else (test, middle)
        return test

    def keeps_both(test: ReadpointTest) -> bool:
        return keeps_beta(test) and keeps_alpha(test)

    low, high = walds_thresholds(alpha, beta)
    for widening in (1, 2, 4):
        test = ReadpointTest(n, gaps, theta0, theta1, widening * low, widening * high, 0)
        if not keeps_both(test):  # The last readpoint has much to decide, so it takes all the consumer's risk.
            test = furthest(replace(test, last=4 * low), "last", 4 * high, keeps_beta)
        if keeps_both(test):
            for reach in (0.5, 1, 1):  # Half way at first, so that neither side takes all the room.
                test = furthest(test, "accept", round(test.accept * (1 - reach)), keeps_both)
                test = furthest(test, "reject", round(test.reject * (1 - reach)), keeps_both)
            return test
    return None
