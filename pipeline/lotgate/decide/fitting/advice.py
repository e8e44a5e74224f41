"""Config lines to paste: for each plan, the shape and the energy that are cautious for it, and why.

A line is offered only after the plan has been designed with it. All else is a comment.
"""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ...base.errors import LotgateError
from ...base.numerals import down, number, percent, up
from ...base.text import plural, visible
from ...plans.cautious import FAILURES_OF_A_DEMONSTRATION, LEAST_MARGIN, Choice, cautious_shape
from ...plans.kinds import resolve
from ...plans.resolved import ResolvedPlan
from ...plans.rules import CountRule, GoalRule
from ...stats.arrays import Array
from .estimates import Fits
from .pasting import energy_lines, header_of
from .units import TEMPERATURE

MOST_BLOCKS = 24
_MOST_NAMED = 5
_WIDTH = 98
_TOTAL_LIFE_KEYS = ("total_life", "longest_life", "accept_at", "h0")
"""A shape changes the unit of these, since total life is then a sum of powers."""
_NO_CREDIT = "The data do not show that heat shortens life, so give a hot test no credit."
_FOR_LATER_LOTS = "Use these for later lots. A lot must not be judged by a shape that was fitted to it."


@dataclass(frozen=True)
class _Range:
    """The widest bounds of some groups, rounded outwards."""

    lower: float
    upper: float

    def __str__(self) -> str:
        return f"{number(self.lower)} and {number(self.upper)}"


def config_lines(fits: Fits) -> list[str]:
    """Return a block for each plan, and for each group that has no plan."""
    units = fits.source.units
    is_advised = _has_bounds(fits) | _is_objected_to(fits)
    blocks: list[list[str]] = []
    for plan_index, name in enumerate(fits.source.config.plans):
        groups = np.unique(units.group[units.plan == plan_index])
        if is_advised[groups].any() and len(blocks) < MOST_BLOCKS:
            blocks.append(_for_plan(fits, name, groups))
    without_plan = np.setdiff1d(np.flatnonzero(is_advised), units.group[units.plan >= 0])
    blocks += [_for_no_plan(fits, group) for group in without_plan[: MOST_BLOCKS - len(blocks), None]]
    lines = [line for block in blocks for line in (*block, "")]
    has_figures = any(" = " in line for line in lines)
    return [*lines, *_comment(_FOR_LATER_LOTS)] if has_figures else lines


def _for_plan(fits: Fits, name: str, groups: Array) -> list[str]:
    """A plan takes one shape, which must serve all the groups that it judges."""
    if objection := _objection(fits, groups):
        return _comment(f"{header_of(name)} gets no lines. {objection}")
    has_bounds = _has_bounds(fits)[groups]
    lines = _comment(f"For {header_of(name)}, from {_named(fits, groups[has_bounds])}.")
    if not has_bounds.all():
        lines += _comment(f"The plan also judges {_named(fits, groups[~has_bounds])}, with no bounds on the shape.")

    table = fits.source.config.plan_tables[name]
    try:
        energy_advice, table = _energy_advice(fits, name, groups)
    except LotgateError as error:
        energy_advice = _comment(f"It gets no activation energy, since it could not be designed with it: {error}")
    return [*lines, *_shape_advice(fits, name, table, groups), *energy_advice]


def _for_no_plan(fits: Fits, group: Array) -> list[str]:
    if objection := _objection(fits, group):
        return _comment(f"There are no lines. {objection}")
    lines = _comment(f"For {_named(fits, group)}, which has no plan. Under [plans.NAME]:")
    lines += _both_shapes(fits, group, "Give the config its plan, and lotgate chooses between them.")
    energy = _range_of(fits, "activation_energy", group)
    if energy is None:
        return lines
    if doubt := _energy_doubt(fits, energy):
        return lines + _comment(doubt)
    reason = f"{_bound(fits, 'lower')} gives a hot test the least credit. It needs stress.use_temperature beside it."
    return [*lines, *_comment(reason), f"stress.activation_energy = {energy.lower}"]


