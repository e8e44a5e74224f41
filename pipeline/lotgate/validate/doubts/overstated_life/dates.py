"""Times that are dates."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....ingest.columns.times import CALENDARS
from ....ingest.words import topics
from ..rule import Rule
from ..views import Evidence, FileView

_FIRST_DAY, _LAST_DAY = 19_800_101, 20_991_231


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
