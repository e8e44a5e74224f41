"""The unit of reading: a file, a table in memory or, on a cluster, a stretch of a large file."""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import IO, Any

import pyarrow as pa

from .columnar import read_frame, read_parquet
from .decoding import to_utf8, wide_encoding
from .delimited import read_delimited
from .dialect import SAMPLE_BYTES, sniff
from .file_summary import FileSummary
from .guide import HeaderGuide
from .head_start import HeadStart
from .json_records import read_records
from .parquet_file import open_parquet
from .problems import LONGEST_LINE, Unreadable
from .sheet import Sheet
from .sources import Source
from .unpack import format_of, unpack
from .workbook import read_workbook


@dataclass(frozen=True)
class Piece:
    source: Source
    frame: Any = None
    """An Arrow table, for what is no file."""
    groups: range | None = None
    """Row groups of a Parquet file."""
    facts: dict[str, Any] = field(default_factory=dict)
    """The whole file's hash and size, for a stretch of it."""
    seals: dict[range, str] = field(default_factory=dict)
    """A stretch's bytes, with the file's header or footer, and their hashes from the pass that hashed the whole."""
    head_start: HeadStart | None = None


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
def open_sheet(piece: Piece, guide: HeaderGuide) -> Iterator[tuple[Sheet, FileSummary]]:
    def opened(sheet: Sheet, facts: dict[str, Any]) -> tuple[Sheet, FileSummary]:
        return sheet, FileSummary(piece.source.name, facts, sheet.origin, skipped_sheets=sheet.skipped_sheets)

    if piece.frame is not None:
        yield opened(read_frame(piece.frame, "query" if piece.source.name.startswith("sql:") else "dataframe"), {})
        return
    with piece.source.open() as file:
        if piece.groups is not None:
            yield opened(read_parquet(file, guide, piece.groups), piece.facts)
            for span in piece.seals:
                _sealed_bytes(file, piece, span)
        elif piece.seals:
            data = b"".join(_sealed_bytes(file, piece, span) for span in piece.seals)
            yield opened(read_delimited(data, guide), piece.facts)
        else:
            yield opened(*_read_whole(file, piece, guide))


def _sealed_bytes(file: IO[bytes], piece: Piece, span: range) -> bytes:
    file.seek(span.start)
    data = file.read(len(span))
    if hashlib.sha256(data).hexdigest() != piece.seals[span]:
        raise Unreadable("it changed while it was read. Run again.")
    return data


def _read_whole(file: IO[bytes], piece: Piece, guide: HeaderGuide) -> tuple[Sheet, dict[str, Any]]:
    unpacked, cells = piece.head_start.take() if piece.head_start else (None, None)
    data, found, facts = unpacked or unpack(file, piece.source.name)
    if found == "parquet":
        return read_parquet(pa.BufferReader(data), guide, ready=cells), facts
    if found == "json":
        return read_records(data), facts
    return read_workbook(data, guide) if found == "workbook" else read_delimited(data, guide, cells), facts


def cut(source: Source, guide: HeaderGuide, rows: int) -> tuple[list[Piece], int]:
    """A file as pieces of about `rows` rows, and an estimate of all its rows.

    Gzip, UTF-16 and workbooks cannot be entered midway, nor can a file that relies on `fill_down`: each is one piece.
    """
    with naming(source.name), source.open() as file:
        size, sample = source.size(), file.read(SAMPLE_BYTES)
        found, whole = format_of(sample), Piece(source)
        if found == "parquet":
            pieces, estimate = _cut_parquet(file, whole, size, rows)
        elif found == "text" and not wide_encoding(sample) and b"\n" in sample:
            estimate = size * sample.count(b"\n") // len(sample)
            pieces = _cut_text(file, whole, sample, guide, size, estimate // rows + 1)
        else:
            pieces, estimate = [], size // 4
        if len(pieces) < 2 or guide.keys.fill_down:
            return [whole], estimate
        digest, seals = _hash(file, {span for piece in pieces for span in piece.seals})
    facts = {"sha256": digest, "bytes": size}
    return [replace(one, facts=facts, seals={span: seals[span] for span in one.seals}) for one in pieces], estimate


def _hash(file: IO[bytes], spans: set[range]) -> tuple[str, dict[range, str]]:
    """The hash of a file, and in the same pass those of the spans that tile it."""
    whole, seals = hashlib.sha256(), {}
    file.seek(0)
    for span in sorted(spans, key=lambda one: (one.start, one.stop)):
        data = file.read(len(span))
        whole.update(data)
        seals[span] = hashlib.sha256(data).hexdigest()
    return whole.hexdigest(), seals


def _cut_parquet(file: IO[bytes], whole: Piece, size: int, rows: int) -> tuple[list[Piece], int]:
    metadata, starts, held = open_parquet(file).metadata, [0], 0
    for group in range(metadata.num_row_groups):
        count = metadata.row_group(group).num_rows
        if held and held + count > rows:
            starts, held = [*starts, group], 0
        held += count
    footer = range(size - 8 - metadata.serialized_size, size)
    chunks = (metadata.row_group(group).column(0) for group in starts[1:])
    edges = sorted([0, *(one.dictionary_page_offset or one.data_page_offset for one in chunks), footer.start])
    pieces = [
        replace(whole, groups=range(*groups), seals={range(*span): "", footer: ""})
        for groups, span in zip(pairwise([*starts, metadata.num_row_groups]), pairwise(edges), strict=True)
    ]
    return pieces, metadata.num_rows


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
    return [replace(whole, seals={range(len(head)): "", range(*span): ""}) for span in pairwise(sorted(ends))]
