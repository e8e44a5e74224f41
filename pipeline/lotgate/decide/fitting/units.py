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
from ...ingest.manifest import Manifest
from ...job import Job
from ...plans.stress import CONDITIONS, Condition
from ...stats.arrays import Array
from ...validate.files.whole_input import ValidInputs
from ...validate.lots.assembly import Lots, assemble
from ..totals import totals

LEAST_RANGE = 5.0
"""Temperatures that lie within so many °C are one set point, and its chamber's wander."""
TEMPERATURE = CONDITIONS[0]


@dataclass(frozen=True)
class Units:
    """A row for each span of a sound lot."""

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
    """A column for each other condition: its value, where no plan allows for it."""


@dataclass(frozen=True)
class Source:
    units: Units
    groups: list[str]
    modes: list[str]
    left_out: Array
    """The invalid lots of each group."""
    findings: Findings
    manifest: Manifest
    config: Config


def read_units(valid: ValidInputs, config: Config) -> Source:
    manifest = valid.manifest
    lots = assemble(valid.rows, valid.listed, manifest.files, Job(config, for_fit=True))
    spans, by_lot, size = lots.spans, lots.context.by_lot, lots.context.size
    no_ages = (
        "A fit needs the age of each unit, and this log gives only totals, or the failures of sockets or repaired "
        "systems. Log a row for each unit, with its time from new."
    )
    if size and not by_lot.invalid.all() and not (lots.facts.has_ages & ~by_lot.invalid).any():
        raise LotgateError(f"{manifest.files.names[0]}: {no_ages}")
    by_lot.refuse(Error.LAYOUT_CONFLICT, ~lots.facts.has_ages, no_ages)
    template = "A unit failed at the moment it began, which no Weibull law allows. Give it the time of the first check."
    by_lot.refuse(Error.LAYOUT_CONFLICT, any_of(spans.lot, spans.failed & (spans.time <= spans.start), size), template)

    plan = lots.context.plan[spans.lot]
    temperature, *others = (_condition(one, lots) for one in CONDITIONS)
    factor = lots.facts.acceleration[spans.lot]
    factor = np.where(plan < 0, 1.0, factor)
    for condition, values in zip(CONDITIONS[1:], others, strict=True):
        for place, one in enumerate(config.plans.values()):
            if condition.coefficient in (stress := one.constants.get("stress", {})):
                factor[plan == place] *= condition.factor(stress, values[plan == place])
                values[plan == place] = np.nan
    template = "Its plan has a stress whose test condition is given nowhere. Give it in the plan or the lots file."
    by_lot.refuse(Error.BAD_CONDITION, any_of(spans.lot, ~np.isfinite(factor), size), template)
    _, findings = totals(lots, manifest)

    group, groups = _groups(lots)
    codes, modes = lots.records.names("mode")
    rows = np.flatnonzero(~by_lot.invalid[spans.lot] & (spans.time > spans.start))
    columns = (
        group[spans.lot],
        plan,
        spans.start,
        np.fmax(np.fmin(spans.last_good, spans.time), spans.start),
        spans.time,
        spans.failed,
        spans.count,
        np.append(codes, -1)[spans.record],
        temperature,
        factor,
        np.column_stack(others),
    )
    left_out = np.bincount(group[by_lot.invalid], minlength=len(groups))
    return Source(
        Units(*(one[rows] for one in columns)), groups, modes.to_pylist(), left_out, findings, manifest, config
    )


def _groups(lots: Lots) -> tuple[Array, list[str]]:
    plans = pa.array([*lots.context.config.plans, "all"]).take(lots.context.plan % (len(lots.context.config.plans) + 1))
    named = pc.coalesce(lots.particulars.group, plans)
    names = pc.unique(named).sort()
    return pc.index_in(named, names).to_numpy(), names.to_pylist()


def _condition(condition: Condition, lots: Lots) -> Array:
    """For each span: its row's, or else its lot's other rows', the lots file's, or its plan's."""
    spans, records, roster, context = lots.spans, lots.records, lots.roster, lots.context
    logged, listed = (numbers(table, condition.name, np.nan) for table in (records.table, roster.listed))
    low, high = (extreme(records.lot, logged, context.size, np.nan) for extreme in (least, greatest))
    of_lot = np.where(np.isnan(low), least(roster.of_listing, listed, context.size, np.nan), (low + high) / 2)
    planned = context.config.per_lot(
        context.plan, lambda one: one.constants.get("stress", {}).get(condition.test), np.nan
    )
    values = np.append(logged, np.nan)[spans.record]

    if condition is TEMPERATURE:
        template = (
            "Its rows have different temperatures, and some of its units have none of their own. Fill in every row, or "
            "make each temperature a lot."
        )
        is_open = any_of(spans.lot, np.isnan(values), context.size) & (high - low >= LEAST_RANGE)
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
