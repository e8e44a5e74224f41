"""Test until total life and failures cross an accept line or a reject line (ASTM E2696 §10)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import DOWN, UP, amount, to_digits
from ..stats.boundary import Boundary, horizon
from ..stats.distributions import wait
from ..stats.scale import Scale
from ..stats.wald import exact_lines, wald_lines
from . import at_readpoints, capped, handbook
from .capped import MOST_TABLE_ROWS
from .constants import Constants
from .keys import ExponentialKeys, KeySet, Life, TableUnit
from .rules import BoundaryRule, ReadpointRule

MOST_R0 = 3_000
MOST_BAND = 70
"""The distance between the lines, in failures. The work of computing risks grows with its square."""
_MOST_LISTED = 50


class Keys(ExponentialKeys):
    h0: Life | None = None
    h1: float | None = Field(None, ge=-1e15, lt=0)
    s: Life | None = None
    r0: int | None = Field(None, ge=1, le=MOST_R0)
    accept_at: Annotated[list[Life], Field(min_length=1, max_length=MOST_TABLE_ROWS)] | None = None
    reject_at: list[float] | None = None
    truncate: bool = True
    longest_life: Life | None = None
    stop_time: Life | None = None
    table_unit: TableUnit | None = None
    readpoints: Annotated[list[Life], Field(min_length=1, max_length=at_readpoints.MOST_READPOINTS)] | None = None


KEY_SETS = (
    KeySet("code theta0"),
    KeySet("theta0 theta1 alpha beta", takes="r0"),
    KeySet("theta0 theta1 alpha beta readpoints"),
    KeySet("h0 h1 s", takes="r0 theta0 theta1 table_unit"),
    KeySet("accept_at reject_at", takes="theta0 theta1 table_unit"),
    KeySet("theta0 theta1 alpha beta longest_life", takes="accept_at reject_at"),
    KeySet("theta0 theta1 alpha beta stop_time", takes="accept_at reject_at"),
)


def design(plan: Constants, scale: Scale) -> None:
    handbook.start(plan, scale, code_digits=3)
    if "readpoints" in plan:
        if "n" not in plan:
            raise LotgateError("readpoints needs the number of units on test. Add n.")
        at_readpoints.design(plan, scale)
        return
    if "longest_life" in plan or "stop_time" in plan:
        capped.design(plan, scale)
    if "accept_at" in plan:
        _check_table(plan)
        plan.r0 = len(plan.accept_at)
    elif "h0" in plan:
        if plan.truncate and "r0" not in plan:
            raise LotgateError("add r0, the failure that always rejects, or set truncate = false.")
        _check_size(plan.h0, plan.h1, plan.s, plan.r0 if plan.truncate else None)
    else:
        _set_lines(plan, scale)
    if "r" in plan:
        del plan.r
    if "r0" in plan and not plan.truncate:
        del plan.r0
    test = _by_total_life(plan, scale)
    if not test.passage.is_sound:
        raise LotgateError("these boundaries are too uneven for their risks to be computed. Check them for a typo.")
    if "longest_life" in plan:
        capped.check_risks(plan, test)
    _choose_cheapest(plan, test)


def _set_lines(plan: Constants, scale: Scale) -> None:
    # Rounding lets plans that differ only in θ0 share one solution.
    ratio, alpha, beta = to_digits(handbook.life_ratio(plan, scale), 12), plan.alpha, plan.beta
    h0, h1, s = wald_lines(ratio, alpha, beta)
    r0 = (plan.get("r0") or 3 * (plan.get("r") or handbook.failures_for(plan, ratio))) if plan.truncate else None
    _check_size(h0, h1, s, r0)
    if plan.rule == "exact":
        lines = exact_lines(ratio, alpha, beta, r0)
        while lines is None and r0 is not None and "r0" not in plan:
            r0 += max(r0 // 3, 1)
            _check_size(h0, h1, s, r0)
            lines = exact_lines(ratio, alpha, beta, r0)
        if lines is None:
            raise LotgateError("no pair of lines meets both risks with this r0. Raise r0, or leave it out.")
        h0, h1 = lines
    theta0 = float(scale.axis_mean(plan.theta0))
    plan.h0, plan.h1, plan.s = h0 * theta0, h1 * theta0, s * theta0
    if r0 is not None:
        plan.r0 = r0


def _check_size(h0: float, h1: float, s: float, r0: int | None) -> None:
    if r0 is None and horizon(h0, h1, s) > 2 * MOST_R0:
        raise handbook.too_large(f"{2 * MOST_R0:,} failures for a test without truncation")
    if r0 is not None and r0 > MOST_R0:
        raise handbook.too_large(f"r0 = {MOST_R0:,} failures")
    if r0 is not None and r0 > MOST_TABLE_ROWS and (h0 - h1) / s > MOST_BAND:
        raise handbook.too_large(f"{MOST_BAND} failures between the two lines")


def _check_table(plan: Constants) -> None:
    accept_at, reject_at = np.array(plan.accept_at), np.array(plan.reject_at)
    r0 = len(accept_at)
    if not plan.truncate:
        raise LotgateError(
            "a table ends at its last row, so truncate = false conflicts with accept_at or a cap. Remove it."
        )
    if len(reject_at) not in (r0 - 1, r0):
        raise LotgateError(
            f"accept_at has {r0} values, for 0 to {r0 - 1} failures, so reject_at needs {r0}, for 1 to {r0} failures; "
            f"it has {len(reject_at)}. Write -1 for a failure that cannot reject."
        )
    for key, values, first in (("accept_at", accept_at, 0), ("reject_at", np.maximum(reject_at, -1e-300), 1)):
        if (falls := np.flatnonzero(np.diff(values) < 0)).size:
            raise LotgateError(f"{key} falls at {falls[0] + 1 + first} failures. Each value must be at least the last.")
    if (crosses := np.flatnonzero(reject_at[: r0 - 1] >= accept_at[1:])).size:
        raise LotgateError(
            f"the boundaries cross at {crosses[0] + 1} failures: reject_at must stay below accept_at. Check that "
            "accept_at starts at 0 failures and reject_at at 1."
        )


def _choose_cheapest(plan: Constants, test: BoundaryRule) -> None:
    def duration(n: int) -> float:
        return test.scale.clock(plan.theta0 * (chances @ wait(np.arange(len(chances)), n, plan.replacement)))

    if "time_cost" not in plan:
        return
    if not plan.truncate:
        raise LotgateError("time_cost and unit_cost need a truncated plan. Remove truncate = false, or give n.")
    chances = test.failures_at_decision(plan.get("theta0", 1.0))
    handbook.choose_cheapest(plan, duration, plan.r0)


def rule(plan: Constants, scale: Scale) -> BoundaryRule | ReadpointRule:
    return at_readpoints.rule(plan, scale) if "readpoints" in plan else _by_total_life(plan, scale)


def _by_total_life(plan: Constants, scale: Scale) -> BoundaryRule:
    if "accept_at" in plan:
        reject_at = np.array(plan.reject_at, float)
        boundary = Boundary.table(np.array(plan.accept_at, float), np.where(reject_at < 0, -np.inf, reject_at))
    else:
        boundary = Boundary.lines(plan.h0, plan.h1, plan.s, plan.get("r0"))
    return BoundaryRule(boundary, "decision", scale, plan.get("n"), plan.replacement)


def words(plan: Constants, scale: Scale, measure: Measure) -> str:
    if "readpoints" in plan:
        return at_readpoints.words(plan, measure)
    in_unit = f" Total life is in {measure.unit}." if measure.unit and scale.shape == 1 else ""
    if "accept_at" in plan:
        rejects = plan.reject_at[: plan.r0 - 1]
        return (
            f"{handbook.on_test(plan)} Accept when total life reaches the accept value for the failures so far. Reject "
            f"at a failure that comes at or below its reject value, and always at failure {plan.r0}. Accept values, "
            f"from 0 failures: {_listing(plan.accept_at, UP)}. Reject values, from failure 1: "
            f"{_listing(rejects, DOWN)}.{in_unit}"
        )
    life = measure.life if scale.shape == 1 else amount
    first_reject = max(math.ceil(-plan.h1 / plan.s), 1)
    text = (
        f"{handbook.on_test(plan)} Accept when total life reaches {life(plan.h0, UP)}, plus {life(plan.s, UP)} for "
        f"each failure so far."
    )
    if not plan.truncate or first_reject < plan.r0:
        reject_life = life(plan.h1 + first_reject * plan.s, DOWN)
        text += (
            f" Reject if failure {first_reject} comes by a total life of {reject_life}. "
            f"For each later failure, add {life(plan.s, DOWN)} to that."
        )
    if plan.truncate:
        longest = handbook.total_life_words(plan.s * plan.r0, scale, measure)
        text += f" In any case accept at {longest}, or reject at failure {plan.r0}."
    return text


def _listing(values: list[float], rounding: int) -> str:
    shown = "; ".join("none" if value < 0 else amount(value, rounding) for value in values[:_MOST_LISTED]) or "none"
    return f"{shown}; and {len(values) - _MOST_LISTED} more" if len(values) > _MOST_LISTED else shown
