"""A line above the header gives the times in another unit than the config's, and the header names none."""

import re
from collections.abc import Iterator

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...text import toml
from ...units import any_unit, known_unit
from ..views import Evidence, FileView

CODE = Caution.UNKNOWN_UNIT
WHEN_DECLARED = True
_UNIT = re.compile(r"\b(?:(?:times?|lives|life|values|data)(?: are| is)?(?: given)? in|units?(?: of time)?)[ :=]+(\w+)")


def in_file(file: FileView) -> Iterator[Evidence]:
    table, stated = file.table, file.keys.time_unit
    if not table.sheet.title or not stated or file.times.bare_unit(table.reading.of("time", "total_life")[0]):
        return
    for line in table.sheet.title:
        named = next(filter(None, map(known_unit, _UNIT.findall(line.casefold()))), None)
        if named and named != any_unit(stated):
            answers = tuple(
                Answer(f"column_unit = {toml(one)}", f"its times are in {one}") for one in (named.name, stated)
            )
            evidence = f"A line above the header gives the times in {named.name}, but the header names no unit."
            yield Evidence(Doubt(evidence, answers), file.every_row)
