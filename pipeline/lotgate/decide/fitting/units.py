"""From logs, read and doubted as for an audit, to each unit's age and temperature."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import LotgateError
from ...base.findings import Error, Findings
from ...base.spans import any_of, greatest, least
from ...base.tables.cells import numbers
from ...config.loading import Config
from ...ingest.columns import unused_stresses
from ...ingest.manifest import Manifest
from ...job import Job
from ...plans.stress import CONDITIONS, Condition
from ...stats.arrays import Array
from ...validate.files.whole_input import ValidInputs
from ...validate.lots.assembly import Lots, assemble
from ..totals import totals

LEAST_RANGE = 5.0
"""Temperatures that lie within so many °C are one set point, and its chamber's wander."""
TEMPERATURE, *OTHER_CONDITIONS = CONDITIONS


@dataclass(frozen=True)
class Units:
    """A row for each span of a sound lot."""

    lot: Array
    group: Array
    plan: Array
    entry: Array
    good: Array
    time: Array
    failed: Array
    count: Array
    mode: Array
    """A place in `Source.modes`, or -1."""
    temperature: Array
    factor: Array
    """Life in use for each unit of life on test, from all that the plan says except its temperatures."""
    other_stress: Array
    """A column for each other condition: its value; 0 where it is not given; NaN where the plan allows for it."""
    unused_stress: dict[str, Array]
    """By its header, each unused column that seems to hold another stress: its value, or 0 where it is not given."""


@dataclass(frozen=True)
class Source:
    units: Units
    groups: list[str]
    modes: list[str]
    lots: pa.Array
    """The names of the lots that `units` holds."""
    left_out: Array
    """The invalid lots of each group."""
    findings: Findings
    manifest: Manifest
    config: Config


def read_units(valid: ValidInputs, config: Config) -> Source:
    lots = assemble(valid.rows, valid.listed, valid.manifest.files, Job(config, for_fit=True))
    spans, by_lot = lots.spans, lots.context.by_lot
    _refuse_lots_without_ages(lots)
    temperature = _condition(TEMPERATURE, lots)
    factor, other_stress = _other_conditions(lots)
    _, findings = totals(lots, valid.manifest)

    group_of_lot, groups = _groups(lots)
    mode_of_record, modes = lots.records.names("mode")
    last_good = np.fmax(np.fmin(spans.last_good, spans.time), spans.start)
    rows = np.flatnonzero(~by_lot.invalid[spans.lot] & (spans.time > spans.start))
    lot = spans.lot[rows]
    units = Units(
        lot=lot,
        group=group_of_lot[lot],
        plan=lots.context.plan[lot],
        entry=spans.start[rows],
        good=np.where(spans.failed, last_good, spans.time)[rows],
        time=spans.time[rows],
        failed=spans.failed[rows],
        count=spans.count[rows],
        mode=np.append(mode_of_record, -1)[spans.record[rows]],
        temperature=temperature[rows],
        factor=factor[rows],
        other_stress=other_stress[rows],
        unused_stress={header: values[rows] for header, values in _unused_stresses(lots).items()},
    )
    left_out = np.bincount(group_of_lot[by_lot.invalid], minlength=len(groups))
    sound_lots = lots.roster.names.take(np.unique(lot))
    return Source(units, groups, modes.to_pylist(), sound_lots, left_out, findings, valid.manifest, config)


def _refuse_lots_without_ages(lots: Lots) -> None:
    spans, by_lot = lots.spans, lots.context.by_lot
    no_ages = (
        "A fit needs the age of each unit, and this log gives only totals, or the failures of sockets or repaired "
        "systems. Log a row for each unit, with its time from new."
    )
    is_sound = ~by_lot.invalid
    if is_sound.any() and not lots.facts.has_ages[is_sound].any():
        raise LotgateError(f"{lots.files.names[0]}: {no_ages}")
    by_lot.refuse(Error.LAYOUT_CONFLICT, ~lots.facts.has_ages, no_ages)

    fails_at_start = any_of(spans.lot, spans.failed & (spans.time <= spans.start), lots.context.size)
    template = "A unit failed at the moment it began, which no Weibull law allows. Give it the time of the first check."
    by_lot.refuse(Error.LAYOUT_CONFLICT, fails_at_start, template)


