"""Compare the confidence limits on a lot's life with a goal: once, or at every look."""

from typing import Literal

from pydantic import Field

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import number
from ..stats.scale import Scale
from .constants import Constants
from .keys import Chance, Fit, KeySet, Life, LimitShape, Looks, PlanKeys, WeibullShape
from .mission import complement
from .nonparametric import target_words
from .rules import GoalRule


class Keys(PlanKeys):
    goal: Life | None = None
    goal_fit: Fit | None = None
    reliability: Chance | None = None
    mission_time: Life | None = None
    target: Literal["mean", "quantile"] = "mean"
    q: Chance | None = None
    terminated: Literal["time", "failure"] = "time"
    weibull_shape: WeibullShape | None = None
    # Short for the same keys in the plan's `limits`, which are what decides here.
    shape: LimitShape | None = None
    confidence: float | None = Field(None, ge=0.5, lt=1)
    looks: Looks | None = None


KEY_SETS = (KeySet("goal", takes="target q"), KeySet("reliability mission_time"))


def design(plan: Constants, scale: Scale) -> None:
    if "reliability" in plan:
        plan.goal, plan.target, plan.q = plan.mission_time, "quantile", complement(plan.reliability)
    if ("q" in plan) != (plan.target == "quantile"):
        raise LotgateError('q and target = "quantile" go together. Give both, or neither.')
    shape = plan.limits.shape
    if plan.target == "mean" and shape in ("ifra", "dfra"):
        raise LotgateError(
            f'no theorem bounds a mean under shape {shape}. Use target = "quantile" with q, or shape {shape[:3]}.'
        )


def rule(plan: Constants, scale: Scale) -> GoalRule:
    return GoalRule(plan.goal, plan.get("q"), plan.terminated == "failure", scale, plan.limits)


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    limit = f"the lower {number(100 * plan.limits.confidence)}% confidence limit on the {target_words(plan)}"
    goal = measure.use_life(plan.goal)
    if plan.limits.looks == "any":
        return (
            f"Look at the results as often as you like. Accept as soon as {limit} reaches {goal}, and reject as soon "
            "as the upper limit falls below that. The first of these is final."
        )
    return (
        f"Look at the results once, when the test stops at its planned {plan.terminated}. Accept if {limit} is at "
        f"least {goal}. Reject if the upper limit is below that; otherwise continue. The confidence is for one look: "
        'to audit a test while it runs, or to extend it, set looks = "any".'
    )
