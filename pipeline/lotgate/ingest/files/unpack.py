"""A file's bytes: hashed, unzipped, held to the limits, and known by their content rather than their name."""

import gzip
import hashlib
import io
import os
import re
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from typing import IO

from .problems import (
    LONGEST_LINE,
    MOST_GZIP_BYTES,
    Unreadable,
    check_fits,
    check_json_size,
    check_packed_cells,
    check_unpacked,
)

Unpacked = tuple[bytes, str, dict[str, object]]
"""The content, its format, and the facts on the file as stored."""

_BINARY = {b"PAR1": "parquet", b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"\x1f\x8b": "gzip"}
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"ARROW1": "an Arrow file",
    b"SQLite format": "a database",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
}
_BY_SUFFIX = {
    "parquet": "parquet",
    "pq": "parquet",
    "xlsx": "workbook",
    "xlsm": "workbook",
    "ods": "workbook",
    "json": "json",
    "jsonl": "json",
    "ndjson": "json",
    "csv": "text",
    "tsv": "text",
}
_CALLED = {"parquet": "Parquet", "workbook": "a workbook or zip archive", "text": "text", "json": "JSON"}


def is_json(head: bytes) -> bool:
    """Whether these first bytes begin a record, or a list of them, in any Unicode encoding."""
    return bool(
        re.match(
            rb'(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(\[\s*)?\{\s*"(\\.|[^"\\])*"\s*:', head[:2000].replace(b"\0", b"")
        )
    )


def format_of(head: bytes) -> str:
    """parquet, workbook, gzip, json or text."""
    for magic, what in _FOREIGN.items():
        if head.startswith(magic):
            raise Unreadable(f"it is {what}. Save the log as CSV, Parquet or .xlsx.")
    if is_json(head):
        return "json"
    return next((name for magic, name in _BINARY.items() if head.startswith(magic)), "text")


def unpack(file: IO[bytes], name: str) -> Unpacked:
    """The hash is of the very bytes that are parsed."""
    stored = _read_stored(file)
    facts: dict[str, object] = {"sha256": hashlib.sha256(stored).hexdigest(), "bytes": len(stored)}
    data = _gunzip(stored) if format_of(stored) == "gzip" else stored
    if not data:
        raise Unreadable("the file is empty. Export it again, or take it out of the logs.")
    found = format_of(data)
    suffix = re.sub(r"\.gz$", "", name.lower()).rpartition(".")[2]
    if found == "gzip":
        raise Unreadable("it was gzipped twice. Unpack it once.")
    if _BY_SUFFIX.get(suffix) == "json" and found == "text":
        raise Unreadable(
            'it holds no JSON records. Write a list of them, or one on each line, as {"lot": "A", "time": 5}.'
        )
    if _BY_SUFFIX.get(suffix, found) != found:
        raise Unreadable(
            f"it is named .{suffix}, but its content is {_CALLED[found]}, not {_CALLED[_BY_SUFFIX[suffix]]}. Give "
            "it the right ending, or export it again."
        )
    return data, found, facts | ({"unpacked_sha256": hashlib.sha256(data).hexdigest()} if data is not stored else {})


def _blocks(read: Callable[[int], bytes], known_size: int = 0) -> Iterator[bytes]:
    """The stream in blocks. A line of text or a JSON file that is past its limit is refused as soon as that shows."""
    kind, line, size = None, 0, 0
    while block := read(LONGEST_LINE):
        kind = kind or format_of(block)
        size += len(block)
        if kind == "json":
            check_json_size(max(size, known_size))
        if kind == "text":
            ends = [place for place in (block.find(b"\n"), block.find(b"\r")) if place >= 0]
            line += min(ends, default=len(block))
            if line > LONGEST_LINE:
                raise Unreadable(
                    f"a line is longer than the limit of {LONGEST_LINE >> 20} MiB. Check that the file is a table "
                    "with one row a line."
                )
            line = len(block) - 1 - max(block.rfind(b"\n"), block.rfind(b"\r")) if ends else line
        yield block


def _read_stored(file: IO[bytes]) -> bytes:
    if not isinstance(file, io.BufferedReader) or not file.seekable():
        return gather_bytes(file.read)
    # A file on this machine is quicker to read twice than to copy into a buffer that grows.
    deque(_blocks(file.read, os.fstat(file.fileno()).st_size), maxlen=0)
    file.seek(0)
    return file.read()


def gather_bytes(read: Callable[[int], bytes]) -> bytes:
    buffer = io.BytesIO()
    for block in _blocks(read):
        buffer.write(block)
        check_fits(buffer.tell(), "it")
    return buffer.getvalue()


def _gunzip(packed: bytes) -> bytes:
    """Measure first and keep nothing, so that a file past the limit costs no memory."""
    try:
        size, lines = 0, 0
        with gzip.open(io.BytesIO(packed)) as stream:
            for block in _blocks(stream.read):
                size, lines = size + len(block), lines + (block.count(b"\n") or block.count(b"\r"))
                check_packed_cells(lines, 0, len(packed))
                check_unpacked(size, len(packed), MOST_GZIP_BYTES)
        with gzip.open(io.BytesIO(packed)) as stream:
            return gather_bytes(stream.read)
    except (EOFError, OSError, zlib.error) as error:
        raise Unreadable(f"the gzip data is cut off or corrupt ({error}). Copy the file again.") from None
