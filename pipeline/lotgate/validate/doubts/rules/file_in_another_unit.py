"""Beside a file in a known unit of time, another names an unknown unit, or names none and has times ten times as
long.
"""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.text import toml
from ..views import InFile, RunView

ID = "file_in_another_unit"
CODE = WarningCode.UNKNOWN_UNIT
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


def in_run(run: RunView) -> Iterator[InFile]:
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
            Answer(f"time_unit = {toml(unit)}\n{keys.files_line(log.name, column_unit=one)}", f"its times are in {one}")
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
