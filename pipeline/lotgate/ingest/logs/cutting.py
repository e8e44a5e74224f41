"""Cut a large file into pieces, which a cluster's workers read apart."""

import hashlib
import io
from dataclasses import replace
from itertools import pairwise
from typing import IO

from ..files.decoding import to_utf8, wide_encoding
from ..files.parquet_file import open_parquet
from ..files.pieces import Piece, naming
from ..files.problems import LONGEST_LINE
from ..files.sources import Source
from ..files.unpack import format_of
from ..formats.dialect_search import SAMPLE_BYTES, find_dialect
from ..formats.finder import FormatFinder


def cut(source: Source, finder: FormatFinder, rows: int) -> tuple[list[Piece], int]:
    """Return a file as pieces of about `rows` rows, and an estimate of all its rows.

    Gzip, UTF-16 and workbooks cannot be entered midway, nor can a file that relies on `fill_down`: each is one piece.
    """
    with naming(source.name), source.open() as file:
        size, sample = source.size(), file.read(SAMPLE_BYTES)
        found, whole = format_of(sample), Piece(source)
        if found == "parquet":
            pieces, estimate = _cut_parquet(file, whole, size, rows)
        elif found == "text" and not wide_encoding(sample) and b"\n" in sample:
            estimate = size * sample.count(b"\n") // len(sample)
            pieces = _cut_text(file, whole, sample, finder, size, estimate // rows + 1)
        else:
            pieces, estimate = [], size // 4
        if len(pieces) < 2 or finder.keys.fill_down:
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


def _cut_text(file: IO[bytes], whole: Piece, sample: bytes, finder: FormatFinder, size: int, count: int) -> list[Piece]:
    if count < 2:
        return []
    text = to_utf8(sample[: sample.rindex(b"\n") + 1], finder.keys.encoding).text
    head = b"".join(sample.splitlines(keepends=True)[: find_dialect(text, finder).header_lines])
    ends = {len(head), size}
    for guess in range(len(head), size, size // count + 1)[1:]:
        file.seek(guess)
        line = io.BytesIO(file.read(LONGEST_LINE)).readline()
        if line.endswith(b"\n"):
            ends.add(min(guess + len(line), size))
    return [replace(whole, seals={range(len(head)): "", range(*span): ""}) for span in pairwise(sorted(ends))]
