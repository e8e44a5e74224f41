"""The acceleration that each lot's own temperature, voltage and humidity give it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.findings import Error, WarningCode
from ...base.spans import any_of, greatest, least
from ...base.tables.cells import numbers
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...plans.resolved import ResolvedPlan
from ...plans.rules import CountRule, ReadpointRule
from ...plans.stress import CONDITIONS, LEAST_FACTOR, MOST_FACTOR, Condition, Stress, conditions_of
from ...stats.arrays import Array
from .roster import Roster

_AS_PLANNED = 1.05
"""A test that is harsher than this rejects noticeably more good lots at its readpoints."""
_ONE_CONDITION = 1.5
"""Readings of one lot may differ by this factor, which is about 8 °C at 0.7 eV. The mildest is the lot's."""


class Range(NamedTuple):
    """Each lot's least and greatest value. NaN for a lot that has none."""

    low: Array
    high: Array


@dataclass
class Acceleration:
    """`Particulars` says what the fields hold."""

    factor: Array
    conditions: dict[str, Array] = field(default_factory=dict)
    tested_at: dict[str, Array] = field(default_factory=dict)
    weight: Array | None = None


def accelerate(records: Records, roster: Roster, context: LotContext) -> Acceleration:
    """Multiply each lot's factors for its conditions, and refuse the lots whose conditions cannot be right."""
    result = Acceleration(context.config.per_lot(context.plan, _stated_factor, np.nan))
    for condition in CONDITIONS:
        if condition.name in context.config.input.stressed:
            _apply(condition, result, records, roster, context)
    is_beyond_limits = (result.factor < LEAST_FACTOR) | (result.factor > MOST_FACTOR)
    template = "Its conditions give an acceleration beyond the limits of 1e-6 and 1e6. Check their units."
    context.by_lot.refuse(Error.BAD_CONDITION, is_beyond_limits, template)
    if not context.job.for_fit:
        _check_readpoint_stress(result, records, context)
    return result


def _stated_factor(plan: ResolvedPlan) -> float:
    """A plan that has a stress gets all its acceleration from the conditions."""
    return 1.0 if "stress" in plan.constants else plan.scale.acceleration


def _stress(plan: ResolvedPlan) -> Stress:
    return plan.constants.get("stress", {})


def _plans_resting_on(condition: Condition, context: LotContext) -> Iterator[tuple[ResolvedPlan, Array]]:
    """Yield each plan whose stress has this condition, and which lots are under it."""
    for place, plan in enumerate(context.config.plans.values()):
        if condition in conditions_of(_stress(plan)):
            yield plan, context.plan == place


def _apply(condition: Condition, result: Acceleration, records: Records, roster: Roster, context: LotContext) -> None:
    """Add one condition to the result."""
    name = condition.name
    result.conditions[name], result.tested_at[name] = np.full((2, context.size), np.nan)
    of_rows = _of_rows(condition, records, roster, context) if records.has(name) else None
    if context.job.for_fit:  # A fit takes each unit at its own conditions.
        return
    readings = range_of(name, records if of_rows is None else records.replacing(**{name: of_rows}), roster)
    for plan, lots in _plans_resting_on(condition, context):
        stress = _stress(plan)
        tested_at = _settle(condition, stress, lots, readings, context)
        lot_factor = condition.factor(stress, tested_at)
        result.conditions[name][lots] = readings.low[lots]
        result.tested_at[name][lots] = tested_at[lots]
        result.factor[lots] = (result.factor * lot_factor)[lots]

        has_harsher_rows = lots & (readings.high > tested_at)
        if of_rows is None or not (rows := np.flatnonzero(has_harsher_rows[records.lot])).size:
            continue
        if result.weight is None:
            result.weight = np.ones(len(records))
        # No other theorem allows a unit more credit than the mildest of its lot.
        if plan.limits.shape == "exponential" or isinstance(plan.rule, CountRule):
            row_factor = condition.factor(stress, of_rows[rows])
            result.weight[rows] *= np.fmax(row_factor / lot_factor[records.lot[rows]], 1)


