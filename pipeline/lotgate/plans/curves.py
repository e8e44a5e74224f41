"""How a plan treats lots of any mean life: its OC curve, its cost in failures and time, and its table for the bench."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import LotgateError
from ..stats.arrays import Array, bisect_scale
from ..stats.boundary import Boundary
from ..stats.distributions import poisson_at_most
from ..stats.passage import Passage
from .nonparametric import accept_band
from .resolved import ResolvedPlan
from .rules import BoundaryRule, CountRule, GoalRule, ReadpointRule


@dataclass(frozen=True)
class Point:
    mean_life: float
    accept: float
    failures: float
    wait: float | None


def stopping_rule(plan: ResolvedPlan) -> BoundaryRule | CountRule | ReadpointRule:
    if isinstance(plan.rule, GoalRule):
        raise LotgateError("a demonstration does not fix the length of its test, so it has no OC curve or duration.")
    return plan.rule


def point(plan: ResolvedPlan, mean_life: float) -> Point:
    rule, theta = stopping_rule(plan), float(plan.scale.axis_mean(mean_life))
    if isinstance(rule, ReadpointRule):
        failures = rule.test.outcome(theta).failures
    else:
        chances = rule.failures_at_decision(theta)
        failures = float(chances @ np.arange(len(chances)))
    return Point(mean_life, float(plan.accept_probability(mean_life)), failures, rule.expected_wait(theta))


def life_at(plan: ResolvedPlan, chances: Array, steps: int = 56) -> Array:
    """The mean lives that are accepted with these chances."""
    rule = stopping_rule(plan)
    around = rule.boundary.accept_at[0] if isinstance(rule, BoundaryRule) else rule.longest_life
    steps = min(steps, 30) if isinstance(rule, ReadpointRule) else steps  # Each step is a whole pass.
    theta = bisect_scale(lambda theta: rule.accept_probability(theta) < chances, np.full(chances.shape, around), steps)
    return plan.scale.mean_life(theta)


def stated_lives(plan: ResolvedPlan) -> dict[str, float]:
    return {key: plan.constants.get(key) for key in ("theta1", "theta0") if key in plan.constants}


def oc_table(plan: ResolvedPlan) -> list[Point]:
    """The OC curve at round chances, and at θ0 and θ1."""
    stated = np.array(list(stated_lives(plan).values()))
    lives = life_at(plan, np.array([0.01, 0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95, 0.99]))
    apart = ~np.isclose(lives[:, None], stated, rtol=1e-4, atol=0).any(axis=1)
    return [point(plan, float(life)) for life in np.sort(np.append(lives[apart], stated))]


def curve_lives(plan: ResolvedPlan, points: int) -> Array:
    """Lives that span the OC curve, for a chart."""
    if not plan.has_curve:
        goal = plan.constants.goal
        return np.geomspace(goal / 4, max(4 * goal, 1.5 * (plan.constants.get("safe_life") or 0)), points)
    ends = [*life_at(plan, np.array([0.003, 0.98]), steps=16), *stated_lives(plan).values()]
    return np.geomspace(0.9 * min(ends), 1.1 * max(ends), points)


def oc_band(plan: ResolvedPlan, lives: Array) -> Array:
    """A nonparametric plan's least and greatest chance of acceptance, a row for each life."""
    return np.array([accept_band(plan.constants, plan.scale, float(life)) for life in lives])


def waits_by_sample(plan: ResolvedPlan) -> list[tuple[int, float | None, float | None]]:
    """The expected wait at θ0 for several n, without and with replacement. A boundary's risks do not depend on n."""
    rule = plan.rule
    if not isinstance(rule, BoundaryRule) or "theta0" not in plan.constants or plan.scale.shape != 1:
        return []
    r0, rows = rule.boundary.r0, []
    base = plan.n or (10 if rule.boundary.open_lines else r0)
    for n in (base, 2 * base, 3 * base, 5 * base):
        kept, replaced = (
            replace(rule, n=n, replacement=replacing).expected_wait(plan.constants.theta0)
            for replacing in (False, True)
        )
        rows.append((n, kept if n >= r0 else None, replaced))
    return rows


def bench_table(plan: ResolvedPlan) -> list[tuple[int, float | None, float | None]]:
    """For each number of failures: the total life at or below which it rejects, and that at which it accepts."""
    if not isinstance(plan.rule, BoundaryRule) or plan.rule.stop != "decision":
        return []
    boundary = plan.rule.boundary
    last = min(boundary.r0, 30) if boundary.open_lines else boundary.r0
    k = np.arange(last + 1)
    accept_at = boundary.accept_line(k)
    reject_at = np.minimum(boundary.reject_line(k), accept_at)
    return [
        (
            count,
            float(reject_at[count]) if count and reject_at[count] >= 0 else None,
            float(accept_at[count]) if count < last or boundary.open_lines else None,
        )
        for count in range(last + 1)
    ]


def lives_needed(rule: GoalRule, looks: str, most_failures: int, multiples: Array) -> tuple[Array, Array]:
    """For 0, 1, 2 … failures: the total life that accepts, and the chance that a lot has been accepted by then.

    The chances have a row for each lot, which is exponential and this multiple of the goal.
    """
    rule, k = replace(rule, limits=replace(rule.limits, looks=looks)), np.arange(most_failures + 1)
    lives, theta = rule.accept_line(k), rule.theta * multiples**rule.scale.shape
    if not rule.is_sequential:
        return lives, poisson_at_most(k, lives / theta[:, None])
    return lives, Passage(Boundary.table(lives, rule.reject_line(k + 1))).accept_by_count(theta).cumsum(axis=1)
