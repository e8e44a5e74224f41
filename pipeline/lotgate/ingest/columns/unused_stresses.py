"""For a fit, the numbers of each unused column that seems to hold a stress other than the temperature."""

import re

import numpy as np
import pyarrow as pa

from ...base.tables.cells import distinct
from ..words import topics
from .mapped_sheet import MappedSheet

_PREFIX = "unused stress: "
_NUMBER = re.compile(r"\s*[-+−±]?(\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*[^\d]*")


def keep(table: MappedSheet) -> dict[str, pa.Array]:
    """Return further columns for the file's records. An audit keeps none."""
    if not table.keys.is_for_fit:
        return {}
    kept = {}
    for place in table.file_format.watched:
        header = table.sheet.label(place)
        if topics.names_a_stress(header):
            codes, cells = distinct(table.sheet.column(place))
            sizes = np.array([_size(cell) for cell in cells.to_pylist()], float)
            if not np.isnan(sizes).all():
                kept[_PREFIX + header] = pa.array(sizes[codes])
    return kept


def kept_in(*tables: pa.Table) -> dict[str, str]:
    """Return the name of the kept column for each header."""
    names = sorted({name for table in tables for name in table.column_names if name.startswith(_PREFIX)})
    return {name.removeprefix(_PREFIX): name for name in names}


def _size(cell: object) -> float:
    """Return the cell's number without its sign or unit, since only its changes matter."""
    found = _NUMBER.fullmatch(str(cell))
    return float(found[1].replace(",", ".")) if found else np.nan
