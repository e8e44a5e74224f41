"""Times that are dates, or that the calendar has no room for."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import RUNNING, least
from ....base.tables.cells import numbers
from ....ingest.columns.dates import EPOCH
from ....ingest.columns.times import CALENDARS
from ....ingest.words import topics
from ..rule import Kept, Rule
from ..unused_column import not_used, unused_dates
from ..views import AtLots, Evidence, FileView, LotsView

_FIRST_DAY, _LAST_DAY = 19_800_101, 20_991_231
_A_DAY = 86_400
"""Seconds. A date may have no time of day, and a date-time no zone."""
_FAST_METER, _SLOW_METER = 1.1, 0.9
"""Meters drift."""


def _times_are_dates(file: FileView) -> Iterator[Evidence]:
    table, time = file.table, file.columns.time
    if time is None or not file.has_plain_times or file.columns.status is None:
        return
    if file.times.bare_unit(table.place("time")) is not None:
        return
    header = table.label("time")
    calendars = []
    if file.columns.start is None:  # With a column of starts, `TimeReader` asks.
        says_date = topics.is_about(header, topics.DATE)
        calendars = [span for span, unit in CALENDARS.items() if says_date or unit != "d"]
    smallest_date = min([_FIRST_DAY, *(first for first, _ in calendars)])
    if np.fmax.reduce(time) < smallest_date:
        return
    time = np.where((time > 0) & np.isfinite(time), time, np.nan)
    low, high = file.each(np.fmin, time), file.each(np.fmax, time)
    month, day = np.divmod(time % 10_000, 100)
    ends_in_month_and_day = np.isnan(time) | (np.isin(month, range(1, 13)) & np.isin(day, range(1, 32)))
    are_dates = (low >= _FIRST_DAY) & (high <= _LAST_DAY) & file.everywhere(ends_in_month_and_day)
    for first, last in calendars:
        are_dates |= (first <= low) & (high <= last)
    evidence = f"The column {header!r} may hold dates. If so, write them as 2026-03-31, beside a column of starts."
    answer = Answer(Settings(column_unit=file.keys.time_unit or "h"), "they are times, in that unit")
    yield Evidence(Doubt(evidence, (answer,), header), are_dates & (time > 0))


TIMES_ARE_DATES = Rule(
    id="times_are_dates",
    code=WarningCode.ODD_TIMES,
    looks_for="The times may be dates written as numbers: as 20260331, or as Unix or a spreadsheet counts them.",
    under_strict=False,
    in_file=_times_are_dates,
)


def _seconds_per_unit(file: FileView) -> float | None:
    """Return None unless the times are plain numbers in a unit that a calendar can check."""
    unit = file.times.unit
    return unit.size if file.has_plain_times and unit and unit.measure == "time" else None


def _first_dated(file: FileView, topic: str, *beside: str) -> int | None:
    """Return the first unused column whose header is of such a date."""
    names = file.table.sheet.names
    for place in file.table.file_format.watched:
        if topics.is_just(names[place], topic, topics.BESIDE_DATES, *beside):
            return place
    return None


def _times_outrun_dates(file: FileView) -> Iterator[Evidence]:
    table, columns, keys = file.table, file.columns, file.keys
    seconds = _seconds_per_unit(file)
    start_place = _first_dated(file, topics.DATE_IN, topics.DATE_OUT)
    end_place = _first_dated(file, topics.DATE_OUT, topics.DATE_IN)
    if columns.time is None or seconds is None or start_place is None or end_place is None:
        return
    dates = unused_dates(table, [start_place, end_place])
    if dates is None:
        return
    start, end = dates
    is_dated = np.isfinite(start) & np.isfinite(end)
    if not _counts_from_own_row(file):
        start = least(file.lot[is_dated], start[is_dated], file.lot.max() + 1, np.nan)[file.lot]
    time_at_start = 0 if columns.start is None else np.nan_to_num(columns.start, neginf=0)
    ran = (columns.time - time_at_start) * seconds
    with np.errstate(invalid="ignore"):
        outruns = is_dated & (ran > _FAST_METER * (end - start) + 2 * _A_DAY)
    start_header, end_header = table.sheet.names[start_place], table.sheet.names[end_place]
    evidence = f"The times do not fit between the dates in {start_header!r} and {end_header!r}. Correct one."
    answer = Answer(keys.ignore_line(end_header), "the dates do not matter")
    yield Evidence(Doubt(evidence, (answer,), end_header), outruns)


def _counts_from_own_row(file: FileView) -> bool:
    """A unit's time is its own. A readpoint's, a socket's or a snapshot's may count from rows that are elsewhere."""
    keys = file.keys
    has_sockets = keys.replacement or keys.layout == "sockets"
    return file.table.file_format.form == "unit rows" and keys.repeats != "latest" and not has_sockets


TIMES_OUTRUN_DATES = Rule(
    id="times_outrun_dates",
    code=WarningCode.ODD_TIMES,
    looks_for="Unused dates of the start and the end leave no room for the times.",
    under_strict=True,
    in_file=_times_outrun_dates,
)


def _keep_implied_ends(file: FileView) -> Kept:
    """Keep the earliest moment at which each running unit can have its time, by an unused date of its start."""
    table, columns = file.table, file.columns
    seconds = _seconds_per_unit(file)
    start_place = _first_dated(file, topics.DATE_LOADED)
    if columns.time is None or columns.note is None or seconds is None or start_place is None:
        return {}
    if table.file_format.form != "unit rows" or table.has("start") or file.keys.replacement:
        return {}
    is_running = columns.note == RUNNING
    dates = unused_dates(table, [start_place]) if is_running.any() else None
    if not dates:
        return {}
    start = dates[0]
    end = start + _SLOW_METER * columns.time * seconds
    return {table.sheet.names[start_place]: np.where(is_running & np.isfinite(start), end, np.nan)}


def _end_in_the_future(lots: LotsView) -> Iterator[AtLots]:
    records, job = lots.logged, lots.context.job
    for header, column in lots.kept(END_IN_THE_FUTURE.id, records).items():
        latest = max(job.now.timestamp(), job.moment.timestamp()) + EPOCH + _A_DAY
        is_ahead = numbers(records.table, column, np.nan) > latest
        what = "shows that running units have more time than has passed. If that is planned time, correct the log"
        yield AtLots(partial(not_used, header, what), np.unique(records.lot[is_ahead]))
    if records.has("unit_seconds"):
        is_date_time = ~np.isnan(records.unit_seconds)
        is_ahead = is_date_time & (records.time > job.now.timestamp() + EPOCH + _A_DAY)
        evidence = (
            "It has a date-time in the future. Give each running unit the time at which it was last seen working."
        )
        yield AtLots(Doubt(evidence), np.unique(records.lot[is_ahead]))


END_IN_THE_FUTURE = Rule(
    id="end_in_the_future",
    code=WarningCode.ODD_TIMES,
    looks_for=(
        "A unit's end is a date that has not come yet, or a running unit has more time than has passed since its "
        "start. So it is planned time, not life."
    ),
    under_strict=True,
    keeps=_keep_implied_ends,
    in_lots=_end_in_the_future,
)
