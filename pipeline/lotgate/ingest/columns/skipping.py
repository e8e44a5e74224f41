"""The config's `skip_rows`: rows that were not on test."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import mask
from ...config.input_keys import InputKeys
from ..files.sheet import Sheet
from ..words.headers import places_named
from ..words.statuses import clean_words
from .status_column import cleaned


def split_skipped(sheet: Sheet, keys: InputKeys) -> tuple[Sheet, Sheet | None]:
    """The rows that count, and the others if there are any. A ragged row stays, since its cells may have moved."""
    skipped = np.zeros(len(sheet.rows) if keys.skip_rows else 0, bool)
    for header, marks in keys.skip_rows.items():
        for place in places_named(sheet.names, header)[:1]:
            codes, text = sheet.distinct(place)
            wanted = pa.array(cleaned(marks if isinstance(marks, list) else [marks]), pa.string())
            skipped |= mask(pc.is_in(clean_words(text), wanted))[codes]
    if not skipped.any():
        return sheet, None
    skipped &= True if sheet.ragged is None else sheet.ragged == 0
    return sheet.take(np.flatnonzero(~skipped)), sheet.take(np.flatnonzero(skipped))
