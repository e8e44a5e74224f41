"""A column is a lot's times; or one holds its failures and another its survivors. It unfolds to unit rows."""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..columns.headers import Headers
from ..columns.roles import Expected, Roles, RoleSet
from ..columns.status_words import CENSORING, FAILURE
from ..columns.vocabulary import read_header, same_name
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..schemas.inputs import LOG
from ..tables.cells import is_blank, matches, narrow
from ..units import KNOWN
from . import unit_rows
from .layout import Form

_NAMES = RoleSet(name="wide", roles=("lot", "unit", "plan"), required=0, fits=lambda _: True)
_SURVIVORS = re.compile(rf"\b({CENSORING}|suspensions?|running|withdrawn|passed)\b", re.IGNORECASE)
_FAILURES = re.compile(rf"\b({FAILURE}|ttf)\b", re.IGNORECASE)
_INDEX = r"|#|no|nr|n|row|index|rank|item|sample|unnamed \d+"


class _Heading(NamedTuple):
    lot: str
    status: str
    """Blank if each cell says, as `500+` does."""
    unit: str


def _read_heading(header: str) -> _Heading:
    read, text = read_header(header), header.replace("_", " ")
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


def _time_columns(headers: Headers, count: int) -> list[int]:
    confirmed = set(map(same_name, headers.keys.ignore))
    named = {place for role in _NAMES.roles for place in headers.candidates(role, _NAMES.roles)}
    return [
        place
        for place, name in enumerate(headers.names[:count])
        if place not in named
        and same_name(name) not in confirmed
        and not re.fullmatch(_INDEX, headers.read[place].plain)
    ]


def _unfold(sheet: Sheet, expected: Expected[Any], own_columns: int) -> tuple[Sheet, Roles]:
    headers, _ = expected.recognise(sheet.names)
    places = _time_columns(headers, own_columns)
    if not places:
        raise Unreadable('layout is "wide", but no column is left to hold times. Give each one a header.')
    for place in places:
        if (header := headers.read[place]).clear & {"count", "units", "start", "last_good"} or header.plain == "status":
            cause = f'the column {sheet.names[place]!r} has no meaning under layout = "wide", where each holds times.'
            raise Unreadable(cause, expected.keys.ignore_line(sheet.names[place]))
    roles = Roles({role: found for role in ("lot", "plan") if (found := headers.candidates(role, _NAMES.roles))})
    roles.ignored = [at for at in range(own_columns) if at not in places and [at] not in roles.places.values()]
    headings = [_read_heading(sheet.names[place]) for place in places]
    stacked, which, cells = sheet.with_plain_decimals(places, expected.keys.decimal).stack(places)
    filled = ~is_blank(cells) if stacked.ragged is None else ~is_blank(cells) | (stacked.ragged > 0)
    stacked, which, cells = stacked.take(np.flatnonzero(filled)), which[filled], narrow(cells.filter(filled))
    lot, status, unit = (pa.array(part, pa.string()).take(which) for part in zip(*headings, strict=True))
    is_beyond = matches(cells, r"^[>≥]|\+$")
    status = pc.if_else(pc.equal(status, ""), pc.if_else(is_beyond, "survived", "failed"), status)
    with_unit = pc.binary_join_element_wise(pc.utf8_rtrim(cells, "+ "), unit, pc.if_else(is_beyond, "+", ""), " ")
    added = {"time": pc.if_else(matches(cells, r"^[^:]*\d ?\+?$"), with_unit, cells), "status": status}
    if any(heading.lot for heading in headings):
        if "lot" in roles.places:
            raise Unreadable("both a column and the headers name the lots. Keep one.", expected.line(lot=""))
        added["lot"] = lot
    for role, column in added.items():
        roles.places[role] = [len(stacked.names)]
        stacked = stacked.with_column("the cells" if role == "time" else "the headers", column)
    return stacked, roles


FORM = Form(
    name="wide",
    rows_are="units",
    roles=("time", "lot", "plan"),
    required=0,
    fits=lambda headers: headers.keys.layout == "wide",
    key=lambda headers: next(iter(_time_columns(headers, len(headers.names))), None),
    unfold=_unfold,
    schema=LOG,
    read=unit_rows.read,
)
