"""Small files that share a header, parsed as one sheet. A call to Arrow or Pandera costs more than such a file does."""

import hashlib
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..stats.arrays import Array
from .columnar import plain_table, read_table
from .decoding import is_utf8
from .delimited import read_delimited
from .guide import HeaderGuide
from .pieces import Piece, naming
from .problems import Unreadable
from .sheet import Sheet
from .sources import Source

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


def as_member(number: int, piece: Piece) -> Member | None:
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
    head, _, body = data.partition(b"\n")
    is_odd = b"\0" in data or b"\x1a" in data or b' "' in data or data.count(b"\r") != data.count(b"\r\n")
    if is_odd or not body or data.count(b'"') % 2 or (not data.isascii() and not is_utf8(data)):
        return None
    whole = body if body.endswith(b"\n") else body + b"\n"
    return Member(number, piece.source, facts, head, whole, whole.count(b"\n"), not body.endswith((b"\n", b'"')))


def stack(members: list[Member], guide: HeaderGuide) -> Iterator[Bundle]:
    """Bundles of members of one kind. A member that does not parse like the others is in none."""
    if len(members) < 2:
        return
    ends = np.cumsum([member.rows for member in members])
    with suppress(Unreadable):
        if isinstance(head := members[0].kind, bytes):
            sheet = read_delimited(b"".join([head, b"\n", *(member.content for member in members)]), guide)
            if sheet.origin.header_row != 1 or sheet.units or "spaces" in str(sheet.origin.delimiter):
                return
        else:
            sheet = read_table(pa.concat_tables([member.content for member in members]))
        if len(sheet.rows) == ends[-1]:
            open_ends = sheet.rows[ends - 1][[member.is_open_ended for member in members]].tolist()
            bundle = Bundle(members, replace(sheet, open_ends=open_ends), sheet.rows[np.append(0, ends[:-1])])
            if sheet.ragged is None or not sheet.ragged.any():
                yield bundle
                return
            # The usual width of a row is judged from the first rows, so the rest are parsed again.
            odd = set(bundle.member_of(sheet.rows[sheet.ragged > 0]).tolist())
            yield from stack([member for place, member in enumerate(members) if place not in odd], guide)
            return
    yield from stack(members[: len(members) // 2], guide)
    yield from stack(members[len(members) // 2 :], guide)
