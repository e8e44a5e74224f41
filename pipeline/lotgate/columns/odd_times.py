"""Doubts that the numbers in the column of times are no times on test: dates, placeholders, totals, or plans."""

from collections.abc import Iterator

import numpy as np

from ..files.problems import Unreadable
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..spans import least
from ..stats.arrays import Array
from ..text import toml
from ..units import Unit
from . import topics
from .dates import holds_dates, read_dates
from .labelled import Labelled
from .numbers import Context
from .status_words import SURVIVED
from .times import CALENDARS, TimeReader
from .validation import LogColumns

_FIRST_DAY, _LAST_DAY = 19_800_101, 20_991_231
_BEGINS, _ENDS = r"start(ed)?|begin|in", r"end(ed)?|stop(ped)?|finish(ed)?|out|completed"
_DATED = r"date|time|test|at|on"
_DAY, _SLACK = 86_400, 1.1
_FAR_BEYOND = 5
_LEAST_SAMPLE = 4


def doubts_in(table: Labelled, columns: LogColumns, reader: TimeReader) -> Iterator[tuple[Doubt, Array]]:
    if columns.time is None or columns.unit_seconds is not None:
        return
    yield from _beyond_the_calendar(table, columns, reader.unit)
    if columns.status is None:
        return
    keys, header, time = table.expected.keys, table.label("time"), columns.time
    longest = np.fmax.reduce(time, initial=0)

    def doubt(evidence: str, answer: Answer) -> Doubt:
        return Doubt(Caution.ODD_TIMES, f"The column {header!r} {evidence}.", (answer,), keys.section, header, False)

    if reader.bare_unit(table.place("time")) is None and _are_dates(table, columns, longest):
        answer = Answer(f"column_unit = {toml(keys.time_unit or 'h')}", "they are times, in that unit")
        yield doubt("may hold dates. If so, write them as 2026-03-31, beside a column of starts", answer), time > 0
    if keys.columns.time is not None:
        return
    as_it_stands = Answer(keys.columns_line(time=header), "it is each unit's own time on test")
    is_placeholder = _is_placeholder(table, time, longest)
    if is_placeholder and (rows := (time == longest) & (columns.status == SURVIVED)).any():
        evidence = "has a time of all nines, far beyond the rest. If it only means no failure, give the true time"
        yield doubt(evidence, as_it_stands), rows
    if columns.count is not None and topics.is_about(header, "total") and (rows := _totals(table, columns)).any():
        yield doubt("may be the time of all of a row's units together. If so, divide it by them", as_it_stands), rows


def _beyond_the_calendar(table: Labelled, columns: LogColumns, unit: Unit | None) -> Iterator[tuple[Doubt, Array]]:
    """Unused dates of the start and the end, which leave no room for the times."""
    sheet, keys = table.sheet, table.expected.keys
    dated = [at for at in table.unconfirmed() if topics.is_only(sheet.names[at], _BEGINS, _ENDS, _DATED)]
    begins, ends = ([at for at in dated if topics.is_about(sheet.names[at], topic)] for topic in (_BEGINS, _ENDS))
    places = begins[:1] + ends[:1]
    if len(places) < 2 or not unit or unit.measure != "time" or not all(holds_dates(sheet.column(at)) for at in places):
        return
    try:
        (start, end), _ = read_dates(Context(keys.model_copy(update={"timezone": "UTC"}), sheet), places)
    except Unreadable:
        table.roles.rests_on_values = True
        return
    lot, is_dated = columns.lot_codes(), np.isfinite(start) & np.isfinite(end)
    first = least(lot[is_dated], start[is_dated], lot.max(initial=0) + 1, np.nan)[lot]
    assert columns.time is not None
    ran = (columns.time - (0 if columns.start is None else np.nan_to_num(columns.start, neginf=0))) * unit.size
    if (rows := is_dated & (ran > _SLACK * (end - first) + 2 * _DAY)).any():
        header = sheet.names[places[1]]
        evidence = f"The times do not fit between the dates in {sheet.names[places[0]]!r} and {header!r}. Correct one."
        answer = Answer(keys.ignore_line(header), "the dates do not matter")
        yield Doubt(Caution.ODD_TIMES, evidence, (answer,), keys.section, header, first_is_cautious=False), rows


def _are_dates(table: Labelled, columns: LogColumns, longest: float) -> bool:
    """Written as 20260331, or as Unix or a spreadsheet counts them. `TimeReader` asks about a start of those two."""
    assert columns.time is not None
    says_date = topics.is_about(table.label("time"), r"date|datum|time ?stamp")
    counted = [span for span, unit in CALENDARS.items() if columns.start is None and (says_date or unit != "d")]
    if longest < min([_FIRST_DAY, *(first for first, _ in counted)]):
        return False
    table.roles.rests_on_values = True
    time = columns.time[columns.time > 0]
    if any(first <= time.min() and longest <= last for first, last in counted):
        return True
    if time.min() < _FIRST_DAY or longest > _LAST_DAY:
        return False
    month, day = np.divmod(time % 10_000, 100)
    return bool((np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))).all())


def _is_placeholder(table: Labelled, time: Array, longest: float) -> bool:
    nines = [value for value in 10.0 ** np.arange(4, 10) - 1 if value <= longest and (time == value).any()]
    table.roles.rests_on_values |= bool(nines)
    return longest in nines and bool(_FAR_BEYOND * np.fmax.reduce(time[time < longest], initial=0) < longest)


def _totals(table: Labelled, columns: LogColumns) -> Array:
    """The rows of whole samples, if each one's time is a multiple of its units."""
    assert columns.time is not None and columns.count is not None
    table.roles.rests_on_values = True
    rows = (columns.count >= _LEAST_SAMPLE) & np.isfinite(columns.time + columns.count)
    return rows & (columns.time[rows] % columns.count[rows] == 0).all()
