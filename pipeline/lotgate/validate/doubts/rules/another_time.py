"""The column of times was guessed, and an unused column with smaller numbers could be the time on test: a readpoint,
or the progress of units that all have their planned duration.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.spans import RUNNING
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "another_time"
CODE = WarningCode.IGNORED_COLUMN
YIELDS_TO = ("shorter_times", "failure_has_own_time", "second_block")
_READPOINT = r"read ?(point|out)|check ?point|stress|exposure|aging|ageing|cumulative|elapsed|accumulated"
_PLANNED = r"duration|length|planned|target|required|dauer"
_PROGRESS = r"elapsed|done|reached|accrued|accumulated"
_A_MINUTE = 60
"""Seconds. A column in a shorter unit often times a measurement, not the life test."""


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if (
        not table.has("time")
        or "time" in table.keys.mapped
        or not file.has_plain_times
        or table.file_format.rows_are != "units"
    ):
        return
    own, other = (header_words(header) for header in (table.label("time"), column.header))
    units = [one.unit if one.unit_is_known else None for one in (own, other)]
    is_brief = bool(units[0] and units[0].measure == "time" and units[0].size < _A_MINUTE) and (
        units[1].size >= _A_MINUTE if units[1] else topics.is_only(column.header, _READPOINT) and column.holds_words
    )
    is_comparable = units[1] is not None and (units[0] is None or units[0].measure == units[1].measure)
    rows = file.every_row & (is_brief or (is_comparable and column.is_about(_READPOINT)))
    is_progress = topics.is_only(column.header, _PROGRESS)
    is_planned = topics.is_about(table.label("time"), _PLANNED) and (column.is_unexplained or column.is_time)
    if (is_planned or is_progress) and file.columns.note is not None:
        is_running = file.columns.note == RUNNING
        is_running &= file.each(np.fmin, np.where(is_running, column.time, np.nan)) == file.each(np.fmax, column.time)
        if not is_planned:  # It may be a flag, or the same time in days.
            is_running &= (column.numbers > 1) & ~np.isclose(column.numbers, column.time / 24, atol=1)
        rows |= is_running
    if not rows.any():
        return
    if units[0] and units[1] and units[0].measure == units[1].measure:  # It may be the same time in another unit.
        rows &= ~np.isclose(units[1].convert(column.numbers, units[0]), column.time, rtol=0.05)
    rows &= (column.numbers > 0) & (column.numbers < column.time)
    yield column.shows(rows, "may be the time on test, and has smaller numbers", column.as_role("time", "it is"))
