"""Durations that have lost their type, as they do in JSON and in most databases."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.numerals import number
from ...base.settings import Settings
from ...base.tables.cells import Column, as_clock, filled, is_text, matches
from ...base.units import KNOWN, Unit
from ..files.problems import Unreadable
from ..words.headers import header_words
from .numbers import Context

_ISO = r"^P(?:(?P<d>\d{1,7})D)?(?:T(?:(?P<h>\d{1,9})H)?(?:(?P<min>\d{1,10})M)?(?:(?P<s>\d{1,12}(?:[.,]\d+)?)S)?)?$"
_LEAST_MILLISECONDS = {60_000: 600_000, 1000: 2e7, 1: 2e8}
"""Numbers that are all multiples of one of these steps pass for milliseconds, if the largest is at least this."""
_LONG_YEARS, _IMPOSSIBLE_YEARS = 20, 100
_TICKS = {"nanoseconds": "nanoseconds", "microseconds": "microseconds", "ms": "milliseconds"}
_MICROSECONDS_A_MINUTE, _MICROSECONDS_AN_HOUR = 6e7, 3.6e9
_BEYOND_CYCLES = 1e11
"""Hardly any test of cycles runs so long."""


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
    if sheet.origin.format != "json" or not is_time or (unit and unit.name in _TICKS):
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
    raise Unreadable(f"{cause} {remedy}", *_answers(context, ["ms"]))


def check_not_ticks(context: Context, place: int, unit: Unit | None, is_total: bool) -> None:
    """pandas writes a duration to a database as a bare integer, which may go on to a DataFrame or a Parquet file."""
    sheet, is_time = context.sheet, unit is None or unit.measure == "time"
    if sheet.origin.format not in ("query", "dataframe", "parquet") or not is_time or (unit and unit.name in _TICKS):
        return
    label = sheet.label(place)
    is_in_header = header_words(label).unit is not None
    if context.keys.column_unit and not is_in_header:
        return
    values = _large_numbers(sheet.column(place))
    if not len(values) or not any(_may_be_ticks(part, unit, is_total) for part in np.split(values, context.starts[1:])):
        return
    cause = (
        f"column {label!r} has times up to {number(np.nanmax(values))}, which may be durations in nanoseconds, "
        "microseconds or milliseconds. pandas writes them so in to_sql, in the unit of their dtype."
    )
    if is_in_header:
        raise Unreadable(f"{cause} Convert them to the unit that the header names.")
    raise Unreadable(cause, *_answers(context, list(_TICKS)))


def _answers(context: Context, ticks: list[str]) -> list[Settings]:
    plans_unit = context.keys.time_unit or "h"
    return [
        *(Settings(time_unit=plans_unit, column_unit=tick).when(f"they are {_TICKS[tick]}") for tick in ticks),
        Settings(time_unit=plans_unit, column_unit=plans_unit).meaning("or whichever unit they are in"),
    ]


def _large_numbers(cells: Column) -> np.ndarray:
    """Return each row's number, or NaN; but nothing for a column whose numbers are all too small for ticks."""
    if is_text(cells.type):
        cells = pc.if_else(matches(cells, r"^\d{1,18}$"), cells, None).cast(pa.int64())
    is_numeric = pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)
    if not is_numeric or (pc.max(cells).as_py() or 0) < min(_LEAST_MILLISECONDS.values()):
        return np.zeros(0)
    return filled(cells.cast(pa.float64(), safe=False), np.nan)


def _may_be_ticks(values: np.ndarray, unit: Unit | None, is_total: bool) -> bool:
    """These sources have a type for durations, so it takes more to suspect a number here than in JSON."""
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values) or (values % 1).any():
        return False
    middle, is_whole_minutes = float(np.median(values)), not (values % _MICROSECONDS_A_MINUTE).any()
    if is_total:
        return is_whole_minutes and middle >= _BEYOND_CYCLES
    if unit is not None:
        return _may_be_milliseconds(values, None) and middle * unit.size / KNOWN["y"].size > _LONG_YEARS
    is_round_runout = len(f"{values.max():.0f}".rstrip("0")) == 1
    return (is_whole_minutes and middle >= _MICROSECONDS_AN_HOUR) or (middle >= _BEYOND_CYCLES and not is_round_runout)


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
