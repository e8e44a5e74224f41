"""The unit of reading: a file, a DataFrame or, on a cluster, a stretch of a large file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import IO, Any

import pyarrow as pa

from .account import Account
from .columnar import open_parquet, read_frame, read_parquet
from .decoding import to_utf8, wide_encoding
from .delimited import read_delimited
from .dialect import SAMPLE_BYTES, sniff
from .guide import HeaderGuide
from .problems import LONGEST_LINE, Unreadable
from .sheet import Sheet
from .sources import Source
from .unpack import format_of, unpack
from .workbook import read_workbook


@dataclass(frozen=True)
class Piece:
    source: Source
    frame: Any = None
    groups: range | None = None
    """Row groups of a Parquet file."""
    span: range | None = None
    """Bytes of a text file, which are read below a copy of its `head`."""
    head: bytes = b""
    facts: dict[str, Any] = field(default_factory=dict)
    """The whole file's hash and size, for a stretch of it."""


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name on whatever stops its reading."""
    try:
        yield
    except Unreadable as error:
        raise error.in_file(name) from None
    except OSError as error:
        cause = error.strerror or f"it cannot be read ({type(error).__name__})"
        raise Unreadable(f"{name}: {cause}. Check the path and its rights.") from None


@contextmanager
def open_sheet(piece: Piece, guide: HeaderGuide) -> Iterator[tuple[Sheet, Account]]:
    def opened(sheet: Sheet, facts: dict[str, Any]) -> tuple[Sheet, Account]:
        return sheet, Account(
            piece.source.name, facts, sheet.how | {"header": sheet.names}, skipped_sheets=sheet.skipped_sheets
        )

    if piece.frame is not None:
        yield opened(read_frame(piece.frame), {})
        return
    with piece.source.open() as file:
        if piece.groups is not None:
            yield opened(read_parquet(file, guide, piece.groups), piece.facts)
        elif piece.span is not None:
            file.seek(piece.span.start)
            data = file.read(len(piece.span))
            if len(data) < len(piece.span):
                raise Unreadable("it changed while it was read. Run again.")
            yield opened(read_delimited(piece.head + data, guide), piece.facts)
        else:
            yield opened(*_read_whole(file, piece.source.name, guide))


def _read_whole(file: IO[bytes], name: str, guide: HeaderGuide) -> tuple[Sheet, dict[str, Any]]:
    data, found, facts = unpack(file, name)
    if found == "parquet":
        return read_parquet(pa.BufferReader(data), guide), facts
    return (read_workbook if found == "workbook" else read_delimited)(data, guide), facts


def cut(source: Source, guide: HeaderGuide, rows: int) -> tuple[list[Piece], int]:
    """A file as pieces of about `rows` rows, and an estimate of all its rows.

    Gzip, UTF-16 and workbooks cannot be entered midway, nor can a file that relies on `fill_down`: each is one piece.
    """
    with naming(source.name), source.open() as file:
        size, sample = source.size(), file.read(SAMPLE_BYTES)
        found, whole = format_of(sample), Piece(source)
        if found == "parquet":
            pieces, estimate = _cut_parquet(file, whole, rows)
        elif found == "text" and not wide_encoding(sample) and b"\n" in sample:
            estimate = size * sample.count(b"\n") // len(sample)
            pieces = _cut_text(file, whole, sample, guide, size, estimate // rows + 1)
        else:
            pieces, estimate = [], size // 4
        if len(pieces) < 2 or guide.keys.fill_down:
            return [whole], estimate
        facts = {"sha256": source.sha256(), "bytes": size}
    return [replace(piece, facts=facts) for piece in pieces], estimate


def _cut_parquet(file: IO[bytes], whole: Piece, rows: int) -> tuple[list[Piece], int]:
    metadata, starts, held = open_parquet(file).metadata, [0], 0
    for group in range(metadata.num_row_groups):
        size = metadata.row_group(group).num_rows
        if held and held + size > rows:
            starts, held = [*starts, group], 0
        held += size
    spans = pairwise([*starts, metadata.num_row_groups])
    return [replace(whole, groups=range(*span)) for span in spans], metadata.num_rows


def _cut_text(file: IO[bytes], whole: Piece, sample: bytes, guide: HeaderGuide, size: int, count: int) -> list[Piece]:
    if count < 2:
        return []
    text = to_utf8(sample[: sample.rindex(b"\n") + 1], guide.keys.encoding)[0]
    head = b"".join(sample.splitlines(keepends=True)[: sniff(text, guide).header_lines])
    ends = {len(head), size}
    for guess in range(len(head), size, size // count + 1)[1:]:
        file.seek(guess)
        line = io.BytesIO(file.read(LONGEST_LINE)).readline()
        if line.endswith(b"\n"):
            ends.add(min(guess + len(line), size))
    return [replace(whole, span=range(*span), head=head) for span in pairwise(sorted(ends))]