def _energy_advice(fits: Fits, name: str, groups: Array) -> tuple[list[str], dict[str, Any]]:
    """Return the lines, and the plan's table once they are pasted."""
    config = fits.source.config
    table = config.plan_tables[name]
    energy = _range_of(fits, "activation_energy", groups)
    if energy is None:
        return [], table
    stress = table.get("stress", {})
    if doubt := _energy_doubt(fits, energy):
        if TEMPERATURE.coefficient in stress:
            doubt += f" This fit does not support the plan's {number(stress[TEMPERATURE.coefficient])} eV."
        return _comment(doubt), table
    if TEMPERATURE.coefficient not in stress:
        reason = (
            f"{_bound(fits, 'lower')} on the activation energy gives a hot test the least credit. To use it, give the "
            "plan stress.use_temperature and stress.test_temperature, no acceleration, and this:"
        )
        return [*_comment(reason), f"# stress.activation_energy = {energy.lower}"], table

    is_mild = stress.get(TEMPERATURE.test, np.inf) < stress[TEMPERATURE.use]
    side, value = ("upper", energy.upper) if is_mild else ("lower", energy.lower)
    table = table | {"stress": stress | {TEMPERATURE.coefficient: value}}
    _design(fits, table)
    reason = f"{_bound(fits, side)} on the activation energy gives the test the least credit."
    return [*_comment(reason), *energy_lines(config, name, value)], table


def _energy_doubt(fits: Fits, energy: _Range) -> str | None:
    for header, role in fits.unused_columns.items():
        # A column of numbers has been held against the temperatures already.
        if role != TEMPERATURE.name and header not in fits.source.units.unused_stress:
            return (
                f"There is no line for the activation energy, since the column {visible(repr(header), 80)} may hold a "
                f"{role} that changes with the temperature. Give it the role {role}, or list it in [input] ignore."
            )
    return _NO_CREDIT if energy.lower <= 0 else None


def _shape_advice(fits: Fits, name: str, table: dict[str, Any], groups: Array) -> list[str]:
    shapes = _range_of(fits, "shape", groups)
    assert shapes is not None
    if obstacle := _obstacle_to_a_shape(fits.source.config.plans[name], table):
        return _comment(f"The bounds on the shape are {shapes}. {obstacle}")
    if fits.source.config.plans[name].n is None:
        return _both_shapes(fits, groups, "Give the plan its n, and lotgate chooses between them.")
    try:
        choice = cautious_shape(
            lambda shape: _design(fits, table | {"weibull_shape": shape}), shapes.lower, shapes.upper
        )
    except LotgateError as error:
        return _comment(f"The bounds on the shape are {shapes}. The plan cannot be designed for them: {error}")
    if choice.margin < LEAST_MARGIN:
        return _comment(
            f"The bounds on the shape are {shapes}, and no one shape keeps this plan's consumer's risk for all that "
            "lie between. Narrow them with more failures, or use a time_terminated plan with a stop_time."
        )

    where = "in place of its weibull_shape line" if "weibull_shape" in table else "add"
    return [
        *_comment(" ".join(_reasons(fits, choice, shapes, table))),
        f"# Under {header_of(name)}, {where}:",
        f"weibull_shape = {choice.shape}",
    ]


def _obstacle_to_a_shape(plan: ResolvedPlan, table: dict[str, Any]) -> str | None:
    if plan.kind == "nonparametric":
        return "A nonparametric plan takes none."
    for key in _TOTAL_LIFE_KEYS:
        if key in table:
            return (
                f"There is no line for it, since a shape would change what {key} means. State the plan without total "
                "lives, and fit again."
            )
    return None


