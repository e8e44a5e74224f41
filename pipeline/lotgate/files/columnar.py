"""Parquet files and DataFrames, whose columns already have types."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..stats.arrays import Array
from ..tables.cells import Column, is_text
from .guide import HeaderGuide
from .problems import Unreadable, check_columns
from .sheet import Origin, Sheet

_DAMAGE = (pa.ArrowException, OSError, UnicodeDecodeError)
_MOST_BYTES_A_CODE = 4
_MOST_CELLS_WHOLE = 100_000


def open_parquet(file: IO[bytes] | pa.NativeFile, **options: Any) -> pq.ParquetFile:
    try:
        return pq.ParquetFile(file, page_checksum_verification=True, coerce_int96_timestamp_unit="ms", **options)
    except _DAMAGE as error:
        raise _corrupt(error) from None


def read_parquet(file: IO[bytes] | pa.NativeFile, guide: HeaderGuide, groups: range | None = None) -> Sheet:
    """Rows are numbered from 1. `groups` chooses row groups."""
    plain = open_parquet(file)
    names = plain.schema_arrow.names
    check_columns(len(names))
    chosen = range(plain.num_row_groups) if groups is None else groups
    parquet = open_parquet(file, metadata=plain.metadata, read_dictionary=_best_as_codes(plain, chosen, guide))
    count = sum(parquet.metadata.row_group(group).num_rows for group in chosen)

    in_utc = {one.path for one in plain.schema if one.physical_type == "INT96"}  # As Spark writes them.

    @cache
    def column(place: int) -> Column:
        try:
            table = parquet.read_row_groups(list(chosen), columns=[names[place]], use_pandas_metadata=False)
            cells = _simplify(table.column(names[:place].count(names[place])))
            cells.validate(full=True)
            if names[place] in in_utc:
                cells = cells.cast(pa.timestamp("ms", "UTC"))
        except pa.ArrowMemoryError:
            raise
        except _DAMAGE as error:
            raise _corrupt(error) from None
        if len(cells) != count:
            raise _corrupt(ValueError(f"column {names[place]!r} has {len(cells)} of {count} rows"))
        return cells

    sheet = _as_sheet(plain.schema_arrow, column, count)
    for name, index in _range_index(plain, guide).items():
        first = sum(plain.metadata.row_group(group).num_rows for group in range(chosen.start))
        sheet = sheet.with_column(name, pa.array(index.start + index.step * np.arange(first, first + count)))
    return sheet


def _as_sheet(schema: pa.Schema, column: Callable[[int], Column], rows: int) -> Sheet:
    fractional = [at for at, one in enumerate(schema.types) if pa.types.is_floating(one) or pa.types.is_temporal(one)]
    numbers = np.arange(1, rows + 1, dtype=np.int32)
    return Sheet(schema.names, column, numbers, Origin("parquet"), fractional=fractional)


def plain_table(data: bytes) -> pa.Table | None:
    """A small Parquet file whole, if it is sound, has rows, and needs nothing of its metadata."""
    with suppress(Unreadable, *_DAMAGE):
        parquet = open_parquet(pa.BufferReader(data))
        about = parquet.metadata.metadata or {}
        has_index = re.search(rb'"range", "name": (?!null)', about.get(b"pandas", b""))
        is_small = 0 < parquet.metadata.num_rows * parquet.metadata.num_columns < _MOST_CELLS_WHOLE
        if is_small and not has_index and all(one.physical_type != "INT96" for one in parquet.schema):
            table = parquet.read(use_threads=False)
            table.validate(full=True)
            return table.replace_schema_metadata() if len(table) == parquet.metadata.num_rows else None
    return None


def read_table(table: pa.Table) -> Sheet:
    check_columns(table.num_columns)
    whole = table.combine_chunks()
    return _as_sheet(table.schema, cache(lambda place: _simplify(whole.column(place))), len(table))


def _range_index(parquet: pq.ParquetFile, guide: HeaderGuide) -> dict[str, range]:
    """pandas keeps an index of evenly spaced numbers in the metadata alone."""
    try:
        listed = (parquet.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        found = {
            str(one["name"]): range(one["start"], one["stop"], one["step"])
            for one in listed
            if isinstance(one, dict) and one["name"] not in (None, *parquet.schema_arrow.names)
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise _corrupt(error) from None
    for name in [name for name, index in found.items() if len(index) != parquet.metadata.num_rows]:
        if guide.holds_names(name):
            raise Unreadable(f"its pandas index {name!r} does not fit its rows. Write it again after reset_index().")
        del found[name]
    return found


def _best_as_codes(parquet: pq.ParquetFile, groups: range, guide: HeaderGuide) -> list[int]:
    """The columns of names that repeat enough to be read faster as dictionaries. Arrow cannot so read a delta code."""
    names = {field.name for field in parquet.schema_arrow if is_text(field.type)}
    found = []
    for place in range(len(parquet.schema)):
        name = parquet.schema.column(place).path
        if name in names and guide.holds_names(name):
            chunks = [parquet.metadata.row_group(group).column(place) for group in groups]
            is_delta = any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings)
            spare = sum(_MOST_BYTES_A_CODE * chunk.num_values - chunk.total_uncompressed_size for chunk in chunks)
            if spare > 0 and not is_delta:
                found.append(place)
    return found


def read_frame(frame: Any) -> Sheet:
    """Rows are numbered from 1, by position. Named levels of the index count as columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    @cache
    def column(place: int) -> Column:
        series = frame.iloc[:, place]
        try:
            cells = pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # Values of mixed types are read as they would be written.
            cells = pa.array(series.astype(object).where(series.notna(), "").map(str), pa.string())
        return _simplify(cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells]))

    def is_number(place: int, rows: Array) -> list[bool]:
        return [not isinstance(cell, str) for cell in frame.iloc[rows - 1, place].tolist()]

    names, rows = [str(name) for name in frame.columns], np.arange(1, len(frame) + 1, dtype=np.int32)
    return Sheet(names, column, rows, Origin("dataframe"), is_number=is_number)


def _simplify(column: Column) -> Column:
    """Leave only the types that the parsers know."""
    kind = column.type
    if pa.types.is_dictionary(kind) and not is_text(kind.value_type):
        return _simplify(column.cast(kind.value_type))
    if pa.types.is_float16(kind):
        return _simplify(column.cast(pa.float32()))
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        # By way of text, 311.04 stays 311.04. Widened in binary, it could land on the wrong side of a line.
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_time(kind) or pa.types.is_null(kind) or pa.types.is_string_view(kind):
        return column.cast(pa.string())
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind):
        try:
            return column.cast(pa.string())
        except pa.ArrowInvalid:
            pass
    elif not pa.types.is_nested(kind) and not isinstance(kind, pa.BaseExtensionType):
        return column
    return pa.chunked_array([["" if cell is None else str(cell) for cell in column.to_pylist()]], pa.string())


def _corrupt(error: Exception) -> Unreadable:
    return Unreadable(f"the Parquet file is cut off or corrupt ({str(error).strip()[:200]}). Copy or export it again.")
