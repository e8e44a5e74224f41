"""Columns of cells of any Arrow type, as text and as codes into their distinct values."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..stats.arrays import Array

Column: TypeAlias = pa.ChunkedArray
SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def as_text(values: Any) -> Any:
    """Each value as it would be written, and null as the empty string."""
    return values.cast(pa.string()).fill_null("")


def trim(text: Any) -> Any:
    return pc.utf8_trim(text, SPACES)


def mask(truth: Any) -> Array:
    return np.asarray(truth.fill_null(False))


def matches(text: Any, pattern: str) -> Array:
    return mask(pc.match_substring_regex(text, pattern))


def is_blank(column: Any) -> Array:
    if pa.types.is_floating(column.type):
        return mask(pc.is_null(column, nan_is_null=True))
    if pa.types.is_dictionary(column.type) or is_text(column.type):
        return mask(pc.equal(trim(as_text(column)), ""))
    return mask(column.is_null())


def distinct(column: Column) -> tuple[Array, pa.Array]:
    """A code for each row, and the text of each code. Cleaning then costs once a value, not once a row."""
    if not len(column):
        return np.zeros(0, np.int32), pa.array([], pa.string())
    if not pa.types.is_dictionary(column.type):
        plain = column if is_text(column.type) or pa.types.is_integer(column.type) else as_text(column)
        encoded = pc.dictionary_encode(plain, null_encoding="encode")
        codes = np.concatenate([np.asarray(chunk.indices) for chunk in encoded.chunks])
        return codes, as_text(encoded.chunks[-1].dictionary)
    # Each chunk may have its own dictionary. The value added to each stands for its nulls.
    blank = pa.array([""])
    parts = [part for chunk in column.chunks for part in (as_text(chunk.dictionary), blank)]
    recode, values = distinct(pa.chunked_array(parts))
    codes, row, entry = np.empty(len(column), np.int32), 0, 0
    for chunk in column.chunks:
        size = len(chunk.dictionary)
        codes[row : row + len(chunk)] = recode[entry:][np.asarray(chunk.indices.cast(pa.int32()).fill_null(size))]
        row, entry = row + len(chunk), entry + size + 1
    used = np.zeros(len(values), bool)
    used[codes] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[codes], values.filter(used)


def numbers(table: pa.Table, name: str, absent: float) -> Array:
    """A column of the canonical table. Rows from files that lack it, and all rows if none has it, get `absent`."""
    if name not in table.column_names:
        return np.broadcast_to(absent, table.num_rows)
    return table[name].fill_null(absent).to_numpy()
