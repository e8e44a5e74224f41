"""A reduced test: the first part of a plan's own test, at which a lot with no failure may be accepted.

The checkpoint is a plan in its own right, which rejects at the first failure and has the consumer's risk `risk`. So
the engine, the claim and the certificate need no rule of their own for it.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import UP, percent, up
from ..base.text import plural
from ..stats.arrays import TOLERANCE
from ..stats.boundary import Boundary
from ..stats.distributions import beta_quantile
from ..stats.scale import Scale
from .at_readpoints import bench_rows
from .claim import claim_of
from .constants import Constants
from .curves import life_at
from .handbook import total_life_words
from .mission import assumes_no_law, complement
from .resolved import ResolvedPlan
from .rules import BoundaryRule, CountRule, GoalRule, ReadpointRule

_CARRIED = (
    *("limits", "replacement", "n", "acceleration", "stress", "same_clock", "weibull_shape"),
    *("reliability", "mission_time", "fit1", "revision", "approved_by"),
)
"""The keys of the full plan that mean the same for its checkpoint."""


def has_fewer_units(plan: ResolvedPlan) -> bool:
    """Return whether the plan is reduced by its units. One that assumes no law of life cannot be cut short."""
    return "reduced" in plan.constants and (assumes_no_law(plan.constants) or "same_clock" in plan.constants)


@lru_cache(maxsize=256)
def checkpoint_of(plan: ResolvedPlan) -> ResolvedPlan:
    """Return the reduced test of a plan that has the key `reduced`, or refuse the key."""
    if not plan.has_curve and not (isinstance(plan.rule, GoalRule) and plan.limits.shape == "exponential"):
        raise LotgateError(
            "reduced needs a plan that assumes a constant failure rate, a weibull_shape or no law at all, and this one "
            "assumes only a shape. Remove reduced."
        )
    risk = plan.constants.reduced["risk"]
    keys = {key: plan.constants.get(key) for key in _CARRIED if key in plan.constants}
    keys |= {"kind": "time_terminated", "r": 1, "c": 0, "beta": risk, "confidence": complement(risk)}
    keys["theta1"] = bad_life(plan)
    if "goal_fit" in plan.constants:
        keys["fit1"] = plan.constants.goal_fit
    if isinstance(plan.rule, GoalRule) and plan.rule.q is not None:
        keys |= {"reliability": complement(plan.rule.q), "mission_time": plan.rule.goal}

    checkpoint = _with_fewer_units(plan, keys) if has_fewer_units(plan) else _cut_short(plan, keys)
    checkpoint.constants.true_beta = float(checkpoint.accept_probability(keys["theta1"]))
    return checkpoint


def bad_life(plan: ResolvedPlan) -> float:
    """Return θ1. A plan that states none has the mean life which it passes one time in ten."""
    stated = plan.constants.get("theta1", plan.goal_mean)
    return float(stated or life_at(plan, np.array(1 - claim_of(plan, None).confidence)))


def risk_with_fall_back(plan: ResolvedPlan) -> float:
    """Return the most that a bad lot's chance can be to pass, at the checkpoint or else under the full plan."""
    return min(plan.constants.reduced["risk"] + 1 - claim_of(plan, None).confidence, 1.0)


def _cut_short(plan: ResolvedPlan, keys: dict[str, Any]) -> ResolvedPlan:
    theta = float(plan.scale.axis_mean(keys["theta1"]))
    life, first_accept = -theta * math.log(keys["beta"]), first_accept_of(plan)
    if life > first_accept * (1 + TOLERANCE):
        raise LotgateError(
            f"the checkpoint of reduced, a total life of {up(life)}, lies beyond the plan's first accept, at "
            f"{up(first_accept)}. Set reduced.risk above {up(math.exp(-first_accept / theta), 3)}, or remove reduced."
        )
    rule = BoundaryRule(Boundary.flat(1, life), "life", plan.scale, plan.n, plan.replacement)
    words = partial(_cut_short_words, life, plan.scale)
    return ResolvedPlan(Constants(**keys, total_life=life), rule, words, plan.unit)


def _cut_short_words(life: float, scale: Scale, measure: Measure) -> str:
    checkpoint = total_life_words(life, scale, measure)
    return f"Reduced test: accept at the checkpoint, {checkpoint}, if no unit has failed by then."


def _with_fewer_units(plan: ResolvedPlan, keys: dict[str, Any]) -> ResolvedPlan:
    full = plan.rule
    assert isinstance(full, CountRule)
    if full.same_clock:
        reliability = 1 - float(beta_quantile(claim_of(plan, None).confidence, full.r, full.n - full.r + 1))
    else:
        reliability = plan.constants.reliability
    units = max(math.ceil(math.log(keys["beta"]) / math.log(reliability) - TOLERANCE), 1)
    if units > full.n:
        raise LotgateError(
            f"the checkpoint of reduced needs {units:,} units, and so lies beyond the plan's first accept, with "
            f"{full.n:,}. Set reduced.risk above {up(reliability**full.n, 3)}, or remove reduced."
        )
    # Any further units that a lot has on test are spares: their failures count.
    rule = CountRule(1, full.stop_time, plan.scale, units, full.same_clock, full.n + full.spares - units)
    words = partial(_fewer_units_words, units, full)
    return ResolvedPlan(Constants(**keys | {"n": units, "stop_time": full.stop_time}), rule, words, plan.unit)


def _fewer_units_words(units: int, full: CountRule, measure: Measure) -> str:
    return (
        f"Reduced test: accept at the checkpoint, when {plural(units, 'unit')} in place of {full.n:,} have run for "
        f"{measure.time(full.stop_time, UP)}, if none has failed."
    )


def first_accept_of(plan: ResolvedPlan) -> float:
    """Return the total life, on the plan's axis, at which it accepts a lot with no failure."""
    match rule := plan.rule:
        case BoundaryRule():
            return float(rule.boundary.accept_at[0])
        case CountRule():
            return float(rule.n * rule.scale.axis(rule.stop_time))
        case ReadpointRule():
            times = [time for time, _, _, accept, _ in bench_rows(rule) if accept is not None]
            return float(rule.n * rule.scale.axis(min(times, default=rule.times[-1])))
        case GoalRule():
            return float(rule.accept_line(np.zeros(1, int))[0])


def bench_words(plan: ResolvedPlan, unit: str | None) -> str:
    """Return the units and the time that a lot with no failure needs under this plan, for the laboratory."""
    life, measure = first_accept_of(plan), plan.in_unit(unit).measure
    has_clock = "stress" not in plan.constants or "acceleration" in plan.constants or "same_clock" in plan.constants
    if plan.n and has_clock:
        return f"{plural(plan.n, 'unit')} for {measure.life(float(plan.scale.clock(life / plan.n)), UP)}"
    units = plural(plan.n, "unit") if plan.n else "any number of units"
    return f"{units}, to {total_life_words(life, plan.scale, measure)}"


def reduced_words(plan: ResolvedPlan) -> str:
    """Return what a reduced accept means, for whoever relies on it."""
    return (
        "This was a reduced test, which earlier lots had earned. The statement is what this lot alone has shown, and "
        "is less than the full plan would show. A bad lot that starts such a test passes it, or else goes on to pass "
        f"the full plan, with a risk of up to {percent(risk_with_fall_back(plan))}."
    )
