"""Life cannot outrun the calendar. A header says what its date is, whether the column is unused or the lot's `date`."""

from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import greatest, least
from ....base.tables.cells import numbers
from ....ingest.columns.dates import EPOCH, is_typed, typed_if_iso
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.particulars import EARLIEST_DATE
from ....ingest.file_format import FileFormat
from ....ingest.layouts.records import Records
from ....ingest.words import topics
from ....ingest.words.headers import same_name
from ....job import Job
from ....stats.arrays import Array
from ..rule import Kept, Rule
from ..unused_column import unused_dates
from ..views import AtLots, AtRows, FileView, LotsView

A_DAY = 86_400
"""Seconds. A date may have no time of day, and a date-time no zone."""
FAST_METER, SLOW_METER = 1.1, 0.9
"""Meters drift."""


def first_dated(table: MappedSheet, topic: str, *beside: str) -> int | None:
    """Return the first column whose header is of such a date."""
    file_format, names = table.file_format, table.sheet.names
    ignored = set(map(same_name, table.keys.ignore))
    for place in (*file_format.watched, *file_format.of("date")):
        if same_name(names[place]) not in ignored and topics.is_just(names[place], topic, topics.BESIDE_DATES, *beside):
            return place
    return None


def date_readings(table: MappedSheet, place: int) -> list[Array]:
    """Return a column in seconds, once for each order of day and month that is open."""
    keys = table.keys
    is_stated = keys.day_first is not None or bool(keys.date_format)
    is_stated = is_stated or is_typed(table.sheet.derived(place, typed_if_iso))
    readings = unused_dates(table, [place]) if is_stated or not keys.is_finished else None
    if readings is None and not is_stated:
        readings = [dates for day_first in (True, False) for dates in unused_dates(table, [place], day_first) or []]
    for dates in readings or []:
        dates[dates < EARLIEST_DATE] = np.nan
    return readings or []


def _dates(table: MappedSheet, place: int, kindest: np.ufunc) -> Array | None:
    """Return a column in seconds, with each unclear cell read the `kindest` way."""
    readings = date_readings(table, place)
    return reduce(kindest, readings) if readings else None


def _with_dates(table: MappedSheet, *columns: tuple[int | None, np.ufunc]) -> dict[str, Array]:
    found = {table.sheet.names[place]: _dates(table, place, kindest) for place, kindest in columns if place is not None}
    return {header: dates for header, dates in found.items() if dates is not None}


def seconds_run(lots: LotsView) -> Array:
    """Return the calendar time that each logged row needs. It is NaN where the calendar cannot tell."""
    records = lots.logged
    ran = (records.time - np.nan_to_num(records.start, neginf=0)) * lots.unit_seconds
    with np.errstate(invalid="ignore", divide="ignore"):
        is_summary = lots.context.rows_are("summaries")[records.lot]
        ran = np.where(is_summary, ran / records.count, ran)
    return np.where(np.isnan(records.unit_seconds) & (records.fault == 0), ran, np.nan)


def _starts(lots: LotsView, column: str) -> Array:
    """Return, for each logged row, the date from which its time counts."""
    records, context = lots.logged, lots.context
    start = numbers(records.table, column, np.nan)
    counts_from_own_row = context.of_format(_counts_from_own_row) & ~context.replaced
    first_of_lot = least(records.lot, start, context.size, np.nan)[records.lot]
    return np.where(counts_from_own_row[records.lot] | np.isnan(start), start, first_of_lot)


def _counts_from_own_row(file_format: FileFormat) -> bool:
    """A unit's time is its own. A readpoint's, a socket's or a snapshot's may count from rows that are elsewhere."""
    keys = file_format.keys
    return file_format.form == "unit rows" and keys.repeats != "latest" and keys.layout != "sockets"


def runs_with_the_calendar(file_format: FileFormat) -> bool:
    return not topics.is_about(file_format.headers.get("time", ""), topics.EQUIVALENT)


def _keep_starts_and_ends(file: FileView) -> Kept:
    table = file.table
    start = first_dated(table, topics.DATE_IN, topics.DATE_OUT)
    end = first_dated(table, topics.DATE_OUT, topics.DATE_IN)
    if file.columns.time is None or not file.has_plain_times or start in (None, end) or end is None:
        return {}
    return _with_dates(table, (start, np.fmin), (end, np.fmax))


def _times_outrun_dates(lots: LotsView) -> Iterator[AtRows]:
    records = lots.logged
    columns = lots.kept(TIMES_OUTRUN_DATES.id, records)
    ends = [header for header in columns if topics.is_about(header, topics.DATE_OUT)]
    starts = [header for header in columns if header not in ends]
    if not starts or not ends:
        return
    ran = np.where(lots.context.of_format(runs_with_the_calendar)[records.lot], seconds_run(lots), np.nan)
    for start in starts:
        for end in ends:
            room = numbers(records.table, columns[end], np.nan) - _starts(lots, columns[start])
            outruns = ran > FAST_METER * room + 2 * A_DAY
            yield AtRows(partial(_no_room, start, end), np.flatnonzero(outruns), of_logged=True)


def _no_room(start: str, end: str, file_format: FileFormat) -> Doubt:
    evidence = f"The times do not fit between the dates in {start!r} and {end!r}. Correct one."
    return Doubt(evidence, (Answer(file_format.keys.ignore_line(end), "the dates do not matter"),), end)


