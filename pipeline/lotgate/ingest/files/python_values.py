"""Columns of Python values, as a database's driver or a DataFrame of objects gives them.

A column keeps its type if one Arrow type holds all its values exactly. Otherwise it is text, in which each value has
one spelling and the numbers are marked. Neither depends on the batches in which the values came.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

WAS_NUMBER = "\0was a number in column "
"""Begins the name of a further column, which tells the numbers from the text in a column that had both."""
_PLAIN = {str, int, float, bool, date, timedelta, Decimal}
_NO_EXACT_TYPE = (pa.ArrowException, OverflowError, TypeError, ValueError)
_MOST_WHOLE = 2.0**62


@dataclass(frozen=True)
class Values:
    cells: pa.Array | pa.ChunkedArray
    was_number: pa.Array | pa.ChunkedArray | None = None
    """For text that was made from values of several types."""


def from_python(values: Sequence[Any]) -> Values:
    with suppress(*_NO_EXACT_TYPE):
        if (cells := _typed(values)) is not None:
            return Values(cells)
    return _spelled(values)


def _typed(values: Sequence[Any]) -> pa.Array | None:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {int, float}:
        return pa.array(values, pa.float64())  # Arrow refuses an integer that a float would round.
    if kinds and all(issubclass(kind, datetime) for kind in kinds):
        return _timestamps(values)
    if kinds and all(issubclass(kind, timedelta) for kind in kinds):
        return pa.array(values, pa.duration("us"))
    if len(kinds) <= 1 and kinds <= _PLAIN:
        return pa.array(values)
    return None


def _timestamps(moments: Sequence[datetime | None]) -> pa.Array | None:
    """Arrow is given only UTC, since it drops offsets under PYARROW_IGNORE_TIMEZONE, which importing Pandera sets."""
    has_zone = {moment.utcoffset() is not None for moment in moments if moment is not None}
    if has_zone == {False}:
        return pa.array(moments, pa.timestamp("us"))
    if has_zone == {True}:
        return pa.array([moment and _in_utc(moment) for moment in moments], pa.timestamp("us", "UTC"))
    return None


def _in_utc(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC)
    except OverflowError:  # The first or last day of the calendar, which stands for no date.
        return moment.replace(tzinfo=UTC)


def _spelled(values: Sequence[Any]) -> Values:
    was_number = [isinstance(value, int | float | Decimal) for value in values]
    return Values(pa.array(map(spell, values), pa.string()), pa.array(was_number, pa.bool_()))


def spell(value: Any) -> str | None:
    """Return a value's one spelling: 2610, 2610.0 and Decimal("2610.00") are all 2610."""
    if value is None:
        return None
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return _spell_float(value)
    if isinstance(value, Decimal) and value.is_finite():
        digits = f"{value:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    if isinstance(value, datetime):
        return (value if value.utcoffset() is None else _in_utc(value)).isoformat(" ")
    if isinstance(value, bytes | bytearray | memoryview):
        return _spell_bytes(bytes(value))
    if isinstance(value, list | tuple | set | np.ndarray) and _is_empty(value):
        return None
    return str(value).encode(errors="backslashreplace").decode()


def _is_empty(items: Any) -> bool:
    return not (items.size if isinstance(items, np.ndarray) else len(items))


def _spell_float(value: float) -> str | None:
    if np.isnan(value):
        return None
    return str(int(value)) if value.is_integer() and abs(value) < _MOST_WHOLE else repr(float(value))


def _spell_bytes(value: bytes) -> str:
    """Bytes that are no text are written in hexadecimal, so that two names stay two."""
    try:
        return value.decode()
    except UnicodeDecodeError:
        return f"0x{value.hex()}"


def join(batches: Sequence[Values]) -> Values:
    """Return the column that all these batches of one column make."""
    kinds = {batch.cells.type for batch in batches} - {pa.null()}
    has_marks = any(batch.was_number is not None for batch in batches)
    with suppress(*_NO_EXACT_TYPE):
        if not has_marks and (kind := _common_type(kinds)) is not None:
            return Values(pa.chunked_array([batch.cells.cast(kind) for batch in batches]))
    spelled = [_spelled(batch.cells.to_pylist()) if batch.was_number is None else batch for batch in batches]
    return Values(
        pa.chunked_array([batch.cells for batch in spelled]), pa.chunked_array([batch.was_number for batch in spelled])
    )


def _common_type(kinds: set[pa.DataType]) -> pa.DataType | None:
    if len(kinds) <= 1:
        return next(iter(kinds), pa.null())
    if kinds == {pa.int64(), pa.float64()}:
        return pa.float64()
    if all(map(pa.types.is_decimal, kinds)):
        return pa.decimal256(76, max(kind.scale for kind in kinds))
    return None


def as_table(names: Sequence[str], columns: Sequence[Values]) -> pa.Table:
    """The marks follow the columns, so that the report keeps them with the rows."""
    marks = {
        f"{WAS_NUMBER}{place}": column.was_number
        for place, column in enumerate(columns)
        if column.was_number is not None
    }
    return pa.table([*(column.cells for column in columns), *marks.values()], names=[*names, *marks])
