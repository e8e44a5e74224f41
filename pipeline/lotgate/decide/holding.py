"""Hold back the verdicts that cannot be trusted, and warn of those that stand with a caveat."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from ..base.findings import Error, WarningCode
from ..base.verdicts import ACCEPT, INVALID
from ..stats.arrays import Array
from ..validate import doubts
from ..validate.doubts.views import VerdictView
from ..validate.lots.assembly import Lots
from . import dead_ends, reviewed
from .lot_verdicts import Verdicts
from .parts import decide_parts


def hold_doubtful(verdicts: Verdicts, lots: Lots) -> Verdicts:
    """Return the verdicts with each lot that is held made invalid. The causes join the lots' findings."""
    by_lot = lots.context.by_lot
    _refuse_unplaced(verdicts.verdict == ACCEPT, lots)
    _raise_doubts(verdicts, lots)
    has_sound_data = ~by_lot.invalid
    dead_ends.refuse(verdicts, lots)
    _warn(verdicts, lots)
    return replace(verdicts, verdict=np.where(by_lot.invalid, INVALID, verdicts.verdict), has_sound_data=has_sound_data)


def _refuse_unplaced(accepted: Array, lots: Lots) -> None:
    """Refuse each accepted lot that may own a row which could not be placed, since that row may be a failure."""
    files = lots.files
    if (files.unplaced < 0).all():
        return
    blamed = _file_with_unplaced_row(lots)
    lots.context.by_lot.refuse(
        Error.ROW_UNPLACED,
        accepted & (blamed < len(files.names)),
        "It would be accepted, but {file} has a ragged row or one with no lot, which may be this lot's. "
        "Correct that row.",
        file=pa.array([*files.names, None], pa.string()).take(blamed),
    )


def _file_with_unplaced_row(lots: Lots) -> Array:
    """Return for each lot a file whose unplaced row may be that lot's, or the number of files if there is none."""
    context, files, logged = lots.context, lots.files, lots.view.logged
    blamed = np.full(context.size, len(files.names))
    # In the lots file, the row may hold any lot's plan.
    lots_file = len(files.names) - 1
    if files.unplaced[lots_file] >= 0:
        blamed[:] = lots_file
    # In a log of failures only, it may belong to a lot that has no other row.
    blamed[context.of_format(lambda file_format: file_format.keys.failures_only)] = files.unplaced.max()
    # In any log, it may belong to any lot of that log.
    blamed_for_row = files.unplaced[logged.file]
    is_tainted = blamed_for_row >= 0
    np.minimum.at(blamed, logged.lot[is_tainted], blamed_for_row[is_tainted].astype(blamed.dtype))
    return blamed


def _raise_doubts(verdicts: Verdicts, lots: Lots) -> None:
    by_lot = lots.context.by_lot
    accepted = verdicts.verdict == ACCEPT
    has_ledger = lots.context.job.memory is not None
    needs_one_clock = verdicts.flags.needs_one_clock
    if has_ledger:
        # A ledger shows that this is one look of many, so even a sign of ages is enough.
        needs_one_clock = needs_one_clock | verdicts.flags.may_need_one_clock

    doubts.in_lots(lots.view, lots.files.doubts)
    parts = partial(decide_parts, lots)
    doubts.in_verdicts(VerdictView(lots.view, accepted & ~by_lot.invalid, lots.facts.units, needs_one_clock, parts))
    by_lot.hold_back(accepted, reviewed.cleared(lots) if has_ledger else None)


def _warn(verdicts: Verdicts, lots: Lots) -> None:
    by_lot, flags, facts = lots.context.by_lot, verdicts.flags, lots.facts
    by_lot.warn(
        WarningCode.INSPECTION_UNDECIDED,
        flags.left_open,
        "The verdict depends on when, between inspections, the failures came. Further testing may settle it. For later "
        "lots, use a plan with `readpoints`, or with a `stop_time` at a readpoint.",
    )
    by_lot.warn(
        WarningCode.NO_CLOCK,
        flags.may_need_one_clock,
        "Its survivors were last seen at different times. If its units began on different days, the plan's risks hold "
        "for one audit only, and this verdict may change. Give each unit's start and time on one clock, or call "
        "those that left withdrawn.",
    )
    by_lot.warn(
        WarningCode.RAN_PAST_FAILURE,
        flags.ran_on,
        'The plan says terminated = "failure", but the log does not end at one. It is taken as stopped at a time.',
    )
    by_lot.warn(
        WarningCode.LATER_FAILURES,
        flags.gone_back,
        "The accept is final, but the failures since then speak against it. Before the lot ships, check the shape "
        "that the plan assumes, and that failures are logged at their true times.",
    )
    lacks_ages = facts.replaced | facts.late | facts.untimed
    assumes_shape = lots.context.plan_is(lambda plan: plan.limits.shape != "exponential")
    by_lot.warn(
        WarningCode.NO_LIMIT,
        verdicts.lacks_limits & lacks_ages & assumes_shape,
        "No theorem gives limits under this shape, so they are empty. Log each unit, say what start_is, and set "
        'looks = "any"; or assume a constant failure rate.',
    )
