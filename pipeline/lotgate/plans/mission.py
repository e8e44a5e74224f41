"""A reliability over a mission, to be shown at a confidence: the success run, and its longer and more lenient kin."""

import math
from decimal import Decimal

import numpy as np

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import down, percent
from ..stats.arrays import Array
from ..stats.distributions import beta_quantile, gamma_quantile
from ..stats.exponential_design import units_needed
from ..stats.scale import Scale
from . import handbook
from .constants import Constants
from .rules import GoalRule, Rule


def complement(chance: float) -> float:
    """1 − 0.95 as it is meant, and not 0.050000000000000044."""
    return float(1 - Decimal(repr(chance)))


def _theta(plan: Constants, scale: Scale) -> float:
    """The mean, on the axis, of a lot that has just this reliability."""
    return float(plan.mission_time**scale.shape / -math.log(plan.reliability))


def restate(plan: Constants, scale: Scale) -> None:
    """As θ1, β and r. With neither n nor stop_time, the test is worth one mission."""
    plan.beta = complement(plan.confidence)
    if "alpha" not in plan:
        plan.c = plan.get("c", 0)
        plan.r = plan.c + 1
    if "reliability" not in plan:
        _set_shown(plan, scale)
    plan.theta1 = float(scale.mean_life(_theta(plan, scale)))
    if "good_reliability" in plan:
        if "theta0" in plan:
            raise LotgateError(f"good_reliability conflicts with {'fit0' if 'fit0' in plan else 'theta0'}. Keep one.")
        plan.theta0 = float(scale.mean_life(plan.mission_time**scale.shape / -math.log(plan.good_reliability)))
    if "n" not in plan and "stop_time" not in plan:
        plan.stop_time = plan.mission_time / scale.acceleration


def _set_shown(plan: Constants, scale: Scale) -> None:
    """The reliability that n units show in this time. The mission is the test's own length, unless one is given."""
    handbook.check_units(plan)
    if plan.replacement:
        hazard = gamma_quantile(plan.confidence, plan.r) / plan.n
    else:
        hazard = -math.log1p(-min(beta_quantile(plan.confidence, plan.r, plan.n - plan.c), 1 - 1e-15))
    plan.mission_time = plan.get("mission_time", plan.stop_time * scale.acceleration)
    plan.reliability = math.exp(-hazard * plan.mission_time**scale.shape / scale.axis(plan.stop_time))
    if not 0 < plan.reliability < 1:
        raise LotgateError(
            "mission_time and stop_time are too far apart for this test to show anything. Check their units."
        )


def assumes_no_law(plan: Constants) -> bool:
    """Whether each unit runs for just one mission."""
    return (
        "reliability" in plan
        and "stop_time" in plan
        and not plan.replacement
        and math.isclose(plan.stop_time * plan.scale.acceleration, plan.mission_time)
    )


def as_percent(reliability: float) -> str:
    """One that was worked out is cut to a few digits, downward."""
    digits = 9 if len(repr(reliability)) < 14 else 3 + int(-math.log10(1 - reliability))
    return f"{down(100 * reliability, digits)}%"


def trade(plan: Constants, rule: Rule) -> tuple[Array, Array, Array]:
    """Lengths of test, failures allowed, and the units needed for each pair of those."""
    scale = rule.scale
    lengths = plan.mission_time / scale.acceleration * np.array([1, 1.5, 2, 3])
    if "stop_time" in plan and not np.isclose(lengths, plan.stop_time, rtol=1e-9, atol=0).any():
        lengths = np.sort(np.append(lengths, plan.stop_time))
    allowed = np.union1d(np.arange(4), [plan.get("c", 0)])
    if isinstance(rule, GoalRule):  # A unit that fails, and is not replaced, may add no life.
        units = np.ceil(rule.accept_line(allowed) / scale.axis(lengths)[:, None]) + allowed * (not plan.replacement)
        return lengths, allowed, units
    hazards = scale.axis(lengths) / _theta(plan, scale)
    return lengths, allowed, np.array([units_needed(allowed + 1, one, plan.beta, plan.replacement) for one in hazards])


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    law = "a constant failure rate" if scale.shape == 1 else "the Weibull shape"
    return (
        f" Acceptance shows {as_percent(plan.reliability)} reliability over a mission of "
        f"{measure.use_life(plan.mission_time)}, with {percent(plan.confidence, 6)} confidence. That assumes "
        f"{'no law of life' if assumes_no_law(plan) else law}."
    )
