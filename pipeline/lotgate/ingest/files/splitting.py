"""Arrow's parser, which splits delimited text into columns of strings."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow import csv

from .problems import LONGEST_LINE


class Splitting(NamedTuple):
    separator: str
    width: int
    has_quotes: bool


def split(
    body: pa.Buffer, how: Splitting, on_ragged: Callable[[Any], str] | None = None, on_one_core: bool = False
) -> pa.Table:
    """Return the cells. One core needs less memory than several, and less time in all."""
    names = [str(place) for place in range(how.width)]
    if not body.size:
        return pa.table({name: pa.array([], pa.string()) for name in names})
    return csv.read_csv(
        pa.BufferReader(body),
        # Arrow numbers a ragged row only when it reads on one thread.
        csv.ReadOptions(column_names=names, block_size=4 * LONGEST_LINE, use_threads=not (on_one_core or on_ragged)),
        csv.ParseOptions(
            delimiter=how.separator,
            newlines_in_values=how.has_quotes,
            ignore_empty_lines=False,
            invalid_row_handler=on_ragged,
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
