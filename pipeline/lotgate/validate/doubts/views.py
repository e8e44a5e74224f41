"""What a rule is shown in each scope, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.findings.doubt import Clue, Doubt
from ...base.findings.doubt import InFile as InFile
from ...base.spans import Spans
from ...config.input_keys import InputKeys
from ...ingest.columns.log_columns import LogColumns
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.columns.times import TimeReader
from ...ingest.file_format import FileFormat
from ...ingest.files.file_summary import FileSummary
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...ingest.manifest import Copy
from ...stats.arrays import Array
from ...stats.segments import Segments


class Evidence(NamedTuple):
    doubt: Doubt
    rows: Array
    """For each row, whether it shows the doubt."""


@dataclass(frozen=True)
class FileView:
    """One file, or several small ones that are stacked. Each is judged by itself, through `each` and `anywhere`."""

    table: MappedSheet
    columns: LogColumns
    times: TimeReader

    @property
    def keys(self) -> InputKeys:
        return self.table.keys

    @property
    def every_row(self) -> Array:
        return np.ones(len(self.table.sheet.rows), bool)

    @property
    def has_plain_times(self) -> bool:
        """Whether each row has a time that is a number, not a date-time or a lot's total."""
        return self.columns.time is not None and self.columns.unit_seconds is None

    def each(self, reduction: np.ufunc, values: Array) -> Array:
        """For each row, the reduction over its own file."""
        starts, found = self.table.starts, reduction.reduceat(values, self.table.starts)
        return (
            np.broadcast_to(found, len(values))
            if len(starts) == 1
            else np.repeat(found, np.diff(starts, append=len(values)))
        )

    def anywhere(self, rows: Array) -> Array:
        return self.each(np.logical_or, rows)

    def everywhere(self, rows: Array) -> Array:
        return self.each(np.logical_and, rows)

    @cached_property
    def files(self) -> Segments:
        return Segments(np.diff(self.table.starts, append=len(self.table.sheet.rows)))

    @cached_property
    def lot(self) -> Array:
        """A number for each lot of each file."""
        lot = self.columns.lot_codes()
        if len(self.table.starts) == 1:
            return lot
        return np.unique(self.files.owner * (lot.max() + 1) + lot, return_inverse=True)[1]


@dataclass(frozen=True)
class RunView:
    pieces: Sequence[Sequence[FileSummary]]
    """Those of each log."""
    keys: InputKeys
    passed_over: list[str]
    copies: list[Copy]

    @cached_property
    def logs(self) -> list[FileSummary]:
        return [file_summaries[0] for file_summaries in self.pieces]


class AtRows(NamedTuple):
    question: Doubt | Callable[[FileFormat], Doubt]
    rows: Array
    """Places in the view's `records`."""


class AtLots(NamedTuple):
    question: Doubt | Callable[[FileFormat], Doubt]
    lots: Array


@dataclass(frozen=True)
class LotsView:
    context: LotContext
    logged: Records
    """Every row, as it was read."""
    records: Records
    """The rows of sound lots on their clocks, less those that later ones replace."""
    listed: Records
    """The lots file's rows."""
    spans: Spans
    clues: Mapping[str, Clue | Doubt]
    has_sockets: Array
    as_unit_rows: Array
    tested_at: Mapping[str, Array]
    """Each condition on which a lot's acceleration rests."""

    def kept(self, rule: str, records: Records) -> dict[str, str]:
        """For each header, the column of these records that the rule with this id kept."""
        own = {clue.header: name for name, clue in self.clues.items() if isinstance(clue, Clue) and clue.rule == rule}
        return {header: own[header] for header in sorted(own) if records.has(own[header])}

    @cached_property
    def may_repeat(self) -> Array:
        """The lots whose rows may list a unit twice: neither the config nor a stated number says that they add up."""
        context, records = self.context, self.records
        lots = context.of_format(
            lambda one: (
                not one.keys.adds_up
                and (one.keys.layout != "units" or one.keys.repeats == "latest")
                and not one.keys.failures_only
                and one.rows_are in ("units", "gaps")
            )
        )
        if lots.any() and (context.stated_units > 0).any():
            counted = (
                records.count * ~(records.failed & self.has_sockets[records.lot])
                if self.has_sockets.any()
                else records.count
            )
            is_plain = not records.has("count") and not self.has_sockets.any()
            lots &= np.bincount(records.lot, None if is_plain else counted, context.size) != context.stated_units
        return lots


@dataclass(frozen=True)
class VerdictView:
    lots: LotsView
    accepted: Array
    units: Array
    needs_one_clock: Array
    """Whether the verdict holds only if all the lot's units began together."""
    decide_parts: Callable[[Array, Array], tuple[Array, Array]]
    """For some lots, and a number for each record's part: each part's first record, and its verdict when alone."""
