"""The exponential kinds side by side, for one pair of risks."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..base.errors import LotgateError, nearest
from ..base.numerals import up
from . import handbook
from .kinds import resolve
from .phrasing import plain_keys
from .resolved import ResolvedPlan
from .trade_words import first_with_advice

_RISKS = ("theta0", "theta1", "alpha", "beta")
_FURTHER = ("n", "stop_time", "replacement", "weibull_shape", "acceleration", "stress", "longest_life", "fit0", "fit1")
_USUAL_CAP = 1.25
"""In lengths of the fixed test."""


def compare(keys: Mapping[str, Any]) -> dict[str, ResolvedPlan | str]:
    """Each kind under each rule, and the shortest test under a cap, as a plan or the reason that there is none.

    The plans share one n: the given one, or else r0, the fewest units with which every kind can run. Given
    `stop_time`, the time-terminated plans choose their own.
    """
    if advice := first_with_advice(keys):
        raise LotgateError(advice)
    for key in keys.keys() - {*_RISKS, *_FURTHER}:
        raise LotgateError(f"compare does not take {key}.{nearest(key, _RISKS + _FURTHER)}")
    if missing := [key for key in _RISKS if key not in plain_keys(keys, "compare")]:
        raise LotgateError(f"compare needs {', '.join(missing)}.")
    shared = {key: value for key, value in keys.items() if key not in ("n", "stop_time", "longest_life")}
    fixed = {rule: resolve({**shared, "kind": "failure_terminated", "rule": rule}) for rule in ("handbook", "exact")}
    n = keys.get("n", 3 * fixed["handbook"].constants.r)

    def tables() -> Iterator[tuple[str, dict[str, Any]]]:
        for kind in ("failure_terminated", "time_terminated", "sequential"):
            for rule, plan in fixed.items():
                size = {"n": n}
                if kind == "time_terminated" and "stop_time" in keys:
                    size = {"stop_time": keys["stop_time"]}
                elif kind == "time_terminated":
                    size |= {"r": plan.constants.r, "beta": None}
                yield f"{kind} {rule}", {**shared, "kind": kind, "rule": rule, **size}
        _, life = handbook.fixed_test(fixed["exact"].constants, fixed["exact"].scale)
        cap = keys.get("longest_life", float(up(_USUAL_CAP * life)))
        yield "sequential capped", {**shared, "kind": "sequential", "n": n, "longest_life": cap}

    plans: dict[str, ResolvedPlan | str] = {}
    for name, table in tables():
        try:
            plans[name] = resolve(table)
        except LotgateError as error:
            plans[name] = str(error)
    if all(isinstance(plan, str) for plan in plans.values()):
        raise LotgateError(next(iter(plans.values())))
    return plans


def nearest_code(plan: ResolvedPlan) -> str | None:
    """The handbook code closest to a plan that was designed from two risks."""
    keys = plan.constants
    if "code" in keys or any(key not in keys for key in _RISKS):
        return None
    return handbook.nearest_code(handbook.life_ratio(keys, plan.scale), keys.alpha, keys.beta)
