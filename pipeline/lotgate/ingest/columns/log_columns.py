"""A log's typed columns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.tables.cells import distinct
from ...stats.arrays import Array
from .mapped_sheet import MappedSheet
from .times import TimeReader


@dataclass
class LogColumns:
    """What a file has, a value for each row. A blank is NaN, and a cell that cannot be read is `UNREADABLE`."""

    time: Array | None = None
    status: Array | None = None
    count: Array | None = None
    start: Array | None = None
    last_good: Array | None = None
    failed_at: Array | None = None
    last_seen: Array | None = None
    """These two take the place of `time`, and so are in no record."""
    unit_seconds: Array | None = None
    """Where the times are date-times, and still in seconds: the length of the plans' unit."""
    total_life: Array | None = None
    failures: Array | None = None
    units: Array | None = None
    survivors: Array | None = None
    withdrawn: Array | None = None
    note: Array | None = None
    """What else each status says. See `status_words`."""
    lot: pa.Array | None = None
    unit: pa.Array | None = None
    plan: pa.Array | None = None
    position: pa.Array | None = None
    oven: pa.Array | None = None
    """Rows from two ovens or benches are different units."""
    further: dict[str, Any] = field(default_factory=dict)
    """The lots' particulars by role, and what rules have added, under the names in the account's `clues`."""

    def lot_codes(self) -> Array:
        return distinct(pa.chunked_array([self.lot]))[0]

    def plain_times(self) -> Array:
        """Return each row's time or total life. A date-time counts as 0."""
        times = self.total_life if self.time is None else self.time
        assert times is not None
        return times if self.unit_seconds is None else np.zeros(len(times))

    def present(self) -> dict[str, Any]:
        return {
            name: values for name, values in vars(self).items() if values is not None and name != "further"
        } | self.further


@dataclass(frozen=True)
class TypedLog:
    """What ingest makes of one log, or of several small ones that are stacked. Nothing in it has been checked."""

    file: Array
    """Each row's piece."""
    table: MappedSheet
    columns: LogColumns
    times: TimeReader
    bounded: dict[int, Array]
    """The numbers in each column to which the config's `checks` give a `min` or a `max`."""
