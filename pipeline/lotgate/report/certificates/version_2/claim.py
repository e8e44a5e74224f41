"""What a plan demands of a lot's life, and what an accept shows: one claim, at one confidence."""

import math
from dataclasses import dataclass

from ....base.units import hours_in
from ....plans.resolved import ResolvedPlan
from ...chances import deciding_plan, is_early, joint_risk
from ..deciding import Lot, note_of
from .digits import UP, Lives, about, bound, exact, share
from .happened import later_failures
from .promise import Measure, acceleration_of, is_accelerated, promise_of
from .whole_test import Support, support_for_claim, support_under_law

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
_OBJECTIONS = {
    Support.FALLS_SHORT: "With the later failures counted, the whole test does not show {}.",
    Support.SPEAKS_AGAINST: "With the later failures counted, the whole test speaks against {}.",
}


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
    support: Support

    @property
    def cautions(self) -> list[str]:
        return [] if self.support is Support.SHOWS else [_OBJECTIONS[self.support].format("the life claimed below")]


def shown_by(lot: Lot, full_plan: ResolvedPlan, lives: Lives) -> Shown:
    """Return what an accepted lot has shown, at the confidence that is left after all its chances."""
    plan = deciding_plan(lot, full_plan)
    promise, risk = promise_of(plan), joint_risk(lot, full_plan, note_of(lot))
    confidence = promise.confidence if risk is None else math.floor(1000 * (1 - risk) + 1e-7) / 1000
    words = _words(plan, lives, is_demand=False)
    statement = f"With {exact(100 * confidence)}% confidence, {words}, {_assumption(plan)}."
    if _rests_on_acceleration(plan):
        factor = about(acceleration_of(lot, plan))
        statement += f" That assumes that the test aged the units {factor} times as fast as use does."
    support = support_for_claim(lot, plan, confidence)
    if support is not Support.SHOWS:
        statement += f" {_OBJECTIONS[support].format('this claim')}"

    # Failures after the claimed age leave the claim standing, but may speak against a constant rate that low.
    is_rate_shown = support_under_law(lot, plan, confidence) is Support.SHOWS
    fit = _as_fit(lot, plan, lives) if _is_quoted_in_fit(full_plan) and is_rate_shown else []
    chance = f"A lot that falls short of the claim has a chance of at most {exact(100 * (1 - confidence))}% to pass"
    if is_early(lot):
        meaning = f"{chance} this reduced test. The full test would give a higher confidence."
    elif risk is not None:
        meaning = f"{chance}. That allows for every chance that this lot had, so the confidence is below its plan's."
    else:
        meaning = f"{chance}."
    glosses = [*fit, meaning]
    if fit or promise.measure is Measure.FIT:
        glosses.append("One FIT is one failure in 1,000 million hours, summed over all units.")
    glosses += _reach(lot, plan)
    if _rests_on_acceleration(plan):
        glosses.append("The issuer's plan sets the acceleration. This test did not measure it.")
    if later_failures(lot):
        glosses.append("The claim rests on the test up to when the lot passed, and leaves out the later failures.")
    return Shown(statement, glosses, support)


def _rests_on_acceleration(plan: ResolvedPlan) -> bool:
    return is_accelerated(plan) and "same_clock" not in plan.constants


def _assumption(plan: ResolvedPlan) -> str:
    law, shape = promise_of(plan).law, plan.scale.shape
    if law == "any" or shape == 1:
        return _ASSUMPTIONS[law]
    trend = "rises" if shape > 1 else "falls"
    return f"if the failure rate {trend} with age as the plan assumes (Weibull shape {exact(shape)})"


def _is_quoted_in_fit(plan: ResolvedPlan) -> bool:
    """FIT is for an accelerated test, or one planned by total hours. With replacement, any plan has such a total."""
    keys = plan.constants
    is_by_total_hours = "total_life" in keys and "confidence" in keys and "reliability" not in keys
    return is_accelerated(plan) or (is_by_total_hours and not keys.get("replacement"))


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


def _reach(lot: Lot, plan: ResolvedPlan) -> list[str]:
    """Say what a mean life is, or warn where the claimed life is beyond the age that any unit reached."""
    promise = promise_of(plan)
    if "same_clock" in plan.constants or promise.measure is Measure.FIT:
        return []
    if promise.measure is not Measure.SURVIVAL:
        return ["A mean life is an average. It does not say that any one unit lasts that long."]
    is_within_test = promise.life <= (lot.get("end_time") or 0) * acceleration_of(lot, plan) * (1 + 1e-6)
    if is_within_test or not lot.get("end_time"):
        return []
    return ["No unit was tested to that age, so the statement rests on its assumption about ageing."]