TIMES_OUTRUN_DATES = Rule(
    id="times_outrun_dates",
    code=WarningCode.ODD_TIMES,
    looks_for="The dates of the start and the end leave no room for the times.",
    under_strict=True,
    keeps=_keep_starts_and_ends,
    in_lots=_times_outrun_dates,
)


def _keep_dates_of_log(file: FileView) -> Kept:
    """An end's date is not kept: beside a running unit it is often the planned one."""
    start, seen = first_dated(file.table, topics.DATE_LOADED), first_dated(file.table, topics.DATE_SEEN, "last")
    kept = _with_dates(file.table, (start, np.fmin))
    for header, dates in _with_dates(file.table, (seen, np.fmin)).items():
        dates[~(file.columns.plain_times() > 0)] = np.nan
        kept[header] = _latest_of_each_lot(file, dates) if file.keys.repeats == "latest" else dates
    return kept


def _latest_of_each_lot(file: FileView, dates: Array) -> Array:
    """Blank all but one date of each lot. A snapshot that differs from the next in what is kept must stay in memory."""
    lot = file.lot
    latest = np.flatnonzero(dates == greatest(lot, dates, lot.max() + 1, np.nan)[lot])
    firsts = latest[np.unique(lot[latest], return_index=True)[1]]
    kept = np.full(len(dates), np.nan)
    kept[firsts] = dates[firsts]
    return kept


def _keep_starts_of_lots(table: MappedSheet) -> Kept:
    return _with_dates(table, (first_dated(table, topics.DATE_LOADED), np.fmin))


def latest_moment(job: Job) -> float:
    """Return the last moment that a log can tell of. A scheduler's logical date is often the day before its run."""
    if job.as_of is None:
        return job.now.timestamp() + EPOCH + A_DAY
    return job.as_of.timestamp() + EPOCH + 2 * A_DAY


def _end_in_the_future(lots: LotsView) -> Iterator[AtLots | AtRows]:
    records, context, job = lots.logged, lots.context, lots.context.job
    for header, column in lots.kept(END_IN_THE_FUTURE.id, records).items():
        if topics.is_about(header, topics.DATE_LOADED):
            ran = seconds_run(lots)
            is_ahead = (ran > 0) & (_starts(lots, column) + SLOW_METER * ran > latest_moment(job))
            is_ahead &= context.of_format(runs_with_the_calendar)[records.lot]
            question = partial(_is_it_planned, header, _MORE_THAN_PASSED)
        else:
            is_ahead = numbers(records.table, column, np.nan) > latest_moment(job)
            question = partial(_is_it_planned, header, "dates a row in the future")
        yield AtRows(question, np.flatnonzero(is_ahead), of_logged=True)
    for header, column in lots.kept(END_IN_THE_FUTURE.id, lots.listed).items():
        answer = Answer(context.config.input.ignore_line(header), "the date does not matter")
        evidence = f"The lots file's column {header!r} {_MORE_THAN_PASSED}. {_CORRECT_IT}"
        doubt = Doubt(evidence, (answer,), header, section="[input]")
        yield AtLots(doubt, _outrun_since_listed(lots, lots.listed, column))
    if records.has("unit_seconds"):
        latest = min(latest_moment(job), job.now.timestamp() + EPOCH + A_DAY)
        is_ahead = ~np.isnan(records.unit_seconds) & (records.time > latest)
        evidence = (
            "It has a date-time in the future. Give each running unit the time at which it was last seen working."
        )
        if job.as_of is not None and job.as_of < job.now:
            evidence = (
                f"It has a date-time after {job.as_of:%Y-%m-%d}, the day for which this run stands. Audit the log "
                "as it was then, or correct --as-of."
            )
        yield AtLots(Doubt(evidence), np.unique(records.lot[is_ahead]))


_MORE_THAN_PASSED = "gives a start since which less time has passed than the log claims"
_CORRECT_IT = "If that is planned time, take it out of the log."


def _is_it_planned(header: str, what: str, file_format: FileFormat) -> Doubt:
    answer = Answer(file_format.keys.ignore_line(header), "the date does not matter")
    return Doubt(f"The column {header!r} {what}. {_CORRECT_IT}", (answer,), header)


def _outrun_since_listed(lots: LotsView, listed: Records, column: str) -> Array:
    """Return the lots that have run for longer than it is since the lots file's date of their start."""
    context, spans = lots.context, lots.spans
    longest = greatest(spans.lot, spans.time - spans.start, context.size, 0.0) * lots.unit_seconds
    of_summaries = greatest(lots.logged.lot, seconds_run(lots), context.size, 0.0)
    ran = np.where(context.rows_are("summaries"), of_summaries, longest)
    ran = np.where(context.of_format(runs_with_the_calendar), ran, 0)[listed.lot]
    return listed.lot[
        (ran > 0) & (numbers(listed.table, column, np.nan) + SLOW_METER * ran > latest_moment(context.job))
    ]


END_IN_THE_FUTURE = Rule(
    id="end_in_the_future",
    code=WarningCode.ODD_TIMES,
    looks_for=(
        "A row is dated after the present, or has more time than has passed since the date of its start. So it is "
        "planned time, not life. `--as-of` is the present."
    ),
    under_strict=True,
    keeps=_keep_dates_of_log,
    keeps_of_lots_file=_keep_starts_of_lots,
    in_lots=_end_in_the_future,
)
