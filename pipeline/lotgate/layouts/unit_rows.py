"""A row is a unit, or `count` like units. Its form also serves sockets, gaps and logs of failures only."""

import numpy as np

from ..columns import status
from ..columns.labelled import Labelled
from ..columns.numbers import read_counts
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..columns.vocabulary import read_header
from ..files.problems import Unreadable
from ..findings import Caution
from ..schemas.inputs import LOG
from ..spans import Facts, Spans
from ..stats.arrays import Array
from ..tables.cells import as_text, matches
from . import date_times, inspections, late_entry
from .layout import Form, Laid, Layout, Terms
from .records import Records

ROLES = ("time", "lot", "status", "count", "start", "last_good", "unit", "plan")


def read(table: Labelled, reader: TimeReader) -> LogColumns:
    if read_header(table.label("time")).means_gaps and table.expected.keys.time_is is None:
        cause = f"column {table.label('time')!r} may hold gaps between failures."
        raise Unreadable(cause, 'time_is = "gap"', 'time_is = "clock"')
    for role in ("start", "last_good"):
        if table.has(role) and len(table.sheet.rows) and table.sheet.is_empty(table.place(role)):
            table.roles.ignored += table.roles.places.pop(role)
    columns, beyond = (
        (date_times.read(table, reader), None) if date_times.are_used(table) else _read_numbers(table, reader)
    )
    assert columns.time is not None
    time = _refuse_totals(table, columns.time)
    meanings = _read_meanings(table, beyond)
    columns.time, columns.last_good = inspections.read_bounds(table, time, columns.last_good, meanings)
    columns.status = np.clip(meanings, status.UNKNOWN, status.FAILED)
    if table.has("count"):
        columns.count = read_counts(table.context, table.place("count"))
    return columns


def _read_numbers(table: Labelled, reader: TimeReader) -> tuple[LogColumns, Array | None]:
    """The times, and the rows whose time is marked as outlived."""
    times = reader.read(table.place("time"))
    columns = LogColumns(time=times.values)
    if table.has("start"):
        columns.start = reader.read(table.place("start")).values
        reader.check_not_calendar(table.place("start"), columns.start)
    if table.has("last_good"):
        columns.last_good = reader.read(table.place("last_good")).values
    return columns, times.beyond


def _read_meanings(table: Labelled, beyond: Array | None) -> Array:
    size = len(table.sheet.rows)
    if not table.has("status"):
        table.settled["status"] = "every row is a failure" if beyond is None else "+ or > marks a survivor"
        if beyond is None and not table.expected.keys.failures_only and size:
            message = (
                "There is no status column, so every row is a failure. If there is one, map it in [input] columns."
            )
            table.account.caution(Caution.NO_STATUS, message)
        return np.full(size, status.FAILED, np.int8) if beyond is None else (~beyond).astype(np.int8)
    found = status.read_statuses(table.context, table.place("status"))
    if found.assumed:
        message = '1 or true was read as a failure. Confirm with [input] failed = ["1"] and survived = ["0"].'
        table.account.caution(Caution.NUMERIC_STATUS, message, table.label("status"))
    if beyond is None:
        return found.meanings
    conflict = beyond & (found.meanings >= status.FAILED)
    table.causes.append(("status", conflict, "The status says failed, but + or > on the time says survived."))
    meanings = np.where(beyond & (found.meanings == status.BLANK), status.SURVIVED, found.meanings)
    return np.where(conflict, status.UNKNOWN, meanings).astype(np.int8)


def _refuse_totals(table: Labelled, time: Array) -> Array:
    """With no status column to give it away, a footer that sums the times would pass for one long-lived unit."""
    sheet = table.sheet
    if table.has("status") or sheet.how["format"] not in ("text", "xlsx"):
        return time
    is_total = np.zeros(len(sheet.rows), bool)
    for place in range(min(len(sheet.names), table.place("time"))):
        is_total[-5:] |= matches(
            as_text(sheet.column(place)[-5:]), r"(?i)^\s*((grand )?totals?|sum|average|mean):?\s*$"
        )
    return table.refuse("time", time, is_total, "This row is a total, not a unit. Remove it.")


def as_units(spans: Spans, terms: Terms) -> Laid:
    """Spans that are each a unit's whole time on test."""
    spans, inspected = inspections.settle(spans, terms)
    units = spans.total(spans.count, terms.size).astype(float)
    on_test = units - late_entry.replacements(spans, terms)
    spans, late = late_entry.settle(spans, terms)
    all_failed = (spans.failures(terms.size) == units) & (units > 0)
    facts = Facts.plain(units, replaced=terms.replaced, all_failed=all_failed, late=late, inspected=inspected)
    return Laid(spans, facts, on_test)


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    return as_units(records.as_spans(), terms)


FORM = Form("unit rows", ROLES, required=1, fits=lambda _: True, schema=LOG, read=read)
LAYOUT = Layout(
    "unit rows",
    claims=lambda _, terms: np.ones(terms.size, bool),
    lay=_lay,
    takes=("start", "last_good"),
    forms=(FORM,),
)
