"""Small files that share a header, parsed as one sheet. A call to Arrow or Pandera costs more than such a file does."""

import hashlib
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from ..files.columnar import plain_table, read_table
from ..files.decoding import is_utf8, to_utf8
from ..files.pieces import Piece, naming
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..files.sources import Source
from ..formats.dialect_cache import DialectCache
from ..formats.dialect_search import title_in
from ..formats.finder import FormatFinder
from .opening import text_sheet

_SMALL_BYTES = 1 << 18
_TEXT = (".csv", ".tsv", ".tab", ".txt", ".dat")


@dataclass(frozen=True)
class Member:
    number: int
    source: Source
    facts: dict[str, Any]
    kind: Hashable
    """Members of one kind can be stacked."""
    content: Any
    """The lines below the header, or a Parquet file's table."""
    rows: int
    is_open_ended: bool = False
    top: bytes = b""
    """The lines down to the header's end."""
    title: Sequence[str] = ()
    first_row: int = 1


@dataclass(frozen=True)
class Bundle:
    """The sheet's rows are numbered through, as if the members were one file."""

    members: list[Member]
    sheet: Sheet
    first_rows: Array
    """The number that each member's first row has."""

    def member_of(self, rows: Array) -> Array:
        return np.searchsorted(self.first_rows, rows, side="right") - 1

    def rows_in_file(self, rows: Array, member: Array) -> Array:
        """Return the numbers that these rows of the sheet have in their own files."""
        return (rows - self.first_rows[member] + self.members[0].first_row).astype(np.int32)

    def take(self, chosen: Array) -> "Bundle":
        """The members at these places, in order."""
        rows = np.flatnonzero(np.isin(self.member_of(self.sheet.rows), chosen, kind="table"))
        return Bundle(
            [self.members[place] for place in chosen.tolist()], self.sheet.take(rows), self.first_rows[chosen]
        )


def as_member(number: int, piece: Piece, dialects: DialectCache) -> Member | None:
    """Return None for any file that is large, or has anything about it that only reading it alone can judge."""
    name = piece.source.name.lower()
    if piece.frame is not None or piece.seals or not name.endswith((*_TEXT, ".parquet", ".pq")):
        return None
    with naming(piece.source.name), piece.source.open() as file:
        data = file.read(_SMALL_BYTES)
    if len(data) == _SMALL_BYTES:
        return None
    facts = {"sha256": hashlib.sha256(data).hexdigest(), "bytes": len(data)}
    if name.endswith(_TEXT):
        return _text_member(number, piece.source, facts, data, dialects)
    table = plain_table(data)
    return None if table is None else Member(number, piece.source, facts, table.schema, table, len(table))


def _text_member(
    number: int, source: Source, facts: dict[str, Any], data: bytes, dialects: DialectCache
) -> Member | None:
    encoding = dialects.finder.keys.encoding
    is_unicode = data.isascii() or is_utf8(data)
    has_control_bytes = b"\0" in data or b"\x1a" in data or data.count(b"\r") != data.count(b"\r\n")
    has_odd_quotes = b' "' in data or data.count(b'"') % 2 == 1
    if has_control_bytes or has_odd_quotes or not (is_unicode or encoding):
        return None
    try:
        dialect = dialects.dialect_of(data)
        *top_lines, body = data.split(b"\n", dialect.header_lines)
        title_lines = top_lines[: max(dialect.header_row - 1, 0)]
        title: Sequence[str] = ()
        if title_lines:
            title = title_in(to_utf8(b"\n".join(title_lines), encoding).text.decode().split("\n"), dialect.separator)
    except Unreadable:
        return None
    if not body or len(top_lines) != dialect.first_row - 1 or dialect.separator.run:
        return None
    content = body if body.endswith(b"\n") else body + b"\n"
    header_lines = top_lines[len(title_lines) :]
    return Member(
        number,
        source,
        facts,
        kind=(*header_lines, dialect.first_row, dialect.separator, is_unicode, len(dialect.names)),
        content=content,
        rows=content.count(b"\n"),
        is_open_ended=not body.endswith((b"\n", b'"')),
        top=data[: -len(body)],
        title=title,
        first_row=dialect.first_row,
    )


def stack(members: list[Member], finder: FormatFinder) -> Iterator[Bundle]:
    """Yield bundles of members of one kind. A member that does not parse like the others is in none."""
    if len(members) < 2:
        return
    sheet = _parse_together(members, finder)
    if sheet is not None and isinstance(members[0].content, bytes):
        has_other_header = sheet.rows[:1].tolist() != [members[0].first_row]
        if has_other_header or "spaces" in str(sheet.origin.delimiter):
            return
    if sheet is None or len(sheet.rows) != sum(member.rows for member in members):
        half = len(members) // 2
        yield from stack(members[:half], finder)
        yield from stack(members[half:], finder)
        return
    bundle = _as_bundle(members, sheet)
    if sheet.ragged is None or not sheet.ragged.any():
        yield bundle
        return
    # The usual width of a row is judged from the first rows, so the rest are parsed again.
    ragged = set(bundle.member_of(sheet.rows[sheet.ragged > 0]).tolist())
    yield from stack([member for place, member in enumerate(members) if place not in ragged], finder)


def _parse_together(members: list[Member], finder: FormatFinder) -> Sheet | None:
    contents = [member.content for member in members]
    try:
        if isinstance(contents[0], bytes):
            return text_sheet(b"".join([members[0].top, *contents]), finder)
        return read_table(pa.concat_tables(contents))
    except Unreadable:
        return None


def _as_bundle(members: list[Member], sheet: Sheet) -> Bundle:
    ends = np.cumsum([member.rows for member in members])
    first_rows, last_rows = sheet.rows[np.append(0, ends[:-1])], sheet.rows[ends - 1]
    open_ends = last_rows[[member.is_open_ended for member in members]].tolist()
    titles = dict(zip(first_rows.tolist(), (member.title for member in members), strict=True))
    return Bundle(members, replace(sheet, open_ends=open_ends, titles=titles), first_rows)
