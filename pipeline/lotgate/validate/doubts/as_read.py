"""What each row of a file was read as holding, for a rule to hold an unused column against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...ingest.columns.log_columns import LogColumns
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.words.statuses import FAILED
from ...stats.arrays import Array
from ...stats.segments import runs_of


@dataclass(frozen=True)
class RowsAsRead:
    """Each array is made when a rule first asks for it, and then serves all the file's columns."""

    table: MappedSheet
    columns: LogColumns
    readpoint_lot: Array | None
    """If the rows are readpoints, a number for the lot of each."""

    @property
    def time(self) -> Array:
        time = self.columns.total_life if self.columns.time is None else self.columns.time
        assert time is not None
        return time

    @property
    def units(self) -> Array:
        return self._units_and_failures[0]

    @property
    def failures(self) -> Array:
        return self._units_and_failures[1]

    @cached_property
    def survived(self) -> Array:
        """The rows that hold units, and no failure."""
        return (self.failures == 0) & (self.units > 0)

    @cached_property
    def least_good(self) -> Array:
        """The fewest good units that a row can mean. A readpoint's units may include those that left at others."""
        if (lot := self.readpoint_lot) is None:
            return self.units - self.failures
        gone = sum(_or_zero(counts) for counts in (self.columns.failures, self.columns.withdrawn) if counts is not None)
        return self.units - np.bincount(lot, gone)[lot]

    @cached_property
    def _units_and_failures(self) -> tuple[Array, Array]:
        columns, file_rows, size = self.columns, self.table.sheet.rows, len(self.time)
        if columns.failures is not None:
            stated = np.full(size, np.nan) if columns.units is None else columns.units
            units = _or_zero(np.where(np.isnan(stated), columns.failures + 1, stated))
            failures = _or_zero(columns.failures)
        elif columns.count is not None:
            units = _or_zero(columns.count)
            failures = np.where(columns.status == FAILED, units, 0)
        else:
            units = np.broadcast_to(1.0, size)
            failures = np.broadcast_to(columns.status == FAILED, size).astype(np.int32)
        if (file_rows[1:] == file_rows[:-1]).any():  # An unused cell speaks for its whole row of the file.
            same_row = runs_of(file_rows)
            units = same_row.spread(same_row.sum(units) if columns.failures is None else same_row.max(units))
            failures = same_row.spread(same_row.sum(failures))
        return units, failures


def _or_zero(counts: Array) -> Array:
    """Take a blank or unreadable count as 0."""
    return np.nan_to_num(counts, neginf=0)
