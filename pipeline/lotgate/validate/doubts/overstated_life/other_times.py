"""Unused columns that give less time than the one that was read."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.spans import RUNNING, any_of
from ....base.tables.cells import matches
from ....base.units import KNOWN, Unit
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....stats.arrays import Array
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import Evidence

_A_MINUTE = 60
"""Seconds. A column in a shorter unit often times a measurement, not the life test."""


def _another_time(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    was_guessed = table.has("time") and "time" not in table.keys.mapped
    if not was_guessed or not file.has_plain_times or table.file_format.rows_are != "units":
        return
    used_unit, unused_unit = _known_unit(table.label("time")), _known_unit(column.header)
    rows = _may_show_progress(column) | _has_better_header(column, used_unit, unused_unit)
    if not rows.any():
        return
    if used_unit and unused_unit and used_unit.measure == unused_unit.measure:
        is_the_same_time = np.isclose(unused_unit.convert(column.numbers, used_unit), column.time, rtol=0.05)
        rows &= ~is_the_same_time
    rows &= (column.numbers > 0) & (column.numbers < column.time)
    yield column.shows(rows, "may be the time on test, and has smaller numbers", column.as_role("time", "it is"))


def _known_unit(header: str) -> Unit | None:
    words = header_words(header)
    return words.unit if words.unit_is_known else None


def _has_better_header(column: UnusedColumn, used_unit: Unit | None, unused_unit: Unit | None) -> bool:
    """Whether the headers suggest that this column, and not the one that was used, is the time on test."""
    used_is_brief = used_unit is not None and used_unit.measure == "time" and used_unit.size < _A_MINUTE
    if unused_unit is None:
        return used_is_brief and column.is_only(topics.TIME_ON_TEST) and column.holds_words
    if used_is_brief and unused_unit.size >= _A_MINUTE:
        return True
    is_comparable = used_unit is None or used_unit.measure == unused_unit.measure
    return is_comparable and column.is_about(topics.TIME_ON_TEST)


def _may_show_progress(column: UnusedColumn) -> Array:
    """Return the running units, if they all have the file's longest time, which may then be the planned one."""
    file = column.file
    used_is_planned = topics.is_about(column.table.label("time"), topics.PLANNED)
    is_beside_plan = used_is_planned and (column.is_unexplained or column.is_time)
    if file.columns.note is None or not (is_beside_plan or column.is_only(topics.PROGRESS)):
        return ~file.every_row
    is_running = file.columns.note == RUNNING
    youngest = file.each(np.fmin, np.where(is_running, column.time, np.nan))
    rows = is_running & (youngest == file.each(np.fmax, column.time))
    if not is_beside_plan:  # It may be a flag, or the same time in days.
        rows &= (column.numbers > 1) & ~np.isclose(column.numbers, column.time / 24, atol=1)
    return rows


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
    may_hold_times = (
        column.is_time
        or column.is_only(topics.ENTRY, topics.LAST_LOOK, topics.METERS, topics.BESIDE_LOOKS)
        or column.is_only(topics.TRUE_TIME, topics.BESIDE_TRUE_TIME)
    )
    if not column.table.has("time") or not may_hold_times:
        return
    if column.is_about(topics.DOWNTIME):
        yield column.shows(column.numbers > 0, "may be time that the units did not run. If so, take it off their times")
    elif column.is_about(topics.TRUE_TIME, topics.SO_FAR):
        is_no_flag = column.file.anywhere(column.numbers > 1)
        answer = column.as_role("time", "it is the time on test")
        yield column.shows((column.numbers < column.time) & is_no_flag, "has shorter times", answer)
    else:
        yield from _last_looks_or_starts(column)


def _last_looks_or_starts(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table

    def lacks(role: str) -> bool:
        return table.file_format.form == "unit rows" and not table.has(role) and role not in table.keys.mapped

    is_last_look = ~column.file.every_row
    if column.is_about(topics.LAST_LOOK) and lacks("last_good") and not column.is_about(topics.SCHEDULE):
        is_last_look = (column.numbers < column.time) & (column.failures > 0)
        answer = column.as_role("last_good", "it is")
        yield column.shows(is_last_look, "may be the last look before each failure", answer)
    if column.is_about(topics.ENTRY) and lacks("start"):
        is_something_else = column.file.anywhere(is_last_look | (column.numbers > column.time))
        answer = column.as_role("start", "the times include it")
        yield column.shows((column.numbers > 0) & ~is_something_else, "may be time from before the test", answer)


SHORTER_TIMES = Rule(
    id="shorter_times",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column takes time away: downtime, hours from before the test, the hours really run, or the last "
        "inspection before a failure."
    ),
    under_strict=True,
    yields_to=("second_block",),
    in_column=_shorter_times,
)

_LARGEST_CODE = 20
"""Under a header that says nothing, numbers up to this are more likely the codes of causes."""
_REMARK = r"(?i)(?:\b(?:at|after|bei|nach)\b|@) ?~?(?P<number>\d+(?:\.\d+)?) ?(?P<unit>[a-z]+)"
_ROUNDING = 1.1
"""A remark may round its time down, so each is given a tenth more."""


def _failure_has_own_time(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.file_format.form != "unit rows" or table.has("failed_at") or not file.has_plain_times:
        return
    if column.holds_words and not table.has("last_good") and matches(column.words, _REMARK).any():
        what = "gives an earlier time for a failure. If it failed then, correct the log"
        yield column.shows(_earlier_failures(column, _times_in_remarks(column)), what)
    other_topics = topics.HARMLESS, topics.IDENTITY, topics.COUNTING, topics.LAST_LOOK, topics.DOWNTIME, topics.REPAIRS
    if column.is_about(*other_topics):
        return
    if not (column.failures > 0).any():
        return
    rows = _earlier_failures(column, column.numbers)
    if rows.any() and not column.is_time and not column.is_about(topics.FAILING, topics.WHEN_FOUND):
        rows &= file.anywhere(column.survived) & file.anywhere(column.numbers > _LARGEST_CODE)
    yield column.shows(rows, "may give each failure's own time", column.as_role("failed_at", "it does"))


def _earlier_failures(column: UnusedColumn, other_time: Array) -> Array:
    """Return the failures at their lot's last time whose other time is earlier, in lots where no survivor's is."""
    is_earlier = other_time < column.time
    rows = (column.failures > 0) & is_earlier
    if not rows.any():
        return rows
    lot = column.file.lot
    has_such_survivor = any_of(lot, column.survived & (other_time > 0) & is_earlier, lot.max() + 1)
    return rows & column.is_at_last_time & ~has_such_survivor[lot]


def _times_in_remarks(column: UnusedColumn) -> Array:
    """Return the time in each row's remark, in the plans' unit."""
    codes, text = column.table.sheet.distinct(column.place)
    found = pc.extract_regex(text, _REMARK)
    number = pc.struct_field(found, "number").cast(pa.float64()).to_numpy(zero_copy_only=False)
    units = pc.utf8_lower(pc.struct_field(found, "unit")).fill_null("").dictionary_encode()
    factors = np.array([_factor(KNOWN.get(word), column.file.times.unit) for word in units.dictionary.to_pylist()])
    return (_ROUNDING * number * factors[units.indices.to_numpy()])[codes]


def _factor(unit: Unit | None, plans_unit: Unit | None) -> float:
    if unit is None:
        return np.nan
    if plans_unit is None:
        return 1.0
    return unit.size / plans_unit.size if unit.measure == plans_unit.measure else np.nan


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
