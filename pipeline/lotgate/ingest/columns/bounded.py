"""The numbers of the columns to which the config's `checks` give a `min` or a `max`."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import is_blank, narrow
from ...stats.arrays import Array
from ..file_format import FileFormat
from .mapped_sheet import MappedSheet
from .numbers import UNREADABLE, parse_numbers, plain_numbers


def read_bounded(table: MappedSheet, times: Mapping[int, Array]) -> dict[int, Array]:
    """`times` has the columns that are already read as times, each in the unit in which it is written."""
    bounded = {}
    for header, check in table.keys.checks.items():
        if check.min is None and check.max is None:
            continue
        for place in table.file_format.named(header)[:1]:
            if place in times:  # The log's schema reports a time that cannot be read.
                bounded[place] = np.where(np.isinf(times[place]), np.nan, times[place])
            else:
                bounded[place] = _marks_as_unreadable(table, place, _numbers(table, place))
    return bounded


def _marks_as_unreadable(table: MappedSheet, place: int, values: Array) -> Array:
    """A blank is within any bounds. A mark such as N/A stands for a value that is not known to be."""
    cells = table.sheet.column(place)
    if pa.types.is_floating(cells.type) or not np.isnan(values).any():
        return values
    return np.where(np.isnan(values) & ~is_blank(cells), UNREADABLE, values)


def _numbers(table: MappedSheet, place: int) -> Array:
    if (values := plain_numbers(table.context, place, table.sheet.column(place))) is not None:
        return values
    codes, text = table.sheet.distinct(place)
    # A unit after the number, as in 125 °C, is left to the reader.
    return parse_numbers(
        table.context, place, codes, pc.replace_substring_regex(narrow(text), r"(\d) ?[°%\pL]+$", r"\1")
    )[codes]


def unbounded_time(file_format: FileFormat) -> str | None:
    """Under a strict format, return the header of the times, if no check gives their greatest value."""
    places = [at for at in file_format.of("time") if at < file_format.own_columns]
    if not file_format.keys.strict or not places:
        return None
    bounded = [header for header, check in file_format.keys.checks.items() if check.max is not None]
    return None if any(places[0] in file_format.named(header) for header in bounded) else file_format.label(places[0])
