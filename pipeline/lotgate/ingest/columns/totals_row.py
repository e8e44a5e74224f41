"""A footer of totals. One that adds up is passed over; any other would pass for a long-lived unit, or a lot."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import as_text, narrow
from ...stats.arrays import Array
from ..files.sheet import Sheet
from ..words.statuses import SURVIVED, clean_words, meanings_of

_LAST_ROWS = 5
SUM = r"(grand |sub ?)?totals?|sum|summe|gesamt|totale?s?"
LABEL = rf"\W*({SUM}|average|mean)\W*"
_MOST_COLUMNS_PAIRED = 12


def footers(sheet: Sheet) -> Array:
    """The places of the last rows that are labelled as totals, and have no status of their own."""
    if sheet.origin.format in ("parquet", "dataframe"):
        return np.zeros(0, int)
    first = max(len(sheet.rows) - _LAST_ROWS, 0)
    columns = [as_text(sheet.column(place)[first:]).to_pylist() for place in range(len(sheet.names))]
    found = []
    for place, cells in enumerate(zip(*columns, strict=True), first):
        label = next((cell for cell in cells if cell.strip()), "")
        if (
            re.fullmatch(LABEL, label, re.IGNORECASE)
            and not (meanings_of(clean_words(pa.array(cells))) >= SURVIVED).any()
        ):
            found.append(place)
    return np.array(found, int)


def adds_up(sheet: Sheet, footer: int, above: int) -> bool:
    """Whether each number in the footer sums the first `above` rows of its column, alone or times another column."""
    cells = [_numbers(sheet, place) for place in range(len(sheet.names))]
    stated = [(values[footer], np.nan_to_num(values[:above])) for values in cells if not np.isnan(values[footer])]
    weights = [np.ones(above), *(np.nan_to_num(values[:above]) for values in cells[:_MOST_COLUMNS_PAIRED])]
    return bool(stated) and all(
        any(np.isclose(values @ one, total, rtol=1e-6) for one in weights) for total, values in stated
    )


def _numbers(sheet: Sheet, place: int) -> Array:
    """Only to compare sums: a comma before three digits is taken for a separator, and any other for the mark."""
    text = pc.replace_substring_regex(narrow(as_text(sheet.column(place))), r",(\d{3})\b", r"\1")
    found = pc.extract_regex(pc.replace_substring(text, ",", "."), r"^(?P<number>\d+(?:\.\d+)?)(?:$|[ /+])")
    return pc.struct_field(found, "number").cast(pa.float64()).to_numpy()
