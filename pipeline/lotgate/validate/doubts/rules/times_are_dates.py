"""The times may be dates written as numbers: as 20260331, or as Unix or a spreadsheet counts them."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.text import toml
from ....ingest.columns.times import CALENDARS
from ....ingest.words import topics
from ..views import Evidence, FileView

ID = "times_are_dates"
CODE = WarningCode.ODD_TIMES
_FIRST_DAY, _LAST_DAY = 19_800_101, 20_991_231


def in_file(file: FileView) -> Iterator[Evidence]:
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
    answer = Answer(f"column_unit = {toml(file.keys.time_unit or 'h')}", "they are times, in that unit")
    yield Evidence(Doubt(evidence, (answer,), header), are_dates & (time > 0))
