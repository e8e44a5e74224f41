"""From a column of any Arrow type to one of the few that the parsers know. No type stops a run."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import Column, as_clock, is_text, matches
from . import stand_ins
from .problems import LONGEST_CELL
from .python_values import spell

_EXACT_DIGITS = 15
_INTERVAL = np.dtype([("months", np.int32), ("days", np.int32), ("nanoseconds", np.int64)])
_MICROSECONDS_A_DAY = 86_400_000_000
_MOST_DAYS = 50_000_000
"""Any more would overflow a duration."""
_UNCONVERTIBLE = (pa.ArrowException, KeyError, ValueError, OverflowError, TypeError)


def simplify(column: Column) -> Column:
    try:
        return _simplified(column)
    except pa.ArrowMemoryError:
        raise
    except _UNCONVERTIBLE:
        return pa.chunked_array([pa.repeat(stand_ins.of_type(column.type), len(column))])


def with_valid_text(column: Column) -> Column:
    """Return the column with a stand-in for each text that is no UTF-8. Any other damage is raised."""
    try:
        column.validate(full=True)
    except pa.ArrowInvalid as error:
        if "UTF8" not in str(error):
            raise
        encoded = column.cast(pa.large_binary()).combine_chunks().dictionary_encode()
        texts = pa.array(map(_decoded, encoded.dictionary.to_pylist()), pa.string())
        return pa.chunked_array([texts.take(encoded.indices)])
    return column


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return stand_ins.NO_UTF8 + text.decode(errors="backslashreplace")


def _simplified(column: Column) -> Column:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _dictionary(column)
    if pa.types.is_run_end_encoded(kind):
        return _simplified(pc.run_end_decode(column))
    if pa.types.is_float16(kind):
        return _simplified(column.cast(pa.float32()))
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        return _by_its_digits(column)
    if pa.types.is_interval(kind):
        return _interval(column)
    if pa.types.is_timestamp(kind) and kind.tz:
        return _in_known_zone(column)
    if pa.types.is_time(kind) or pa.types.is_null(kind) or pa.types.is_string_view(kind):
        return column.cast(pa.string())
    if "binary" in str(kind) and not pa.types.is_nested(kind):
        try:
            return column.cast(pa.string())
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return _spelled(column)
    if pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType):
        return _spelled(column)
    return column


def _dictionary(column: Column) -> Column:
    kind = column.type
    if is_text(kind.value_type):
        return column
    if pa.types.is_string_view(kind.value_type):
        parts = [
            pa.DictionaryArray.from_arrays(part.indices, part.dictionary.cast(pa.string())) for part in column.chunks
        ]
        return pa.chunked_array(parts, pa.dictionary(kind.index_type, pa.string()))
    return _simplified(pa.chunked_array([part.dictionary_decode() for part in column.chunks], kind.value_type))


def _by_its_digits(column: Column) -> Column:
    """By way of its digits, 311.04 stays 311.04. Widened in binary, it could land on the wrong side of a line."""
    text = column.cast(pa.string())
    if pa.types.is_decimal(column.type) and matches(text, rf"^-?\d{{{_EXACT_DIGITS + 1}}}").any():
        return pc.replace_substring_regex(text, r"\.0*$", "")  # These are names, which a float would merge.
    return text.cast(pa.float64())


def _in_known_zone(column: Column) -> Column:
    """The instants are in UTC whatever the zone's name, which only their printing needs."""
    try:
        pa.array([0], column.type).cast(pa.string())
    except pa.ArrowInvalid:
        return column.cast(pa.timestamp(column.type.unit, "UTC"))
    return column


def _interval(column: Column) -> Column:
    """Return durations. A month has no fixed length, so a cell that counts months cannot be read."""
    if column.type != pa.month_day_nano_interval():
        raise TypeError(column.type)
    whole = column.combine_chunks()
    parts = np.frombuffer(whole.buffers()[1] or b"", _INTERVAL, len(whole), whole.offset * _INTERVAL.itemsize)
    is_null = np.asarray(whole.is_null())
    days = np.clip(parts["days"], -_MOST_DAYS, _MOST_DAYS).astype(np.int64)
    durations = pa.array(days * _MICROSECONDS_A_DAY + parts["nanoseconds"] // 1000, pa.duration("us"), mask=is_null)
    months = np.where(is_null, 0, parts["months"])
    if not months.any():
        return pa.chunked_array([durations])
    counts, which = np.unique(months, return_inverse=True)
    marks = pa.array([stand_ins.in_months(count) for count in counts.tolist()]).take(which)
    return pa.chunked_array([pc.if_else(months != 0, marks, as_clock(durations))])


def _spelled(column: Column) -> Column:
    return pa.chunked_array([part for chunk in column.chunks for part in _in_small_parts(chunk)], pa.string())


def _in_small_parts(cells: pa.Array) -> list[pa.Array]:
    """As Python values, a list takes many times its bytes. So only a little at a time is turned into them."""
    if cells.nbytes <= LONGEST_CELL:
        return [pa.array(map(spell, cells.to_pylist()), pa.string())]
    if len(cells) == 1:
        return [pa.array([stand_ins.TOO_LARGE])]
    half = len(cells) // 2
    return _in_small_parts(cells[:half]) + _in_small_parts(cells[half:])
