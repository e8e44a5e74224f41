"""Each time counts from the previous row of the same `position`, which is a socket or a system."""

from dataclasses import replace

import numpy as np

from ..columns.labelled import Labelled
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..files.problems import Unreadable
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..schemas.inputs import LOG
from ..spans import Spans, any_of
from ..stats.arrays import Array
from ..stats.segments import Segments, run_sizes
from . import sockets, unit_rows
from .layout import Form, Habit, Laid, Layout, Terms
from .records import Records


def _read(table: Labelled, reader: TimeReader) -> LogColumns:
    for role in ("start", "last_good"):
        if table.has(role) and not table.sheet.is_empty(table.place(role)):
            raise Unreadable(f'a {role} column conflicts with time_is = "gap".', table.expected.line(**{role: ""}))
    columns = unit_rows.read(table, reader)
    if columns.count is not None:
        cause = "A gap cannot have a count. Give each gap its own row."
        columns.count = table.refuse("count", columns.count, columns.count > 1, cause)
    return columns


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    """Each position becomes a socket that ran to the sum of its gaps."""
    records = records.where(records.count != 0)
    position, names = records.names("position")
    system = records.lot.astype(np.int64) * (len(names) + 1) + position + 1
    order = np.lexsort((records.row, records.file, system))
    systems = Segments(run_sizes(system[order]))
    lot, failed, time = records.lot[order], records.failed[order], systems.cumsum(records.time[order])
    _doubt_order(records, terms, order, systems)
    failures = Spans.of(lot[failed], time[failed], failed=True, count=1)
    runs = Spans.of(
        lot[systems.last], time[systems.last], failed=False, count=1, fate=records.fate[order[systems.last]]
    )
    laid = sockets.as_sockets(Spans.join([failures, runs]), terms, own)
    return replace(laid, facts=replace(laid.facts, all_failed=~any_of(lot, ~failed, terms.size)))


def _doubt_order(records: Records, terms: Terms, order: Array, systems: Segments) -> None:
    """Files are joined in the order of their names, in which week10 comes before week9."""
    is_open = terms.of_habit(lambda habit: habit.keys.repeats is None) & terms.plan_is(lambda plan: plan.has_path)
    is_split = (records.file[order[systems.starts]] != records.file[order[systems.last]]) & (
        systems.sum(records.failed[order]) > 0
    )

    def question(habit: Habit) -> Doubt:
        evidence = (
            "The gaps of one position are in several files, and the verdict depends on their order. Put them in one "
            "file, or name the files so that they sort in order of time."
        )
        answers = (Answer('repeats = "add"', "the files, as lotgate check lists them, follow each other"),)
        return Doubt(Caution.UNCLEAR_LAYOUT, evidence, answers, habit.keys.section, first_is_cautious=False)

    lasts = order[systems.last[is_split]]
    terms.ask(question, records, lasts[is_open[records.lot[lasts]]])


FORM = Form(
    name="gaps",
    rows_are="gaps",
    roles=(*unit_rows.ROLES, "position"),
    required=1,
    fits=lambda headers: headers.keys.time_is == "gap",
    schema=LOG,
    read=_read,
)
LAYOUT = Layout("gaps", claims=lambda _, terms: terms.rows_are("gaps"), lay=_lay, has_sockets=True)
