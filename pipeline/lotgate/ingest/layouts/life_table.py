"""A row is a time, with the failures at it and the survivors that left at it. It unfolds to unit rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import is_blank, matches, trim
from ..file_format import FileFormat
from ..files.sheet import Sheet
from . import unit_rows
from .layout import Form, with_added

_ROLES = ("time", "failures", "survivors", "lot", "plan", "start", "last_good")


def _unfold(sheet: Sheet, file_format: FileFormat) -> tuple[Sheet, FileFormat]:
    places = file_format.of("failures", "survivors")
    stacked, which, cells = sheet.stack(places)
    # A blank beside a count is none. A row with neither is a bad row.
    is_lone = np.repeat(~(is_blank(sheet.column(places[0])) & is_blank(sheet.column(places[1]))), 2)
    counts = pc.if_else(matches(trim(cells), "^[-–]?$") & is_lone, "0", cells)
    added = {
        "status": ("which column", pa.array(["failed", "survived"]).take(which)),
        "count": (" or ".join(map(sheet.label, places)), counts),
    }
    others = {role: found for role, found in file_format.places.items() if role not in ("failures", "survivors")}
    return with_added(stacked, replace(file_format, places=others), added)


FORM = Form(
    name="life table",
    rows_are="units",
    roles=_ROLES,
    required=3,
    unfold=_unfold,
    read=unit_rows.read,
)
