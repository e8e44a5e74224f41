"""Open a Parquet file, and hold it to the limits before any cell is read."""

import base64
import io
from collections.abc import Collection
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...base.tables.cells import is_text
from .problems import (
    MOST_PARQUET_BYTES,
    MOST_SWOLLEN_BYTES,
    Unreadable,
    check_columns,
    check_packed_cells,
    check_unpacked,
)

DAMAGE = (pa.ArrowException, OSError, UnicodeDecodeError)
_SHORT_TEXT = 64
_MOST_BYTES_A_CODE = 4
_MOST_CELLS_AHEAD = 50_000_000


def open_parquet(file: IO[bytes] | pa.NativeFile, weighs_text: bool = True, **options: Any) -> pq.ParquetFile:
    """To weigh its text, some of the file must be read. That is needed only once, before its cells are read."""
    try:
        parquet = pq.ParquetFile(file, page_checksum_verification=True, coerce_int96_timestamp_unit="ms", **options)
        if not options:
            _check_size(file, parquet, weighs_text)
        return parquet
    except DAMAGE as error:
        raise corrupt(error) from None


def _check_size(file: IO[bytes] | pa.NativeFile, parquet: pq.ParquetFile, weighs_text: bool) -> None:
    """Runs, dictionaries and compression each let a few bytes stand for gigabytes."""
    file.seek(0, io.SEEK_END)
    packed, about = file.tell(), parquet.metadata
    check_columns(about.num_columns)
    chunks = chunks_of(parquet)
    rows = sum(about.row_group(group).num_rows for group in range(about.num_row_groups))
    check_packed_cells(rows, max(rows * about.num_columns, sum(one.num_values for one in chunks.values())), packed)
    check_unpacked(sum(one.total_uncompressed_size for one in chunks.values()), packed, MOST_PARQUET_BYTES)
    if weighs_text:
        check_unpacked(text_bytes(file, parquet), packed, MOST_PARQUET_BYTES)


def chunks_of(parquet: pq.ParquetFile) -> dict[tuple[int, int], pq.ColumnChunkMetaData]:
    """By row group and column."""
    about = parquet.metadata
    groups = [about.row_group(group) for group in range(about.num_row_groups)]
    return {(at, place): group.column(place) for at, group in enumerate(groups) for place in range(about.num_columns)}


def text_bytes(file: IO[bytes] | pa.NativeFile, parquet: pq.ParquetFile) -> int:
    """Return the size of the long texts that the file holds once, and uses in many cells."""
    about, chunks = parquet.metadata, chunks_of(parquet)
    may_swell = [
        key
        for key, one in chunks.items()
        if "BYTE_ARRAY" in one.physical_type
        and one.num_values * one.total_uncompressed_size > MOST_SWOLLEN_BYTES / len(chunks)
    ]
    text = 0
    for at, place in may_swell:
        chunk, name = chunks[at, place], about.schema.column(place).path
        if chunk.physical_type != "BYTE_ARRAY":
            text += chunk.num_values * about.schema.column(place).length
        elif chunk.has_dictionary_page and not any("DELTA" in encoding for encoding in chunk.encodings):
            coded = pq.ParquetFile(file, metadata=about, read_dictionary=[place])
            first = next(coded.iter_batches(1, [at], [name], use_threads=False))  # This brings the whole dictionary.
            if any(
                _longest(part.dictionary) > _SHORT_TEXT for column in first.columns for part in _coded_parts(column)
            ):
                for column in coded.read_row_group(at, [name]).columns:
                    for part in (part for cells in column.chunks for part in _coded_parts(cells)):
                        text += pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0
    return text


def _longest(texts: pa.Array) -> int:
    return pc.max(pc.binary_length(texts)).as_py() or 0


def _coded_parts(cells: pa.Array) -> list[pa.DictionaryArray]:
    """Return the dictionaries of a column, also those inside its lists and records."""
    if pa.types.is_dictionary(cells.type):
        return [cells]
    if pa.types.is_struct(cells.type):
        return [part for field in cells.flatten() for part in _coded_parts(field)]
    return _coded_parts(cells.values) if hasattr(cells, "values") else []


def read_ahead(data: bytes) -> pa.Table | None:
    """Every column of a file that has no more than a laboratory's log does, before their roles are known."""
    plain = open_parquet(file := pa.BufferReader(data))
    if plain.metadata.num_rows * plain.metadata.num_columns > _MOST_CELLS_AHEAD:
        return None
    coded = best_as_codes(plain, range(plain.num_row_groups), ())
    return open_parquet(file, metadata=plain.metadata, read_dictionary=coded).read(use_threads=False)


def lost_durations(parquet: pq.ParquetFile) -> dict[str, pa.DataType]:
    """Return the categorical columns of durations. Arrow reads them as integers, though the file has their type."""
    stored = (parquet.metadata.metadata or {}).get(b"ARROW:schema")
    if stored is None or pa.int64() not in parquet.schema_arrow.types:
        return {}
    schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))
    kinds = {field.name: field.type.value_type for field in schema if pa.types.is_dictionary(field.type)}
    return {name: kind for name, kind in kinds.items() if pa.types.is_duration(kind)}


def best_as_codes(parquet: pq.ParquetFile, groups: range, amounts: Collection[str]) -> list[int]:
    """The columns of words that repeat enough to be read faster as dictionaries. Arrow cannot so read a delta code."""
    names = {field.name for field in parquet.schema_arrow if is_text(field.type)}
    found = []
    for place in range(len(parquet.schema)):
        name = parquet.schema.column(place).path
        if name in names and name not in amounts:
            chunks = [parquet.metadata.row_group(group).column(place) for group in groups]
            is_delta = any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings)
            spare = sum(_MOST_BYTES_A_CODE * chunk.num_values - chunk.total_uncompressed_size for chunk in chunks)
            if spare > 0 and not is_delta:
                found.append(place)
    return found


def corrupt(error: Exception) -> Unreadable:
    return Unreadable(f"the Parquet file is cut off or corrupt ({str(error).strip()[:200]}). Copy or export it again.")
