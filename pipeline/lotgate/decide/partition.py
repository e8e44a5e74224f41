"""The table of some whole lots, once they are decided. A run has one, or on a cluster several."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Findings
from ..base.report_files import LISTED_CELLS
from ..base.spans import greatest, least
from ..base.stages import Stage
from ..base.tables.frames import to_frame
from ..base.verdicts import INVALID, LIMIT_METHODS, VERDICTS
from ..ingest.file_index import Files
from ..plans.phrasing import FIT_HOURS
from ..stats.arrays import Array, ratio
from ..validate.lots.assembly import Lots
from ..validate.lots.fingerprint import fingerprints, whole_fingerprints
from ..validate.schemas.violations import validate
from . import observed, reduced, reviewed
from .engine.results import Columns
from .groups import WHOLE_LOG
from .lot_verdicts import Verdicts
from .schemas import IN_ORDER


@dataclass
class Partition:
    lots: pa.Table
    """Sorted by lot: the decisions' columns, the evidence's, and those that only the whole run needs."""
    findings: Findings


DecideLots = Callable[[pa.Table, pa.Table | None, Files], Partition]
"""Decides the rows of whole lots, given their rows of the lots file."""


def tabulate(verdicts: Verdicts, lots: Lots) -> Partition:
    """Return a row for each lot, checked against the schema of the decisions."""
    context = lots.context
    columns = _figures(verdicts, lots)
    columns |= _lot_and_plan(lots)
    columns |= _verdict_and_record(verdicts, lots)
    columns["fit_upper"] = _fit_upper(columns["mean_lower"], lots)
    columns |= reviewed.from_lots_file(lots.roster, context.by_lot)
    columns |= _exclusions(verdicts)
    columns |= reduced.inspection_columns(columns, verdicts.verdict, lots)
    columns |= _empty_forecast(context.size)
    columns |= _particulars(lots)
    columns |= _origin(lots)
    if context.job.memory:
        columns |= observed.for_ledger(verdicts, lots)
    columns |= _fingerprints(lots)

    table = pa.table(columns)
    validate(IN_ORDER, to_frame(table.select(list(IN_ORDER.columns))))
    return Partition(table, context.by_lot.found)


def _figures(verdicts: Verdicts, lots: Lots) -> Columns:
    """Return the engine's figures. An invalid lot has none, and its reason is what made it invalid.

    A lot that no testing can decide keeps those of its whole log: its group would be flattered without it, and the
    ledger needs its past.
    """
    names = verdicts.figures.column_names
    of_whole_log = [*WHOLE_LOG, *(name for name in names if name.startswith("span_") or name == "checkpoint")]
    of_verdict = [name for name in names if name not in of_whole_log]
    is_valid = verdicts.verdict != INVALID

    columns = verdicts.figures_of(of_whole_log, verdicts.has_sound_data)
    columns["all_units"] = verdicts.figures_of(["units"], verdicts.has_sound_data)["units"]
    columns |= verdicts.figures_of(of_verdict, is_valid)
    columns["limit_method"] = _words(LIMIT_METHODS, columns["limit_method"].fill_null(-1).to_numpy())
    if not is_valid.all():
        columns["reason"] = pc.coalesce(columns["reason"], lots.context.by_lot.reasons.array())
    return columns


def _lot_and_plan(lots: Lots) -> Columns:
    context, particulars = lots.context, lots.particulars
    plans = context.config.plans
    plan_names = _words([context.job.plan_name(key) for key in plans], context.plan)
    names_groups = particulars.group.null_count < context.size
    usual_group = plan_names
    if (is_tightened := lots.orders.is_at(Stage.TIGHTENED)).any():
        usual_group = pc.if_else(is_tightened, lots.orders.stream_plan, plan_names)
    return {
        "lot": lots.roster.names,
        "plan": plan_names,
        "plan_key": _words(list(plans), context.plan),
        "plan_revision": pa.array([plan.constants.get("revision") for plan in plans.values()], pa.string()).take(
            pa.array(context.plan, mask=context.plan < 0)
        ),
        "kind": _words([plan.kind for plan in plans.values()], context.plan),
        "group": pc.coalesce(particulars.group, usual_group) if names_groups else usual_group,
        "acceleration": pa.array(particulars.acceleration, mask=context.by_lot.invalid),
    }


def _verdict_and_record(verdicts: Verdicts, lots: Lots) -> Columns:
    recorded = lots.roster.recorded
    has_record = (recorded >= 0) & (recorded < INVALID)
    return {
        "verdict": _words(VERDICTS, verdicts.verdict),
        "recorded": _words(VERDICTS, np.where(has_record, recorded, -1)),
        "mismatch": pa.array(recorded != verdicts.verdict, mask=~has_record),
    }


def _fit_upper(mean_lower: pa.ChunkedArray, lots: Lots) -> pa.Array:
    fit = ratio(FIT_HOURS, lots.files.hours * mean_lower.to_numpy())
    has_constant_rate = lots.context.plan_is(lambda plan: plan.is_exponential)
    return pa.array(np.where(has_constant_rate, fit, np.nan), from_pandas=True)


def _exclusions(verdicts: Verdicts) -> Columns:
    is_reviewed = (verdicts.excluded > 0) & verdicts.has_sound_data
    return {
        "excluded": verdicts.excluded,
        "verdict_as_logged": _words(VERDICTS, np.where(is_reviewed, verdicts.as_logged, verdicts.verdict)),
    }


def _empty_forecast(size: int) -> Columns:
    """Return the forecast's columns, which only the whole run can fill."""
    return {
        "accept_chance": pa.nulls(size, pa.float64()),
        "time_to_decision": pa.nulls(size, pa.float64()),
        "due": pa.nulls(size, pa.string()),
        "why_no_forecast": pa.nulls(size, pa.string()),
    }


def _particulars(lots: Lots) -> Columns:
    numbers = {"date": lots.particulars.date, **lots.particulars.conditions}
    columns = {name: pa.array(values, from_pandas=True) for name, values in numbers.items()}
    columns["shown"] = lots.roster.as_listed("shown", pa.list_(pa.string()))
    listed = lots.roster.listed
    if LISTED_CELLS in listed.column_names:
        columns[LISTED_CELLS] = lots.roster.as_listed(LISTED_CELLS, listed[LISTED_CELLS].type)
    return columns


def _origin(lots: Lots) -> Columns:
    """Return how each lot was read, and the first and the last log on which it rests."""
    context, records, file_count = lots.context, lots.records, len(lots.files.names)
    if file_count == 2:  # One log, and the place of the lots file.
        first_file = last_file = np.zeros(context.size, np.int32)
    else:
        first_file = least(records.lot, records.file, context.size, file_count).astype(np.int32)
        last_file = greatest(records.lot, records.file, context.size, -1).astype(np.int32)
    return {
        "guessed": context.of_format(lambda file_format: not file_format.keys.strict),
        "warned": context.by_lot.warned,
        "home": context.by_lot.home,
        "first_file": first_file,
        "last_file": last_file,
    }


def _fingerprints(lots: Lots) -> Columns:
    of_data = fingerprints(lots.records, lots.roster, lots.particulars.conditions)
    of_everything = whole_fingerprints(lots.records, lots.roster, lots.files.clues, of_data)
    return {"fingerprint": of_data, "whole_fingerprint": of_everything}


def _words(words: list[str] | tuple[str, ...], codes: Array) -> pa.Array:
    """Return the word for each code, or null for a negative one."""
    return pa.array(words, pa.string()).take(pa.array(codes, mask=codes < 0))
