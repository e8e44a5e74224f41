"""Doubts from the lines above a header, which may give the unit of time, or failures that no row has."""

import re
from collections.abc import Iterator

import numpy as np

from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..stats.arrays import Array
from ..text import toml
from ..units import any_unit, known_unit
from .labelled import Labelled
from .status_words import FAILED, FAILURE
from .validation import LogColumns

_UNIT = re.compile(r"\b(?:(?:times?|lives|life|values|data)(?: are| is)?(?: given)? in|units?(?: of time)?)[ :=]+(\w+)")
_COUNT = re.compile(
    rf"^\W*(?:(?:total|number of|no\.? of|units) )?(?:{FAILURE})[ :=]+[1-9]\d*$|\b[1-9]\d* (?:units? |parts? )failed\b"
)


def doubts_in(table: Labelled, columns: LogColumns, has_unit: bool) -> Iterator[tuple[Doubt, Array]]:
    """`has_unit` is whether the header or `column_unit` gives the unit of the times."""
    if not table.sheet.title:
        return
    keys, every_row = table.expected.keys, np.ones(len(table.sheet.rows), bool)
    for line in table.sheet.title:
        named = next(filter(None, map(known_unit, _UNIT.findall(line.casefold()))), None)
        if named and keys.time_unit and not has_unit and named != any_unit(keys.time_unit):
            answers = tuple(
                Answer(f"column_unit = {toml(one)}", f"its times are in {one}") for one in (named.name, keys.time_unit)
            )
            evidence = f"A line above the header gives the times in {named.name}, but the header names no unit."
            yield Doubt(Caution.UNKNOWN_UNIT, evidence, answers, keys.section), every_row
        if _COUNT.search(line.casefold()) and keys.header_row is None and not _has_failures(columns):
            answer = Answer(f"header_row = {table.sheet.how['header_row']}", "nothing above the header matters")
            evidence = "A line above the header counts failures, but no row has one. If it is right, add their rows."
            yield Doubt(Caution.UNCLEAR_LAYOUT, evidence, (answer,), keys.section, first_is_cautious=False), every_row


def _has_failures(columns: LogColumns) -> bool:
    return bool(np.any(columns.status == FAILED if columns.failures is None else columns.failures > 0))
