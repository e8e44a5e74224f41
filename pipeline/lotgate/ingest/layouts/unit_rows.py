"""A row is a unit, or `count` like units. Its form also serves sockets, gaps and logs of failures only."""

import numpy as np

from ...base.findings import WarningCode
from ...base.numerals import number
from ...base.spans import Facts, Spans
from ...base.tables.cells import is_blank
from ...stats.arrays import Array, at_least
from ..columns.failed_if import read_failed_if
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.numbers import read_counts
from ..columns.status_column import read_statuses
from ..columns.times import TimeReader
from ..words.statuses import BLANK, FAILED, SURVIVED, UNKNOWN
from . import date_times, inspections, late_entry, open_ends
from .layout import Form, Layout, LotContext, LotSpans
from .records import Records

ROLES = ("time", "lot", "status", "count", "start", "last_good", "unit", "plan")


def read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    columns, beyond = (
        (date_times.read(table, reader), None) if date_times.are_used(table) else _read_numbers(table, reader)
    )
    assert columns.time is not None
    meanings = _read_meanings(table, columns, beyond)
    if "last_seen" in table.keys.mapped and columns.failed_at is not None:  # A failure needs no other end.
        columns.time = np.where(np.isnan(columns.time) & (meanings >= FAILED), columns.failed_at, columns.time)
    columns.time, columns.failed_at = _own_times(table, columns.time, columns.failed_at, meanings), None
    columns.time, columns.last_good = inspections.read_bounds(table, columns.time, columns.last_good, meanings)
    open_ends.close(table, columns, meanings)
    columns.status = np.clip(meanings, UNKNOWN, FAILED)
    if table.has("count"):
        columns.count = read_counts(table.context, table.place("count"))
        _warn_of_counts(table, columns.count, meanings == SURVIVED)
    return columns


def _own_times(table: MappedSheet, time: Array, failed_at: Array | None, meanings: Array) -> Array:
    """Where `time` is the length of the whole test, a failure's own time takes its place."""
    if failed_at is None:
        return time
    header, failed = table.label("failed_at"), meanings >= FAILED
    own = np.where(failed, failed_at, time)
    for rows, cause in (
        (failed & ~np.isfinite(failed_at), f"This failure has no time that can be read under {header!r}. Fill it in."),
        (failed & (failed_at > time), f"The time under {header!r} is after the end of the test. Correct one."),
        (
            (meanings == SURVIVED) & (failed_at != 0) & ~np.isnan(failed_at),
            f"This survivor has a time under {header!r}. Correct that, or its status.",
        ),
    ):
        own = table.refuse("time", own, rows, cause)
    return own


def _warn_of_counts(table: MappedSheet, count: Array, survived: Array) -> None:
    """A failure that names one unit, and counts many. A system may have several repairs at once."""
    keys = table.keys
    if table.has("unit") and keys.columns.count is None and not keys.replacement:
        rows = (count > 1) & ~is_blank(table.sheet.column(table.place("unit")))
        if rows.any() and not (rows & survived).any():
            message = (
                f"A row names one unit, but has a count above 1. Under {keys.section}, set "
                f"`{keys.columns_line(count='')}` if each row is one unit."
            )
            table.file_summary.caution(WarningCode.UNIT_WITH_COUNT, message, table.label("count"))


def _read_numbers(table: MappedSheet, reader: TimeReader) -> tuple[LogColumns, Array | None]:
    """The times, and the rows whose time is marked as outlived."""
    times = reader.read(table.place("time"))
    columns = LogColumns(time=times.values)
    if table.has("start"):
        columns.start = reader.read(table.place("start")).values
        reader.check_not_calendar(table.place("start"), columns.start)
    if table.has("last_good"):
        columns.last_good = reader.read(table.place("last_good")).values
    if table.has("failed_at"):
        columns.failed_at = reader.read(table.place("failed_at")).values
    if table.has("last_seen"):
        columns.last_seen = reader.read(table.place("last_seen")).values
    return columns, times.beyond


def _read_meanings(table: MappedSheet, columns: LogColumns, beyond: Array | None) -> Array:
    size = len(table.sheet.rows)
    if table.has("failed_if"):
        return _with_outlived(table, read_failed_if(table), beyond)
    if not table.has("status") and columns.failed_at is not None:
        return np.where(np.isnan(columns.failed_at), SURVIVED, FAILED).astype(np.int8)
    if not table.has("status") and table.keys.runout and columns.time is not None:
        table.file_summary.settled["status"] = f"a time of {number(table.keys.runout)} or more marks a survivor"
        with np.errstate(invalid="ignore"):
            life = (
                columns.time if columns.unit_seconds is None else (columns.time - columns.start) / columns.unit_seconds
            )
        return np.where(
            at_least(life, table.keys.runout) | (False if beyond is None else beyond), SURVIVED, FAILED
        ).astype(np.int8)
    if not table.has("status"):
        if columns.time is not None and columns.last_good is not None:
            is_open = inspections.has_no_end(columns.time, columns.last_good)
            if is_open.any():
                table.file_summary.settled["status"] = "a blank upper bound marks a survivor"
                return np.where(is_open if beyond is None else is_open | beyond, SURVIVED, FAILED).astype(np.int8)
        table.file_summary.settled["status"] = "every row is a failure" if beyond is None else "+ or > marks a survivor"
        is_stated = table.keys.failures_only or table.keys.is_finished or table.keys.columns.status == ""
        if beyond is None and not is_stated and size:
            message = (
                "There is no status column, so every row is a failure. If there is one, map it in [input] columns."
            )
            table.file_summary.caution(WarningCode.NO_STATUS, message)
        return np.full(size, FAILED, np.int8) if beyond is None else (~beyond).astype(np.int8)
    meanings, columns.note = read_statuses(table)
    if table.file_format.words.codes == "assumed":
        message = '1 or true was read as a failure. Confirm with [input] failed = ["1"] and survived = ["0"].'
        table.file_summary.caution(WarningCode.NUMERIC_STATUS, message, table.label("status"))
    return _with_outlived(table, meanings, beyond)


def _with_outlived(table: MappedSheet, meanings: Array, beyond: Array | None) -> Array:
    """A time such as `500+` marks a survivor, where the status does not say otherwise."""
    if beyond is None:
        return meanings
    conflict = beyond & (meanings >= FAILED)
    table.causes.append(("status", conflict, "The status says failed, but + or > on the time says survived."))
    meanings = np.where(beyond & (meanings == BLANK), SURVIVED, meanings)
    return np.where(conflict, UNKNOWN, meanings).astype(np.int8)


def as_units(spans: Spans, context: LotContext) -> LotSpans:
    """Spans that are each a unit's whole time on test."""
    spans, inspected = inspections.settle(spans, context)
    units = spans.total(spans.count, context.size).astype(float)
    on_test = units - late_entry.replacements(spans, context)
    spans, late, has_ages = late_entry.settle(spans, context)
    all_failed = (spans.failures(context.size) == units) & (units > 0)
    facts = Facts.plain(
        units, replaced=context.replaced, all_failed=all_failed, late=late, has_ages=has_ages, inspected=inspected
    )
    return LotSpans(spans, facts, on_test)


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    return as_units(records.as_spans(), context)


FORM = Form(name="unit rows", rows_are="units", roles=ROLES, required=1, read=read)
LAYOUT = Layout(
    "unit rows", claims=lambda _, context: np.ones(context.size, bool), lay=_lay, takes=("start", "last_good")
)
