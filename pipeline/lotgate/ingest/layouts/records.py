"""The validated rows of all logs, before their layout gives them a meaning."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.spans import RUNNING, UNSAID, WITHDRAWN, Spans, any_of, varies
from ...base.tables.cells import distinct, mask, numbers
from ...stats.arrays import Array


@dataclass(frozen=True)
class Records:
    """A view of the table that `validate_logs` makes. A column that no file has reads as blank."""

    table: pa.Table
    lot: Array
    """Each row's place in the roster."""
    _coded: dict[str, tuple[Array, pa.Array]] = field(default_factory=dict, repr=False, compare=False)
    """What `names` has found. A column of serial numbers is dear to code."""

    def __len__(self) -> int:
        return len(self.lot)

    def has(self, name: str) -> bool:
        return name in self.table.column_names

    def where(self, chosen: Array) -> "Records":
        return self if chosen.all() else Records(self.table.filter(chosen), self.lot[chosen])

    def replacing(self, **columns: Array) -> "Records":
        table = self.table.drop_columns([name for name in columns if self.has(name)])
        for name, values in columns.items():
            table = table.append_column(name, [values])
        return Records(table, self.lot, {name: coded for name, coded in self._coded.items() if name not in columns})

    @cached_property
    def time(self) -> Array:
        """For a summary, the total life."""
        return self.table["time"].to_numpy()

    @cached_property
    def failed(self) -> Array:
        return self.table["failed"].to_numpy()

    @cached_property
    def count(self) -> Array:
        """For a row that has `failures`, its units, or NaN."""
        return numbers(self.table, "count", 1.0)

    @cached_property
    def failures(self) -> Array:
        return numbers(self.table, "failures", np.nan)

    @cached_property
    def start(self) -> Array:
        return numbers(self.table, "start", np.nan)

    @cached_property
    def last_good(self) -> Array:
        return numbers(self.table, "last_good", np.nan)

    @cached_property
    def unit_seconds(self) -> Array:
        return numbers(self.table, "unit_seconds", np.nan)

    @cached_property
    def survivors(self) -> Array:
        """At a readpoint, the units that passed it."""
        return numbers(self.table, "survivors", np.nan)

    @cached_property
    def withdrawn(self) -> Array:
        return numbers(self.table, "withdrawn", np.nan)

    @cached_property
    def note(self) -> Array:
        return numbers(self.table, "note", 0)

    @cached_property
    def fate(self) -> Array:
        if not self.has("note"):
            return np.broadcast_to(UNSAID, len(self))
        return np.select([self.note == RUNNING, self.note == WITHDRAWN], [RUNNING, WITHDRAWN], UNSAID)

    @cached_property
    def fault(self) -> Array:
        """1 + the place of a bad row's error in `ERRORS`, or 0."""
        return numbers(self.table, "fault", 0)

    @cached_property
    def place(self) -> Array:
        """Where a record stood before the layouts shared the records out, if its name is needed later."""
        return numbers(self.table, "place", -1)

    @cached_property
    def file(self) -> Array:
        return self.table["file"].to_numpy()

    @cached_property
    def row(self) -> Array:
        return self.table["row"].to_numpy()

    def names(self, column: str) -> tuple[Array, pa.Array]:
        """Each row's code in a column of names, or -1 if it is blank; and the name of each code."""
        if not self.has(column):
            return np.broadcast_to(np.int32(-1), len(self)), pa.array([], pa.string())
        if column not in self._coded:
            codes, names = distinct(self.table[column])
            is_blank = mask(pc.equal(names, ""))
            codes = np.where(is_blank[codes], -1, codes) if is_blank.any() else codes.view()
            codes.flags.writeable = False  # Every caller is given the same array.
            self._coded[column] = codes, names
        return self._coded[column]

    def spans_files(self, size: int) -> Array:
        """The lots that are in more than one file."""
        if not len(self) or (self.file[0] == self.file[-1] and self.file.min() == self.file.max()):
            return np.zeros(size, bool)
        return varies(self.lot, self.file, size)

    def lots_with(self, column: str, size: int) -> Array:
        """The lots that have a number in this column."""
        if not self.has(column):
            return np.zeros(size, bool)
        return any_of(self.lot, ~np.isnan(numbers(self.table, column, np.nan)), size)

    def as_spans(self) -> Spans:
        """Each row taken at its word. A row with a count of 0 is no span."""
        start = np.nan_to_num(self.start) if self.has("start") else 0.0
        count = self.count if self.has("count") else 1
        more = {
            "last_good": self.last_good,
            "fate": self.fate,
            "weight": numbers(self.table, "weight", 1.0),
            "record": self.place,
        }
        spans = Spans.of(self.lot, self.time, failed=self.failed, count=count, start=start, **more)
        return spans.take(spans.count > 0) if self.has("count") and not spans.count.all() else spans
