"""A row is a unit, or `count` like units. Its form also serves sockets, gaps and logs of failures only."""

import numpy as np

from ..columns import topics
from ..columns.labelled import Labelled
from ..columns.numbers import read_counts
from ..columns.status import read_statuses
from ..columns.status_words import BLANK, FAILED, SURVIVED, UNKNOWN
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..columns.vocabulary import read_header
from ..files.problems import Unreadable
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..schemas.inputs import LOG
from ..spans import Facts, Spans, any_of, greatest
from ..stats.arrays import Array
from ..tables.cells import is_blank
from . import date_times, inspections, late_entry
from .layout import Form, Habit, Laid, Layout, Terms
from .records import Records

ROLES = ("time", "lot", "status", "count", "start", "last_good", "unit", "plan")


def read(table: Labelled, reader: TimeReader) -> LogColumns:
    if read_header(table.label("time")).means_gaps and table.expected.keys.time_is is None:
        cause = f"column {table.label('time')!r} may hold gaps between failures."
        raise Unreadable(cause, 'time_is = "gap"', 'time_is = "clock"')
    for role in ("start", "last_good"):
        # An empty lower bound still says that the times are upper bounds.
        is_bound = table.has(role) and topics.is_about(table.label(role), "lower")
        if table.has(role) and len(table.sheet.rows) and table.sheet.is_empty(table.place(role)) and not is_bound:
            table.roles.ignored += table.roles.places.pop(role)
    columns, beyond = (
        (date_times.read(table, reader), None) if date_times.are_used(table) else _read_numbers(table, reader)
    )
    assert columns.time is not None
    meanings = _read_meanings(table, columns, beyond)
    columns.time, columns.last_good = inspections.read_bounds(table, columns.time, columns.last_good, meanings)
    columns.status = np.clip(meanings, UNKNOWN, FAILED)
    if table.has("count"):
        columns.count = read_counts(table.context, table.place("count"))
        _check_counts(table, columns.count, meanings == SURVIVED)
    return columns


def _check_counts(table: Labelled, count: Array, survived: Array) -> None:
    """A count that is merged over several rows; and a row that names one unit, and counts many."""
    keys, header = table.expected.keys, table.label("count")
    answers = (
        Answer(keys.columns_line(count=""), "each row is one unit"),
        Answer(keys.columns_line(count=header), "it counts the like units of each row"),
    )
    if table.place("count") in table.sheet.merged and keys.columns.count is None:
        evidence = f"A cell of {header!r} is merged over several rows, so it may count them all together."
        table.doubt(Doubt(Caution.COUNTED_TWICE, evidence, answers, keys.section, header), survived & (count > 1))
    if not table.has("unit") or not (rows := (count > 1) & ~is_blank(table.sheet.column(table.place("unit")))).any():
        return
    evidence = "A row names one unit, but has a count above 1."
    if keys.columns.count is None and (rows & survived).any():
        table.doubt(Doubt(Caution.UNIT_WITH_COUNT, evidence, answers, keys.section, header), rows & survived)
    elif keys.columns.count is None and not keys.replacement:  # A system may have several repairs at once.
        message = f"{evidence} Under {keys.section}, set `{keys.columns_line(count='')}` if each row is one unit."
        table.account.caution(Caution.UNIT_WITH_COUNT, message, header)


def _read_numbers(table: Labelled, reader: TimeReader) -> tuple[LogColumns, Array | None]:
    """The times, and the rows whose time is marked as outlived."""
    times = reader.read(table.place("time"))
    columns = LogColumns(time=times.values)
    if table.has("start"):
        columns.start = reader.read(table.place("start")).values
        table.roles.rests_on_values |= reader.check_not_calendar(table.place("start"), columns.start)
    if table.has("last_good"):
        columns.last_good = reader.read(table.place("last_good")).values
    return columns, times.beyond


