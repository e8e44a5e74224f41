"""Unused columns that give less time than the one that was read."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer
from ....base.spans import RUNNING, any_of
from ....base.tables.cells import matches
from ....base.units import KNOWN, Unit
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....stats.arrays import Array
from ..contrast import Contrast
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


_DID_NOT_RUN = "may be time that the units did not run. If so, take it off their times"
_LAST_LOOK = "may be the last look before each failure"
_BEFORE_THE_TEST = "may be time from before the test"
_METERS_DIFFER = 1.01
"""Two meters of one time, or one time in two units, may be this far apart."""


def _shorter_times(column: UnusedColumn) -> Iterator[Evidence]:
    may_hold_times = (
        column.is_time
        or column.is_only(topics.ENTRY, topics.LAST_LOOK, topics.METERS, topics.BESIDE_LOOKS)
        or column.is_only(topics.TRUE_TIME, topics.BESIDE_TRUE_TIME)
    )
    if not column.table.has("time") or not may_hold_times:
        return
    if column.is_declared:
        yield from _plainly_shorter_times(column)
    elif column.is_about(topics.DOWNTIME):
        yield column.shows(column.numbers > 0, _DID_NOT_RUN)
    elif column.is_about(topics.TRUE_TIME, topics.SO_FAR):
        is_no_flag = column.file.anywhere(column.numbers > 1)
        answer = column.as_role("time", "it is the time on test")
        yield column.shows((column.numbers < column.time) & is_no_flag, "has shorter times", answer)
    else:
        yield from _last_looks_or_starts(column)


def _plainly_shorter_times(column: UnusedColumn) -> Iterator[Evidence]:
    """The header must say that it is of a time, and which. "Starts" and "Start-up time" take no life away."""
    if not (column.is_time or column.is_about(topics.METERS, "inspect\\w*|readout")):
        return
    times = column.times
    if column.is_about(topics.DOWNTIME):
        is_whole_time = column.says_only(topics.DOWNTIME) and not _is_brief(column)
        if column.is_about(topics.STANDSTILL) or is_whole_time:
            yield column.shows(times > 0, _DID_NOT_RUN)
    elif column.says_only(topics.TRUE_TIME, topics.BESIDE_TRUE_TIME, "running|operating|stress"):
        if column.is_about(topics.TRUE_TIME, topics.SO_FAR):
            answer = column.as_role("time", "it is the time on test")
            yield column.shows(times * _METERS_DIFFER < column.time, "has shorter times", answer)
    elif column.is_about(topics.LAST_LOOK):
        if column.says_only(topics.LAST_LOOK, topics.BESIDE_LOOKS, topics.STILL_GOOD) and _lacks(column, "last_good"):
            is_last_look = (times < column.time) & (column.failures > 0)
            yield column.shows(is_last_look, _LAST_LOOK, column.as_role("last_good", "it is"))
    elif column.is_about(topics.ENTRY) and column.says_only(topics.ENTRY, "run") and _lacks(column, "start"):
        answer = column.as_role("start", "the times include it")
        yield column.shows(times > 0, _BEFORE_THE_TEST, answer, contrast=Contrast("entry", unless=times > column.time))


def _is_brief(column: UnusedColumn) -> bool:
    unit = _known_unit(column.header)
    return unit is not None and unit.measure == "time" and unit.size <= _A_MINUTE


def _lacks(column: UnusedColumn, role: str) -> bool:
    table = column.table
    return table.file_format.form == "unit rows" and not table.has(role) and role not in table.keys.mapped


def _last_looks_or_starts(column: UnusedColumn) -> Iterator[Evidence]:
    is_last_look = ~column.file.every_row
    if column.is_about(topics.LAST_LOOK) and _lacks(column, "last_good") and not column.is_about(topics.SCHEDULE):
        is_last_look = (column.numbers < column.time) & (column.failures > 0)
        answer = column.as_role("last_good", "it is")
        yield column.shows(is_last_look, _LAST_LOOK, answer)
    if column.is_about(topics.ENTRY) and _lacks(column, "start"):
        is_something_else = column.file.anywhere(is_last_look | (column.numbers > column.time))
        answer = column.as_role("start", "the times include it")
        yield column.shows((column.numbers > 0) & ~is_something_else, _BEFORE_THE_TEST, answer)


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
_NO_FAILURE_THEN = (
    r"(?i)\b(ok|good|fine|pass(ed)?|inspected|checked|read|moved|restarted|resumed|paused|cleaned|oiled|greased|"
    r"serviced|calibrated|outage) +(at|after|@) ?~?\d"
)
"""Remarks that date something other than the failure."""
_ROUNDING = 1.1
"""A remark may round its time down, so each is given a tenth more."""


def _failure_has_own_time(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.file_format.form != "unit rows" or table.has("failed_at") or not file.has_plain_times:
        return
    if column.holds_more_than_numbers and not table.has("last_good") and matches(column.words, _REMARK).any():
        what = "gives an earlier time for a failure. If it failed then, correct the log"
        yield _earlier_failures(column, _times_in_remarks(column), "remark", what)
    other_topics = topics.HARMLESS, topics.IDENTITY, topics.COUNTING, topics.LAST_LOOK, topics.DOWNTIME, topics.REPAIRS
    if column.is_about(*other_topics):
        return
    what, answer = "may give each failure's own time", column.as_role("failed_at", "it does")
    if column.is_declared:
        if _names_time_of_failure(column):
            yield _earlier_failures(column, column.times * _METERS_DIFFER, "time", what, answer)
        return
    if not (column.failures > 0).any():
        return
    doubt, rows, _ = _earlier_failures(column, column.numbers, "time", what, answer)
    if rows.any() and not column.is_about(topics.FAILING, topics.WHEN_FOUND):
        if not column.is_time:
            rows &= file.anywhere(column.survived) & file.anywhere(column.numbers > _LARGEST_CODE)
        elif not table.has("status") and "time" in table.keys.mapped:
            rows &= file.anywhere(column.survived)  # Or else the user has chosen one of two lists of failures.
    yield Evidence(doubt, rows)


def _names_time_of_failure(column: UnusedColumn) -> bool:
    if column.is_about(topics.TIME_TO_FAILURE):
        return True
    if column.is_time:
        return column.is_about(topics.FAILING, "found|detected")
    says_when = column.is_about(topics.WHEN_FOUND, "after") and column.is_about(topics.FAILING, "found")
    return says_when and column.says_only(topics.FAILING, topics.WHEN_FOUND, "after")


def _earlier_failures(column: UnusedColumn, other_time: Array, source: str, what: str, *answers: Answer) -> Evidence:
    """Doubt the failures at their lot's last time whose other time is earlier, in lots where no survivor's is."""
    is_earlier = other_time < column.time
    rows = (column.failures > 0) & is_earlier
    earlier_survivors = column.survived & (other_time > 0) & is_earlier
    if column.is_declared:
        contrast = Contrast(source, unless=earlier_survivors, at_last_time=True)
        return column.shows(rows, what, *answers, contrast=contrast)
    if rows.any():
        lot = column.file.lot
        rows &= column.is_at_last_time & ~any_of(lot, earlier_survivors, lot.max() + 1)[lot]
    return column.shows(rows, what, *answers)


def _times_in_remarks(column: UnusedColumn) -> Array:
    """Return the time in each row's remark, in the plans' unit."""
    codes, text = column.table.sheet.distinct(column.place)
    if column.is_declared:
        text = pc.replace_substring_regex(text, _NO_FAILURE_THEN, "")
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
