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
from ....stats.arrays import Array
from ..rule import Rule
from ..unused_column import not_used, unused_dates
from ..views import AtLots, Evidence, FileView, LotsView

_FIRST_DAY, _LAST_DAY = 19_800_101, 20_991_231


def _times_are_dates(file: FileView) -> Iterator[Evidence]:
    table, time = file.table, file.columns.time
    if time is None or not file.has_plain_times or file.columns.status is None:
        return
    header = table.label("time")
    says_date = topics.is_about(header, r"date|datum|time ?stamp")
    # With a column of starts, `TimeReader` asks.
    counted = [span for span, unit in CALENDARS.items() if file.columns.start is None and (says_date or unit != "d")]
    is_bare = file.times.bare_unit(table.place("time")) is None
    if not is_bare or np.fmax.reduce(time) < min([_FIRST_DAY, *(first for first, _ in counted)]):
        return
    time = np.where((time > 0) & np.isfinite(time), time, np.nan)
    low, high, (month, day) = file.each(np.fmin, time), file.each(np.fmax, time), np.divmod(time % 10_000, 100)
    is_day = np.isnan(time) | (np.isin(month, range(1, 13)) & np.isin(day, range(1, 32)))
    are_dates = (low >= _FIRST_DAY) & (high <= _LAST_DAY) & file.everywhere(is_day)
    for first, last in counted:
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


_BEGINS, _ENDS = r"start(ed)?|begin|in", r"end(ed)?|stop(ped)?|finish(ed)?|out|completed"
_DATED = r"date|time|test|at|on"
_SLACK, _TWO_DAYS = 1.1, 2 * 86_400
"""Meters drift, and a date may have no time of day."""


def _times_outrun_dates(file: FileView) -> Iterator[Evidence]:
    table, columns, unit = file.table, file.columns, file.times.unit
    sheet, keys = table.sheet, file.keys
    dated = [at for at in table.file_format.watched if topics.is_only(sheet.names[at], _BEGINS, _ENDS, _DATED)]
    begins, ends = ([at for at in dated if topics.is_about(sheet.names[at], topic)] for topic in (_BEGINS, _ENDS))
    places = begins[:1] + ends[:1]
    if columns.time is None or not file.has_plain_times or len(places) < 2 or not unit or unit.measure != "time":
        return
    if (dates := unused_dates(table, places)) is None:
        return
    (start, end), lot = dates, file.lot
    is_dated = np.isfinite(start) & np.isfinite(end)
    # A unit's time is its own. A readpoint's, a socket's or a snapshot's may count from rows that are elsewhere.
    is_own = (
        table.file_format.form == "unit rows"
        and keys.repeats != "latest"
        and not (keys.replacement or keys.layout == "sockets")
    )
    first = start if is_own else least(lot[is_dated], start[is_dated], lot.max() + 1, np.nan)[lot]
    ran = (columns.time - (0 if columns.start is None else np.nan_to_num(columns.start, neginf=0))) * unit.size
    header = sheet.names[places[1]]
    evidence = f"The times do not fit between the dates in {sheet.names[places[0]]!r} and {header!r}. Correct one."
    answer = Answer(keys.ignore_line(header), "the dates do not matter")
    with np.errstate(invalid="ignore"):
        yield Evidence(Doubt(evidence, (answer,), header), is_dated & (ran > _SLACK * (end - first) + _TWO_DAYS))


TIMES_OUTRUN_DATES = Rule(
    id="times_outrun_dates",
    code=WarningCode.ODD_TIMES,
    looks_for="Unused dates of the start and the end leave no room for the times.",
    under_strict=True,
    in_file=_times_outrun_dates,
)


_ANY_ZONE = 86_400
"""A date-time may have no zone, and a date no time of day."""


def _keep_for_end_in_the_future(file: FileView) -> dict[str, Array]:
    """When each running unit will have its time, by an unused date of its start."""
    table, columns, unit = file.table, file.columns, file.times.unit
    if columns.time is None or columns.note is None or not file.has_plain_times or not unit or unit.measure != "time":
        return {}
    names, begins = table.sheet.names, "start(ed)?|begin|loaded"
    places = [
        at
        for at in table.file_format.watched
        if topics.is_about(names[at], begins) and topics.is_only(names[at], begins, "date|time|test|at|on")
    ][:1]
    is_own = table.file_format.form == "unit rows" and not (table.has("start") or file.keys.replacement)
    if not (places and is_own and (columns.note == RUNNING).any() and (dates := unused_dates(table, places))):
        return {}
    is_dated = (columns.note == RUNNING) & np.isfinite(dates[0])
    return {names[places[0]]: np.where(is_dated, dates[0] + 0.9 * columns.time * unit.size, np.nan)}  # Meters drift.


def _end_in_the_future(lots: LotsView) -> Iterator[AtLots]:
    records, job = lots.logged, lots.context.job
    for header, column in lots.kept(END_IN_THE_FUTURE.id, records).items():
        latest = max(job.now.timestamp(), job.moment.timestamp()) + EPOCH + _ANY_ZONE
        what = "shows that running units have more time than has passed. If that is planned time, correct the log"
        yield AtLots(
            partial(not_used, header, what), np.unique(records.lot[numbers(records.table, column, np.nan) > latest])
        )
    if records.has("unit_seconds"):
        now = job.now.timestamp() + EPOCH
        is_ahead = ~np.isnan(records.unit_seconds) & (records.time > now + _ANY_ZONE)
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
    keeps=_keep_for_end_in_the_future,
    in_lots=_end_in_the_future,
)
