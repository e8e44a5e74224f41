"""What the three exponential kinds share: plan codes, the two risks, and the costs of a test (ASTM E2696)."""

import math
import re
from collections.abc import Callable

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import UP, amount
from ..stats.distributions import gamma_quantile
from ..stats.exponential_design import MOST_FAILURES, MOST_UNITS, cheapest, discrimination, failures_needed
from ..stats.scale import Scale
from .constants import Constants

CODE_ALPHA = {"A": 0.01, "B": 0.05, "C": 0.10, "D": 0.25, "E": 0.50}
CODE_FAILURES = (*range(1, 11), 15, 20, 25, 30, 40, 50, 75, 100)
CODE_BETA = 0.10

_PRINTED_FAILURES = {(0.01, 0.01): 136, (0.01, 0.05): 101, (0.05, 0.10): 55}
"""At θ1/θ0 = 2/3 the handbook asks for these, a little more than its formula does."""


def start(plan: Constants, scale: Scale, code_digits: int | None = None) -> None:
    """Check the risks and lives, and fill in the rule and all that a code stands for."""
    if "code" in plan or "alpha" in plan or "beta" in plan:  # A plan given by its constants follows no rule.
        plan.rule = plan.get("rule", "handbook" if "code" in plan else "exact")
    if "code" in plan:
        code, alpha, r = _read_code(plan.code)
        ratio = float(discrimination(r, alpha, CODE_BETA))
        ratio = round(ratio, code_digits) if code_digits else ratio
        theta1 = float(scale.mean_life(ratio * scale.axis_mean(plan.theta0)))
        plan.code, plan.alpha, plan.beta, plan.r, plan.theta1 = code, alpha, CODE_BETA, r, theta1
    if plan.get("theta1", 0) >= plan.get("theta0", math.inf):
        raise LotgateError(
            f"{plan.as_typed('theta0')} is the quality that should pass, but it is no better than "
            f"{plan.as_typed('theta1')}, which should fail. Swap them, or correct one."
        )
    if "theta0" in plan and "theta1" in plan and life_ratio(plan, scale) < 1e-12:
        raise LotgateError(
            f"{plan.as_typed('theta1')} is so far from {plan.as_typed('theta0')} that no test is needed to "
            f"tell them apart. Check their units."
        )
    if plan.get("alpha", 0) + plan.get("beta", 0) >= 1:
        raise LotgateError(
            f"with {plan.as_typed('alpha')} and {plan.as_typed('beta')}, a coin would do as well as a test. "
            f"The two risks must add up to less than 1."
        )
    for risk in ("alpha", "beta"):
        if plan.get(risk, 1) < 1e-6:
            raise LotgateError(f"{plan.as_typed(risk)} leaves a risk below the limit of 1e-6. Allow more.")
    if ("time_cost" in plan) != ("unit_cost" in plan) or ("time_cost" in plan and "n" in plan):
        raise LotgateError("time_cost and unit_cost go together, and they choose n. Give both, or give n.")


def _read_code(text: str) -> tuple[str, float, int]:
    match = re.fullmatch(r"([A-E])[- ]?([0-9]{1,2})", text.strip().upper())
    if not match or not 1 <= int(match[2]) <= len(CODE_FAILURES):
        raise LotgateError(f"unknown code {text!r}. A code is a letter from A to E and a number from 1 to 18, as B-4.")
    return f"{match[1]}-{int(match[2])}", CODE_ALPHA[match[1]], CODE_FAILURES[int(match[2]) - 1]


def life_ratio(plan: Constants, scale: Scale) -> float:
    """θ1/θ0 on the axis."""
    return float((plan.theta1 / plan.theta0) ** scale.shape)


def failures_for(plan: Constants, ratio: float) -> int:
    """The r that the plan's risks call for at this θ1/θ0."""
    r = failures_needed(ratio, plan.alpha, plan.beta)
    if r is None:
        raise too_large(f"{MOST_FAILURES:,} failures")
    if plan.rule == "handbook" and math.isclose(ratio, 2 / 3, rel_tol=1e-3):
        return max(r, _PRINTED_FAILURES.get((plan.alpha, plan.beta), r))
    return r


def fixed_test(plan: Constants, scale: Scale) -> tuple[int, float]:
    """The failure that rejects, and the total life at which a lot at θ1 passes with the chance β."""
    r = plan.r if "r" in plan else failures_for(plan, life_ratio(plan, scale))
    return r, float(scale.axis_mean(plan.theta1) * gamma_quantile(1 - plan.beta, r))


def too_large(limit: str) -> LotgateError:
    return LotgateError(
        f"this plan is beyond the size limit of {limit}. Set the good and the bad quality further apart, or allow "
        "larger risks."
    )


def accept_life(plan: Constants, scale: Scale) -> float:
    """rC: the total life that a lot at θ0 reaches before its r-th failure, but for a chance α."""
    return float(scale.axis_mean(plan.theta0) * gamma_quantile(plan.alpha, plan.r))


def check_units(plan: Constants) -> None:
    if plan.get("n", 0) > MOST_UNITS:
        raise LotgateError(f"this plan is beyond the size limit of {MOST_UNITS:,} units. Test for longer.")
    if not plan.replacement and plan.get("n", math.inf) < plan.r:
        raise LotgateError(
            f"n = {plan.n} units cannot give the {plan.r} failures at which this plan stops. Raise n to at "
            f"least {plan.r}, or set "
            "replacement = true."
        )


def choose_cheapest(plan: Constants, duration: Callable[[int], float], r: int) -> None:
    """If the plan has costs, set the n that costs least. With replacement, r - 1 spares are paid for too."""
    if "time_cost" not in plan:
        return
    if "theta0" not in plan or "weibull_shape" in plan:
        raise LotgateError("time_cost and unit_cost need theta0, and do not go with weibull_shape. Give n instead.")
    spares = r - 1 if plan.replacement else 0

    def cost(n: int) -> float:
        return float(plan.time_cost * duration(n) + plan.unit_cost * (n + spares))

    plan.n = cheapest(cost, 1 if plan.replacement else r)
    plan.cost = cost(plan.n)


def nearest_code(ratio: float, alpha: float, beta: float) -> str:
    """The code whose α is nearest, and whose r comes nearest to β at this θ1/θ0."""
    letter = min(CODE_ALPHA, key=lambda letter: abs(math.log(CODE_ALPHA[letter] / alpha)))
    distances = [abs(math.log(discrimination(r, CODE_ALPHA[letter], min(beta, 0.49)) / ratio)) for r in CODE_FAILURES]
    return f"{letter}-{distances.index(min(distances)) + 1}"


def total_life_words(life: float, scale: Scale, measure: Measure) -> str:
    """Return a total life that must be reached. Under a Weibull shape it is a power of a time, and has no unit."""
    if scale.shape == 1:
        return f"a total life of {measure.use_life(life, UP)}"
    return f"a Weibull total life of {amount(life, UP)}"


def on_test(plan: Constants) -> str:
    """The opening sentence of a plan in words."""
    units = f"{plan.n:,} unit{'s' if plan.n > 1 else ''}" if "n" in plan else "the sample"
    return f"Put {units} on test, and {'replace each that fails' if plan.replacement else 'replace none'}."
