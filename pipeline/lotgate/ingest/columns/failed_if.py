"""The role `failed_if`: a row is a failure if this cell, such as a date or a cause, is filled in."""

import numpy as np

from ...base.tables.cells import matches, trim
from ...stats.arrays import Array
from ..file_format import TIME_ROLES
from ..words.statuses import FAILED, SURVIVED, UNKNOWN
from .mapped_sheet import MappedSheet
from .numbers import MISSING

_EITHER_WAY = r"(?i)^(\*|0|0\.0|no|false|ok|pass|passed)$"
"""These fill the cell, but may say that there was no failure."""


def read_failed_if(table: MappedSheet) -> Array:
    """Return each row's meaning."""
    place = table.place("failed_if")
    codes, text = table.sheet.distinct(place)
    text = trim(text)
    meanings = np.where(matches(text, MISSING), SURVIVED, FAILED).astype(np.int8)
    if place in table.file_format.of(*TIME_ROLES):
        return meanings[codes]
    is_unclear = matches(text, _EITHER_WAY)
    for code in np.flatnonzero(is_unclear).tolist():
        word = text[code].as_py()
        cause = (
            f"{word!r} under {table.label('failed_if')!r} may or may not mean a failure. Under {table.keys.section}, "
            f"set `{table.keys.line_with('missing', word)}` if it stands for an empty cell in every column; or else "
            "map this column as the status."
        )
        table.causes.append(("status", codes == code, cause))
    meanings[is_unclear] = UNKNOWN
    return meanings[codes]
