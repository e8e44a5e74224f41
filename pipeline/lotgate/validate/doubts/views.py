"""What a rule is shown in each scope, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...base.findings.doubt import Clue, Doubt
from ...base.findings.doubt import InFile as InFile
from ...base.spans import Spans
from ...config.input_keys import InputKeys
from ...ingest.columns.log_columns import LogColumns
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.columns.names import read_names
from ...ingest.columns.times import TimeReader
from ...ingest.file_format import FileFormat
from ...ingest.files.file_summary import FileSummary
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...ingest.manifest import Copy
from ...stats.arrays import Array
from ...stats.segments import Segments
from .as_read import RowsAsRead
from .contrast import Contrast


class Evidence(NamedTuple):
    doubt: Doubt
    rows: Array
    """For each row, whether it shows the doubt."""
    contrast: Contrast | None = None
    """What the other rows of its lot must show."""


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
        starts = self.table.starts
        of_files = reduction.reduceat(values, starts)
        if len(starts) == 1:
            return np.broadcast_to(of_files, len(values))
        return np.repeat(of_files, np.diff(starts, append=len(values)))

    def names_in(self, places: Sequence[int]) -> dict[str, pa.Array]:
        """Return each of these columns as names, under its header."""
        sheet = self.table.sheet
        return {sheet.names[place]: read_names(sheet, [place]) for place in places}

    def anywhere(self, rows: Array) -> Array:
        return self.each(np.logical_or, rows)

    def everywhere(self, rows: Array) -> Array:
        return self.each(np.logical_and, rows)

    @cached_property
    def as_read(self) -> RowsAsRead:
        return RowsAsRead(self.table, self.columns, self.lot if self.table.file_format.form == "readpoints" else None)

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
    """For each log, the summaries of the pieces in which it was read."""
    keys: InputKeys
    passed_over: list[str]
    copies: list[Copy]
    unread_logs: Sequence[str] = ()

    @cached_property
    def logs(self) -> list[FileSummary]:
        return [file_summaries[0] for file_summaries in self.pieces]


class AtRows(NamedTuple):
    question: Doubt | Callable[[FileFormat], Doubt]
    rows: Array
    """Places in the view's `records`."""
    of_logged: bool = False
    """Whether they are places in its `logged` instead."""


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
    unit_seconds: float
    """The length of the plans' unit. It is NaN if nothing names that unit, or if it is no time."""

    def kept(self, rule: str, records: Records) -> dict[str, str]:
        """For each header, the column of these records that the rule with this id kept."""
        columns = {
            clue.header: name for name, clue in self.clues.items() if isinstance(clue, Clue) and clue.rule == rule
        }
        return {header: columns[header] for header in sorted(columns) if records.has(columns[header])}

    @cached_property
    def is_finished(self) -> Array:
        """For each lot, whether its format is a finished one."""
        return self.context.of_format(lambda file_format: file_format.keys.is_finished)

    def has_repeats(self, setting: str | None) -> Array:
        """For each lot, whether its format sets `repeats` so. None is for a format that does not set it."""
        return self.context.of_format(lambda file_format: file_format.keys.repeats == setting)

    @cached_property
    def may_repeat(self) -> Array:
        """The lots whose rows may list a unit twice: neither the config nor a stated number says that they add up."""
        context = self.context
        lots = context.of_format(_may_list_a_unit_twice)
        if lots.any() and (context.stated_units > 0).any():
            lots &= self._units_if_rows_add_up() != context.stated_units
        return lots

    def _units_if_rows_add_up(self) -> Array:
        records, size = self.records, self.context.size
        if self.has_sockets.any():
            is_replaced = records.failed & self.has_sockets[records.lot]
            return np.bincount(records.lot, records.count * ~is_replaced, size)
        return np.bincount(records.lot, records.count if records.has("count") else None, size)


def _may_list_a_unit_twice(file_format: FileFormat) -> bool:
    keys = file_format.keys
    if keys.adds_up or keys.failures_only or file_format.rows_are not in ("units", "gaps"):
        return False
    return keys.layout != "units" or keys.repeats == "latest"


@dataclass(frozen=True)
class VerdictView:
    lots: LotsView
    accepted: Array
    units: Array
    needs_one_clock: Array
    """Whether the verdict holds only if all the lot's units began together."""
    decide_parts: Callable[[Array, Array], tuple[Array, Array]]
    """For some lots, and a number for each record's part: each part's first record, and its verdict when alone."""
