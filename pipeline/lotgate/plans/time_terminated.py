"""Test for a fixed time or total life, and reject if the r-th failure comes first (ASTM E2696 §9)."""

import math

import numpy as np
from pydantic import Field

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import UP, number
from ..base.text import plural
from ..stats import exponential_design as sizes
from ..stats.boundary import Boundary
from ..stats.distributions import beta_quantile, gamma_quantile, wait
from ..stats.scale import Scale
from . import handbook, mission
from .constants import Constants
from .keys import Chance, ExponentialKeys, Failures, KeySet, Life, Spares, TableUnit
from .rules import BoundaryRule, CountRule


class Keys(ExponentialKeys):
    r: Failures | None = None
    stop_time: Life | None = None
    total_life: Life | None = None
    p0: Chance | None = None
    p1: Chance | None = None
    rate0: Life | None = None
    rate1: Life | None = None
    reliability: Chance | None = None
    good_reliability: Chance | None = None
    spares: Spares | None = None
    mission_time: Life | None = None
    confidence: Chance | None = None
    c: int | None = Field(None, ge=0, lt=sizes.MOST_FAILURES)
    table_unit: TableUnit | None = None


KEY_SETS = (
    KeySet("code theta0 n"),
    KeySet("theta0 alpha r n", takes="theta1"),
    KeySet("theta0 theta1 alpha beta stop_time"),
    KeySet("p0 p1 alpha beta stop_time"),
    KeySet("rate0 rate1 alpha beta stop_time"),
    KeySet("theta1 beta r stop_time", takes="theta0"),
    KeySet("theta1 beta r n", takes="theta0"),
    KeySet("n r stop_time", takes="theta0 theta1"),
    KeySet("r total_life", takes="theta0 theta1 n table_unit"),
    KeySet("theta0 theta1 alpha beta", takes="n"),
    KeySet("theta1 beta r", takes="theta0"),
    KeySet("reliability mission_time confidence", takes="c stop_time theta0 good_reliability"),
    KeySet("reliability mission_time confidence n", takes="c theta0 good_reliability"),
    KeySet("reliability mission_time confidence good_reliability alpha", takes="stop_time"),
    KeySet("reliability mission_time confidence good_reliability alpha n"),
    KeySet("n stop_time confidence", takes="c mission_time theta0"),
    KeySet("total_life confidence", takes="c n theta0"),
    KeySet("code theta0 time_cost unit_cost"),
    KeySet("theta0 alpha r time_cost unit_cost", takes="theta1"),
)


def design(plan: Constants, scale: Scale) -> None:
    if "confidence" in plan and "total_life" in plan:
        _design_from_total_life(plan, scale)
        return
    if "confidence" in plan and "theta1" not in plan:
        mission.restate(plan, scale)
    handbook.start(plan, scale)
    if "reliability" in plan and "r" not in plan and "n" in plan:
        plan.r = _fewest_failures(plan, scale)
    if "p0" in plan or "rate0" in plan:
        _set_lives_from_shares(plan, scale)
    if (
        "beta" in plan
        and "stop_time" not in plan
        and "code" not in plan
        and ("alpha" in plan or "n" not in plan)
        and "reliability" not in plan
    ):
        plan.r, plan.total_life = handbook.fixed_test(plan, scale)
    elif "r" not in plan:
        plan.r, plan.n = _handbook_size(plan, scale) if plan.rule == "handbook" else _exact_size(plan, scale)
    elif "stop_time" in plan and "n" not in plan:
        plan.n = int(sizes.units_needed(plan.r, _hazard(plan, plan.theta1, scale), plan.beta, plan.replacement))
    handbook.choose_cheapest(plan, lambda n: _stop_time(plan, n, scale), plan.r)
    handbook.check_units(plan)
    if "stop_time" not in plan and "total_life" not in plan:
        plan.stop_time = _stop_time(plan, plan.n, scale)
    if plan.replacement and "total_life" not in plan:
        is_exact = "reliability" in plan and "alpha" not in plan  # There n is only rounded up from the total life.
        plan.total_life = (
            handbook.fixed_test(plan, scale)[1] if is_exact else float(plan.n * scale.axis(plan.stop_time))
        )
    if "reliability" in plan:
        plan.c, plan.p1 = plan.r - 1, -math.expm1(-_hazard(plan, plan.theta1, scale))


def _design_from_total_life(plan: Constants, scale: Scale) -> None:
    """The test is given, and θ1 is the mean life that it shows."""
    plan.c = plan.get("c", 0)
    plan.r = plan.c + 1
    plan.beta = mission.complement(plan.confidence)
    plan.theta1 = float(scale.mean_life(plan.total_life / gamma_quantile(plan.confidence, plan.r)))
    handbook.start(plan, scale)
    handbook.check_units(plan)