def _of_rows(condition: Condition, records: Records, roster: Roster, context: LotContext) -> Array:
    """Return each record's condition. A blank beside filled cells is the lots file's, or else the plan's."""
    size, lot = context.size, records.lot
    logged = numbers(records.table, condition.name, np.nan)
    is_blank = np.isnan(logged)
    mildest = least(lot, logged, size, np.nan)
    listed = least(roster.of_listing, numbers(roster.listed, condition.name, np.nan), size, np.nan)
    planned = context.config.per_lot(context.plan, lambda plan: _stress(plan).get(condition.test), np.nan)
    for_blanks = np.where(np.isnan(listed), planned, listed)
    for_blanks[np.isnan(mildest)] = np.nan

    is_needed = context.plan_is(lambda plan: condition in conditions_of(_stress(plan)))
    is_lacking = is_needed & any_of(lot, is_blank, size) & np.isfinite(mildest) & np.isnan(for_blanks)
    template = (
        "Some of its rows have no {name}, and count as the mildest of the others. Fill them in, or give the "
        "lot's {name} in the lots file."
    )
    context.by_lot.warn(WarningCode.BLANK_CONDITION, is_lacking, template, name=condition.name)

    values = np.where(is_blank, for_blanks[lot], logged)
    # Where the lots file is milder than every row, the two disagree, and the milder counts.
    takes_listed = (listed < mildest)[lot] & _is_near(condition, values, listed, records, context)
    return np.where(takes_listed, listed[lot], values)


def _is_near(condition: Condition, values: Array, listed: Array, records: Records, context: LotContext) -> Array:
    """A row that is far from the lots file keeps its value, so that the lot is refused as mixed."""
    is_near = np.zeros(len(values), bool)
    for plan, lots in _plans_resting_on(condition, context):
        row_factor = condition.factor(_stress(plan), values)
        listed_factor = condition.factor(_stress(plan), listed)[records.lot]
        is_near |= lots[records.lot] & (row_factor <= _ONE_CONDITION * listed_factor)
    return is_near


def _check_readpoint_stress(result: Acceleration, records: Records, context: LotContext) -> None:
    planned = context.config.per_lot(
        context.plan, lambda plan: plan.scale.acceleration if isinstance(plan.rule, ReadpointRule) else None, np.nan
    )
    harshest = result.factor
    if result.weight is not None:
        harshest = result.factor * greatest(records.lot, result.weight, context.size, 1.0)
    is_milder, is_harsher = result.factor < 0.999 * planned, harshest > _AS_PLANNED * planned
    template = (
        "Its conditions differ from its plan's, and the risks of a plan with readpoints hold only at the plan's own. "
        "Give it a plan for its conditions, or one with a stop_time."
    )
    context.by_lot.refuse(Error.BAD_CONDITION, is_milder | is_harsher, template)


def range_of(name: str, records: Records, roster: Roster) -> Range:
    """Return each lot's range of a column, over its logs and the lots file."""
    size = len(roster.names)
    low, high = np.full((2, size), np.nan)
    for table, lot in ((records.table, records.lot), (roster.listed, roster.of_listing)):
        if name in table.column_names:
            values = numbers(table, name, np.nan)
            low = np.fmin(low, least(lot, values, size, np.nan))
            high = np.fmax(high, greatest(lot, values, size, np.nan))
    return Range(low, high)


def _settle(condition: Condition, stress: Stress, lots: Array, readings: Range, context: LotContext) -> Array:
    """Return the condition at which each of a plan's `lots` was tested. It is NaN for an invalid lot."""
    low, high = readings
    figures = {"name": condition.name, "unit": condition.unit, "low": low, "high": high, "key": condition.test}

    def refuse(is_bad: Array, template: str) -> None:
        context.by_lot.refuse(Error.BAD_CONDITION, lots & is_bad, template, **figures)

    refuse(np.isinf(low), "Its {name} cannot be read. Write it as a number.")
    for end, reading in (("{low}", low), ("{high}", high)):
        is_impossible = ~np.isnan(reading) & ~condition.is_possible(reading)
        refuse(is_impossible, f"Its {{name}}, {end}{{unit}}, cannot be right. {condition.rule}")
    refuse(
        condition.factor(stress, high) > _ONE_CONDITION * condition.factor(stress, low),
        "Its {name} runs from {low}{unit} to {high}{unit}, which is too far apart for one lot. A blank counts as the "
        "plan's. Correct that, or make each condition a lot of its own, by listing both headers under `lot` in "
        "[input] columns.",
    )
    tested_at = np.where(np.isnan(low), stress.get(condition.test, np.nan), low)
    refuse(
        np.isnan(tested_at),
        "Its plan needs its {name}. Give that in the lots file, map the log's column, or set stress.{key}.",
    )
    template = "It was tested at a {name} of {low}{unit}, which is milder than use. Check that figure."
    context.by_lot.warn(WarningCode.MILD_TEST, lots & (low < stress[condition.use]), template, **figures)
    return np.where(context.by_lot.invalid, np.nan, tested_at)
