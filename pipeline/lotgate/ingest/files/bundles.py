"""Small files that share a header, parsed as one sheet. A call to Arrow or Pandera costs more than such a file does."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from .columnar import plain_table, read_table
from .decoding import is_utf8, to_utf8
from .delimited import read_delimited
from .dialect import Dialect, sniff, title_in
from .guide import HeaderGuide
from .pieces import Piece, naming
from .problems import Unreadable
from .sheet import Sheet
from .sources import Source

_SMALL_BYTES = 1 << 18
_WORD = re.compile(rb"[A-Za-z0-9]+")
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

    def take(self, chosen: Array) -> "Bundle":
        """The members at these places, in order."""
        rows = np.flatnonzero(np.isin(self.member_of(self.sheet.rows), chosen, kind="table"))
        return Bundle(
            [self.members[place] for place in chosen.tolist()], self.sheet.take(rows), self.first_rows[chosen]
        )


class Tops:
    """Finds the headers of text files. One search serves all whose titles differ only in words with digits."""

    def __init__(self, guide: HeaderGuide) -> None:
        self.guide = guide
        self._found: dict[tuple[int, int], dict[tuple[bytes, ...], Dialect]] = defaultdict(dict)

    def dialect_of(self, data: bytes) -> Dialect:
        for (title, top), known in self._found.items():
            if dialect := known.get(_likeness(data, title, top)):
                return dialect
        dialect = sniff(to_utf8(data, self.guide.keys.encoding)[0], self.guide)
        if dialect.header_row:
            place = dialect.header_row - 1, dialect.header_lines
            self._found[place][_likeness(data, *place)] = dialect
        return dialect


def _likeness(data: bytes, title: int, top: int) -> tuple[bytes, ...]:
    lines = data.split(b"\n", top)[:top]
    return *(_WORD.sub(_stand_in, line) for line in lines[:title]), *lines[title:]


def _stand_in(word: re.Match[bytes]) -> bytes:
    return b"0" if word[0].isdigit() else word[0] if word[0].isalpha() else b"a0"


def as_member(number: int, piece: Piece, tops: Tops) -> Member | None:
    """None for any file that is large, or has anything about it that only reading it alone can judge."""
    name = piece.source.name.lower()
    if piece.frame is not None or piece.seals or not name.endswith((*_TEXT, ".parquet", ".pq")):
        return None
    with naming(piece.source.name), piece.source.open() as file:
        data = file.read(_SMALL_BYTES)
    if len(data) == _SMALL_BYTES:
        return None
    facts = {"sha256": hashlib.sha256(data).hexdigest(), "bytes": len(data)}
    if not name.endswith(_TEXT):
        table = plain_table(data)
        return None if table is None else Member(number, piece.source, facts, table.schema, table, len(table))
    is_odd = b"\0" in data or b"\x1a" in data or b' "' in data or data.count(b"\r") != data.count(b"\r\n")
    is_unicode, encoding = data.isascii() or is_utf8(data), tops.guide.keys.encoding
    if is_odd or data.count(b'"') % 2 or not (is_unicode or encoding):
        return None
    try:
        dialect = tops.dialect_of(data)
        *lines, body = data.split(b"\n", dialect.header_lines)
        above = lines[: max(dialect.header_row - 1, 0)]
        title = (
            title_in(to_utf8(b"\n".join(above), encoding)[0].decode().split("\n"), dialect.separator) if above else ()
        )
    except Unreadable:
        return None
    if not body or len(lines) != dialect.first_row - 1 or dialect.separator.run:
        return None
    whole = body if body.endswith(b"\n") else body + b"\n"
    kind = *lines[len(above) :], dialect.first_row, dialect.separator, is_unicode, len(dialect.names)
    is_open_ended, top = not body.endswith((b"\n", b'"')), data[: -len(body)]
    return Member(
        number, piece.source, facts, kind, whole, whole.count(b"\n"), is_open_ended, top, title, dialect.first_row
    )


def stack(members: list[Member], guide: HeaderGuide) -> Iterator[Bundle]:
    """Bundles of members of one kind. A member that does not parse like the others is in none."""
    if len(members) < 2:
        return
    ends = np.cumsum([member.rows for member in members])
    with suppress(Unreadable):
        if isinstance(members[0].content, bytes):
            sheet = read_delimited(b"".join([members[0].top, *(member.content for member in members)]), guide)
            if sheet.rows[:1].tolist() != [members[0].first_row] or "spaces" in str(sheet.origin.delimiter):
                return
        else:
            sheet = read_table(pa.concat_tables([member.content for member in members]))
        if len(sheet.rows) == ends[-1]:
            open_ends = sheet.rows[ends - 1][[member.is_open_ended for member in members]].tolist()
            firsts = sheet.rows[np.append(0, ends[:-1])]
            titles = dict(zip(firsts.tolist(), (member.title for member in members), strict=True))
            bundle = Bundle(members, replace(sheet, open_ends=open_ends, titles=titles), firsts)
            if sheet.ragged is None or not sheet.ragged.any():
                yield bundle
                return
            # The usual width of a row is judged from the first rows, so the rest are parsed again.
            odd = set(bundle.member_of(sheet.rows[sheet.ragged > 0]).tolist())
            yield from stack([member for place, member in enumerate(members) if place not in odd], guide)
            return
    yield from stack(members[: len(members) // 2], guide)
    yield from stack(members[len(members) // 2 :], guide)
