"""Read pieces of logs, each in its form, into one table of records."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
import pyarrow as pa

from ...config.input_keys import InputKeys
from ...declare.guess.guesser import Guesser
from ..columns.validation import TypedLog, validate_logs
from ..files.bundles import Member, Tops, as_member, stack
from ..files.file_summary import FileSummary
from ..files.guide import HeaderGuide
from ..files.pieces import Piece, naming, open_sheet
from ..files.sources import Source
from ..layouts import FORMS
from ..layouts.latest import drop_superseded
from .declared import Declared
from .one_file import read_alone
from .stacked_files import read_bundle

_ROWS_VALIDATED_TOGETHER = 200_000


class Guides:
    """What to expect of each log, under the `[[input.files]]` entry that matches it."""

    def __init__(self, keys: InputKeys) -> None:
        self.keys = keys
        self._under = cache(lambda entry: _guide(keys.under(entry)))

    def of(self, source: Source) -> HeaderGuide:
        return self._under(self.keys.entry_for(source.name))


def _guide(keys: InputKeys) -> HeaderGuide:
    return Declared(keys) if keys.strict else Guesser(keys, is_log=True)


class _Collector:
    """Validates logs a good many rows at a time, and keeps their records."""

    def __init__(self) -> None:
        self._tables: list[pa.Table] = []
        self._waiting: dict[str, list[TypedLog]] = defaultdict(list)
        self._waiting_rows = 0
        self._snapshots: list[int] = []
        self._compacted_rows = 0

    def add(self, number: int, log: TypedLog) -> None:
        self._waiting[log.table.file_format.form].append(log)
        self._count({number: log.table.file_summary}, log.table.keys)

    def add_records(self, records: pa.Table, file_summaries: dict[int, FileSummary], keys: InputKeys) -> None:
        """Those of files that were validated as a bundle."""
        self._tables.append(records)
        self._count(file_summaries, keys)

    def _count(self, file_summaries: dict[int, FileSummary], keys: InputKeys) -> None:
        self._waiting_rows += sum(file_summary.read + 100 for file_summary in file_summaries.values())
        if keys.repeats == "latest" and keys.time_is != "gap" and not keys.columns.reading:
            self._snapshots += [
                number for number, file_summary in file_summaries.items() if "unit" in file_summary.file_format.places
            ]
        if self._waiting_rows > _ROWS_VALIDATED_TOGETHER:
            self._validate()

    def _validate(self) -> None:
        self._tables += [validate_logs(logs, FORMS[form].schema) for form, logs in self._waiting.items()]
        self._waiting, self._waiting_rows = defaultdict(list), 0
        if len(self._snapshots) > 1 and sum(map(len, self._tables)) > 2 * self._compacted_rows:
            self._tables = [drop_superseded(self._joined(), np.array(self._snapshots))]
            self._compacted_rows = len(self._tables[0])

    def _joined(self) -> pa.Table:
        return pa.concat_tables(self._tables, promote_options="default")

    def records(self) -> pa.Table:
        self._validate()
        return self._joined()


def read_logs(pieces: Iterable[tuple[int, Piece]], keys: InputKeys) -> tuple[pa.Table, dict[int, FileSummary]]:
    """The rows of numbered pieces, each with its piece's number in `file`; and an account of each piece."""
    guides, collector = Guides(keys), _Collector()
    file_summaries: dict[int, FileSummary] = {}
    for batch, kinds in _batches(pieces, guides):
        for members in kinds:
            guide = guides.of(members[0].source)
            for bundle in stack(members, guide):
                for records, own in read_bundle(bundle, guide):
                    collector.add_records(records, own, guide.keys)
                    file_summaries |= own
        for number, piece in batch:
            if number not in file_summaries:
                guide = guides.of(piece.source)
                with naming(piece.source.name), open_sheet(piece, guide) as (sheet, file_summary):
                    table, columns = read_alone(sheet, piece.source, file_summary, guide)
                file_summaries[number] = file_summary
                collector.add(number, TypedLog(np.full(len(table.sheet.rows), number, np.int32), table, columns))
            file_summaries[number].entry = keys.entry_for(piece.source.name)
    return collector.records(), dict(sorted(file_summaries.items()))


def _batches(
    pieces: Iterable[tuple[int, Piece]], guides: Guides
) -> Iterator[tuple[list[tuple[int, Piece]], list[list[Member]]]]:
    """A good many rows at a time: the pieces, and the small files among them by kind."""
    batch, kinds, rows, tops = [], defaultdict(list), 0, dict[int, Tops]()
    for number, piece in pieces:
        batch.append((number, piece))
        guide = guides.of(piece.source)
        top = tops.get(id(guide)) or tops.setdefault(id(guide), Tops(guide))
        member = None if guide.keys.fill_down and guide.keys.skip_rows else as_member(number, piece, top)
        if member:
            kinds[id(guide), member.kind, *piece.source.partition].append(member)
        rows += member.rows + 10 if member else _ROWS_VALIDATED_TOGETHER // 50
        if rows > _ROWS_VALIDATED_TOGETHER:
            yield batch, list(kinds.values())
            batch, kinds, rows = [], defaultdict(list), 0
    yield batch, list(kinds.values())
