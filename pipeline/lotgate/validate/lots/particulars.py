"""Each lot's group and date, and the acceleration that its own conditions give it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Error, WarningCode
from ...base.spans import any_of, greatest, least
from ...base.tables.cells import numbers
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...plans.rules import CountRule, ReadpointRule
from ...plans.stress import CONDITIONS, LEAST_FACTOR, MOST_FACTOR, Condition, Stress, conditions_of
from ...stats.arrays import Array
from .roster import Roster

_AS_PLANNED = 1.05
"""A test that is harsher than this rejects noticeably more good lots at its readpoints."""
_ONE_CONDITION = 1.5
"""Readings of one lot may differ by this factor, which is about 8 °C at 0.7 eV. The mildest is the lot's."""


@dataclass(frozen=True)
class Particulars:
    group: pa.Array
    """Null where it is left to the plan."""
    date: Array
    acceleration: Array
    conditions: dict[str, Array]
    """The lots' own, for those that some plan's stress rests on."""
    tested_at: dict[str, Array]
    """The same, with the plan's own where a lot has none."""
    weight: Array | None
    """Each record's acceleration over its lot's, if any differs."""


def gather_particulars(records: Records, roster: Roster, context: LotContext) -> Particulars:
    """The records' date-times must still be in seconds."""
    factor = context.config.per_lot(
        context.plan, lambda plan: 1.0 if "stress" in plan.constants else plan.scale.acceleration, np.nan
    )
    conditions, tested_at, weight = {}, {}, None
    for condition in [one for one in CONDITIONS if one.name in context.config.input.stressed]:
        conditions[condition.name], tested_at[condition.name] = np.full((2, context.size), np.nan)
        of_rows = _of_rows(condition, records, roster, context)
        readings = _range(
            condition.name, records if of_rows is None else records.replacing(**{condition.name: of_rows}), roster
        )
        for place, plan in enumerate(() if context.job.for_fit else context.config.plans.values()):
            if condition in conditions_of(stress := plan.constants.get("stress", {})):
                own = context.plan == place
                test = _settle(condition, stress, own, readings, context)
                tested_at[condition.name][own] = test[own]
                if of_rows is not None and (rows := np.flatnonzero((own & (readings[1] > test))[records.lot])).size:
                    weight = np.ones(len(records)) if weight is None else weight
                    if plan.limits.shape == "exponential" or isinstance(
                        plan.rule, CountRule
                    ):  # No other theorem allows for it.
                        weight[rows] *= np.fmax(
                            condition.factor(stress, of_rows[rows]) / condition.factor(stress, test)[records.lot[rows]],
                            1,
                        )
                conditions[condition.name][own], factor[own] = (
                    readings[0][own],
                    (factor * condition.factor(stress, test))[own],
                )
    template = "Its conditions give an acceleration beyond the limits of 1e-6 and 1e6. Check their units."
    context.by_lot.refuse(Error.BAD_CONDITION, (factor < LEAST_FACTOR) | (factor > MOST_FACTOR), template)
    if not context.job.for_fit:
        _check_readpoint_stress(factor, weight, records, context)
    return Particulars(_groups(records, roster), _dates(records, roster), factor, conditions, tested_at, weight)


def _of_rows(condition: Condition, records: Records, roster: Roster, context: LotContext) -> Array | None:
    """Each record's condition. A blank beside filled cells is the lots file's, or else the plan's."""
    if not records.has(condition.name):
        return None
    values, size = numbers(records.table, condition.name, np.nan), context.size
    low, is_blank = least(records.lot, values, size, np.nan), np.isnan(values)
    listed = least(roster.of_listing, numbers(roster.listed, condition.name, np.nan), size, np.nan)
    planned = context.config.per_lot(
        context.plan, lambda plan: plan.constants.get("stress", {}).get(condition.test), np.nan
    )
    is_needed = context.plan_is(lambda plan: condition in conditions_of(plan.constants.get("stress", {})))
    otherwise = np.where(np.isnan(low), np.nan, np.where(np.isnan(listed), planned, listed))
    template = (
        "Some of its rows have no {name}, and count as the mildest of the others. Fill them in, or give the "
        "lot's {name} in the lots file."
    )
    lacking = is_needed & any_of(records.lot, is_blank, size) & np.isfinite(low) & np.isnan(otherwise)
    context.by_lot.warn(WarningCode.BLANK_CONDITION, lacking, template, name=condition.name)
    values = np.where(is_blank, otherwise[records.lot], values)
    # Where the lots file is milder than every row, the two disagree, and the milder counts.
    return np.where(
        (listed < low)[records.lot] & _is_near(condition, values, listed, records, context), listed[records.lot], values
    )