def _fewest_failures(plan: Constants, scale: Scale) -> int:
    """The least r at which n units, run for as long as the consumer's risk asks, keep the producer's too."""
    r = np.arange(1, sizes.MOST_FAILURES + 1 if plan.replacement else min(plan.n, sizes.MOST_FAILURES) + 1)
    if plan.replacement:
        good, bad = gamma_quantile(plan.alpha, r), gamma_quantile(1 - plan.beta, r)
    else:
        good, bad = (
            -np.log1p(-beta_quantile(chance, r, plan.n - r + 1) * (1 - 1e-16)) for chance in (plan.alpha, 1 - plan.beta)
        )
    if not (is_enough := good >= bad * handbook.life_ratio(plan, scale)).any():
        raise LotgateError(f"n = {plan.n} units cannot tell these two reliabilities apart. Raise n, or leave it out.")
    return int(r[is_enough.argmax()])


def _hazard(plan: Constants, life: float, scale: Scale) -> float:
    """The length of the test, in mean lives."""
    return float(scale.axis(plan.stop_time) / scale.axis_mean(life))


def _set_lives_from_shares(plan: Constants, scale: Scale) -> None:
    """p0, p1, θ0 and θ1. As in the handbook, a rate over the period means p = rate × time."""
    good, bad = ("p0", "p1") if "p0" in plan else ("rate0", "rate1")
    period = plan.stop_time * scale.acceleration
    p0, p1 = (plan.p0, plan.p1) if "p0" in plan else (plan.rate0 * period, plan.rate1 * period)
    if p0 >= p1:
        raise LotgateError(f"{bad} must be above {good}: {good} should pass and {bad} should fail. Swap them.")
    if p1 >= 1:
        raise LotgateError(
            f"rate1 × stop_time = {number(p1)} must be below 1. Shorten stop_time, or give theta0, theta1."
        )
    theta0, theta1 = (float(scale.mean_life(scale.axis(plan.stop_time) / -math.log1p(-p))) for p in (p0, p1))
    plan.p0, plan.p1, plan.theta0, plan.theta1 = p0, p1, theta0, theta1


def _handbook_size(plan: Constants, scale: Scale) -> tuple[int, int]:
    """r and n."""
    r = handbook.failures_for(plan, plan.p0 / plan.p1 if "p0" in plan else handbook.life_ratio(plan, scale))
    quantile, hazard = gamma_quantile(plan.alpha, r), _hazard(plan, plan.theta0, scale)
    if "p0" in plan:
        n = quantile / plan.p0
    else:
        n = quantile / hazard if plan.replacement else r / -math.expm1(-hazard * r / quantile)
    if n < (1 if plan.replacement else r):
        raise LotgateError(
            f'the handbook\'s formula gives n = {int(n)} units for r = {r}. Set rule = "exact", or shorten stop_time.'
        )
    return r, int(n)


def _exact_size(plan: Constants, scale: Scale) -> tuple[int, int]:
    """r and n."""
    good, bad = _hazard(plan, plan.theta0, scale), _hazard(plan, plan.theta1, scale)
    size = sizes.smallest_timed_plan(good, bad, plan.alpha, plan.beta, plan.replacement)
    if size is None:
        limit = f"{sizes.MOST_FAILURES:,} failures and {sizes.MOST_UNITS:,} units at this stop_time"
        raise handbook.too_large(limit)
    n, r = size
    return r, n


def _stop_time(plan: Constants, n: int, scale: Scale) -> float:
    """The time at which n units meet the producer's risk or, where there is none, the consumer's."""
    r, replacement = plan.r, plan.replacement
    for_producer = "alpha" in plan and "reliability" not in plan
    life, rejecting = (plan.theta0, plan.alpha) if for_producer else (plan.theta1, 1 - plan.beta)
    if replacement or (plan.rule == "handbook" and "alpha" in plan):
        hazard = gamma_quantile(rejecting, r) / r * wait(r, n, replacement)
    else:
        hazard = -math.log1p(-beta_quantile(rejecting, r, n - r + 1))
    return float(scale.clock(scale.axis_mean(life) * hazard))


def rule(plan: Constants, scale: Scale) -> BoundaryRule | CountRule:
    if "total_life" in plan:
        boundary = Boundary.flat(plan.r, plan.total_life)
        return BoundaryRule(boundary, "life", scale, plan.get("n"), plan.replacement)
    return CountRule(plan.r, plan.stop_time, scale, plan.n, plan.get("same_clock", False), plan.get("spares", 0))


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    if "total_life" in plan:
        end = f"to {handbook.total_life_words(plan.total_life, scale, measure)}"
        if "stop_time" in plan:
            end += f", which takes {measure.time(scale.clock(plan.total_life / plan.n), UP)}"
    else:
        end = f"for {measure.time(plan.stop_time, UP)}"
    if plan.r == 1:
        verdict = "Accept if no unit fails, and reject at the first failure."
    else:
        verdict = f"Accept with at most {plural(plan.r - 1, 'failure')}, and reject at failure {plan.r}."
    text = f"{handbook.on_test(plan)} Run the units {end}. {verdict}"
    return text + mission.words(plan, scale, measure) if "reliability" in plan else text