def _other_conditions(lots: Lots) -> tuple[Array, Array]:
    """Return `Units.factor` and `Units.other_stress`, for every span."""
    context, lot = lots.context, lots.spans.lot
    plan_of_span = context.plan[lot]
    factor = np.where(plan_of_span < 0, 1.0, lots.facts.acceleration[lot])
    columns = []
    for condition in OTHER_CONDITIONS:
        values = _condition(condition, lots)
        column = np.nan_to_num(values)
        for plan_index, plan in enumerate(context.config.plans.values()):
            stress = plan.constants.get("stress", {})
            if condition.coefficient in stress:
                follows_plan = plan_of_span == plan_index
                factor[follows_plan] *= condition.factor(stress, values[follows_plan])
                column[follows_plan] = np.nan
        columns.append(column)
    template = "Its plan has a stress whose test condition is given nowhere. Give it in the plan or the lots file."
    context.by_lot.refuse(Error.BAD_CONDITION, any_of(lot, ~np.isfinite(factor), context.size), template)
    return factor, np.column_stack(columns)


def _groups(lots: Lots) -> tuple[Array, list[str]]:
    """Return each lot's group, and the groups' names. A lot that names none is in its plan's, or else in "all"."""
    plan_names = [*lots.context.config.plans, "all"]
    by_plan = pa.array(plan_names).take(lots.context.plan % len(plan_names))
    named = pc.coalesce(lots.particulars.group, by_plan)
    names = pc.unique(named).sort()
    return pc.index_in(named, names).to_numpy(), names.to_pylist()


def _unused_stresses(lots: Lots) -> dict[str, Array]:
    """Return `Units.unused_stress`, for every span."""
    found = {}
    for header, column in unused_stresses.kept_in(lots.records.table, lots.roster.listed).items():
        of_span, of_lot, _ = _as_given(column, lots)
        found[header] = np.nan_to_num(np.where(np.isnan(of_span), of_lot[lots.spans.lot], of_span))
    return found


def _as_given(column: str, lots: Lots) -> tuple[Array, Array, Array]:
    """Return each span's own value; each lot's, from its rows or else the lots file; and the range of its rows'."""
    records, roster, size = lots.records, lots.roster, lots.context.size
    logged, listed = (numbers(table, column, np.nan) for table in (records.table, roster.listed))
    low, high = (extreme(records.lot, logged, size, np.nan) for extreme in (least, greatest))
    of_lot = np.where(np.isnan(low), least(roster.of_listing, listed, size, np.nan), (low + high) / 2)
    return np.append(logged, np.nan)[lots.spans.record], of_lot, high - low


def _condition(condition: Condition, lots: Lots) -> Array:
    """For each span: its row's, or else its lot's other rows', the lots file's, or its plan's."""
    spans, context = lots.spans, lots.context
    values, of_lot, range_in_lot = _as_given(condition.name, lots)
    planned = context.config.per_lot(
        context.plan, lambda one: one.constants.get("stress", {}).get(condition.test), np.nan
    )

    if condition is TEMPERATURE:
        template = (
            "Its rows have different temperatures, and some of its units have none of their own. Fill in every row, or "
            "make each temperature a lot."
        )
        is_open = any_of(spans.lot, np.isnan(values), context.size) & (range_in_lot >= LEAST_RANGE)
        context.by_lot.refuse(Error.BAD_CONDITION, is_open, template)
    values = np.where(np.isnan(values), np.where(np.isnan(of_lot), planned, of_lot)[spans.lot], values)
    is_wrong = ~np.isnan(values) & ~condition.is_possible(values)
    template = "Its {name} cannot be read, or cannot be right. {rule}"
    context.by_lot.refuse(
        Error.BAD_CONDITION,
        any_of(spans.lot, is_wrong, context.size),
        template,
        name=condition.name,
        rule=condition.rule,
    )
    return values
