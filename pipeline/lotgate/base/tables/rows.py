"""The rows of a table as Python's objects, several times as quickly as Arrow's own `to_pylist` gives them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa


def rows_of(table: pa.Table) -> Iterator[dict[str, Any]]:
    names = table.column_names
    columns = [_values_of(column.combine_chunks()) for column in table.columns]
    return (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))


def _values_of(column: pa.Array) -> list[Any]:
    kind = column.type
    if column.null_count == len(column):
        return [None] * len(column)
    if pa.types.is_list(kind):
        items = _values_of(column.values)
        lists: list[Any] = [items[first:end] for first, end in pairwise(np.asarray(column.offsets).tolist())]
        for place in np.flatnonzero(column.is_null()).tolist():
            lists[place] = None
        return lists
    is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)
    if pa.types.is_string(kind) or (is_number and not column.null_count):
        return column.to_numpy(zero_copy_only=False).tolist()
    return column.to_pylist()
