"""Choose each lot's kind of limits, by the shape assumed and by how its test was planned to stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule
from ..spans import Facts
from ..stats.arrays import Array, at_least
from ..stats.limits import BarlowProschan, Binomial, Exponential, Interval, Limits, chi_square
from ..stats.stagewise import Stagewise
from .outcome import ACCEPT, REJECT, Stop
from .timeline import Timeline

NONE, CHI_SQUARE, STAGEWISE, BARLOW_PROSCHAN, BINOMIAL = range(-1, 4)
"""Places in `schemas.decisions.LIMIT_METHODS`."""

_TABLES_LOCK = threading.Lock()


@dataclass(frozen=True)
class Estimates:
    method: Array
    parts: list[tuple[Array, Limits]]
    """Lots, with the limits that serve them."""

    def interval(self, choose: Callable[[Limits], Interval]) -> Interval:
        lower, upper = np.full((2, len(self.method)), np.nan)
        for lots, limits in self.parts:
            lower[lots], upper[lots] = choose(limits)
        return lower, upper


def estimate(
    plan: ResolvedPlan, history: Timeline, facts: Facts, stop: Stop, verdict: Array | None = None
) -> Estimates:
    if plan.limits.shape == "exponential":
        return _exponential(plan, stop, verdict)
    return _by_shape(plan, history, facts, stop)


@lru_cache(maxsize=16)
def _stagewise(rule: BoundaryRule, confidence: float) -> Stagewise:
    return Stagewise(rule.passage, confidence)


def _exponential(plan: ResolvedPlan, stop: Stop, verdict: Array | None) -> Estimates:
    confidence = plan.limits.confidence
    lower, upper = chi_square(stop.life, stop.failures, stop.at_failure, confidence)
    method = np.where((stop.life > 0) | (stop.failures > 0), CHI_SQUARE, NONE)
    lower[method == NONE] = np.nan
    if isinstance(plan.rule, BoundaryRule) and plan.rule.stop == "decision":
        accepted, rejected = verdict == ACCEPT, verdict == REJECT
        method[accepted | rejected] = STAGEWISE
        with _TABLES_LOCK:
            table = _stagewise(plan.rule, confidence)
            lower[accepted], upper[accepted] = table.accepted(stop.failures[accepted])
            lower[rejected], upper[rejected] = table.rejected(stop.life[rejected])
    return Estimates(method, [(np.arange(len(method)), Exponential(lower, upper, plan.scale))])


def _by_shape(plan: ResolvedPlan, history: Timeline, facts: Facts, stop: Stop) -> Estimates:
    shape, confidence = plan.limits.shape, plan.limits.confidence
    event, has_survivor = history.lots.first(history.left > 0)
    withdrawn = has_survivor & ~at_least(history.time[event], stop.time)
    time = np.where(withdrawn, history.time[event], stop.time)
    failures = np.where(withdrawn, history.failures_by(time), stop.failures)
    method = np.where(stop.as_planned & ~withdrawn, BARLOW_PROSCHAN, BINOMIAL)
    method[facts.replaced | facts.late | facts.untimed | ((time == 0) & (failures == 0))] = NONE
    ordered, counted = np.flatnonzero(method == BARLOW_PROSCHAN), np.flatnonzero(method == BINOMIAL)
    first = plan.scale.axis(history.time[history.lots.first(history.failed > 0)[0]])
    time, at_failure, n = plan.scale.axis(time), stop.at_failure & ~withdrawn, facts.units
    return Estimates(
        method,
        [
            (ordered, BarlowProschan(shape, confidence, *(one[ordered] for one in (stop.life, first, failures, n)))),
            (counted, Binomial(shape, confidence, *(one[counted] for one in (time, failures, n, at_failure)))),
        ],
    )
