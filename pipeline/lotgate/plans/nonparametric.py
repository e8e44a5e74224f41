"""Prove a mean, moment or quantile of life from the shape of its law alone (Barlow and Gupta 1964, §3)."""

from typing import Literal

import numpy as np
from pydantic import Field

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import UP, number, percent, up
from ..base.text import plural
from ..stats.arrays import TOLERANCE, Array, bisect_scale, least_integer
from ..stats.bounds import LifeClass
from ..stats.distributions import beta_quantile, binomial_at_most
from ..stats.exponential_design import MOST_FAILURES, MOST_UNITS
from ..stats.scale import Scale
from . import handbook
from .constants import Constants
from .keys import Chance, Fit, KeySet, Life, PlanKeys, Spares
from .rules import CountRule


class Keys(PlanKeys):
    shape: Literal["ifr", "ifra", "dfr", "dfra", "any", "unimodal", "log_concave"] | None = None
    target: Literal["mean", "moment", "quantile"] | None = None
    goal: Life | None = None
    goal_fit: Fit | None = None
    stop_time: Life | None = None
    c: int | None = Field(None, ge=0, lt=MOST_FAILURES)
    confidence: Chance | None = None
    q: Chance | None = None
    order: float | None = Field(None, ge=0.1, le=10)
    alpha: Chance | None = None
    good_life: Life | None = None
    spares: Spares | None = None


KEY_SETS = (
    KeySet("shape target goal stop_time c confidence", takes="alpha good_life n"),
    KeySet("shape target goal stop_time confidence alpha good_life"),
)

_SHAPES = {
    "mean": ("ifr", "dfr", "any", "unimodal", "log_concave"),
    "moment": ("ifr", "dfr"),
    "quantile": ("ifr", "ifra", "dfr", "dfra", "any"),
}
_USUAL_ALPHA = 0.05


def design(plan: Constants, scale: Scale) -> None:
    _check_theorem(plan)
    life, length = _life_class(plan), _length(plan, plan.goal, scale)
    share = life.least_failing(length)
    if share <= 0:
        bound = "at least" if life.q is not None else "more than"
        raise LotgateError(
            f"stop_time = {number(plan.stop_time)} is too short: under shape {plan.shape} every unit could "
            f"outlast it and the lot still miss the goal. Set stop_time to {bound} "
            f"{up(plan.goal / scale.acceleration)}."
        )
    c = plan.c if "c" in plan else _allowed_failures(plan, share, scale)
    fewest = int(_units(c, share, plan.confidence))
    if fewest > MOST_UNITS:
        raise LotgateError(f"this plan is beyond the size limit of {MOST_UNITS:,} units. Lengthen stop_time.")
    n = plan.get("n", fewest)
    if n < fewest:
        raise LotgateError(f"n = {n} cannot reach this confidence. Raise n to at least {fewest}, or leave it out.")
    plan.c, plan.r, plan.n = c, c + 1, n
    plan.attained_confidence = 1 - float(binomial_at_most(c, n, share))
    plan.safe_life = _safe_life(plan, scale)
    if "good_life" in plan:
        plan.true_alpha = 1 - accept_band(plan, scale, plan.good_life)[0]


def _check_theorem(plan: Constants) -> None:
    shape, target = plan.shape, plan.target
    if plan.replacement:
        raise LotgateError("no theorem covers a nonparametric plan with replacement. Remove replacement = true.")
    if shape not in _SHAPES[target]:
        raise LotgateError(
            f"no theorem bounds a {target} under shape {shape}. For a {target}, choose one of "
            f"{', '.join(_SHAPES[target])}; or change the target."
        )
    for key, owner in (("q", "quantile"), ("order", "moment")):
        if (key in plan) != (target == owner):
            raise LotgateError(f'{key} and target = "{owner}" go together. Give both, or neither.')
    if plan.get("good_life", np.inf) <= plan.goal:
        raise LotgateError("good_life must be above goal: it is the life of a lot that should pass. Raise it.")


def _life_class(plan: Constants) -> LifeClass:
    return LifeClass(plan.shape, plan.get("q"), plan.get("order", 1.0))


def _length(plan: Constants, life: float, scale: Scale) -> float:
    length = float(scale.axis(plan.stop_time) / life)
    return 1.0 if abs(length - 1) < TOLERANCE else length


def _units(c: Array | int, share: float, confidence: float) -> Array:
    # The slack keeps an exact tie, such as 0.5² against 0.25, from being lost to rounding.
    return least_integer(lambda n: binomial_at_most(c, n, share) <= (1 - confidence) * (1 + 1e-12), c + 1, MOST_UNITS)


def _allowed_failures(plan: Constants, share: float, scale: Scale) -> int:
    """The least c at which every lot of the good life passes, but for a chance α."""
    good_share = _life_class(plan).most_failing(_length(plan, plan.good_life, scale))
    if good_share >= share:
        raise LotgateError(
            f"under shape {plan.shape}, a lot at good_life may fail as often by stop_time as one at the goal, so "
            "no c protects the producer. Raise good_life above stop_time, or give c."
        )
    for c in np.split(np.arange(MOST_FAILURES), [30, 300, 3000]):
        n = _units(c, share, plan.confidence)
        if (safe := 1 - binomial_at_most(c, n, good_share) <= plan.alpha).any():
            return int(c[safe.argmax()])
    raise handbook.too_large(f"{MOST_FAILURES:,} failures")


def _safe_life(plan: Constants, scale: Scale) -> float | None:
    """The least life at which the producer's risk is at most α, if the shape guarantees one."""
    share, life = beta_quantile(plan.get("alpha", _USUAL_ALPHA), plan.r, plan.n - plan.c), _life_class(plan)
    if life.most_failing(1e-13) > share:
        return None
    length = bisect_scale(lambda length: np.asarray(life.most_failing(float(length)) <= share), 1.0)
    return float(scale.axis(plan.stop_time) / length)


def accept_band(plan: Constants, scale: Scale, life: float) -> tuple[float, float]:
    """The least and the greatest chance of acceptance over all lots of this shape whose target figure is `life`."""
    kind, length = _life_class(plan), _length(plan, life, scale)
    low, high = binomial_at_most(plan.c, plan.n, np.array([kind.most_failing(length), kind.least_failing(length)]))
    return float(low), float(high)


def rule(plan: Constants, scale: Scale) -> CountRule:
    return CountRule(plan.r, plan.stop_time, scale, plan.n, spares=plan.get("spares", 0))


def target_words(plan: Constants) -> str:
    if plan.target == "quantile":
        return f"life by which {percent(plan.q)} fail"
    return f"root of the moment of order {number(plan.order)}" if plan.target == "moment" else "mean life"


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    text = (
        f"{handbook.on_test(plan)} Run the units for {measure.time(plan.stop_time, UP)}. Accept with at most "
        f"{plural(plan.c, 'failure')}; otherwise reject. For any life of shape {plan.shape}, acceptance shows "
        f"with {percent(plan.attained_confidence, 5)} confidence that the {target_words(plan)} is at least "
        f"{measure.use_life(plan.goal)}."
    )
    risk = percent(plan.get("alpha", _USUAL_ALPHA))
    if (safe_life := plan.get("safe_life")) is None:
        return f"{text} No life, however long, holds the producer's risk to {risk} under this shape."
    return f"{text} The producer's risk is at most {risk} where that figure is above {measure.life(safe_life, UP)}."
