"""A running unit may have a blank end. It earns life up to `last_seen`, and never up to the present time."""

import numpy as np

from ...base.spans import RUNNING, UNSAID, WITHDRAWN
from ...stats.arrays import Array
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..words.statuses import SURVIVED


def close(table: MappedSheet, columns: LogColumns, meanings: Array) -> None:
    """Give each running unit with a blank `time` the time at which it was last seen, or else that of its start."""
    assert columns.time is not None
    last_seen, columns.last_seen = columns.last_seen, None
    is_open = np.isnan(columns.time)
    if not is_open.any():
        return
    note = np.full(len(is_open), UNSAID, np.int8) if columns.note is None else columns.note
    is_open &= (meanings == SURVIVED) & (note != WITHDRAWN)
    if "last_seen" not in table.keys.mapped:
        table.causes.append(("time", is_open & (note == RUNNING), _how_to_allow(table)))
        return

    began = 0.0 if columns.start is None else np.nan_to_num(columns.start, neginf=0)
    if last_seen is None:
        last_seen = np.full(len(is_open), np.nan)
    time = np.where(is_open, np.where(np.isnan(last_seen), began, last_seen), columns.time)
    if table.has("last_seen"):
        header = table.label("last_seen")
        for is_bad, fault in ((np.isinf(last_seen), "cannot be read"), (last_seen < began, "is before its start")):
            cause = f"This running unit has no end, and its time under {header!r} {fault}. Correct that."
            time = table.refuse("time", time, is_open & is_bad, cause)
    columns.time = time
    columns.note = np.where(is_open, RUNNING, note).astype(note.dtype)


def _how_to_allow(table: MappedSheet) -> str:
    keys = table.keys
    return (
        f"This running unit has no end. Fill in when it was last seen working. Or, under {keys.section}, map "
        f"last_seen to the column that says so; or set `{keys.columns_line(last_seen='')}` to give it no life yet."
    )
