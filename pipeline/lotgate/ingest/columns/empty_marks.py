"""The config's `missing`: further marks for an empty cell."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import Column, as_text, distinct, is_text, mask, trim
from ..files.sheet import Sheet


def without_empty_marks(sheet: Sheet, marks: Sequence[object]) -> Sheet:
    """Return the sheet with each such cell blank. Case and outer spaces do not matter."""
    if not marks:
        return sheet
    written = [f"{mark:.15g}" if isinstance(mark, float) else str(mark) for mark in marks]
    wanted = pc.utf8_lower(trim(pa.array(written, pa.string())))

    @cache
    def column(place: int) -> Column:
        cells = sheet.column(place)
        codes, text = distinct(cells)
        is_mark = mask(pc.is_in(pc.utf8_lower(trim(text)), wanted))
        if not is_mark.any():
            return cells
        if is_text(cells.type) or pa.types.is_dictionary(cells.type):
            return pc.if_else(is_mark[codes], "", as_text(cells))
        return pc.if_else(is_mark[codes], None, cells)

    return replace(sheet, column=column)
