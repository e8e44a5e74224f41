"""What a plan demands of a lot's life, and what an accept shows: one claim, at one confidence."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from ....base.units import hours_in
from ....plans.checkpoint import bad_life
from ....plans.claim import claim_of
from ....plans.mission import assumes_no_law
from ....plans.resolved import ResolvedPlan
from ....stats.distributions import beta_quantile
from ...chances import deciding_plan, is_early, joint_risk
from ..deciding import Lot, note_of
from .digits import UP, Lives, bound, exact, share

_FIT_HOURS = 1e9
_ASSUMPTIONS = {
    "exponential": "if the failure rate does not change with age",
    "ifr": "if the failure rate never falls with age",
    "ifra": "if the average failure rate never falls with age",
    "dfr": "if the failure rate never rises with age",
    "dfra": "if the average failure rate never rises with age",
    "log_concave": "if the units' lives cluster around one peak, with no long tail (a log-concave law)",
    "unimodal": "if the units' lives cluster around one peak",
    "any": "however the failure rate changes with age",
}


class Measure(Enum):
    FIT = auto()
    MEAN = auto()
    SURVIVAL = auto()
    MOMENT = auto()


@dataclass(frozen=True)
class Promise:
    """What any lot that passes a plan is shown to have."""

    measure: Measure
    life: float
    """The mean life, or the time that `surviving` of the units last."""
    confidence: float
    law: str
    surviving: float = 0.0


@lru_cache(maxsize=64)
def promise_of(plan: ResolvedPlan) -> Promise:
    keys, confidence = plan.constants, claim_of(plan, None).confidence
    law = "exponential" if plan.has_curve else keys.get("shape", plan.limits.shape)
    if "reliability" in keys:
        law = "any" if assumes_no_law(keys) else law
        return Promise(Measure.SURVIVAL, keys.mission_time, confidence, law, keys.reliability)
    if "same_clock" in keys:
        surviving = 1 - float(beta_quantile(confidence, keys.r, keys.n - keys.r + 1))
        return Promise(Measure.SURVIVAL, keys.stop_time, confidence, "any", surviving)
    life = keys.get("goal") or bad_life(plan)
    if keys.get("target") == "quantile":
        return Promise(Measure.SURVIVAL, life, confidence, law, 1 - keys.q)
    if keys.get("target") == "moment":
        return Promise(Measure.MOMENT, life, confidence, law)
    is_in_fit = ("goal_fit" in keys or "fit1" in keys) and law == "exponential" and plan.scale.shape == 1
    return Promise(Measure.FIT if is_in_fit else Measure.MEAN, life, confidence, law)


def is_accelerated(plan: ResolvedPlan) -> bool:
    return "stress" in plan.constants or plan.scale.acceleration != 1


def acceleration_of(lot: Lot, plan: ResolvedPlan) -> float:
    return lot.get("acceleration") or plan.scale.acceleration


def demand(plan: ResolvedPlan, lives: Lives) -> list[str]:
    """Return the life that the plan demands, or nothing if it only counts failures."""
    if not any(key in plan.constants for key in ("goal", "theta1", "reliability")):
        return []
    words = _words(plan, lives, is_demand=True)
    return [f"{words[0].upper()}{words[1:]}."]


def _words(plan: ResolvedPlan, lives: Lives, is_demand: bool) -> str:
    promise, keys = promise_of(plan), plan.constants
    where = " in use" if is_accelerated(plan) else ""
    verb = "must be" if is_demand else "is"
    life = lives.at_least(promise.life)
    match promise.measure:
        case Measure.FIT:
            fit = bound(keys.get("goal_fit") or keys.fit1, UP)
            return f"its failure rate{where} {verb} at most {fit}\u00a0FIT"
        case Measure.MEAN:
            return f"its mean life{where} {verb} at least {life}"
        case Measure.MOMENT:
            return f"its mean life{where}, taken as a power mean of order {exact(keys.order)}, {verb} at least {life}"
        case Measure.SURVIVAL:
            where = " at the test conditions" if "same_clock" in keys else where
            verb = "must last" if is_demand else "last"
            return f"at least {share(promise.surviving)} of its units {verb} {life}{where}"


@dataclass(frozen=True)
class Shown:
    statement: str
    glosses: list[str]
    """What a reader needs in order to understand the statement."""


def shown_by(lot: Lot, full_plan: ResolvedPlan, lives: Lives) -> Shown:
    """Return what an accepted lot has shown, at the confidence that is left after all its chances."""
    plan = deciding_plan(lot, full_plan)
    promise, risk = promise_of(plan), joint_risk(lot, full_plan, note_of(lot))
    confidence = promise.confidence if risk is None else math.floor(1000 * (1 - risk) + 1e-7) / 1000
    words = _words(plan, lives, is_demand=False)
    statement = f"With {exact(100 * confidence)}% confidence, {words}, {_assumption(plan)}."

    fit = _as_fit(lot, plan, lives) if _is_quoted_in_fit(full_plan) else []
    chance = f"A lot that falls short of this has a chance of at most {exact(100 * (1 - confidence))}% to pass"
    if is_early(lot):
        meaning = f"{chance} this reduced test. The full test would give a higher confidence."
    elif risk is not None:
        meaning = f"{chance}. That allows for every chance that this lot had, so the confidence is below its plan's."
    else:
        meaning = f"{chance}."
    glosses = [*fit, meaning]
    if fit or promise.measure is Measure.FIT:
        glosses.append("One FIT is one failure in 1,000 million hours, summed over all units.")
    return Shown(statement, [*glosses, *_reach(lot, plan, lives)])


def _assumption(plan: ResolvedPlan) -> str:
    law, shape = promise_of(plan).law, plan.scale.shape
    if law == "any" or shape == 1:
        return _ASSUMPTIONS[law]
    trend = "rises" if shape > 1 else "falls"
    return f"if the failure rate {trend} with age as the plan assumes (Weibull shape {exact(shape)})"


def _is_quoted_in_fit(plan: ResolvedPlan) -> bool:
    """FIT is for an accelerated test, or one that was planned by its total hours."""
    keys = plan.constants
    is_by_total_hours = "total_life" in keys and "confidence" in keys and "reliability" not in keys
    return is_accelerated(plan) or is_by_total_hours


def _as_fit(lot: Lot, plan: ResolvedPlan, lives: Lives) -> list[str]:
    """Return the same claim in FIT, where it has one."""
    promise, keys, hours = promise_of(plan), plan.constants, hours_in(lives.unit)
    has_constant_rate = plan.scale.shape == 1 and (plan.has_curve or promise.law == "exponential")
    if not (has_constant_rate and hours) or promise.measure is Measure.FIT:
        return []
    mean_life = promise.life
    if promise.measure is Measure.SURVIVAL:
        mean_life /= -math.log(promise.surviving)
    if "same_clock" in keys:
        mean_life *= acceleration_of(lot, plan)
    where = " in use" if is_accelerated(plan) else ""
    condition = ", if that rate does not change with age" if promise.law == "any" else ""
    if lives.unit is None:
        condition += ", taking the log's times as hours"
    fit = bound(_FIT_HOURS / hours / mean_life, UP)
    return [f"That is a failure rate{where} of at most {fit}\u00a0FIT{condition}."]


def _reach(lot: Lot, plan: ResolvedPlan, lives: Lives) -> list[str]:
    """Warn where the claimed life is beyond the age that any unit reached."""
    promise = promise_of(plan)
    if "same_clock" in plan.constants or promise.measure is Measure.FIT:
        return []
    is_within_test = promise.life <= (lot.get("end_time") or 0) * acceleration_of(lot, plan) * (1 + 1e-6)
    if promise.measure is not Measure.SURVIVAL:
        return [] if is_within_test else ["A mean life is an average. It does not say that any unit lasts that long."]
    if is_within_test or not lot.get("end_time"):
        return []
    return ["No unit was tested to that age, so the statement rests on its assumption about ageing."]
