"""A log's typed columns, and their way through its Pandera schema into the table of records."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from ...base.tables.cells import distinct, numbers
from ...stats.arrays import Array
from ...validate.schemas import inputs
from ...validate.schemas.violations import violations
from ..words.statuses import FAILED
from .mapped_sheet import MappedSheet

_IN_RECORDS = {"total_life": "time", "units": "count"}


@dataclass
class LogColumns:
    """What a file has, a value for each row. A blank is NaN, and a cell that cannot be read is `UNREADABLE`."""

    time: Array | None = None
    status: Array | None = None
    count: Array | None = None
    start: Array | None = None
    last_good: Array | None = None
    failed_at: Array | None = None
    """It takes the place of `time`, and so is in no record."""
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

    def present(self) -> dict[str, Any]:
        return {
            name: values for name, values in vars(self).items() if values is not None and name != "further"
        } | self.further


@dataclass(frozen=True)
class TypedLog:
    file: Array
    """Each row's piece."""
    table: MappedSheet
    columns: LogColumns

    def as_arrow(self) -> pa.Table:
        return pa.table(self.columns.present() | {"file": self.file, "row": self.table.sheet.rows})


def as_category(codes: Array, size: int) -> pd.Categorical:
    """Names for a schema that asks only whether they are there, and whether they repeat. -1 is none."""
    return pd.Categorical.from_codes(codes, pd.RangeIndex(size), validate=False)


def validate_logs(logs: Sequence[TypedLog], schema: pandera.DataFrameSchema) -> pa.Table:
    """Validate logs of one form together, since a call to Pandera costs more than a small file does."""
    table = pa.concat_tables([log.as_arrow() for log in logs], promote_options="default")
    frame = {
        name: numbers(table, name, 1.0 if name == "count" else np.nan)
        for name in table.column_names
        if name in schema.columns and name not in ("lot", "status")
    }
    frame["lot"] = as_category(-table["lot"].is_null().to_numpy().view(np.int8), 1)
    failed = np.zeros(len(table), bool)
    if "status" in table.column_names:
        status = table["status"].to_numpy()
        frame["status"] = pd.Categorical.from_codes(status, inputs.STATUSES, validate=False)
        table, failed = table.drop_columns("status"), status == FAILED
    broken = violations(schema, pd.DataFrame(frame, copy=False))
    faults, start = [], 0
    for log in logs:
        end = start + len(log.table.sheet.rows)
        own = [replace(one, rows=one.rows[slice(*np.searchsorted(one.rows, [start, end]))] - start) for one in broken]
        faults.append(log.table.report([one for one in own if one.rows.size], log.columns.present()))
        start = end
    if any(part.any() for part in faults):
        table = table.append_column("fault", [np.concatenate(faults)])
    table = table.rename_columns([_IN_RECORDS.get(name, name) for name in table.column_names])
    table = table.append_column("failed", [failed])
    return table.filter(table["lot"].is_valid()) if table["lot"].null_count else table
