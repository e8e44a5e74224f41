"""What the morning says of the streams: how to test each one's next lot, and which groups have been failing."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask
from ..base.text import plural, visible
from ..base.verdicts import NORMAL, REDUCED, TIGHTENED
from ..decide.switching import ACCEPTS_THAT_RELAX, REJECTS_THAT_TIGHTEN, WINDOW
from ..ledger.snapshot import Announcement
from ..plans.checkpoint import bench_words, checkpoint_of
from .model import Report

_STRICTEST_FIRST = (TIGHTENED, NORMAL, REDUCED)


class GroupLine(NamedTuple):
    group: str
    label: str
    words: str
    is_new: bool = False
    lot: str | None = None
    """The lot that its words name."""


def with_next_inspection(groups: pa.Table, streams: list[Announcement]) -> pa.Table:
    """A group with several streams shows the strictest level."""
    if not streams:
        return groups
    in_order = sorted(streams, key=lambda stream: _STRICTEST_FIRST.index(stream.next_level))
    place = pc.index_in(groups["group"], pa.array([stream.group for stream in in_order]))
    levels = pa.array([stream.next_level for stream in in_order]).take(place).fill_null(NORMAL)
    return groups.set_column(groups.column_names.index("next_inspection"), "next_inspection", levels)


def failing_groups(report: Report, most: int) -> tuple[int, list[GroupLine]]:
    """Return how many groups have two rejects or more among their last five lots, and the worst of them."""
    groups = report.groups.table
    failing = groups.filter(pc.greater_equal(groups["recent_rejects"], REJECTS_THAT_TIGHTEN))
    worst = failing.take(np.argsort(-failing["recent_rejects"].to_numpy(), kind="stable")[:most])
    lines = []
    for group in worst.to_pylist():
        decided = _decided_lots(report, group["group"])
        among = f"the last {WINDOW}" if decided >= WINDOW else f"the {decided}"
        words = f"{group['recent_rejects']} rejects among {among} lots that were decided."
        if group["slipped"]:
            words += f" Its failure rate has risen since lot {visible(group['slipped_since'], 60)}."
        lines.append(GroupLine(group["group"], "reject", words, lot=group["slipped_since"]))
    return len(failing), lines


def _decided_lots(report: Report, group: str) -> int:
    """Count a group's accepts and rejects, with those that have left the logs."""
    is_member = report.groups.of_lot == pc.index(report.groups.table["group"], group).as_py()
    verdicts = report.decisions["verdict_as_logged"].filter(is_member).chunks
    if report.snapshot and (departed := report.snapshot.departed):
        was_member = pc.equal(pa.array(departed["group"], pa.string()), group)
        verdicts.append(pa.array(departed["verdict_as_logged"], pa.string()).filter(was_member))
    return int(mask(pc.is_in(pa.chunked_array(verdicts, pa.string()), pa.array(["accept", "reject"]))).sum())


def next_lots(report: Report, most: int) -> tuple[int, list[GroupLine]]:
    """Return how many streams switch, and the first of them: those whose level is new, then those off normal."""
    streams = report.snapshot.streams if report.snapshot else []
    tonight = report.record.get("as_of") or report.record["time"]
    first = sorted(streams, key=lambda stream: (stream.since != tonight, stream.level == NORMAL))[:most]
    return len(streams), [
        GroupLine(stream.group, stream.next_level, _words(report, stream), stream.since == tonight) for stream in first
    ]


def _words(report: Report, stream: Announcement) -> str:
    plan, unit = report.plans[stream.plan], report.record["time_unit"]
    in_full = bench_words(plan, unit)
    if stream.level == TIGHTENED:
        name = plan.constants.tightened
        sentences = [
            f"Test {bench_words(report.plans[name], unit)}, under plan {name}.",
            f"It has {stream.accepts} of the {ACCEPTS_THAT_RELAX} accepts in a row that end this.",
        ]
    elif stream.next_level == REDUCED:
        lots = "the next lot" if stream.reduced_to_come == 1 else f"the next {plural(stream.reduced_to_come, 'lot')}"
        sentences = [
            f"Test {bench_words(checkpoint_of(plan), unit)}, under plan {stream.plan}.",
            "Keep the units on test until the audit accepts the lot.",
            f"That is for {lots}, and the one after runs in full: {in_full}.",
        ]
    else:
        sentences = [f"Test {in_full}, under plan {stream.plan}."]
        if stream.level == REDUCED:
            sentences.append(f"This is the one lot in {plan.constants.reduced['full_every']} that runs in full.")
        elif "reduced" in plan.constants:
            after = plan.constants.reduced["after"]
            sentences.append(f"It has {stream.accepts} of the {after} accepts in a row that earn reduced testing.")
    if stream.since and stream.cause:
        sentences.append(f"On {stream.level} since {stream.since[:10]}: {stream.cause}")
    return " ".join(sentences)
