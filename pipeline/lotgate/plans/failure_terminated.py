"""Test until the r-th failure, and accept if the estimated mean life reaches a constant (ASTM E2696 §8)."""

from ..base.measure import Measure
from ..base.numerals import UP
from ..stats.boundary import Boundary
from ..stats.distributions import wait
from ..stats.scale import Scale
from . import handbook
from .constants import Constants
from .keys import ExponentialKeys, Failures, KeySet, Life
from .rules import BoundaryRule


class Keys(ExponentialKeys):
    r: Failures | None = None
    acceptability_constant: Life | None = None
    early_accept: bool = True


KEY_SETS = (
    KeySet("code theta0"),
    KeySet("theta0 alpha r", takes="theta1"),
    KeySet("theta0 theta1 alpha beta"),
    KeySet("r acceptability_constant", takes="theta0 theta1"),
)


def design(plan: Constants, scale: Scale) -> None:
    handbook.start(plan, scale)
    if "r" not in plan:
        plan.r = handbook.failures_for(plan, handbook.life_ratio(plan, scale))
    r = plan.r
    if "acceptability_constant" not in plan:
        plan.acceptability_constant = float(scale.mean_life(handbook.accept_life(plan, scale) / r))
    handbook.choose_cheapest(plan, lambda n: scale.clock(plan.theta0 * wait(r, n, plan.replacement)), r)
    handbook.check_units(plan)


def rule(plan: Constants, scale: Scale) -> BoundaryRule:
    boundary = Boundary.flat(plan.r, plan.r * scale.axis_mean(plan.acceptability_constant))
    return BoundaryRule(boundary, "failure", scale, plan.get("n"), plan.replacement, plan.early_accept)


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    text = (
        f"{handbook.on_test(plan)} Stop at failure {plan.r}. Accept if the estimated mean life is at least "
        f"{measure.use_life(plan.acceptability_constant, UP)}; otherwise reject."
    )
    if plan.early_accept:
        enough = handbook.total_life_words(rule(plan, scale).boundary.accept_at[0], scale, measure)
        text += f" A lot that reaches {enough} before that failure is accepted at once."
    return text
