"""Bring every layout of a log to rows on one clock: date-times, gaps, summaries, inspections, failures only."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..config import Config
from ..findings import Caution, Error
from ..ingest.cells import distinct, numbers
from ..stats.arrays import Array, at_most
from ..stats.segments import Segments, run_sizes
from .ledger import Ledger
from .lives import Facts, Rows
from .roster import Roster
from .soundness import check_against_plans, check_rows, per_lot


def lay_out(table: pa.Table, roster: Roster, plan: Array, config: Config, ledger: Ledger) -> tuple[Rows, Facts]:
    """Lots that the ledger holds invalid afterwards may still have rows here."""
    size, keys, lot = len(roster.names), config.input, roster.of_row
    replaced = per_lot(config, plan, lambda one: one.replacement, keys.replacement)
    has_start = _any(lot, _given(table, "start"), size)
    summary = _any(lot, _given(table, "failures"), size)
    is_gaps = (keys.time_is == "gap") & ~summary
    sockets = (replaced & (~has_start | keys.failures_only)) | is_gaps | summary
    check_rows(table, lot, sockets, ledger)
    _check_mixture(table, lot, summary, ledger)
    if ledger.invalid.any() or "count" in table.column_names:
        keep = ~ledger.invalid[lot] & (numbers(table, "count", 1.0) != 0)
        table, lot = (table, lot) if keep.all() else (table.filter(keep), lot[keep])
    rows = _on_clock(table, lot, size)
    all_failed = ~_any(lot, ~rows.failed, size) & _any(lot, rows.failed, size)
    if is_gaps.any():
        rows = _join_gaps(table, rows, is_gaps[lot])
    summary_units = np.full(size, np.nan)
    if summary.any():
        rows = _open_summaries(table, rows, summary_units)
    if keys.failures_only:
        n = np.where(np.isnan(roster.units), per_lot(config, plan, lambda one: one.n, np.nan), roster.units)
        rows = _add_survivors(rows, roster, n, sockets, ~summary, ledger)
        all_failed &= ~_any(rows.lot, ~rows.failed, size)
    else:
        template = (
            "The lots file lists this lot, but no log has it. Add its log; or, if logs list only failures, "
            "set failures_only."
        )
        ledger.refuse(Error.NOT_IN_LOG, ~roster.in_log, template)
    rows, inspected = _settle_inspections(rows, size, ledger)
    everyone, failures = rows.total(rows.count, size), rows.failures(size)
    units = np.where(summary, summary_units, everyone - failures * sockets)
    all_failed |= summary & ~replaced & (failures == units)
    late = _any(rows.lot, rows.start > 0, size) & ~sockets
    facts = Facts(units, sockets, replaced | is_gaps, all_failed, late, inspected, summary)
    check_against_plans(rows, facts, failures, roster, plan, config, ledger)
    return rows, facts


def _given(table: pa.Table, name: str) -> Array:
    return ~np.isnan(numbers(table, name, np.nan)) if name in table.column_names else np.zeros(len(table), bool)


def _any(lot: Array, which: Array, size: int) -> Array:
    found = np.zeros(size, bool)
    found[lot[which]] = True
    return found


def _check_mixture(table: pa.Table, lot: Array, summary: Array, ledger: Ledger) -> None:
    size = len(summary)
    if summary.any():
        template = "A lot with a summary row has no other row. Keep one."
        ledger.refuse(Error.LAYOUT_CONFLICT, summary & (np.bincount(lot, minlength=size) > 1), template)
    if (dated := _given(table, "unit_seconds")).any():
        template = "Some of its rows have date-times and some have numbers, so they share no clock. Write them one way."
        ledger.refuse(Error.LAYOUT_CONFLICT, _any(lot, dated, size) & _any(lot, ~dated, size), template)


def _on_clock(table: pa.Table, lot: Array, size: int) -> Rows:
    """With date-times, the clock starts at the lot's earliest start."""
    time, start, last_good = table["time"].to_numpy(), numbers(table, "start", 0.0), numbers(table, "last_good", np.nan)
    if (dated := _given(table, "unit_seconds")).any():
        origin = np.full(size, np.inf)
        np.minimum.at(origin, lot[dated], start[dated])
        shift, unit = np.where(dated, origin[lot], 0), numbers(table, "unit_seconds", 1.0)
        time, start, last_good = ((values - shift) / unit for values in (time, start, last_good))
    count = numbers(table, "count", 1.0)
    count = (
        np.nan_to_num(count, nan=1).astype(np.int64) if "count" in table.column_names else np.broadcast_to(1, len(lot))
    )
    start = np.nan_to_num(start) if "start" in table.column_names else start
    return Rows(lot, time, table["failed"].to_numpy(), count, start, last_good)


