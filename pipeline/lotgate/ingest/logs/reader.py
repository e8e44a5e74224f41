"""Read the pieces of logs a batch at a time, so that only one batch's cells are in memory."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache

from ..columns.log_columns import TypedLog
from ..files.pieces import Piece
from ..formats.choice import Formats
from ..formats.dialect_cache import DialectCache
from .bundles import Member, as_member, stack
from .one_file import read_alone
from .opening import open_sheet
from .stacked_files import TypedStack, read_bundle

_BATCH_ROWS = 200_000
_MEMBER_OVERHEAD = 10
"""What a small file costs beyond its rows, counted in rows."""
_MOST_OTHER_FILES = 50
"""In one batch. These are not opened until they are asked for."""


@dataclass
class Batch:
    """Some pieces. The small files among them are offered in stacks, and any piece can be had alone."""

    formats: Formats
    pieces: dict[int, Piece] = field(default_factory=dict)
    """By their numbers."""
    small_files: dict[tuple[int | None, Hashable], list[Member]] = field(default_factory=lambda: defaultdict(list))
    """By their `[[input.files]]` entry, and their kind."""
    rows: int = 0

    def stacks(self) -> Iterator[TypedStack]:
        for (entry, _), members in self.small_files.items():
            finder = self.formats.of_entry(entry)
            for bundle in stack(members, finder):
                yield from read_bundle(bundle, finder, entry)

    @contextmanager
    def alone(self, number: int) -> Iterator[TypedLog]:
        """Yield one piece, typed. Its file stays open meanwhile, since unused columns load on demand."""
        piece = self.pieces[number]
        entry = self.formats.keys.entry_for(piece.source.name)
        finder = self.formats.of_entry(entry)
        with open_sheet(piece, finder) as (sheet, file_summary):
            file_summary.entry = entry
            yield read_alone(sheet, piece.source, number, file_summary, finder)


def read_logs(pieces: Iterable[tuple[int, Piece]], formats: Formats) -> Iterator[Batch]:
    """Yield numbered pieces in batches. None is read before its batch is asked for."""
    dialects_of = cache(lambda entry: DialectCache(formats.of_entry(entry)))
    batch = Batch(formats)
    for number, piece in pieces:
        batch.pieces[number] = piece
        entry = formats.keys.entry_for(piece.source.name)
        keys = formats.of_entry(entry).keys
        # Names are filled down before rows are skipped, and would run on from one stacked file into the next.
        may_stack = not (keys.fill_down and keys.skip_rows)
        if may_stack and (member := as_member(number, piece, dialects_of(entry))):
            batch.small_files[entry, (member.kind, *piece.source.partition)].append(member)
            batch.rows += member.rows + _MEMBER_OVERHEAD
        else:
            batch.rows += _BATCH_ROWS // _MOST_OTHER_FILES
        if batch.rows > _BATCH_ROWS:
            yield batch
            batch = Batch(formats)
    yield batch
