"""Parsed logs through their Pandera schema, to rows of the canonical table.

That table has `lot`, `time`, `failed`, `file` and `row`, and these where any file has them: `count`, `start`,
`last_good`, `unit`, `plan`, `position`; `fault`, on a bad row; `unit_seconds`, where times are date-times; and
`failures`, on a summary row, whose `time` is its total life and whose `count` its units.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ..schemas import inputs
from ..schemas.checks import violations
from ..stats.arrays import Array
from .cells import numbers
from .parsed import Parsed
from .status import FAILED


def as_category(codes: Array, size: int) -> pd.Categorical:
    """Names for a schema that asks only whether they are there, and whether they repeat. -1 is none."""
    return pd.Categorical.from_codes(codes, pd.RangeIndex(size), validate=False)


def validate_logs(files: list[tuple[int, Parsed]]) -> pa.Table:
    """Validate numbered files of one layout together, since a call to Pandera costs more than a small file does."""
    table = pa.concat_tables([_table(number, parsed) for number, parsed in files], promote_options="default")
    schema = inputs.SUMMARY if "total_life" in table.column_names else inputs.LOG
    frame = {
        name: numbers(table, name, 1.0 if name == "count" else np.nan)
        for name in table.column_names
        if name in schema.columns and name not in ("lot", "status")
    }
    frame["lot"] = as_category(-table["lot"].is_null().to_numpy().view(np.int8), 1)
    if schema is inputs.LOG:
        frame["status"] = pd.Categorical.from_codes(table["status"].to_numpy(), inputs.STATUSES, validate=False)
    broken = violations(schema, pd.DataFrame(frame, copy=False))
    faults, start = [], 0
    for _, parsed in files:
        end = start + len(parsed.sheet.rows)
        own = [replace(one, rows=one.rows[slice(*np.searchsorted(one.rows, [start, end]))] - start) for one in broken]
        faults.append(parsed.report([one for one in own if one.rows.size]))
        start = end
    if any(part.any() for part in faults):
        table = table.append_column("fault", [np.concatenate(faults)])
    if schema is inputs.SUMMARY:
        table = table.rename_columns([{"total_life": "time", "units": "count"}.get(n, n) for n in table.column_names])
        table = table.append_column("failed", [np.zeros(len(table), bool)])
    else:
        table = table.append_column("failed", [table["status"].to_numpy() == FAILED]).drop_columns("status")
    return table.filter(table["lot"].is_valid()) if table["lot"].null_count else table


def _table(number: int, parsed: Parsed) -> pa.Table:
    rows = parsed.sheet.rows
    unknown_units = {"units": np.full(len(rows), np.nan)} if "total_life" in parsed.columns else {}
    return pa.table(unknown_units | parsed.columns | {"file": np.full(len(rows), number, np.int32), "row": rows})