def _join_gaps(table: pa.Table, rows: Rows, is_gap: Array) -> Rows:
    """Each position becomes a socket that ran to the sum of its gaps, with its failures as events."""
    position = distinct(table["position"])[0] if "position" in table.column_names else np.zeros(len(table), int)
    system = rows.lot.astype(np.int64) * (position.max(initial=0) + 1) + position
    order = np.lexsort((table["row"].to_numpy(), table["file"].to_numpy(), system))
    order = order[is_gap[order]]
    systems = Segments(run_sizes(system[order]))
    time = rows.time.copy()
    time[order] = systems.cumsum(time[order])
    ends = order[systems.last]
    # A survived gap is only running time: the socket's own row below takes its place.
    rows = replace(rows, time=time, count=np.where(is_gap & ~rows.failed, 0, rows.count))
    return rows.plus(rows.lot[ends], time[ends], False, np.ones(len(ends)))


def _open_summaries(table: pa.Table, rows: Rows, units: Array) -> Rows:
    """A summary becomes one socket that holds the total life, with every failure at its end. This fills `units`."""
    chosen = np.flatnonzero(_given(table, "failures"))
    lots = rows.lot[chosen]
    units[lots] = numbers(table, "count", np.nan)[chosen]
    count = rows.count.copy()
    count[chosen] = 1
    return replace(rows, count=count).plus(lots, rows.time[chosen], True, numbers(table, "failures", 0.0)[chosen])


def _add_survivors(rows: Rows, roster: Roster, n: Array, sockets: Array, applies: Array, ledger: Ledger) -> Rows:
    """The units that a log of failures leaves out ran to `elapsed`, or else to the last failure."""
    size = len(n)
    failures, last = rows.total(rows.count, size), np.maximum(rows.latest(rows.failed, size), 0)
    template = "The log has survivors, but the config says failures_only. Remove that key, or those rows."
    ledger.refuse(Error.LAYOUT_CONFLICT, applies & _any(rows.lot, ~rows.failed, size), template)
    template = "With failures_only, the number of units must be stated. Give the plan n, or the lots file units."
    ledger.refuse(Error.BAD_UNITS, applies & np.isnan(n), template)
    template = "The log has {failures} failures, but only {n} units were on test. Correct n or units."
    ledger.refuse(Error.BAD_UNITS, applies & ~sockets & (failures > n), template, failures=failures, n=n)
    template = "A failure at {last} comes after the lot's elapsed time, {elapsed}. Correct one of them."
    too_short = applies & (roster.elapsed >= 0) & ~at_most(last, roster.elapsed)
    ledger.refuse(Error.BAD_ELAPSED, too_short, template, last=last, elapsed=roster.elapsed)
    if roster.is_listed.any():
        template = "The lots file lacks this lot. If its name is misspelt, its failures are missing from another lot."
        ledger.warn(Caution.UNLISTED_LOT, ~roster.is_listed, template)
    others = np.where(sockets, n, n - failures)
    lots = np.flatnonzero(applies & ~ledger.invalid & (others > 0))
    return rows.plus(lots, np.fmax(roster.elapsed, last)[lots], False, others[lots])


def _settle_inspections(rows: Rows, size: int, ledger: Ledger) -> tuple[Rows, Array]:
    """Keep `last_good` only where it leaves a failure's time open, and say which lots have such a failure."""
    given = rows.failed & ~np.isnan(rows.last_good)
    if not given.any():
        return rows, np.zeros(size, bool)
    blank = rows.failed & ~given & _any(rows.lot, given, size)[rows.lot]
    template = (
        "Some of its failures have no last_good, and are taken to have passed no inspection. For one that was seen "
        "as it happened, copy its time to last_good."
    )
    ledger.warn(Caution.BLANK_LAST_GOOD, _any(rows.lot, blank, size), template)
    earliest = np.fmax(rows.last_good, rows.start)
    is_open = (given | blank) & (earliest < rows.time)
    return replace(rows, last_good=np.where(is_open, earliest, np.nan)), _any(rows.lot, is_open, size)
