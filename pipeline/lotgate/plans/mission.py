"""A reliability over a mission, to be shown at a confidence: the success run, and its longer and more lenient kin."""

import math
from decimal import Decimal

import numpy as np

from ..stats.arrays import Array
from ..stats.exponential_design import units_needed
from ..stats.scale import Scale
from ..text import number, percent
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
    plan.c = plan.get("c", 0)
    plan.r, plan.beta, plan.theta1 = (
        plan.c + 1,
        complement(plan.confidence),
        float(scale.mean_life(_theta(plan, scale))),
    )
    if "n" not in plan and "stop_time" not in plan:
        plan.stop_time = plan.mission_time / scale.acceleration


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


def words(plan: Constants, scale: Scale) -> str:
    is_one_mission = math.isclose(plan.stop_time * scale.acceleration, plan.mission_time) and not plan.replacement
    law = "a constant failure rate" if scale.shape == 1 else "the Weibull shape"
    return (
        f" Acceptance shows {percent(plan.reliability, 9)} reliability over a mission of {number(plan.mission_time)}, "
        f"with {percent(plan.confidence, 6)} confidence. That assumes {'no law of life' if is_one_mission else law}."
    )
