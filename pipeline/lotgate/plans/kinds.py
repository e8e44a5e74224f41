"""Sampling plans: one module a kind, each with its keys, its design and its rule."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ..base.errors import LotgateError, nearest
from ..base.measure import Measure
from . import (
    demonstration,
    failure_terminated,
    nonparametric,
    phrasing,
    sequential,
    stored_size,
    stress,
    time_terminated,
)
from .checkpoint import checkpoint_of
from .constants import Constants, LimitTerms
from .keys import LimitKeys, PlanKeys, check_key_set, parse_table
from .resolved import Kind, ResolvedPlan
from .rules import CountRule
from .trade_words import first_with_advice

KINDS: dict[str, Kind] = {
    "failure_terminated": failure_terminated,
    "time_terminated": time_terminated,
    "sequential": sequential,
    "nonparametric": nonparametric,
    "demonstration": demonstration,
}


def resolve(table: Mapping[str, Any], limits: LimitKeys | None = None, time_unit: str | None = None) -> ResolvedPlan:
    """Design the plan that a `[plans.…]` table asks for. `limits` and `time_unit` are the config's."""
    name = table.get("kind")
    if not isinstance(name, str) or name not in KINDS:
        problem = "add kind." if name is None else f"unknown kind {name!r}.{nearest(str(name), KINDS)}"
        raise LotgateError(f"{problem} The kinds are {', '.join(KINDS)}.")
    kind = KINDS[name]
    values = {key: value for key, value in table.items() if key != "kind" and value is not None}
    if advice := first_with_advice(values):
        raise LotgateError(advice)
    for key in values.keys() - kind.Keys.model_fields.keys():
        if owners := [other for other in KINDS if key in KINDS[other].Keys.model_fields]:
            raise LotgateError(f"{key} does not apply to a {name} plan, only to {', '.join(owners)}. Remove it.")
    keys = parse_table(kind.Keys, values)
    check_key_set(phrasing.plain_keys(values, name), kind.KEY_SETS)
    given = {"kind": name, **keys.model_dump(exclude_none=True, exclude={"lots", "limits"})}
    if keys.replacement and given.get("weibull_shape", 1) != 1:
        raise LotgateError("weibull_shape needs units that are not replaced. Remove it, or set replacement = false.")
    constants = Constants(**given, limits=_limits(keys, given, limits or LimitKeys()))
    if "stress" in constants:
        _accelerate(constants)
    phrasing.translate(constants, constants.scale, time_unit)
    kind.design(constants, constants.scale)
    plan = restore(constants, time_unit)
    if "spares" in constants and not isinstance(plan.rule, CountRule):
        raise LotgateError(
            "spares is for a plan that counts the failures among n units by a stop_time, with none replaced. A plan "
            "that goes by total life allows for withdrawals already. Remove spares."
        )
    if "usual_life" in constants and plan.limits.shape != "exponential":
        raise LotgateError("usual_life is for the trend, which only lots with a constant failure rate have. Remove it.")
    if plan.has_curve:
        # Spares that stay on test may fail too.
        fullest = (
            replace(plan, rule=replace(plan.rule, n=plan.rule.n + plan.rule.spares))
            if isinstance(plan.rule, CountRule)
            else plan
        )
        constants.true_alpha = (
            1 - float(fullest.accept_probability(constants.theta0)) if "theta0" in constants else None
        )
        constants.true_beta = float(plan.accept_probability(constants.theta1)) if "theta1" in constants else None
    if "reduced" in constants:
        checkpoint_of(plan)  # This refuses a plan that can have none.
    return plan


def restore(constants: Constants, time_unit: str | None = None) -> ResolvedPlan:
    """The plan that resolved constants describe, with nothing designed again."""
    stored_size.check(constants)
    rule = KINDS[constants.kind].rule(constants, constants.scale)
    return ResolvedPlan(constants, rule, partial(_rule_words, constants), time_unit)


def _rule_words(constants: Constants, measure: Measure) -> str:
    return KINDS[constants.kind].words(constants, constants.scale, measure) + phrasing.words(constants, measure)


def _accelerate(plan: Constants) -> None:
    if "acceleration" in plan:
        raise LotgateError("acceleration conflicts with stress, which gives the factor. Keep one.")
    if (factor := stress.plan_factor(plan.stress)) is not None:
        plan.acceleration = factor
    elif "stop_time" in plan or "readpoints" in plan:
        # A time on the clock is worth no known life in use, so nothing but a bare count can be asked of it.
        if (
            plan.replacement
            or not vars(plan).keys() >= {"n", "r"}
            or vars(plan).keys() & {"theta0", "theta1", "fit0", "fit1"}
        ):
            missing = " and ".join(f"stress.{key}" for key in stress.left_to_lots(plan.stress))
            key = "stop_time" if "stop_time" in plan else "each readpoint"
            raise LotgateError(f"{key} is on the clock, so the plan must say at what stress. Add {missing}.")
        plan.same_clock = True


def _limits(keys: PlanKeys, given: dict[str, Any], shared: LimitKeys) -> LimitTerms:
    """The plan's own `limits`, over what its other keys imply, over the config's."""
    own = keys.limits.model_dump(exclude_unset=True) if keys.limits else {}
    implied = {"shape": given["shape"]} if "shape" in given else {}
    if given["kind"] == "demonstration":
        implied |= {key: given[key] for key in ("confidence", "looks") if key in given}
        if twice := [key for key in implied if own.get(key, implied[key]) != implied[key]]:
            raise LotgateError(f"{twice[0]} conflicts with limits.{twice[0]}. Keep one of them.")
    if given.get("weibull_shape", 1) != 1:
        if (implied | own).get("shape", "exponential") != "exponential":
            raise LotgateError("weibull_shape already fixes the shape of life, so the limits take none. Remove one.")
        implied["shape"] = "exponential"
    return LimitTerms(**(shared.model_dump() | implied | own))
