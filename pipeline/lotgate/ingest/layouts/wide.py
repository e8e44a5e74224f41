"""A column is a lot's times; or one holds its failures and another its survivors. It unfolds to unit rows."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import is_blank, matches, narrow
from ...base.units import KNOWN
from ...config.input_keys import InputKeys
from ..file_format import FileFormat
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..words.headers import header_words, same_name
from ..words.statuses import CENSORING, FAILURE
from . import unit_rows
from .layout import Form, with_added

_SURVIVORS = re.compile(rf"\b({CENSORING}|suspensions?|running|withdrawn|passed)\b", re.IGNORECASE)
_FAILURES = re.compile(rf"\b({FAILURE}|ttf)\b", re.IGNORECASE)
_INDEX = r"|#|no|nr|n|row|index|rank|item|sample|unnamed \d+"


class _Heading(NamedTuple):
    lot: str
    status: str
    """Blank if each cell says, as `500+` does."""
    unit: str


def _read_heading(header: str) -> _Heading:
    read, text = header_words(header), header.replace("_", " ")
    unit = read.unit.name if read.unit and read.unit_is_known and read.unit.name in KNOWN else ""
    if read.unit and read.unit_is_known and not unit:
        raise Unreadable(f"the header {header!r} has a multiple of a unit. Give the times in the unit itself.")
    status = "survived" if _SURVIVORS.search(text) else "failed" if _FAILURES.search(text) else ""
    if not status and not unit:
        return _Heading(header, "", "")
    words = (
        re.sub(r"[(\[][^(\[]*[)\]]$", "", _FAILURES.sub("", _SURVIVORS.sub("", text))).split()
        if unit
        else _FAILURES.sub("", _SURVIVORS.sub("", text)).split()
    )
    kept = [
        word
        for word in words
        if word.casefold() not in ("time", "times", "to", "-") and not (len(word) > 2 and word.casefold() in KNOWN)
    ]
    return _Heading(" ".join(kept), status, unit)


def time_columns(names: Sequence[str], taken: Collection[int], keys: InputKeys) -> list[int]:
    """All but those that have a role, do not matter, or number the rows."""
    if set(map(same_name, names)) <= set(map(same_name, keys.unused)):
        taken, keys = (), keys.model_copy(update={"unused": []})  # Release 0.3.0 listed them all while it asked.
    ignored = set(map(same_name, (*keys.ignore, *keys.unused)))
    return [
        place
        for place, name in enumerate(names)
        if place not in taken and same_name(name) not in ignored and not re.fullmatch(_INDEX, header_words(name).plain)
    ]


def _unfold(sheet: Sheet, file_format: FileFormat) -> tuple[Sheet, FileFormat]:
    taken = {*file_format.unused, *(place for found in file_format.places.values() for place in found)}
    if not (places := time_columns(sheet.names[: file_format.own_columns], taken, file_format.keys)):
        raise Unreadable('layout is "wide", but no column is left to hold times. Give each one a header.')
    headings = [_read_heading(sheet.names[place]) for place in places]
    stacked, which, cells = sheet.stack(places, file_format.keys.decimal)
    filled = ~is_blank(cells) if stacked.ragged is None else ~is_blank(cells) | (stacked.ragged > 0)
    stacked, which, cells = stacked.take(np.flatnonzero(filled)), which[filled], narrow(cells.filter(filled))
    lot, status, unit = (pa.array(part, pa.string()).take(which) for part in zip(*headings, strict=True))
    is_beyond = matches(cells, r"^[>≥]|\+$")
    status = pc.if_else(pc.equal(status, ""), pc.if_else(is_beyond, "survived", "failed"), status)
    with_unit = pc.binary_join_element_wise(pc.utf8_rtrim(cells, "+ "), unit, pc.if_else(is_beyond, "+", ""), " ")
    added = {"time": pc.if_else(matches(cells, r"^[^:]*\d ?\+?$"), with_unit, cells), "status": status}
    if any(heading.lot for heading in headings):
        if "lot" in file_format.places:
            raise Unreadable(
                "both a column and the headers name the lots. Keep one.", file_format.keys.columns_line(lot="")
            )
        added["lot"] = lot
    labels = {role: "the cells" if role == "time" else "the headers" for role in added}
    return with_added(stacked, file_format, {role: (labels[role], column) for role, column in added.items()})


FORM = Form(
    name="wide",
    rows_are="units",
    roles=("time", "lot", "plan"),
    required=0,
    unfold=_unfold,
    read=unit_rows.read,
)
