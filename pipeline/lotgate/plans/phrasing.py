"""Keys that say in other words what a plan's own keys say: FIT for a mean life, and a table in multiples of θ1."""

from collections.abc import Collection, Iterable

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import amount
from ..base.units import hours_in
from ..stats.scale import Scale
from .constants import Constants
from .mission import complement

FIT_KEYS = {"fit0": "theta0", "fit1": "theta1", "goal_fit": "goal"}
FIT_HOURS = 1e9
_FOR_RISK = {"confidence": "beta", "c": "r"}


def plain_keys(given: Iterable[str], kind: str) -> dict[str, str]:
    """The keys that these stand for, each with the key that was typed."""
    keys = list(given)
    standing = FIT_KEYS | (_FOR_RISK if _states_a_life(kind, keys) else {})
    for key, plain in standing.items():
        if key in keys and plain in keys:
            raise LotgateError(f"{key} conflicts with {plain}, which it stands for. Keep one.")
    implied = {"r": "c"} if "confidence" in standing and "confidence" in keys and "alpha" not in keys else {}
    return implied | {standing.get(key, key): key for key in keys}


def _states_a_life(kind: str, keys: Collection[str]) -> bool:
    return kind == "time_terminated" and "reliability" not in keys and ("theta1" in keys or "fit1" in keys)


def fit_key(plan: Constants) -> str | None:
    return next((key for key in FIT_KEYS if key in plan), None)


def translate(plan: Constants, scale: Scale, time_unit: str | None) -> None:
    """Set the plain keys. With no `time_unit`, a life from FIT is in hours."""
    if key := fit_key(plan):
        if (hours := hours_in(time_unit)) is None:
            raise LotgateError(f"{key} counts failures in 10⁹ hours, but life is in {time_unit}. Give {FIT_KEYS[key]}.")
        if plan.get("target", "mean") != "mean":
            raise LotgateError('goal_fit stands for a mean life. Give goal, or set target = "mean".')
        vars(plan).update({life: FIT_HOURS / plan.get(fit) / hours for fit, life in FIT_KEYS.items() if fit in plan})
        if "fit0" in plan and plan.fit0 >= plan.get("fit1", float("inf")):
            raise LotgateError("fit0 is the rate that should pass, so it must be below fit1. Swap them.")
    if _states_a_life(plan.kind, vars(plan)):
        if "confidence" in plan:
            plan.beta = complement(plan.confidence)
        if "c" in plan or ("confidence" in plan and "r" not in plan and "alpha" not in plan):
            plan.r = plan.get("c", 0) + 1
    if "table_unit" in plan:
        if "theta1" not in plan:
            raise LotgateError('table_unit = "theta1" needs that life. Add theta1 or fit1.')
        unit = float(scale.axis_mean(plan.theta1))
        for key in {"accept_at", "reject_at"} & vars(plan).keys():
            setattr(plan, key, [value if value < 0 else value * unit for value in plan.get(key)])
        for key in {"total_life", "h0", "h1", "s"} & vars(plan).keys():
            setattr(plan, key, plan.get(key) * unit)


def words(plan: Constants, measure: Measure) -> str:
    pairs = [
        f"{amount(plan.get(fit))} FIT is a mean life of {measure.life(plan.get(life))}"
        for fit, life in FIT_KEYS.items()
        if fit in plan
    ]
    is_constant = plan.limits.shape == "exponential" and plan.scale.shape == 1
    caveat = (
        ""
        if is_constant
        else " This plan is about that mean alone: the failure rate is not constant, and at some ages is higher."
    )
    return f" {', and '.join(pairs)}.{caveat}" if pairs else ""