def _is_near(condition: Condition, values: Array, listed: Array, records: Records, context: LotContext) -> Array:
    """A row that is far from the lots file keeps its value, so that the lot is refused as mixed."""
    near = np.zeros(len(values), bool)
    for place, plan in enumerate(context.config.plans.values()):
        if condition in conditions_of(stress := plan.constants.get("stress", {})):
            is_close = (
                condition.factor(stress, values) <= _ONE_CONDITION * condition.factor(stress, listed)[records.lot]
            )
            near |= is_close & (context.plan == place)[records.lot]
    return near


def _check_readpoint_stress(factor: Array, weight: Array | None, records: Records, context: LotContext) -> None:
    planned = context.config.per_lot(
        context.plan, lambda plan: plan.scale.acceleration if isinstance(plan.rule, ReadpointRule) else None, np.nan
    )
    most = factor if weight is None else factor * greatest(records.lot, weight, context.size, 1.0)
    template = (
        "Its conditions differ from its plan's, and the risks of a plan with readpoints hold only at the plan's own. "
        "Give it a plan for its conditions, or one with a stop_time."
    )
    context.by_lot.refuse(Error.BAD_CONDITION, (factor < 0.999 * planned) | (most > _AS_PLANNED * planned), template)


def _range(name: str, records: Records, roster: Roster) -> tuple[Array, Array]:
    """Each lot's least and greatest value of a column, over its logs and the lots file. NaN if it has none."""
    size = len(roster.names)
    low, high = np.full((2, size), np.nan)
    for table, lot in ((records.table, records.lot), (roster.listed, roster.of_listing)):
        if name in table.column_names:
            values = numbers(table, name, np.nan)
            low, high = (
                np.fmin(low, least(lot, values, size, np.nan)),
                np.fmax(high, greatest(lot, values, size, np.nan)),
            )
    return low, high


def _settle(
    condition: Condition, stress: Stress, own: Array, readings: tuple[Array, Array], context: LotContext
) -> Array:
    """The condition at which each of a plan's lots was tested."""
    (low, high), by_lot = readings, context.by_lot
    values = {"name": condition.name, "unit": condition.unit, "low": low, "high": high, "key": condition.test}
    template = "Its {name} cannot be read. Write it as a number."
    by_lot.refuse(Error.BAD_CONDITION, own & np.isinf(low), template, **values)
    for end, reading in (("{low}", low), ("{high}", high)):
        template = f"Its {{name}}, {end}{{unit}}, cannot be right. {condition.rule}"
        by_lot.refuse(
            Error.BAD_CONDITION, own & ~np.isnan(reading) & ~condition.is_possible(reading), template, **values
        )
    template = (
        "Its {name} runs from {low}{unit} to {high}{unit}, which is too far apart for one lot. A blank "
        "counts as the plan's. Correct that, or make each "
        "condition a lot of its own, by listing both headers under `lot` in [input] columns."
    )
    is_mixed = condition.factor(stress, high) > _ONE_CONDITION * condition.factor(stress, low)
    by_lot.refuse(Error.BAD_CONDITION, own & is_mixed, template, **values)

    test = np.where(np.isnan(low), stress.get(condition.test, np.nan), low)
    template = "Its plan needs its {name}. Give that in the lots file, map the log's column, or set stress.{key}."
    by_lot.refuse(Error.BAD_CONDITION, own & np.isnan(test), template, **values)
    template = "It was tested at a {name} of {low}{unit}, which is milder than use. Check that figure."
    by_lot.warn(WarningCode.MILD_TEST, own & (low < stress[condition.use]), template, **values)
    return np.where(by_lot.invalid, np.nan, test)


def _groups(records: Records, roster: Roster) -> pa.Array:
    """The lots file's word, or else the first by name on the lot's rows."""
    size, group = len(roster.names), pa.nulls(len(roster.names), pa.string())
    for source in (Records(roster.listed, roster.of_listing), records):
        if source.has("group"):
            codes, names = source.names("group")
            order = np.asarray(pc.sort_indices(names))
            first = least(source.lot[codes >= 0], np.argsort(order)[codes[codes >= 0]], size, len(names))
            group = pc.coalesce(group, names.take(order).take(pa.array(first, mask=first == len(names))))
    return group


def _dates(records: Records, roster: Roster) -> Array:
    date = _range("date", records, roster)[0]
    if records.has("unit_seconds"):
        dated = ~np.isnan(records.unit_seconds) & (records.start >= 0)
        date = np.where(np.isnan(date), least(records.lot[dated], records.start[dated], len(date), np.nan), date)
    return date
