"""Times that may be far too long: in a smaller unit, summed over units, or mere placeholders."""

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
from ..counting import LEAST_SAMPLE
from ..rule import Rule
from ..views import Evidence, FileView, InFile, RunView

_FAR_BEYOND = 5
"""Times the next longest. A true time of nines lies among the others."""
_NINES = 10.0 ** np.arange(4, 10) - 1


def _placeholder_time(file: FileView) -> Iterator[Evidence]:
    time, keys = file.columns.time, file.keys
    if time is None or not file.has_plain_times or keys.columns.time is not None or np.fmax.reduce(time) < _NINES[0]:
        return
    if not (rows := np.isin(time, _NINES) & (file.columns.status == SURVIVED)).any():
        return
    longest, header = file.each(np.fmax, time), file.table.label("time")
    rows &= (time == longest) & (_FAR_BEYOND * file.each(np.fmax, np.where(time < longest, time, 0)) < longest)
    evidence = (
        f"The column {header!r} has a time of all nines, far beyond the rest. If it only means no failure, give the "
        "true time."
    )
    yield Evidence(
        Doubt(evidence, (Answer(keys.columns_line(time=header), "it is each unit's own time on test"),), header), rows
    )


PLACEHOLDER_TIME = Rule(
    id="placeholder_time",
    code=WarningCode.ODD_TIMES,
    looks_for="A survivor has a time of all nines, far beyond the rest, which may only mean that it did not fail.",
    under_strict=False,
    in_file=_placeholder_time,
)


def _time_of_whole_row(file: FileView) -> Iterator[Evidence]:
    time, count, keys = file.columns.time, file.columns.count, file.keys
    if time is None or count is None or not file.has_plain_times or keys.columns.time is not None:
        return
    if not topics.is_about(header := file.table.label("time"), r"total|cum\w*|accum\w*|sum|combined|aggregate"):
        return
    rows = (count >= LEAST_SAMPLE) & np.isfinite(time + count)
    is_multiple = np.mod(time, count, out=np.zeros(len(time)), where=rows) == 0
    # A test is stopped at a round time, at the end of a day, or at a failure. A sum of times is seldom any of those.
    step = 10.0 ** (np.floor(np.log10(np.where(rows, np.maximum(time, 1), 1))) - 1)
    is_stop = (np.mod(time, step, out=np.zeros(len(time)), where=rows) == 0) | (np.where(rows, time, 0) % 24 == 0)
    is_stop |= (
        time == greatest(file.lot, np.where(file.columns.status == FAILED, time, 0), file.lot.max() + 1, 0.0)[file.lot]
    )
    is_total = file.everywhere(is_multiple) | ~is_stop
    evidence = f"The column {header!r} may be the time of all of a row's units together. If so, divide it by them."
    answer = Answer(keys.columns_line(time=header), "it is each unit's own time on test")
    yield Evidence(Doubt(evidence, (answer,), header), rows & is_total)


TIME_OF_WHOLE_ROW = Rule(
    id="time_of_whole_row",
    code=WarningCode.ODD_TIMES,
    looks_for="A total or cumulative time beside a count may be the time of all the row's units together.",
    under_strict=False,
    in_file=_time_of_whole_row,
)


_UNIT = re.compile(r"\b(?:(?:times?|lives|life|values|data)(?: are| is)?(?: given)? in|units?(?: of time)?)[ :=]+(\w+)")


def _unit_in_title(file: FileView) -> Iterator[Evidence]:
    table, stated = file.table, file.keys.time_unit
    if not stated or file.times.bare_unit(table.file_format.of("time", "total_life")[0]):
        return
    found: dict[str, Array] = defaultdict(lambda: np.zeros(len(table.sheet.rows), bool))
    for lines, own in table.sheet.titled():
        for line in lines:
            named = next(filter(None, map(known_unit, _UNIT.findall(line.casefold()))), None)
            if named and named != any_unit(stated):
                found[named.name][own] = True
    for name, rows in found.items():
        answers = tuple(Answer(Settings(column_unit=one), f"its times are in {one}") for one in (name, stated))
        evidence = f"A line above the header gives the times in {name}, but the header names no unit."
        yield Evidence(Doubt(evidence, answers), rows)


UNIT_IN_TITLE = Rule(
    id="unit_in_title",
    code=WarningCode.UNKNOWN_UNIT,
    looks_for="A line above the header gives the times in another unit than the config's, and the header names none.",
    under_strict=True,
    in_file=_unit_in_title,
)


_OTHER_UNIT = 10
"""Times that are this many times those of every other file are likely in a smaller unit."""
_SMALLER = {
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
    logs, keys = run.logs, run.keys
    longest = [max(piece.longest for piece in pieces) for pieces in run.pieces]
    known = [place for place, log in enumerate(logs) if log.time_unit]
    if not known:
        return
    unit, usual = str(logs[known[0]].time_unit), max(longest[place] for place in known)
    for place, log in enumerate(logs):
        named = log.unknown_unit
        if log.time_unit or not (named or longest[place] >= _OTHER_UNIT * usual > 0):
            continue
        answers = tuple(
            Answer(Settings(time_unit=unit) | keys.files_line(log.name, column_unit=one), f"its times are in {one}")
            for one in (_SMALLER.get(unit), unit)
            if one
        )
        sign = (
            f"gives its unit of time as {named!r}, which is not known"
            if named
            else "names no unit, and has far longer times"
        )
        evidence = f"{log.name} {sign}, beside {logs[known[0]].name}, which is in {unit}."
        yield InFile(Doubt(evidence, answers), place)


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
