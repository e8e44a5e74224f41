"""Unused columns that give less time than the one that was read."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.spans import RUNNING, any_of
from ....base.tables.cells import matches
from ....base.units import KNOWN
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....stats.arrays import Array
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import Evidence

_READPOINT = r"read ?(point|out)|check ?point|stress|exposure|aging|ageing|cumulative|elapsed|accumulated"
_PLANNED = r"duration|length|planned|target|required|dauer"
_PROGRESS = r"elapsed|done|reached|accrued|accumulated"
_A_MINUTE = 60
"""Seconds. A column in a shorter unit often times a measurement, not the life test."""


def _another_time(column: UnusedColumn) -> Iterator[Evidence]:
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


ANOTHER_TIME = Rule(
    id="another_time",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "The column of times was guessed, and an unused column with smaller numbers could be the time on test: a "
        "readpoint, or the progress of units that all have their planned duration."
    ),
    under_strict=False,
    yields_to=("shorter_times", "failure_has_own_time", "second_block"),
    in_column=_another_time,
)


def _shorter_times(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table
    is_time = column.is_time or topics.is_only(column.header, topics.ENTRY, topics.LAST_LOOK, topics.METERS, "at|seen")
    is_time |= topics.is_only(column.header, topics.TRUE_TIME, "so far|to date|elapsed|run|done")
    if not table.has("time") or not is_time:
        return

    def lacks(role: str) -> bool:
        return table.file_format.form == "unit rows" and not table.has(role) and role not in table.keys.mapped

    if column.is_about(topics.DOWNTIME):
        yield column.shows(column.numbers > 0, "may be time that the units did not run. If so, take it off their times")
    elif column.is_about(f"{topics.TRUE_TIME}|so far|to date"):
        yield column.shows(
            (column.numbers < column.time) & column.file.anywhere(column.numbers > 1),
            "has shorter times",
            column.as_role("time", "it is the time on test"),
        )
    else:
        is_last_look = np.zeros(len(column.time), bool)
        if column.is_about(topics.LAST_LOOK) and lacks("last_good") and not column.is_about("next|interval|every"):
            is_last_look = (column.numbers < column.time) & (column.failures > 0)
            yield column.shows(
                is_last_look, "may be the last look before each failure", column.as_role("last_good", "it is")
            )
        if column.is_about(topics.ENTRY) and lacks("start"):
            rows = (column.numbers > 0) & ~column.file.anywhere(is_last_look | (column.numbers > column.time))
            yield column.shows(
                rows, "may be time from before the test", column.as_role("start", "the times include it")
            )


SHORTER_TIMES = Rule(
    id="shorter_times",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column takes time away: downtime, hours from before the test, the hours really run, or the "
        "last inspection before a failure."
    ),
    under_strict=True,
    yields_to=("second_block",),
    in_column=_shorter_times,
)


_CODES = 20
"""Under a header that says nothing, numbers up to this are more likely the codes of causes."""
_REMARK = r"(?i)(?:\b(?:at|after|bei|nach)\b|@) ?~?(?P<number>\d+(?:\.\d+)?) ?(?P<unit>[a-z]+)"


def _failure_has_own_time(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.file_format.form != "unit rows" or table.has("failed_at") or not file.has_plain_times:
        return
    if column.holds_words and not table.has("last_good") and matches(column.words, _REMARK).any():
        what = "gives an earlier time for a failure. If it failed then, correct the log"
        yield column.shows(_earlier_failures(column, _in_remarks(column)), what)
    if column.is_about(
        rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.COUNTING}|{topics.LAST_LOOK}|{topics.DOWNTIME}|repair\w*"
    ):
        return
    rows = _earlier_failures(column, column.numbers)
    if rows.any() and not column.is_time and not column.is_about(f"{topics.FAILING}|at|when|found"):
        rows &= file.anywhere(column.survived) & file.anywhere(column.numbers > _CODES)
    yield column.shows(rows, "may give each failure's own time", column.as_role("failed_at", "it does"))


def _earlier_failures(column: UnusedColumn, own: Array) -> Array:
    """The failures at their lot's last time that have an earlier one in `own`, in lots where no survivor has."""
    if not (rows := column.failures > 0).any() or not (rows := rows & (own < column.time)).any():
        return rows
    lot = column.file.lot
    has_survivor = any_of(lot, column.survived & (own > 0) & (own < column.time), lot.max() + 1)
    return rows & column.is_at_last_time & ~has_survivor[lot]


def _in_remarks(column: UnusedColumn) -> Array:
    """Times in the plans' unit. A remark may round, so each is given a tenth more."""
    codes, text = column.table.sheet.distinct(column.place)
    found, ours = pc.extract_regex(text, _REMARK), column.file.times.unit
    words = pc.utf8_lower(pc.struct_field(found, "unit")).fill_null("").dictionary_encode()
    factors = [
        np.nan if not unit or (ours and ours.measure != unit.measure) else unit.size / (ours or unit).size
        for unit in map(KNOWN.get, words.dictionary.to_pylist())
    ]
    number = pc.struct_field(found, "number").cast(pa.float64()).to_numpy(zero_copy_only=False)
    return (1.1 * number * np.array(factors)[words.indices.to_numpy()])[codes]


FAILURE_HAS_OWN_TIME = Rule(
    id="failure_has_own_time",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "Failures have the time of the whole test, and an unused column gives an earlier one for them alone: as a "
        'number, or in a remark such as "failed at 24 h".'
    ),
    under_strict=True,
    yields_to=("second_block",),
    in_column=_failure_has_own_time,
)
