"""Which Weibull shape to give a plan, when a fit leaves a range of them.

A plan that assumes the shape s keeps its consumer's risk under a true shape b if a bad lot, one that just misses the
requirement, has met at least as much hazard under b as under s by the age at which the plan accepts. So the plan is
designed at each bound, and held against every shape between them.

Neither a rule of thumb nor the size of the test will do. For a mean life, the least hazard may lie at a shape between
the bounds. And with two risks, the plan with more units may also allow so many more failures that it passes bad lots.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base.errors import LotgateError
from ..base.numerals import to_digits
from ..stats.arrays import Array
from .curves import life_at
from .resolved import ResolvedPlan
from .rules import BoundaryRule, CountRule, GoalRule, ReadpointRule

LEAST_MARGIN = 0.98
"""With 2% less hazard than the plan counts on, a consumer's risk of 10% is 10.5% where no failure is allowed."""
FAILURES_OF_A_DEMONSTRATION = 3
"""A demonstration has no set length, so it is taken to run for as long as up to this many failures ask."""
_SHAPES_TRIED = 101
_MOST_STEPS = 4


@dataclass(frozen=True)
class Choice:
    shape: float
    plan: ResolvedPlan
    margin: float
    """The least hazard that a bad lot meets under any shape of the range, over that which the plan counts on."""
    worst_shape: float
    """The shape that gives that least hazard."""


def cautious_shape(design: Callable[[float], ResolvedPlan], lower: float, upper: float) -> Choice:
    """Return the shape with the greatest margin. `design` gives the plan at a shape, and that plan has an n."""
    shapes = np.geomspace(lower, upper, _SHAPES_TRIED)
    choices, refusals = [], []
    for bound in (lower, upper):
        try:
            choices.append(_judge(bound, design(bound), shapes))
        except LotgateError as error:
            refusals.append(error)
    if not choices:
        raise refusals[0]

    best = max(choices, key=lambda choice: choice.margin)
    for _ in range(_MOST_STEPS):
        shape = to_digits(best.worst_shape, 3)
        if shape == best.shape or best.margin > 1 - 1e-4:
            break
        candidate = _judge(shape, design(shape), shapes)
        if candidate.margin <= best.margin:
            break
        best = candidate
    return best


def _judge(shape: float, plan: ResolvedPlan, shapes: Array) -> Choice:
    ages = _accepting_ages(plan)[:, None]
    log_hazards = _log_hazard_of_bad_lot(plan, ages, np.append(shapes, shape))
    log_margins = (log_hazards[:, :-1] - log_hazards[:, -1:]).min(axis=0)
    return Choice(shape, plan, math.exp(log_margins.min()), float(shapes[log_margins.argmin()]))


def _accepting_ages(plan: ResolvedPlan) -> Array:
    """Return the ages in use at which the plan may accept a lot."""
    rule, scale, n = plan.rule, plan.scale, plan.constants.n
    if isinstance(rule, CountRule):
        return np.array([rule.stop_time * scale.acceleration])
    if isinstance(rule, ReadpointRule):
        return np.asarray(rule.times[rule.times <= rule.longest_time] * scale.acceleration)
    if isinstance(rule, BoundaryRule):
        total_lives = rule.boundary.accept_at
    else:
        total_lives = rule.accept_line(np.arange(FAILURES_OF_A_DEMONSTRATION + 1))
    # A lot that has lost over half its units is seldom accepted, and its ages would outweigh the usual ones.
    total_lives = total_lives[: n // 2 + 1]
    return np.asarray(scale.life(total_lives / (n - np.arange(len(total_lives)))))


def _log_hazard_of_bad_lot(plan: ResolvedPlan, age: Array, shape: Array) -> Array:
    """Return ln H, but for a constant that does not depend on the shape."""
    keys = plan.constants
    if plan.needs_no_law:  # Any shape keeps the verdict's risk, so the mean life that it implies decides.
        return _log_hazard_at_mean(_mean_life_shown(plan), age, shape)
    if "mission_time" in keys:
        return np.asarray(shape * np.log(age / keys.mission_time))
    if isinstance(plan.rule, GoalRule) and plan.q is not None:
        return np.asarray(shape * np.log(age / keys.goal))
    return _log_hazard_at_mean(_mean_life_shown(plan), age, shape)


def _log_hazard_at_mean(mean_life: float, age: Array, shape: Array) -> Array:
    return np.asarray(shape * (np.log(age / mean_life) + special.gammaln(1 + 1 / shape)))


def _mean_life_shown(plan: ResolvedPlan) -> float:
    """A plan that states no bad lot shows the life that passes one time in ten."""
    stated = plan.constants.get("goal", plan.constants.get("theta1"))
    return float(stated or life_at(plan, np.array(0.1)))