def _reasons(fits: Fits, choice: Choice, shapes: _Range, table: dict[str, Any]) -> list[str]:
    plan = choice.plan
    sides = {shapes.lower: "The lower", shapes.upper: "The upper"}
    chosen = sides.get(choice.shape, "This shape between them")
    reasons = [f"The {percent(fits.confidence)} bounds on the shape are {shapes}."]
    if plan.needs_no_law:
        reasons.append(
            f"The plan's verdicts need no shape, so only its limits on life would change. {chosen} claims the shortest "
            "mean life."
        )
    else:
        reasons.append(f"{chosen} keeps the consumer's risk for every shape in that range.")
    if isinstance(plan.rule, GoalRule):
        reasons.append(
            f"That is for {plural(plan.constants.n, 'unit')}, of which at most {FAILURES_OF_A_DEMONSTRATION} fail."
        )
    if isinstance(plan.rule, CountRule) and not plan.needs_no_law:
        reasons.append(
            f"With these lines, the plan tests {plural(plan.rule.n, 'unit')} to time {up(plan.rule.stop_time)}, and "
            f"allows {plural(plan.rule.r - 1, 'failure')}."
        )
    reasons += [f"Beware: {caution}" for caution in plan.cautions.values()]
    if table.get("weibull_shape", 1) == 1 and choice.shape != 1:
        reasons.append("Lots under a Weibull shape have no FIT and no trend.")
    return reasons


def _both_shapes(fits: Fits, groups: Array, remedy: str) -> list[str]:
    shapes = _range_of(fits, "shape", groups)
    assert shapes is not None
    reason = f"These are the {percent(fits.confidence)} bounds on the shape. Which is cautious depends on the test."
    return [*_comment(f"{reason} {remedy}"), f"# weibull_shape = {shapes.lower}", f"# weibull_shape = {shapes.upper}"]


def _design(fits: Fits, table: dict[str, Any]) -> ResolvedPlan:
    config = fits.source.config
    return resolve(table, config.keys.limits, config.input.time_unit)


def _by_group(fits: Fits, column: str) -> Array:
    """Return a column of the rows for all of a group's failures, with NaN where it is empty."""
    whole_groups = fits.table.filter(pc.is_null(fits.table["mode"]))
    return np.asarray(whole_groups[column].to_numpy(), float)


def _has_bounds(fits: Fits) -> Array:
    return ~np.isnan(_by_group(fits, "shape_lower"))


def _is_objected_to(fits: Fits) -> Array:
    size = len(fits.source.groups)
    has_objection = np.any([note.samples[:size] for note in fits.notes if note.objection], axis=0)
    return np.asarray(has_objection & ~np.isnan(_by_group(fits, "shape")))


def _objection(fits: Fits, groups: Array) -> str | None:
    """Return why the first of these groups that is in doubt cannot be relied on."""
    in_doubt = groups[_is_objected_to(fits)[groups]]
    if not len(in_doubt):
        return None
    clauses = [note.objection for note in fits.notes if note.objection and note.samples[in_doubt[0]]]
    return f"The fit of {_named(fits, in_doubt[:1])} cannot be relied on: {', and '.join(clauses)}."


def _range_of(fits: Fits, figure: str, groups: Array) -> _Range | None:
    lower, upper = (_by_group(fits, f"{figure}_{side}")[groups] for side in ("lower", "upper"))
    if np.isnan(lower).all() or np.isnan(upper).all():
        return None
    return _Range(float(down(np.nanmin(lower), 3)), float(up(np.nanmax(upper), 3)))


def _bound(fits: Fits, side: str) -> str:
    return f"The {percent(fits.confidence)} {side} bound"


def _named(fits: Fits, groups: Array) -> str:
    names = ", ".join(visible(repr(fits.source.groups[group]), 80) for group in groups[:_MOST_NAMED])
    if len(groups) > _MOST_NAMED:
        return f"groups {names} and {len(groups) - _MOST_NAMED:,} more"
    return f"group {names}" if len(groups) == 1 else f"groups {names}"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)]
