"""What any lot that passes a plan is shown to have, as figures."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from ....plans.checkpoint import bad_life
from ....plans.claim import claim_of
from ....plans.mission import assumes_no_law
from ....plans.resolved import ResolvedPlan
from ....stats.distributions import beta_quantile
from ..deciding import Lot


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
