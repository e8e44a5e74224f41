"""Parquet files and DataFrames, whose columns already have types."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...base.tables.cells import Column
from ...stats.arrays import Array
from .arrow_types import simplify, with_valid_text
from .parquet_file import DAMAGE, best_as_codes, corrupt, lost_durations, open_parquet
from .problems import Unreadable, check_columns
from .python_values import WAS_NUMBER
from .sheet import Origin, Sheet

_MOST_CELLS_WHOLE = 100_000


def read_parquet(
    file: IO[bytes] | pa.NativeFile,
    plain: pq.ParquetFile,
    amounts: set[str],
    groups: range | None = None,
    ready: pa.Table | None = None,
) -> Sheet:
    """Read a file that `open_parquet` has opened as `plain`. Rows are numbered from 1.

    `amounts` names the columns of numbers, `groups` chooses row groups, and `ready` is what `read_ahead` gave.
    """
    names = plain.schema_arrow.names
    chosen = range(plain.num_row_groups) if groups is None else groups
    parquet = open_parquet(file, metadata=plain.metadata, read_dictionary=best_as_codes(plain, chosen, amounts))
    count = sum(parquet.metadata.row_group(group).num_rows for group in chosen)

    in_utc = {one.path for one in plain.schema if one.physical_type == "INT96"}  # As Spark writes them.
    durations = lost_durations(plain)

    @cache
    def column(place: int) -> Column:
        try:
            if ready is not None and ready.schema.types[place] == parquet.schema_arrow.types[place]:
                cells = simplify(ready.column(place))
            else:
                table = parquet.read_row_groups(list(chosen), columns=[names[place]], use_pandas_metadata=False)
                cells = simplify(table.column(names[:place].count(names[place])))
            cells = with_valid_text(cells)
            if names[place] in in_utc:
                cells = cells.cast(pa.timestamp("ms", "UTC"))
            if names[place] in durations and cells.type == pa.int64():
                cells = cells.cast(durations[names[place]])
        except pa.ArrowMemoryError:
            raise
        except DAMAGE as error:
            raise corrupt(error) from None
        if len(cells) != count:
            raise corrupt(ValueError(f"column {names[place]!r} has {len(cells)} of {count} rows"))
        return cells

    sheet = _as_sheet(plain.schema_arrow, column, count)
    for name, index in range_indexes(plain).items():
        if len(index) != plain.metadata.num_rows:
            continue
        first = sum(plain.metadata.row_group(group).num_rows for group in range(chosen.start))
        sheet = sheet.with_column(name, pa.array(index.start + index.step * np.arange(first, first + count)))
    return sheet


def _as_sheet(schema: pa.Schema, column: Callable[[int], Column], rows: int) -> Sheet:
    fractional = [at for at, one in enumerate(schema.types) if pa.types.is_floating(one) or pa.types.is_temporal(one)]
    numbers = np.arange(1, rows + 1, dtype=np.int32)
    decimals = [place for place, kind in enumerate(schema.types) if pa.types.is_decimal(kind)]

    def is_number(place: int, rows: Array) -> list[bool]:
        return [place in decimals] * len(rows)

    # Only decimals of many digits reach the parsers as text.
    return Sheet(
        schema.names,
        column,
        numbers,
        Origin("parquet"),
        is_number=is_number if decimals else None,
        fractional=fractional,
    )


def plain_table(data: bytes) -> pa.Table | None:
    """A small Parquet file whole, if it is sound, has rows, and needs nothing of its metadata."""
    with suppress(Unreadable, *DAMAGE):
        parquet = open_parquet(pa.BufferReader(data))
        about = parquet.metadata.metadata or {}
        has_index = re.search(rb'"range", "name": (?!null)', about.get(b"pandas", b""))
        is_small = 0 < parquet.metadata.num_rows * parquet.metadata.num_columns < _MOST_CELLS_WHOLE
        needs_retyping = any(one.physical_type == "INT96" for one in parquet.schema) or lost_durations(parquet)
        if is_small and not has_index and not needs_retyping:
            table = parquet.read(use_threads=False)
            table.validate(full=True)
            return table.replace_schema_metadata() if len(table) == parquet.metadata.num_rows else None
    return None


def read_table(table: pa.Table) -> Sheet:
    check_columns(table.num_columns)
    whole = table.combine_chunks()
    return _as_sheet(table.schema, cache(lambda place: simplify(whole.column(place))), len(table))


def range_indexes(parquet: pq.ParquetFile) -> dict[str, range]:
    """pandas keeps an index of evenly spaced numbers in the metadata alone."""
    try:
        listed = (parquet.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        return {
            str(one["name"]): range(one["start"], one["stop"], one["step"])
            for one in listed
            if isinstance(one, dict) and one["name"] not in (None, *parquet.schema_arrow.names)
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise corrupt(error) from None


def read_frame(table: pa.Table, kind: str) -> Sheet:
    """Rows are numbered from 1, by position."""
    marks = {name: table[name] for name in table.column_names if name.startswith(WAS_NUMBER)}
    table = table.select(range(table.num_columns - len(marks)))
    check_columns(table.num_columns)

    def is_number(place: int, rows: Array) -> list[bool]:
        mark = marks.get(f"{WAS_NUMBER}{place}")
        if mark is None:
            return [pa.types.is_decimal(table.schema.types[place])] * len(rows)
        return mark.take(rows - 1).to_pylist()

    sheet = _as_sheet(table.schema, cache(lambda place: simplify(table.column(place))), len(table))
    return replace(sheet, origin=Origin(kind), is_number=is_number, fractional=())
