"""A row is a time, with the failures at it and the survivors that left at it. It unfolds to unit rows."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..columns.headers import Headers
from ..columns.roles import Expected, Roles
from ..files.sheet import Sheet
from ..schemas.inputs import LOG
from ..tables.cells import is_blank, matches, sample_text, trim
from . import unit_rows
from .layout import Form

_ROLES = ("time", "failures", "survivors", "lot", "plan", "start", "last_good")
_READPOINT_ROLES = (*_ROLES, "units")


def _counts(headers: Headers) -> list[int]:
    return headers.candidates("failures", _ROLES) + headers.candidates("survivors", _ROLES)


def _fits(headers: Headers) -> bool:
    if headers.keys.layout is not None:
        return headers.keys.layout == "life_table"
    # Units that passed are still on test, and a column of units says how many there were: those are readpoints.
    survivors = headers.candidates("survivors", _ROLES)
    have_left = headers.has_mapped("survivors") or not any(
        "pass" in one or one in _STILL_ON_TEST for at in survivors for one in headers.read[at].plain.split()
    )
    is_mapped_otherwise = any(map(headers.has_mapped, ("status", "count")))
    has_roles = all(headers.candidates(role, _ROLES) for role in _ROLES[:3])
    return has_roles and have_left and not is_mapped_otherwise and not headers.candidates("units", _READPOINT_ROLES)


_STILL_ON_TEST = ("good", "ok", "surviving", "remaining", "working")


def holds_counts(sheet: Sheet, place: int) -> bool:
    cells = sample_text(sheet.column(place), 200)
    return 2 * sum(bool(re.fullmatch(r"-?[\d.,]+( ?(/|of) ?\d+)?|-", cell)) for cell in cells) > len(cells)


def _confirms(headers: Headers, sheet: Sheet) -> bool:
    if headers.keys.layout is not None:
        return True
    statuses = set(headers.candidates("status", unit_rows.ROLES)) - set(_counts(headers))
    return all(holds_counts(sheet, place) for place in _counts(headers)) and all(map(sheet.is_empty, statuses))


def _unfold(sheet: Sheet, expected: Expected[Any], own_columns: int) -> tuple[Sheet, Roles]:
    roles = expected.assign(sheet, FORM, own_columns)
    places = [roles.places.pop(role)[0] for role in ("failures", "survivors")]
    stacked, which, cells = sheet.stack(places)
    # A blank beside a count is none. A row with neither is a bad row.
    is_lone = np.repeat(~(is_blank(sheet.column(places[0])) & is_blank(sheet.column(places[1]))), 2)
    counts = pc.if_else(matches(trim(cells), "^[-–]?$") & is_lone, "0", cells)
    roles.places |= {"status": [len(sheet.names)], "count": [len(sheet.names) + 1]}
    stacked = stacked.with_column("which column", pa.array(["failed", "survived"]).take(which))
    return stacked.with_column(" or ".join(map(sheet.label, places)), counts), roles


FORM = Form(
    name="life table",
    rows_are="units",
    roles=_ROLES,
    required=3,
    fits=_fits,
    confirms=_confirms,
    unfold=_unfold,
    schema=LOG,
    read=unit_rows.read,
)
