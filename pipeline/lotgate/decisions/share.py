"""From the rows of whole lots to their decisions. A run does this once, or on a cluster once for each share of lots."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lotgate.decisions.groups import WHOLE_LOG

from .. import doubts
from ..config import Config
from ..doubts.views import VerdictView
from ..engine.limits import NONE
from ..engine.scheduling import decide_all
from ..findings import Caution, Error, Findings
from ..layouts.layout import LotContext
from ..layouts.records import Records
from ..lots.assembly import assemble
from ..lots.files import Files
from ..lots.fingerprint import fingerprints, whole_fingerprints
from ..lots.roster import Roster
from ..plans.phrasing import FIT_HOURS
from ..schemas.checks import validate
from ..schemas.decisions import ACCEPT, DECISIONS, IN_ORDER, INVALID, LIMIT_METHODS, VERDICTS
from ..spans import greatest, least
from ..stats.arrays import Array, ratio
from ..tables.frames import to_frame
from . import dead_ends
from .parts import decide_parts

_FLAGS = ["out_of_units", "left_open", "ran_on", "gone_back", "needs_one_clock", "may_need_one_clock", "stuck"]


@dataclass
class Share:
    lots: pa.Table
    """Sorted by lot: the decisions' columns, the evidence's, and those that only the whole run needs."""
    findings: Findings


def decide_share(table: pa.Table, listed: pa.Table | None, files: Files, config: Config) -> Share:
    assembled = assemble(table, listed, files, config)
    roster, by_lot, plan, facts = assembled.roster, assembled.context.by_lot, assembled.context.plan, assembled.facts
    results, decided = decide_all(list(config.plans.values()), plan, assembled.spans, facts, ~by_lot.invalid)
    records, context, own = assembled.records, assembled.context, assembled.particulars

    def spread(name: str) -> Array:
        values = np.zeros(len(plan), np.int8)
        values[decided] = results[name].to_numpy()
        return values

    verdict = spread("verdict")
    _refuse_unplaced(table, roster, files, verdict == ACCEPT, context)
    doubts.in_lots(assembled.view, files.doubts)
    accepted, parts = (verdict == ACCEPT) & ~by_lot.invalid, partial(decide_parts, assembled, files)
    # A ledger shows that this is one look of many, so even a sign of ages is enough.
    needs_one_clock = (spread("needs_one_clock") > 0) | ((spread("may_need_one_clock") > 0) & config.is_nightly)
    doubts.in_verdicts(VerdictView(assembled.view, accepted, facts.units, needs_one_clock, parts))
    by_lot.hold_back(verdict == ACCEPT)

    # A lot that ends in a dead end has sound data. Leaving it out of its group would flatter the group.
    place = np.zeros(len(plan), np.int64)
    place[decided] = np.arange(len(decided))
    whole_log = results.select(WHOLE_LOG).take(pa.array(place, mask=by_lot.invalid))
    whole_log = whole_log.append_column("all_units", results["units"].take(pa.array(place, mask=by_lot.invalid)))
    out_of_units, stuck, left_open = (spread(flag) > 0 for flag in ("out_of_units", "stuck", "left_open"))
    if (out_of_units | stuck).any():
        dead_ends.refuse(
            context, assembled.spans, out_of_units, stuck, left_open, results["reason"].take(place).combine_chunks()
        )
    del assembled, parts
    lacks_limits = np.zeros(len(plan), bool)
    lacks_limits[decided] = results["limit_method"].to_numpy() == NONE
    _warn(context, lambda flag: spread(flag) > 0, lacks_limits & (facts.replaced | facts.late | facts.untimed))
    results = results.drop_columns([*_FLAGS, "verdict"])
    if by_lot.invalid.any() or (np.diff(decided) < 0).any():
        results = results.take(pa.array(place, mask=by_lot.invalid))
    verdict[by_lot.invalid] = INVALID
    has_record = (roster.recorded >= 0) & (roster.recorded < INVALID)
    columns = dict(zip(results.column_names, results.columns, strict=True)) | {
        **dict(zip(whole_log.column_names, whole_log.columns, strict=True)),
        "lot": roster.names,
        "plan": (plan_names := _words(list(config.plans), plan)),
        "kind": _words([one.kind for one in config.plans.values()], plan),
        "verdict": _words(VERDICTS, verdict),
        "reason": pc.coalesce(results["reason"], by_lot.reasons.array()) if by_lot.invalid.any() else results["reason"],
        "limit_method": _words(LIMIT_METHODS, results["limit_method"].fill_null(-1).to_numpy()),
        "recorded": _words(VERDICTS, np.where(has_record, roster.recorded, -1)),
        "mismatch": pa.array(roster.recorded != verdict, mask=~has_record),
        "group": pc.coalesce(own.group, plan_names) if own.group.null_count < len(plan) else plan_names,
        "acceleration": pa.array(own.acceleration, mask=by_lot.invalid),
        "fit_upper": pa.array(
            np.where(
                context.plan_is(lambda one: one.is_exponential),
                ratio(FIT_HOURS, files.hours * results["mean_lower"].to_numpy()),
                np.nan,
            ),
            from_pandas=True,
        ),
        **{name: pa.array(values, from_pandas=True) for name, values in ({"date": own.date} | own.conditions).items()},
        "warned": by_lot.warned,
        "home": by_lot.home,
        **_files_of(records, len(plan), files),
    }
    lots = pa.table(columns)
    with ThreadPoolExecutor(1) as pool:
        prints = pool.submit(_fingerprints, records, roster, own.conditions, files)
        validate(IN_ORDER, to_frame(lots.select(list(DECISIONS.columns))))
    for name, values in prints.result().items():
        lots = lots.append_column(name, [values])
    return Share(lots, by_lot.found)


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
    if not files.unplaced.any():
        return
    none = len(files.names)
    blamed = np.full(len(accepted), none)
    if files.unplaced[-1]:
        blamed[:] = none - 1
    blamed[context.of_reading(lambda reading: reading.keys.failures_only)] = files.unplaced.argmax()
    file = table["file"].to_numpy()
    tainted = files.unplaced[file]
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
    by_lot.warn(Caution.INSPECTION_UNDECIDED, flagged("left_open"), template)
    template = (
        "Its survivors were last seen at different times. If its units began on different days, the plan's "
        "risks hold for "
        "one audit only, and this verdict may change. Give each unit's start and time on one clock, or call "
        "those that left withdrawn."
    )
    by_lot.warn(Caution.NO_CLOCK, flagged("may_need_one_clock"), template)
    template = (
        'The plan says terminated = "failure", but the log does not end at one. It is taken as stopped at a time.'
    )
    by_lot.warn(Caution.RAN_PAST_FAILURE, flagged("ran_on"), template)
    template = (
        "The accept is final, but the failures since then speak against it. Before the lot ships, check the shape "
        "that the plan assumes, and that failures are logged at their true times."
    )
    by_lot.warn(Caution.LATER_FAILURES, flagged("gone_back"), template)
    template = (
        "No theorem gives limits under this shape, so they are empty. Log each unit, say what start_is, and set "
        'looks = "any"; or assume a constant failure rate.'
    )
    by_lot.warn(
        Caution.NO_LIMIT, lacks_ages & context.plan_is(lambda plan: plan.limits.shape != "exponential"), template
    )
