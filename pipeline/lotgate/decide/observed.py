"""What the ledger needs to know of each lot beyond its decision. No file of the report has these columns."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.failures import NO_AGE
from ..base.spans import greatest
from ..base.stages import Stage
from ..base.tables.cells import mask
from ..ingest.file_format import FileFormat
from ..ingest.layouts.readpoints import stated_counting
from ..ingest.words.statuses import SAYS_FAILED
from ..plans.rules import ReadpointRule
from ..stats.arrays import Array
from ..stats.segments import group_order, sort_into_runs
from ..validate.lots.assembly import Lots
from ..validate.lots.assignment import choose_plans
from .engine.results import Columns
from .lot_verdicts import Verdicts

PREFIX = "seen_"
_MOST_FAILURES = 1e9


def for_ledger(verdicts: Verdicts, lots: Lots) -> Columns:
    context, logged = lots.context, lots.view.logged
    lists_only_failures = context.of_format(lambda file_format: file_format.keys.failures_only)
    doubts = np.full(context.size, None, object)
    for lot, rows_by_doubt in context.by_lot.open_doubts.items():
        doubts[lot] = json.dumps(rows_by_doubt, sort_keys=True)
    is_measured = np.zeros(context.size, bool)
    for condition in context.config.input.stressed:
        is_measured |= logged.lots_with(condition, context.size)
    return {
        "seen_in_log": context.in_log | lists_only_failures,
        "seen_is_listed": context.is_listed,
        "seen_format": context.format_index,
        "seen_doubts": pa.array(doubts, pa.string()),
        "seen_units": _unit_names(lots, ~lists_only_failures),
        "seen_failures": _unread_failures(lots, ~verdicts.has_sound_data),
        "seen_bad_rows": np.bincount(logged.lot[logged.fault > 0], minlength=context.size),
        "seen_is_measured": is_measured,
        "seen_seconds_to_readpoint": _seconds_to_readpoint(verdicts, lots),
        **_plans(lots),
    }


def _plans(lots: Lots) -> Columns:
    """Return the plan that each lot's files name, and the one that the config would give it if it were new."""
    context = lots.context
    chosen = choose_plans(lots.view.logged.table, lots.roster, context.config)
    keys = list(context.config.plans)
    kept_names = pa.array(map(context.job.plan_name, keys)).take(pa.array(context.plan, mask=context.plan < 0))
    names_two = chosen.is_conflicting & mask(pc.equal(chosen.named, kept_names))
    named = pc.if_else(names_two, chosen.last_in_log, chosen.named)
    # The files of a tightened lot may go on naming its stream's plan.
    names_its_stream = lots.orders.is_at(Stage.TIGHTENED) & mask(pc.equal(named, lots.orders.stream_plan))
    return {
        "seen_named_plan": pc.if_else(names_its_stream, None, named),
        "seen_config_plan": pa.array(keys).take(pa.array(chosen.plan, mask=chosen.plan < 0)),
    }


def _by_lot(lot: Array, values: pa.Array, size: int) -> pa.ListArray:
    """Return a list for each lot. The values must be in the order of their lots."""
    offsets = np.append(0, np.cumsum(np.bincount(lot, minlength=size))).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, values)


def _unit_names(lots: Lots, is_wanted: Array) -> pa.ListArray:
    records = lots.records
    codes, names = records.names("unit")
    rows = np.flatnonzero((codes >= 0) & is_wanted[records.lot])
    rows = rows[group_order(records.lot[rows])]
    return _by_lot(records.lot[rows], names.cast(pa.string()).take(codes[rows]), lots.context.size)


def _unread_failures(lots: Lots, is_unread: Array) -> pa.ListArray:
    """Return the failures that the rows of invalid lots show, each with as much of its identity as is certain.

    Once the log is corrected, each must match one that it then has. So an age or a name that the correction might
    change is left out.
    """
    context = lots.context
    records = lots.records.where(is_unread[lots.records.lot])
    lot, (unit, names) = records.lot, records.names("unit")
    is_counted = ~np.isnan(records.failures)
    counts = np.where(is_counted, records.failures, records.count * (records.failed | (records.note == SAYS_FAILED)))
    counts = np.where(records.failed & ~np.isfinite(counts), 1, np.nan_to_num(counts, posinf=0, neginf=0))
    counts = np.clip(counts, 0, _MOST_FAILURES).astype(np.int64)

    is_total = is_counted & context.of_format(_counts_running_totals)[lot]
    is_one_unit = (unit >= 0) & ~lots.view.has_sockets[lot] & (records.count == 1) & ~is_counted
    is_reading = context.rows_are("readings")[lot]
    has_age = context.of_format(lambda file_format: file_format.rows_are in ("units", "readpoints"))[lot]
    has_age &= context.of_format(lambda file_format: file_format.keys.repeats != "stints")[lot]
    has_age &= (records.fault == 0) & ~(records.start > 0) & ~lots.view.has_sockets[lot] & ~is_total
    high = np.where(has_age, records.time, NO_AGE)
    low = np.where(has_age, np.where(is_counted, 0.0, np.fmin(records.last_good, records.time)), NO_AGE)

    # Rows that tell of one failure: a unit's bad readings, a row that is entered twice, or running totals.
    is_merged = is_total | (is_one_unit & (counts > 0))
    order, same = sort_into_runs([lot, np.where(is_merged, unit, -2 - np.arange(len(lot))), high], [-counts])
    rows = order[same.starts]
    rows = rows[counts[rows] > 0]
    order, same_name = sort_into_runs([lot, unit])
    is_named = is_one_unit.copy()
    is_named[order] &= (same_name.spread(same_name.sizes) == 1) | is_reading[order]

    failures = {
        "low": low[rows],
        "high": high[rows],
        "count": counts[rows],
        "unit": names.cast(pa.string()).take(pa.array(unit[rows], mask=~is_named[rows])),
        "clock": high[rows],
    }
    return _by_lot(lot[rows], pa.StructArray.from_arrays(list(failures.values()), list(failures)), context.size)


def _counts_running_totals(file_format: FileFormat) -> bool:
    return file_format.rows_are == "readpoints" and stated_counting(file_format) == "cumulative"


def _seconds_to_readpoint(verdicts: Verdicts, lots: Lots) -> Array:
    """Return the time from each lot's last look to its next, for lots that are only looked at now and then.

    A plan with no readpoints of its own says only when the test ends, so the next look may be as late as that.
    """
    context = lots.context
    is_inspected = context.rows_are("readpoints") | context.rows_are("readings")
    if not (is_inspected | context.plan_is(lambda plan: isinstance(plan.rule, ReadpointRule))).any():
        return np.zeros(context.size)
    last_look = greatest(lots.spans.lot, lots.spans.time, context.size, 0.0)
    to_accept = verdicts.figures_of(["time_to_accept"], verdicts.has_sound_data)["time_to_accept"].to_numpy()
    wait = np.where(is_inspected, np.where(np.isnan(to_accept), last_look, to_accept), 0.0)
    for place, plan in enumerate(context.config.plans.values()):
        if isinstance(plan.rule, ReadpointRule):
            chosen, times = context.plan == place, plan.rule.times
            following = np.searchsorted(times, last_look[chosen], side="right").clip(max=len(times) - 1)
            wait[chosen] = np.maximum(times[following] - last_look[chosen], 0)
    return np.nan_to_num(wait * lots.files.hours * 3600)
