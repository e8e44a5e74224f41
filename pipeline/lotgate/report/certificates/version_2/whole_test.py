"""Whether the whole test, with the failures that came after an accept, still bears out the accept's claim."""

import math
from enum import Enum, auto

import numpy as np

from ....base.failures import count_of
from ....decide.engine.evidence import restore
from ....plans.resolved import ResolvedPlan
from ....plans.rules import GoalRule
from ....stats.distributions import gamma_quantile
from ..deciding import Lot
from .happened import later_failures, logged_failures
from .promise import Measure, acceleration_of, promise_of


class Support(Enum):
    SHOWS = auto()
    FALLS_SHORT = auto()
    """The whole test's lower confidence limit is below the claim."""
    SPEAKS_AGAINST = auto()
    """So is its best estimate."""


def support_for_claim(lot: Lot, plan: ResolvedPlan, confidence: float) -> Support:
    if not later_failures(lot):
        return Support.SHOWS
    promise = promise_of(plan)
    if promise.measure is Measure.SURVIVAL and promise.law != "exponential":
        age_at_accept = (lot["decision_time"] or 0) * _factor(lot, plan)
        if promise.life <= age_at_accept * (1 + 1e-6):
            return Support.SHOWS  # The units had outlived the claim before any of them failed.
    support = support_under_law(lot, plan, confidence)
    if support is Support.SHOWS and isinstance(plan.rule, GoalRule):
        shown_at_end = lot["mean_lower"] if plan.rule.q is None else lot.get("quantile_lower")
        if (shown_at_end or 0) < plan.rule.goal:
            return Support.FALLS_SHORT
    return support


def support_under_law(lot: Lot, plan: ResolvedPlan, confidence: float) -> Support:
    """Judge by the plan's Weibull shape, or else by a constant failure rate, which each wider assumption allows."""
    if not later_failures(lot):
        return Support.SHOWS
    failures = count_of(logged_failures(lot)) - (lot.get("excluded") or 0)
    if _failures_allowed(lot, plan, earliest=False) < failures:
        return Support.SPEAKS_AGAINST
    if _failures_allowed(lot, plan, earliest=True) < gamma_quantile(confidence, failures + 1):
        return Support.FALLS_SHORT
    return Support.SHOWS


def _factor(lot: Lot, plan: ResolvedPlan) -> float:
    """Return how much of the claim's time one unit of test time is."""
    return 1.0 if "same_clock" in plan.constants else acceleration_of(lot, plan)


def _failures_allowed(lot: Lot, plan: ResolvedPlan, earliest: bool) -> float:
    """Return how many failures the whole test would show, on average, if the lot only just met the claim."""
    spans = restore(lot)[0].at_one_stress()
    shape = plan.scale.shape
    ages = spans.lives(earliest) / np.maximum(spans.count, 1) * _factor(lot, plan) / _weibull_scale(plan)
    return float((spans.count * np.sign(ages) * np.abs(ages) ** shape).sum())


def _weibull_scale(plan: ResolvedPlan) -> float:
    promise, shape = promise_of(plan), plan.scale.shape
    if promise.measure is Measure.SURVIVAL:
        return float(promise.life / (-math.log(promise.surviving)) ** (1 / shape))
    order = plan.constants.order if promise.measure is Measure.MOMENT else 1
    return float(promise.life / math.exp(math.lgamma(1 + order / shape) / order))
