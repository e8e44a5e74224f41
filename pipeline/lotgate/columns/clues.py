"""Unused columns that only a whole lot can judge, and which therefore travel with its records."""

import re

import pyarrow as pa

from ..stats.arrays import Array
from ..tables.cells import for_rows, sample_text
from . import topics
from .dates import holds_dates
from .labelled import Labelled
from .names import read_names
from .vocabulary import read_header

PLACE = "place"
"""The oven or bench. Rows from two places are different units."""
TRIAL = "trial"
"""Which test of the lot a row is from."""
NAME = "name: "
"""Before the header of a column that may name the units."""

_MOST_NAMES = 6
_PLACE_IN_PATH = re.compile(rf"(?<![a-z])(?:{topics.PLACES})(?:[ _=-]*(?:\d+|[a-z](?![a-z]))|=[^/\\]+)")


def place_in_path(path: str) -> str:
    return "/".join(_PLACE_IN_PATH.findall(path.casefold()))


def read_clues(table: Labelled, paths: list[str], file: Array) -> dict[str, pa.Array]:
    """`file` is each row's place in `paths`."""
    sheet, clues = table.sheet, {}
    if any(places := list(map(place_in_path, paths))):
        clues[PLACE] = for_rows(places, file)
    for place in table.roles.ignored:
        if topics.is_only(sheet.names[place], topics.PLACES, "test|no|nr|number|id|#") and topics.is_about(
            sheet.names[place], topics.PLACES
        ):
            clues[PLACE] = read_names(sheet, [place])
            break
    names = []
    for place in table.unconfirmed():
        header = sheet.names[place]
        if topics.is_only(header, topics.TRIALS):
            clues[TRIAL] = read_names(sheet, [place])
        elif not table.has("unit") and table.has("status") and _may_name_units(table, place):
            names.append(place)
    names.sort(key=lambda place: not topics.is_about(sheet.names[place], topics.IDENTITY))
    return clues | {NAME + sheet.names[place]: read_names(sheet, [place]) for place in names[:_MOST_NAMES]}


def _may_name_units(table: Labelled, place: int) -> bool:
    header = table.sheet.names[place]
    is_other = topics.is_about(header, rf"{topics.HARMLESS}|{topics.FAILING}|{topics.TIME}") or read_header(header).unit
    if (is_other and not topics.is_only(header, topics.SYSTEMS)) or (
        place in table.sheet.fractional and not topics.is_about(header, topics.IDENTITY)
    ):
        return False
    column = table.sheet.column(place)
    sample = sample_text(column, 50)
    return (
        bool(sample)
        and not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text) for text in sample)
        and not holds_dates(column)
    )
