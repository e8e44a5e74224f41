"""From a piece to its sheet, in two steps: find the header from a sample, then read the bytes as it says.

The readers of workbooks and JSON are imported on use, since most runs have neither.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import pyarrow as pa

from ..file_format import NUMBER_ROLES
from ..files.columnar import range_indexes, read_frame, read_parquet
from ..files.decoding import to_utf8
from ..files.delimited import read_delimited
from ..files.file_summary import FileSummary
from ..files.head_start import Cells
from ..files.parquet_file import open_parquet
from ..files.pieces import Piece, naming
from ..files.problems import Unreadable, check_columns
from ..files.sheet import Sheet
from ..files.unpack import unpack
from ..formats.dialect_search import find_dialect
from ..formats.finder import FormatFinder
from ..formats.header_search import rows_needed


@contextmanager
def open_sheet(piece: Piece, finder: FormatFinder) -> Iterator[tuple[Sheet, FileSummary]]:
    """Yield the sheet, whose columns may load on use. Whatever stops the reading meanwhile gets the file's name."""
    name = piece.source.name

    def with_summary(sheet: Sheet, facts: dict[str, Any]) -> tuple[Sheet, FileSummary]:
        return sheet, FileSummary(name, facts, sheet.origin, skipped_sheets=sheet.skipped_sheets)

    with naming(name):
        if piece.frame is not None:
            yield with_summary(read_frame(piece.frame, "query" if name.startswith("sql:") else "dataframe"), {})
            return
        with piece.source.open() as file:
            if piece.groups is not None:
                yield with_summary(_parquet_sheet(file, finder, piece.groups), piece.facts)
                for span in piece.seals:
                    _sealed_bytes(file, piece, span)
            elif piece.seals:
                data = b"".join(_sealed_bytes(file, piece, span) for span in piece.seals)
                yield with_summary(text_sheet(data, finder), piece.facts)
            else:
                yield with_summary(*_whole_file(file, piece, finder))


def _sealed_bytes(file: IO[bytes], piece: Piece, span: range) -> bytes:
    file.seek(span.start)
    data = file.read(len(span))
    if hashlib.sha256(data).hexdigest() != piece.seals[span]:
        raise Unreadable("it changed while it was read. Run again.")
    return data


def _whole_file(file: IO[bytes], piece: Piece, finder: FormatFinder) -> tuple[Sheet, dict[str, Any]]:
    unpacked, cells = piece.head_start.take() if piece.head_start else (None, None)
    data, kind, facts = unpacked or unpack(file, piece.source.name)
    if kind == "parquet":
        return _parquet_sheet(pa.BufferReader(data), finder, ready=cells), facts
    if kind == "json":
        from ..files.json_records import headers_named, read_records

        return read_records(data, headers_named(finder.keys)), facts
    if kind == "workbook":
        return _workbook_sheet(data, finder), facts
    return text_sheet(data, finder, cells), facts


def text_sheet(data: bytes, finder: FormatFinder, ready: Cells | None = None) -> Sheet:
    decoded = to_utf8(data, finder.keys.encoding)
    dialect = find_dialect(decoded.text, finder)
    return read_delimited(decoded, dialect, ready if decoded.text is data else None)


def _workbook_sheet(data: bytes, finder: FormatFinder) -> Sheet:
    from ..files.workbook import open_workbook, read_workbook
    from ..formats.sheet_search import find_table

    key = "sheet" if finder.is_log else "lots_sheet"
    workbook = open_workbook(data, getattr(finder.keys, key), key)
    table = find_table(workbook.first_rows(rows_needed(finder)), finder, key)
    return read_workbook(workbook, table, key)


def _parquet_sheet(
    file: IO[bytes] | pa.NativeFile, finder: FormatFinder, groups: range | None = None, ready: pa.Table | None = None
) -> Sheet:
    parquet = open_parquet(file, weighs_text=ready is None)
    names = parquet.schema_arrow.names
    check_columns(len(names))
    amounts = {names[at] for at in finder.likely_places(names, *NUMBER_ROLES)}
    sheet = read_parquet(file, parquet, amounts, groups, ready)
    for name, index in range_indexes(parquet).items():
        if len(index) != parquet.metadata.num_rows and finder.holds_names(name):
            raise Unreadable(f"its pandas index {name!r} does not fit its rows. Write it again after reset_index().")
    return sheet
