"""Checks that need a whole lot: its bad rows, its units, and whether its log is of the kind that its plan is for."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..config import Config
from ..findings import ERRORS, Caution, Error, Finding
from ..ingest.cells import distinct, mask, numbers
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule, GoalRule
from ..schemas.checks import violations
from ..schemas.inputs import UNITS
from ..stats.arrays import Array, at_most
from .ledger import Ledger
from .lives import Facts, Rows
from .roster import Roster


def per_lot(config: Config, plan: Array, value: Callable[[ResolvedPlan], Any], otherwise: Any) -> Array:
    """A value of each lot's plan. `otherwise` stands in for None, and for a lot with no plan."""
    values = [*map(value, config.plans.values()), None]
    return np.array([otherwise if one is None else one for one in values])[plan]


def check_rows(table: pa.Table, lot: Array, sockets: Array, ledger: Ledger) -> None:
    """A row that broke the log's schema, or that repeats a unit, makes its lot invalid."""
    if not {"fault", "unit"} & set(table.column_names):
        return
    fault, file, row = numbers(table, "fault", 0).copy(), table["file"].to_numpy(), table["row"].to_numpy()
    if "unit" in table.column_names:
        repeats = _repeated_units(table, lot, sockets, ledger)
        fault[repeats[fault[repeats] == 0]] = 1 + ERRORS.index(Error.DUPLICATE_UNIT)
    bad = np.flatnonzero(fault)
    ledger.refuse_for_rows(lot[bad], fault[bad], file[bad], row[bad])


def _repeated_units(table: pa.Table, lot: Array, sockets: Array, ledger: Ledger) -> Array:
    unit, names = distinct(table["unit"])
    named = np.flatnonzero(mask(pc.not_equal(names, ""))[unit])
    event = np.where(sockets[lot] & table["failed"].to_numpy(), table["time"].to_numpy(), -1.0)
    frame = pd.DataFrame({"lot": lot[named], "unit": unit[named], "event": np.nan_to_num(event[named])}, copy=False)
    broken = violations(UNITS, frame)
    if not broken:
        return named[:0]
    file, row = table["file"].to_numpy(), table["row"].to_numpy()
    repeats = named[broken[0].rows]
    repeats = repeats[np.lexsort((row[repeats], file[repeats]))]

    def describe(rows: Array) -> list[Finding]:
        cells = zip(
            row[rows].tolist(), ledger.lots.take(lot[rows]).to_pylist(), names.take(unit[rows]).to_pylist(), strict=True
        )
        message = f"This unit is listed twice. {broken[0].rule}"
        return [Finding(broken[0].code, message, None, at, name, "unit", value[:200]) for at, name, value in cells]

    ledger.findings.add_across(broken[0].code, ledger.files, file[repeats], repeats, describe)
    return repeats


def check_against_plans(
    rows: Rows, facts: Facts, failures: Array, roster: Roster, plan: Array, config: Config, ledger: Ledger
) -> None:
    def plans(test: Callable[[ResolvedPlan], bool]) -> Array:
        return per_lot(config, plan, test, False)

    size = len(plan)
    by_count, by_age = plans(lambda one: isinstance(one.rule, CountRule)), plans(lambda one: one.scale.shape != 1)
    conflicts = {
        "A summary row suits only a demonstration plan, without weibull_shape. Log each unit, or change the plan.": (
            facts.summary & (by_age | plans(lambda one: not isinstance(one.rule, GoalRule)))
        ),
        "Gaps are from a test with replacement, and this plan is for one without. Change the plan.": (
            facts.replaced & (by_count | by_age)
        ),
        "A unit has a late start, and this plan needs every unit from age 0. Log each unit's own age, without start.": (
            facts.late & (by_age | (by_count & plans(lambda one: not one.has_curve)))
        ),
    }
    if facts.sockets.any():
        outlived = ~at_most(rows.latest(rows.failed, size), rows.latest(~rows.failed, size))
        conflicts[
            "A failure comes when no socket is running. With replacement, log a survived row for each socket; or set "
            "failures_only; or give each unit its start."
        ] = facts.sockets & (failures > 0) & outlived
    for template, which in conflicts.items():
        ledger.refuse(Error.LAYOUT_CONFLICT, which, template)
    ledger.refuse(Error.TOO_FEW_UNITS, facts.units == 0, "Every row of this lot has a count of 0. Add its units.")
    on_test = facts.units - _replacements(rows, facts, failures)
    planned = per_lot(config, plan, lambda one: one.n, np.nan)
    most, least = np.fmax(planned, roster.units), np.fmin(planned, roster.units)
    template = "It has {units:unit} on test, fewer than the stated {n}. Add the missing rows, or correct n or units."
    ledger.refuse(Error.TOO_FEW_UNITS, on_test < most, template, units=on_test, n=most)
    template = "It has {units} units on test, more than the stated {n}. Check for rows that are logged twice."
    ledger.warn(Caution.EXTRA_UNITS, on_test > least, template, units=on_test, n=least)
    template = "A unit has a late start. This plan counts failures by age, so each unit is timed from its own start."
    ledger.warn(Caution.LATE_ENTRY, facts.late & by_count, template)


def _replacements(rows: Rows, facts: Facts, failures: Array) -> Array:
    """Where replacement units have their own rows, they are the late ones that began once something had failed."""
    has_own_rows = facts.replaced & facts.late
    if not has_own_rows.any():
        return np.zeros(len(failures))
    first = np.full(len(failures), np.inf)
    np.minimum.at(first, rows.lot[rows.failed], rows.time[rows.failed])
    after = (rows.start > 0) & at_most(first[rows.lot], rows.start)
    return has_own_rows * np.minimum(failures, rows.total(rows.count * after, len(failures)))
