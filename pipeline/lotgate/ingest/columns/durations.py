"""Durations as JSON holds them, which has no type for one."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.numerals import number
from ...base.settings import Settings
from ...base.tables.cells import as_clock, is_text, matches
from ...base.units import KNOWN, Unit
from ..files.problems import Unreadable
from ..words.headers import header_words
from .numbers import Context

_ISO = r"^P(?:(?P<d>\d{1,7})D)?(?:T(?:(?P<h>\d{1,9})H)?(?:(?P<min>\d{1,10})M)?(?:(?P<s>\d{1,12}(?:[.,]\d+)?)S)?)?$"
_LEAST_MILLISECONDS = {60_000: 600_000, 1000: 2e7, 1: 2e8}
"""Numbers that are all multiples of one of these steps pass for milliseconds, if the largest is at least this."""
_LONG_YEARS, _IMPOSSIBLE_YEARS = 20, 100


def iso_as_clock(text: pa.Array) -> pa.Array:
    """Return the text with each ISO 8601 duration, such as P20DT20H, as h:mm:ss. Months and years stay unread."""
    is_iso = matches(text, _ISO) & matches(text, "[DHMS]$")
    if not is_iso.any():
        return text
    fields, seconds = pc.extract_regex(text, _ISO), np.zeros(len(text))
    for unit in ("d", "h", "min", "s"):
        digits = pc.replace_substring(pc.struct_field(fields, unit).fill_null(""), ",", ".")
        seconds += np.asarray(pc.binary_join_element_wise("0", digits, "").cast(pa.float64())) * KNOWN[unit].size
    return pc.if_else(is_iso, as_clock(pa.array(np.round(seconds * 1e6).astype(np.int64), pa.duration("us"))), text)


def check_not_milliseconds(context: Context, place: int, unit: Unit | None, is_total: bool) -> None:
    """pandas writes a duration to JSON as bare milliseconds, which would pass for a life in `unit`."""
    sheet, is_time = context.sheet, unit is None or unit.measure == "time"
    if sheet.origin.format != "json" or not is_time or unit == KNOWN["ms"]:
        return
    label, cells = sheet.label(place), sheet.column(place)
    is_in_header = header_words(label).unit is not None
    if not is_text(cells.type) or (context.keys.column_unit and not is_in_header):
        return
    values = cells.filter(matches(cells, r"^\d{1,18}$")).cast(pa.int64()).to_numpy()
    if not len(values) or not (_may_be_total_milliseconds(values) if is_total else _may_be_milliseconds(values, unit)):
        return
    cause = f"column {label!r} has times up to {number(values.max())}, which may be durations in milliseconds."
    remedy = 'pandas writes them so, unless to_json is given date_format="iso".'
    if is_in_header:
        raise Unreadable(f"{cause} {remedy} Export them that way, or in the unit that the header names.")
    plans_unit = context.keys.time_unit or "h"
    raise Unreadable(
        f"{cause} {remedy}",
        Settings(time_unit=plans_unit, column_unit="ms").when("they are milliseconds"),
        Settings(time_unit=plans_unit, column_unit=plans_unit).meaning("or whichever unit they are in"),
    )


def _may_be_total_milliseconds(values: np.ndarray) -> bool:
    """A fleet's total life may be of any size, but is hardly ever so large and a multiple of 60,000 too."""
    return not (values % 60_000).any() and float(np.median(values)) >= _LEAST_MILLISECONDS[1]


def _may_be_milliseconds(values: np.ndarray, unit: Unit | None) -> bool:
    """Most of the cells must say so. One wild time is left to spoil its own lot."""
    largest, middle = float(values.max()), float(np.median(values))
    has_pattern = any(not (values % step).any() and largest >= least for step, least in _LEAST_MILLISECONDS.items())
    has_pattern = has_pattern and middle >= min(_LEAST_MILLISECONDS.values()) / 10
    if unit is None:
        return has_pattern
    years = unit.size / KNOWN["y"].size
    return middle * years > _IMPOSSIBLE_YEARS or (has_pattern and largest * years > _LONG_YEARS)
