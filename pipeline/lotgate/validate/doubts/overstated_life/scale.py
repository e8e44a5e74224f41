"""Times that may be far too long: mere placeholders, sums over units, or in a smaller unit."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import greatest
from ....base.units import any_unit, known_unit
from ....ingest.words import topics
from ....ingest.words.statuses import FAILED, SURVIVED
from ....stats.arrays import Array
from ..rule import Rule
from ..views import Evidence, FileView, InFile, RunView

_NINES = 10.0 ** np.arange(4, 10) - 1
_FAR_BEYOND = 5
"""Times the next longest. A true time of nines lies among the others."""
_LEAST_SAMPLE = 4
"""Almost any time is a multiple of a smaller count."""


def _guessed_times(file: FileView) -> Array | None:
    """Return the times, if they are plain numbers from a column that the config does not name."""
    return file.columns.time if file.has_plain_times and file.keys.columns.time is None else None


def _is_it_time_on_test(file: FileView, rows: Array, what: str) -> Evidence:
    header = file.table.label("time")
    answer = Answer(file.keys.columns_line(time=header), "it is each unit's own time on test")
    return Evidence(Doubt(f"The column {header!r} {what}.", (answer,), header), rows)


def _placeholder_time(file: FileView) -> Iterator[Evidence]:
    time = _guessed_times(file)
    if time is None or np.fmax.reduce(time) < _NINES[0]:
        return
    survives_to_nines = np.isin(time, _NINES) & (file.columns.status == SURVIVED)
    if not survives_to_nines.any():
        return
    longest = file.each(np.fmax, time)
    next_longest = file.each(np.fmax, np.where(time < longest, time, 0))
    is_far_beyond = (time == longest) & (_FAR_BEYOND * next_longest < longest)
    what = "has a time of all nines, far beyond the rest. If it only means no failure, give the true time"
    yield _is_it_time_on_test(file, survives_to_nines & is_far_beyond, what)


PLACEHOLDER_TIME = Rule(
    id="placeholder_time",
    code=WarningCode.ODD_TIMES,
    looks_for="A survivor has a time of all nines, far beyond the rest, which may only mean that it did not fail.",
    under_strict=False,
    in_file=_placeholder_time,
)


def _time_of_whole_row(file: FileView) -> Iterator[Evidence]:
    time, count = _guessed_times(file), file.columns.count
    if time is None or count is None or not topics.is_about(file.table.label("time"), topics.SUMMED):
        return
    is_sample = (count >= _LEAST_SAMPLE) & np.isfinite(time + count)

    def is_multiple_of(divisor: Array | int) -> Array:
        """Rows that are no sample count as multiples."""
        return np.mod(time, divisor, out=np.zeros(len(time)), where=is_sample) == 0

    # A test is stopped at a round time, at the end of a day, or at a failure. A sum of times is seldom any of those.
    second_digit = 10.0 ** (np.floor(np.log10(np.where(is_sample, np.maximum(time, 1), 1))) - 1)
    last_failure = greatest(file.lot, np.where(file.columns.status == FAILED, time, 0), file.lot.max() + 1, 0.0)
    is_stop = is_multiple_of(second_digit) | is_multiple_of(24) | (time == last_failure[file.lot])
    may_be_sum = file.everywhere(is_multiple_of(count)) | ~is_stop
    what = "may be the time of all of a row's units together. If so, divide it by them"
    yield _is_it_time_on_test(file, is_sample & may_be_sum, what)


TIME_OF_WHOLE_ROW = Rule(
    id="time_of_whole_row",
    code=WarningCode.ODD_TIMES,
    looks_for="A total or cumulative time beside a count may be the time of all the row's units together.",
    under_strict=False,
    in_file=_time_of_whole_row,
)

_UNIT_IN_TITLE = re.compile(
    r"\b(?:(?:times?|lives|life|values|data)(?: are| is)?(?: given)? in|units?(?: of time)?)[ :=]+(\w+)"
)


def _unit_in_title(file: FileView) -> Iterator[Evidence]:
    table, stated = file.table, file.keys.time_unit
    if not stated or file.times.bare_unit(table.file_format.of("time", "total_life")[0]):
        return
    rows_by_unit: dict[str, Array] = defaultdict(lambda: ~file.every_row)
    for lines, rows in table.sheet.titled():
        for line in lines:
            units = map(known_unit, _UNIT_IN_TITLE.findall(line.casefold()))
            named = next((unit for unit in units if unit), None)
            if named and named != any_unit(stated):
                rows_by_unit[named.name][rows] = True
    for name, is_under_title in rows_by_unit.items():
        answers = tuple(Answer(Settings(column_unit=unit), f"its times are in {unit}") for unit in (name, stated))
        evidence = f"A line above the header gives the times in {name}, but the header names no unit."
        yield Evidence(Doubt(evidence, answers), is_under_title)


UNIT_IN_TITLE = Rule(
    id="unit_in_title",
    code=WarningCode.UNKNOWN_UNIT,
    looks_for="A line above the header gives the times in another unit than the config's, and the header names none.",
    under_strict=True,
    in_file=_unit_in_title,
)

_FAR_LONGER = 10
"""Times that are this many times those of every other file are likely in a smaller unit."""
_SMALLER_UNIT = {
    "h": "min",
    "min": "s",
    "s": "ms",
    "d": "h",
    "wk": "d",
    "month": "d",
    "y": "d",
    "kh": "h",
    "kcycles": "cycles",
}


def _file_in_another_unit(run: RunView) -> Iterator[InFile]:
    longest = [max(piece.longest for piece in pieces) for pieces in run.pieces]
    with_unit = [file for file, log in enumerate(run.logs) if log.time_unit]
    if not with_unit:
        return
    model = run.logs[with_unit[0]]
    unit = str(model.time_unit)
    usual_longest = max(longest[file] for file in with_unit)
    choices = [_SMALLER_UNIT[unit], unit] if unit in _SMALLER_UNIT else [unit]
    for file, log in enumerate(run.logs):
        if log.time_unit:
            continue
        if log.unknown_unit:
            sign = f"gives its unit of time as {log.unknown_unit!r}, which is not known"
        elif longest[file] >= _FAR_LONGER * usual_longest > 0:
            sign = "names no unit, and has far longer times"
        else:
            continue
        answers = []
        for choice in choices:
            settings = Settings(time_unit=unit) | run.keys.files_line(log.name, column_unit=choice)
            answers.append(Answer(settings, f"its times are in {choice}"))
        yield InFile(Doubt(f"{log.name} {sign}, beside {model.name}, which is in {unit}.", tuple(answers)), file)


FILE_IN_ANOTHER_UNIT = Rule(
    id="file_in_another_unit",
    code=WarningCode.UNKNOWN_UNIT,
    looks_for=(
        "Beside a file in a known unit of time, another names an unknown unit, or names none and has times ten "
        "times as long."
    ),
    under_strict=False,
    in_run=_file_in_another_unit,
)
