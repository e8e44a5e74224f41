"""What an accept has shown, at the plan's own confidence and under its own assumption."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base.numerals import DOWN, UP, amount, down, rounded_to
from ..stats.distributions import beta_quantile
from .curves import life_at
from .mission import as_percent, complement
from .nonparametric import target_words
from .resolved import ResolvedPlan

_USUAL_CONFIDENCE = 0.9
"""For a plan that states no consumer's risk."""


@dataclass(frozen=True)
class Claim:
    statement: str
    confidence: float
    assumption: str

    @property
    def words(self) -> str:
        return f"With {down(100 * self.confidence, 6)}% confidence, {self.statement}, {self.assumption}."


@lru_cache(maxsize=64)
def claim_of(plan: ResolvedPlan, unit: str | None) -> Claim:
    keys, measure = plan.constants, plan.in_unit(unit).measure
    life, confidence = keys.get("goal", keys.get("theta1")), keys.get("confidence", plan.limits.confidence)
    if plan.has_curve and life is None:
        life, confidence = float(life_at(plan, np.array(1 - _USUAL_CONFIDENCE))), _USUAL_CONFIDENCE
    elif plan.has_curve:
        is_kept = "beta" in keys and keys.true_beta is not None and keys.true_beta <= keys.beta * (1 + 1e-4)
        confidence = complement(keys.beta) if is_kept else rounded_to(1 - float(plan.accept_probability(life)), 3, -1)
    fit = keys.get("goal_fit", keys.get("fit1"))
    if "reliability" in keys:
        statement = (
            f"at least {as_percent(keys.reliability)} of its units last {measure.use_life(keys.mission_time, DOWN)}"
        )
    elif "same_clock" in keys:
        share = 1 - beta_quantile(confidence, keys.r, keys.n - keys.r + 1)
        return Claim(
            f"at least {as_percent(float(share))} of its units last {measure.life(keys.stop_time, DOWN)} at its "
            "test conditions",
            confidence,
            "whatever the law of life",
        )
    elif fit and plan.is_exponential:
        conditions = " at use conditions" if measure.is_stressed else ""
        statement = f"its failure rate{conditions} is at most {amount(fit, UP)} FIT"
    else:
        target = target_words(keys) if "target" in keys else "mean life"
        statement = f"its {target} is at least {measure.use_life(life, DOWN)}"
    return Claim(statement, confidence, plan.assumption)
