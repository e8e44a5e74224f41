"""Typed logs on their way through their Pandera schema into the table of records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from ...base.tables.cells import numbers
from ...ingest.columns.log_columns import TypedLog
from ...ingest.layouts import readpoint_sheets, summaries
from ...ingest.words.statuses import FAILED
from ...stats.arrays import Array
from ..schemas import inputs
from ..schemas.violations import Violation, violations
from .row_findings import report_rows

_SCHEMAS = {
    summaries.FORM.name: inputs.SUMMARY,
    readpoint_sheets.ACROSS.name: inputs.READPOINTS,
    readpoint_sheets.DOWN.name: inputs.READPOINTS,
}
"""Every other form has the schema `LOG`."""
_IN_RECORDS = {"total_life": "time", "units": "count"}


@dataclass(frozen=True)
class ExaminedLog:
    """A log that the rules and the config's checks have seen, and its schema has not."""

    log: TypedLog
    clues: dict[str, Any]
    """The columns that rules add, under the names in the summary's `clues`."""
    broken_checks: list[Violation]

    def as_arrow(self) -> pa.Table:
        log = self.log
        return pa.table(log.columns.present() | self.clues | {"file": log.file, "row": log.table.sheet.rows})


def as_category(codes: Array, size: int) -> pd.Categorical:
    """Return names for a schema that asks only whether they are there, and whether they repeat. -1 is none."""
    return pd.Categorical.from_codes(codes, pd.RangeIndex(size), validate=False)


def as_records(logs: Sequence[ExaminedLog]) -> pa.Table:
    """Validate logs of one form together, since a call to Pandera costs more than a small file does."""
    schema = _SCHEMAS.get(logs[0].log.table.file_format.form, inputs.LOG)
    table = pa.concat_tables([log.as_arrow() for log in logs], promote_options="default")
    faults = _faults(logs, violations(schema, _as_frame(table, schema)))
    failed = np.zeros(len(table), bool)
    if "status" in table.column_names:
        failed = table["status"].to_numpy() == FAILED
        table = table.drop_columns("status")
    if any(part.any() for part in faults):
        table = table.append_column("fault", [np.concatenate(faults)])
    table = table.rename_columns([_IN_RECORDS.get(name, name) for name in table.column_names])
    table = table.append_column("failed", [failed])
    return table.filter(table["lot"].is_valid()) if table["lot"].null_count else table


def _as_frame(table: pa.Table, schema: pandera.DataFrameSchema) -> pd.DataFrame:
    frame = {
        name: numbers(table, name, 1.0 if name == "count" else np.nan)
        for name in table.column_names
        if name in schema.columns and name not in ("lot", "status")
    }
    has_no_lot = table["lot"].is_null().to_numpy()
    frame["lot"] = as_category(-has_no_lot.view(np.int8), 1)
    if "status" in table.column_names:
        frame["status"] = pd.Categorical.from_codes(table["status"].to_numpy(), inputs.STATUSES, validate=False)
    return pd.DataFrame(frame, copy=False)


def _faults(logs: Sequence[ExaminedLog], broken: list[Violation]) -> list[Array]:
    """Report to each log its own part of what is broken, and return the faults of its rows."""
    faults, start = [], 0
    for examined in logs:
        log = examined.log
        end = start + len(log.table.sheet.rows)
        in_log = []
        for violation in broken:
            first, last = np.searchsorted(violation.rows, [start, end])
            if first < last:
                in_log.append(replace(violation, rows=violation.rows[first:last] - start))
        faults.append(report_rows(log.table, [*in_log, *examined.broken_checks], log.columns.present()))
        start = end
    return faults
