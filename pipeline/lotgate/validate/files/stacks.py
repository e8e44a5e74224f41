"""Validate stacked files as one. A file with findings of its own is left out, to be read alone."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...base.findings import Findings
from ...base.findings.doubt import Doubt
from ...ingest.files.file_summary import FileSummary
from ...ingest.files.problems import Unreadable
from ...ingest.logs.stacked_files import TypedStack
from ...stats.arrays import Array
from .examination import examine_log
from .log_schema import as_records
from .open_end import rows_at_risk
from .skipped_failures import skipped_failures


@dataclass(frozen=True)
class ValidLogs:
    rows: pa.Table
    """The records, each with its piece's number in `file`."""
    summaries: dict[int, FileSummary]
    """By the pieces' numbers."""


def validate_stack(stack: TypedStack) -> ValidLogs | None:
    try:
        examined = examine_log(stack.log)
    except Unreadable:
        return None  # Read alone, the first of these files raises it under its own name.
    shared = stack.log.table.file_summary
    # The warnings so far hold for every file. What the schema adds is about single rows.
    warnings, shared.findings = shared.findings, Findings()
    records = as_records([examined])

    has_lot = np.asarray(pa.chunked_array([stack.log.columns.lot]).is_valid())
    member_of_record = stack.member[has_lot]
    is_odd = _has_own_warning(stack) | stack.incomplete()
    is_odd[stack.member[~has_lot]] = True
    doubts = [name for name, clue in shared.clues.items() if isinstance(clue, Doubt)]
    for name in {"fault", *doubts} & set(records.column_names):
        is_odd[member_of_record[records[name].to_numpy() != 0]] = True
    sound = np.flatnonzero(~is_odd)

    if doubts:  # A doubt has taken the place of a warning, which the other files may need.
        rest = stack.only(sound) if is_odd.any() and len(sound) > 1 else None
        return validate_stack(rest) if rest else None
    rows_in_file = stack.bundle.rows_in_file(records["row"].to_numpy(), member_of_record)
    records = records.drop_columns([name for name in ("row", "fault") if name in records.column_names])
    records = records.append_column("row", [rows_in_file]).filter(~is_odd[member_of_record])
    return ValidLogs(records, stack.summaries(sound, warnings))


def _has_own_warning(stack: TypedStack) -> Array:
    """Return, for each member, whether it may be cut short or has a failure among its skipped rows."""
    table = stack.log.table
    has_warning = np.zeros(len(stack.bundle.members), bool)
    has_warning[stack.member[rows_at_risk(table, stack.log.columns)]] = True
    if table.skipped:
        has_warning[stack.bundle.member_of(table.skipped.rows[skipped_failures(table)])] = True
    return has_warning