def _read_meanings(table: Labelled, columns: LogColumns, beyond: Array | None) -> Array:
    size = len(table.sheet.rows)
    if not table.has("status"):
        if columns.time is not None and columns.last_good is not None:
            is_open = inspections.has_no_end(columns.time, columns.last_good)
            if is_open.any():
                table.settled["status"] = "a blank upper bound marks a survivor"
                return np.where(is_open if beyond is None else is_open | beyond, SURVIVED, FAILED).astype(np.int8)
        table.settled["status"] = "every row is a failure" if beyond is None else "+ or > marks a survivor"
        if beyond is None and not table.expected.keys.failures_only and size:
            message = (
                "There is no status column, so every row is a failure. If there is one, map it in [input] columns."
            )
            table.account.caution(Caution.NO_STATUS, message)
        return np.full(size, FAILED, np.int8) if beyond is None else (~beyond).astype(np.int8)
    may_hold_modes = "status" in table.roles.guessed or topics.is_about(table.label("status"), topics.MODES)
    found = read_statuses(table.context, table.place("status"), may_hold_modes)
    columns.note = found.notes
    if found.assumed:
        table.account.codes_are_assumed = True
        message = '1 or true was read as a failure. Confirm with [input] failed = ["1"] and survived = ["0"].'
        table.account.caution(Caution.NUMERIC_STATUS, message, table.label("status"))
    if beyond is None:
        return found.meanings
    conflict = beyond & (found.meanings >= FAILED)
    table.causes.append(("status", conflict, "The status says failed, but + or > on the time says survived."))
    meanings = np.where(beyond & (found.meanings == BLANK), SURVIVED, found.meanings)
    return np.where(conflict, UNKNOWN, meanings).astype(np.int8)


def as_units(spans: Spans, terms: Terms) -> Laid:
    """Spans that are each a unit's whole time on test."""
    spans, inspected = inspections.settle(spans, terms)
    units = spans.total(spans.count, terms.size).astype(float)
    on_test = units - late_entry.replacements(spans, terms)
    spans, late, has_ages = late_entry.settle(spans, terms)
    all_failed = (spans.failures(terms.size) == units) & (units > 0)
    facts = Facts.plain(
        units, replaced=terms.replaced, all_failed=all_failed, late=late, has_ages=has_ages, inspected=inspected
    )
    return Laid(spans, facts, on_test)


def _doubt_codes(records: Records, terms: Terms) -> None:
    """Survivors end a test together, and failures come before. Where it is the other way round, so may the codes be."""
    if not (lots := terms.of_habit(lambda habit: habit.codes_are_assumed)).any():
        return
    lot, size = records.lot, terms.size
    at_end = records.time == greatest(lot, records.time, size, 0.0)[lot]
    lots &= ~any_of(lot, records.failed != at_end, size) & (np.bincount(lot, records.count * at_end, size) > 1)

    def question(habit: Habit) -> Doubt:
        answers = (
            Answer('failed = ["0"]\nsurvived = ["1"]', "1 is a survivor"),
            Answer('failed = ["1"]\nsurvived = ["0"]', "1 is a failure"),
        )
        header = habit.headers["status"]
        evidence = f"Under {header!r}, 1 was read as a failure, but the rows with 1 all end the test, as survivors do."
        return Doubt(Caution.STATUS_CONFLICT, evidence, answers, habit.keys.section, header, first_is_cautious=False)

    terms.ask(question, records, np.flatnonzero(lots[lot] & ~at_end))


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    inspections.doubt_intervals(records, terms)
    _doubt_codes(records, terms)
    return as_units(records.as_spans(), terms)


FORM = Form(name="unit rows", rows_are="units", roles=ROLES, required=1, fits=lambda _: True, schema=LOG, read=read)
LAYOUT = Layout("unit rows", claims=lambda _, terms: np.ones(terms.size, bool), lay=_lay, takes=("start", "last_good"))
