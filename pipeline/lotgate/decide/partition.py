"""From the rows of whole lots to their decisions. A run does this once, or on a cluster once for each share of lots."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Error, Findings, WarningCode
from ..base.spans import greatest, least
from ..base.tables.frames import to_frame
from ..base.verdicts import ACCEPT, INVALID, LIMIT_METHODS, VERDICTS
from ..ingest.file_index import Files
from ..ingest.layouts.layout import LotContext
from ..ingest.layouts.records import Records
from ..job import Job
from ..plans.phrasing import FIT_HOURS
from ..stats.arrays import Array, ratio
from ..validate import doubts
from ..validate.doubts.views import VerdictView
from ..validate.lots.assembly import Lots, assemble
from ..validate.lots.fingerprint import fingerprints, whole_fingerprints
from ..validate.lots.roster import Roster
from ..validate.schemas.violations import validate
from . import dead_ends, reviewed
from .engine.limits import NONE
from .engine.scheduling import decide_all
from .groups import WHOLE_LOG
from .parts import decide_parts
from .schemas import DECISIONS, IN_ORDER

_FLAGS = [
    "out_of_units",
    "left_open",
    "ran_on",
    "gone_back",
    "needs_one_clock",
    "may_need_one_clock",
    "stuck",
    "verdict",
    "as_logged",
    "excluded",
]


@dataclass
class Partition:
    lots: pa.Table
    """Sorted by lot: the decisions' columns, the evidence's, and those that only the whole run needs."""
    findings: Findings


def decide_partition(table: pa.Table, listed: pa.Table | None, files: Files, job: Job) -> Partition:
    assembled, config = assemble(table, listed, files, job), job.config
    roster, records, context, own = assembled.roster, assembled.records, assembled.context, assembled.particulars
    by_lot, plan = context.by_lot, context.plan
    results, decided = decide_all(list(config.plans.values()), plan, assembled.spans, assembled.facts, ~by_lot.invalid)
    pool = ThreadPoolExecutor(1)
    prints = pool.submit(_fingerprints, records, roster, own.conditions, files)
    pool.shutdown(wait=False)
    results = reviewed.with_exclusions(reviewed.with_names(results, records), decided, assembled)
    place = np.zeros(len(plan), np.int64)
    place[decided] = np.arange(len(decided))

    def spread(name: str) -> Array:
        values = np.zeros(len(plan), np.int8)
        values[decided] = results[name].to_numpy()
        return values

    def flagged(name: str) -> Array:
        return spread(name) > 0

    def of_valid(columns: list[str]) -> dict[str, Any]:
        chosen = results.select(columns)
        if by_lot.invalid.any() or (np.diff(decided) < 0).any():
            chosen = chosen.take(pa.array(place, mask=by_lot.invalid))
        return dict(zip(columns, chosen.columns, strict=True))

    verdict = spread("verdict")
    _refuse_unplaced(table, roster, files, verdict == ACCEPT, context)
    _raise_doubts(assembled, files, verdict == ACCEPT, flagged)
    # A lot that ends undecided has sound data. Its group would be flattered without it, and the ledger needs its past.
    whole_log = [*WHOLE_LOG, *(name for name in results.column_names if name.startswith("span_"))]
    columns = of_valid(whole_log) | {"all_units": of_valid(["units"])["units"]}
    if (flagged("out_of_units") | flagged("stuck")).any():
        reasons = results["reason"].take(place).combine_chunks()
        dead_ends.refuse(
            context, assembled.spans, flagged("out_of_units"), flagged("stuck"), flagged("left_open"), reasons
        )
    facts = assembled.facts
    _warn(context, flagged, (spread("limit_method") == NONE) & (facts.replaced | facts.late | facts.untimed))
    del assembled

    verdict[by_lot.invalid] = INVALID
    is_reviewed = flagged("excluded") & columns["span_time"].is_valid().to_numpy()
    columns |= of_valid([name for name in results.column_names if name not in (*_FLAGS, *whole_log)])
    has_record = (roster.recorded >= 0) & (roster.recorded < INVALID)
    plan_names = _words(list(map(job.plan_name, config.plans)), plan)
    fit = ratio(FIT_HOURS, files.hours * columns["mean_lower"].to_numpy())
    excluded = np.zeros(len(plan), np.int64)
    excluded[decided] = results["excluded"].to_numpy()
    columns |= {
        "lot": roster.names,
        "plan": plan_names,
        "plan_key": _words(list(config.plans), plan),
        "kind": _words([one.kind for one in config.plans.values()], plan),
        "verdict": _words(VERDICTS, verdict),
        "reason": pc.coalesce(columns["reason"], by_lot.reasons.array()) if by_lot.invalid.any() else columns["reason"],
        "limit_method": _words(LIMIT_METHODS, columns["limit_method"].fill_null(-1).to_numpy()),
        "recorded": _words(VERDICTS, np.where(has_record, roster.recorded, -1)),
        "mismatch": pa.array(roster.recorded != verdict, mask=~has_record),
        "group": pc.coalesce(own.group, plan_names) if own.group.null_count < len(plan) else plan_names,
        "acceleration": pa.array(own.acceleration, mask=by_lot.invalid),
        "fit_upper": pa.array(np.where(context.plan_is(lambda one: one.is_exponential), fit, np.nan), from_pandas=True),
        **reviewed.from_lots_file(verdict, roster, by_lot),
        "excluded": excluded,
        "verdict_as_logged": _words(VERDICTS, np.where(is_reviewed, spread("as_logged"), verdict)),
        # These need the whole run.
        **dict.fromkeys(("accept_chance", "time_to_decision"), pa.nulls(len(plan), pa.float64())),
        "due": pa.nulls(len(plan), pa.string()),
        **{name: pa.array(values, from_pandas=True) for name, values in ({"date": own.date} | own.conditions).items()},
        "shown": roster.as_listed("shown", pa.list_(pa.string())),
        "guessed": context.of_format(lambda file_format: not file_format.keys.strict),
        "warned": by_lot.warned,
        "home": by_lot.home,
        **_files_of(records, len(plan), files),
        **(_for_ledger(records, context) if job.memory else {}),
    }
    lots = pa.table(columns)
    validate(IN_ORDER, to_frame(lots.select(list(DECISIONS.columns))))
    for name, values in prints.result().items():
        lots = lots.append_column(name, [values])
    return Partition(lots, by_lot.found)


def _raise_doubts(lots: Lots, files: Files, accepted: Array, flagged: Callable[[str], Array]) -> None:
    by_lot, is_nightly = lots.context.by_lot, lots.context.job.memory is not None
    doubts.in_lots(lots.view, files.doubts)
    # A ledger shows that this is one look of many, so even a sign of ages is enough.
    needs_one_clock = flagged("needs_one_clock") | (flagged("may_need_one_clock") & is_nightly)
    parts = partial(decide_parts, lots, files)
    doubts.in_verdicts(VerdictView(lots.view, accepted & ~by_lot.invalid, lots.facts.units, needs_one_clock, parts))
    by_lot.hold_back(accepted, reviewed.cleared(lots) if is_nightly else None)


def _for_ledger(records: Records, context: LotContext) -> dict[str, Any]:
    """The failures of an invalid lot count too, since a waiver covers only those that its author saw."""
    failures = np.where(np.isnan(records.failures), records.failed * records.count, records.failures)
    doubts = np.full(context.size, None, object)
    for lot, own in context.by_lot.open_doubts.items():
        doubts[lot] = json.dumps(own, sort_keys=True)
    return {
        "logged_failures": np.bincount(records.lot, np.clip(np.nan_to_num(failures), 0, 1e9), context.size).astype(
            np.int64
        ),
        "in_log": context.in_log | context.of_format(lambda file_format: file_format.keys.failures_only),
        "is_listed": context.is_listed,
        "doubts": pa.array(doubts, pa.string()),
    }


def _fingerprints(records: Records, roster: Roster, conditions: dict[str, Array], files: Files) -> dict[str, Array]:
    first = fingerprints(records, roster, conditions)
    return {"fingerprint": first, "whole_fingerprint": whole_fingerprints(records, roster, files.clues, first)}


def _files_of(records: Records, size: int, files: Files) -> dict[str, Array]:
    """The places of the first and the last log on which each lot rests."""
    if len(files.names) == 2:
        return dict.fromkeys(("first_file", "last_file"), np.zeros(size, np.int32))
    ends = least(records.lot, records.file, size, len(files.names)), greatest(records.lot, records.file, size, -1)
    return {"first_file": ends[0].astype(np.int32), "last_file": ends[1].astype(np.int32)}


def _words(words: list[str] | tuple[str, ...], places: Array) -> pa.Array:
    return pa.array(words, pa.string()).take(pa.array(places, mask=places < 0))


def _refuse_unplaced(table: pa.Table, roster: Roster, files: Files, accepted: Array, context: LotContext) -> None:
    """A row that cannot be placed may be a failure in any lot of its file.

    In the lots file it may be any lot's plan, and in a log of failures only it may be that of a lot with no row.
    """
    if (files.unplaced < 0).all():
        return
    none = len(files.names)
    blamed = np.full(len(accepted), none)
    if files.unplaced[-1] >= 0:
        blamed[:] = none - 1
    blamed[context.of_format(lambda file_format: file_format.keys.failures_only)] = files.unplaced.max()
    file = files.unplaced[table["file"].to_numpy()]
    tainted = file >= 0
    np.minimum.at(blamed, roster.of_row[tainted], file[tainted].astype(blamed.dtype))
    context.by_lot.refuse(
        Error.ROW_UNPLACED,
        accepted & (blamed < none),
        "It would be accepted, but {file} has a ragged row or one with no lot, which may be this lot's. "
        "Correct that row.",
        file=pa.array([*files.names, None], pa.string()).take(blamed),
    )


def _warn(context: LotContext, flagged: Callable[[str], Array], lacks_ages: Array) -> None:
    by_lot = context.by_lot
    template = (
        "The verdict depends on when, between inspections, the failures came. Further testing may settle it. For later "
        "lots, use a plan with `readpoints`, or with a `stop_time` at a readpoint."
    )
    by_lot.warn(WarningCode.INSPECTION_UNDECIDED, flagged("left_open"), template)
    template = (
        "Its survivors were last seen at different times. If its units began on different days, the plan's "
        "risks hold for "
        "one audit only, and this verdict may change. Give each unit's start and time on one clock, or call "
        "those that left withdrawn."
    )
    by_lot.warn(WarningCode.NO_CLOCK, flagged("may_need_one_clock"), template)
    template = (
        'The plan says terminated = "failure", but the log does not end at one. It is taken as stopped at a time.'
    )
    by_lot.warn(WarningCode.RAN_PAST_FAILURE, flagged("ran_on"), template)
    template = (
        "The accept is final, but the failures since then speak against it. Before the lot ships, check the shape "
        "that the plan assumes, and that failures are logged at their true times."
    )
    by_lot.warn(WarningCode.LATER_FAILURES, flagged("gone_back"), template)
    template = (
        "No theorem gives limits under this shape, so they are empty. Log each unit, say what start_is, and set "
        'looks = "any"; or assume a constant failure rate.'
    )
    by_lot.warn(
        WarningCode.NO_LIMIT, lacks_ages & context.plan_is(lambda plan: plan.limits.shape != "exponential"), template
    )
