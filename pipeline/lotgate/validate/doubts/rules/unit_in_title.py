"""A line above the header gives the times in another unit than the config's, and the header names none."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.text import toml
from ....base.units import any_unit, known_unit
from ....stats.arrays import Array
from ..views import Evidence, FileView

ID = "unit_in_title"
CODE = WarningCode.UNKNOWN_UNIT
WHEN_DECLARED = True
_UNIT = re.compile(r"\b(?:(?:times?|lives|life|values|data)(?: are| is)?(?: given)? in|units?(?: of time)?)[ :=]+(\w+)")


def in_file(file: FileView) -> Iterator[Evidence]:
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
        answers = tuple(Answer(f"column_unit = {toml(one)}", f"its times are in {one}") for one in (name, stated))
        evidence = f"A line above the header gives the times in {name}, but the header names no unit."
        yield Evidence(Doubt(evidence, answers), rows)
