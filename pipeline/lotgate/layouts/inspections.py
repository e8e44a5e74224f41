"""Inspections: a failure came after `last_good`, and no later than `time`. Other layouts take this on."""

from dataclasses import replace

import numpy as np

from ..columns.labelled import Labelled
from ..columns.status_words import FAILED, FAILED_BEFORE, FAILED_BETWEEN, SURVIVED
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..spans import Spans, any_of, is_constant
from ..stats.arrays import Array
from ..stats.segments import runs_of, sort_into_runs
from .layout import Habit, Terms
from .records import Records


def read_bounds(table: Labelled, time: Array, last_good: Array | None, meanings: Array) -> tuple[Array, Array | None]:
    """A file's `time` and `last_good`, with what its statuses imply for them."""
    if last_good is None and not (meanings > FAILED).any():
        return time, None
    lower = np.full(len(time), np.nan) if last_good is None else last_good
    is_open = (meanings == SURVIVED) & has_no_end(time, lower)
    time = np.where(is_open, lower, time)
    lacking = (meanings == FAILED_BETWEEN) & np.isnan(lower)
    # Some tools give a left-censored failure its one bound twice.
    lower = np.where((meanings == FAILED_BEFORE) & (np.isnan(lower) | (lower == time)), 0, lower)
    return time, table.refuse(
        "last_good", lower, lacking, "A failure between inspections needs the last one that it passed."
    )


def has_no_end(time: Array, last_good: Array) -> Array:
    """A survivor's interval is open at the top: it was last seen at its last inspection."""
    return (np.isnan(time) | (time == np.inf)) & (last_good >= 0)


def settle(spans: Spans, terms: Terms) -> tuple[Spans, Array]:
    """Keep `last_good` only where it leaves a failure's time open, and say which lots have such a failure."""
    if is_constant(spans.last_good) and np.isnan(spans.last_good[0]):
        return spans, np.zeros(terms.size, bool)
    given = spans.failed & ~np.isnan(spans.last_good)
    has_bounds = any_of(spans.lot, ~np.isnan(spans.last_good), terms.size)
    has_bounds |= terms.of_habit(lambda habit: "last_good" in habit.headers)
    blank = spans.failed & ~given & has_bounds[spans.lot]
    template = (
        "Some of its failures have no last_good, and are taken to have passed no inspection. For one that was seen "
        "as it happened, copy its time to last_good."
    )
    terms.ledger.warn(Caution.BLANK_LAST_GOOD, any_of(spans.lot, blank, terms.size), template)
    earliest = np.fmax(spans.last_good, spans.start)
    is_open = (given | blank) & (earliest < spans.time)
    return replace(spans, last_good=np.where(is_open, earliest, np.nan)), any_of(spans.lot, is_open, terms.size)


def doubt_intervals(records: Records, terms: Terms) -> None:
    """Start and End may be the bounds of each failure. Then the intervals meet end to end, and never overlap."""
    if not records.has("start"):
        return

    def is_open(habit: Habit) -> bool:
        keys = habit.keys
        is_stated = keys.start_is or keys.layout or keys.columns.start or "last_good" in habit.headers
        return "start" in habit.headers and not is_stated

    chosen = (terms.of_habit(is_open) & ~terms.replaced)[records.lot]
    rows = np.flatnonzero(chosen & records.failed & (records.start < records.time))
    order, same = sort_into_runs([records.lot[rows], records.start[rows], records.time[rows]])
    firsts, counts = rows[order[same.starts]], same.sum(records.count[rows[order]])
    lots = runs_of(records.lot[firsts])
    gap = records.start[firsts] - lots.previous(records.time[firsts], np.nan)
    # One socket's units also follow each other, but one at a time.
    is_tiled = (lots.sum(gap == 0) > 0) & (lots.sum(gap < 0) == 0) & (lots.max(counts) > 1)

    def question(habit: Habit) -> Doubt:
        start = habit.headers["start"]
        answers = (
            Answer(habit.keys.columns_line(last_good=start, start=""), "the failures came between the two times"),
            Answer(habit.keys.columns_line(start=start), "the units went on test then"),
        )
        evidence = f"Each failure's {start!r} is the end of the interval before it, as in a table of inspections."
        return Doubt(Caution.UNCLEAR_LAYOUT, evidence, answers, habit.keys.section, start)

    terms.ask(question, records, firsts[lots.starts[is_tiled]])
