"""Validate a run's inputs: the lots file, then the logs a batch at a time, then all the files together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...config.input_keys import InputKeys
from ...ingest.columns.log_columns import TypedLog
from ...ingest.files.file_summary import FileSummary
from ...ingest.inputs import Inputs, TypedInputs
from ...ingest.layouts.latest import drop_superseded
from ...ingest.logs.reader import Batch
from ...ingest.manifest import InputFile, Manifest, build_manifest
from .. import doubts
from ..doubts.overstated_life.dated_rows import date_columns
from ..doubts.views import RunView
from . import open_end
from .examination import ValidLotsFile, examine_log, validate_lots_file
from .log_schema import ExaminedLog, as_records
from .skipped_failures import warn_of_skipped_failures
from .stacks import ValidLogs, validate_stack

_ROWS_VALIDATED_TOGETHER = 200_000
_FILE_OVERHEAD = 100
"""What a waiting file costs beyond its rows, counted in rows."""


@dataclass(frozen=True)
class ValidInputs:
    """A bad row is still here, with its `fault`."""

    rows: pa.Table
    listed: pa.Table | None
    """The lots file's rows."""
    manifest: Manifest


def validate_inputs(typed: TypedInputs) -> ValidInputs:
    lots = validate_lots_file(typed.lots) if typed.lots else None
    logs = validate_logs(typed.logs)
    summaries = [{number: summary} for number, summary in logs.summaries.items()]
    manifest = validate_run(typed.inputs, summaries, lots, typed.keys)
    return ValidInputs(manifest.files.number(logs.rows), lots.rows if lots else None, manifest)


def validate_logs(batches: Iterable[Batch]) -> ValidLogs:
    collector = _Collector()
    for batch in batches:
        for stack in batch.stacks():
            if valid := validate_stack(stack):
                collector.add_stack(valid)
        for number, piece in batch.pieces.items():
            if number not in collector.summaries:
                with batch.alone(number) as log:
                    examined = _examine_alone(log, piece.source.stem)
                collector.add_log(number, examined)
    return collector.result()


def _examine_alone(log: TypedLog, own_lot: str) -> ExaminedLog:
    examined = examine_log(log)
    open_end.warn(log.table, log.columns, open_end.rows_at_risk(log.table, log.columns))
    warn_of_skipped_failures(log.table, own_lot)
    return examined


def validate_run(
    inputs: Inputs, summaries: Sequence[dict[int, FileSummary]], lots: ValidLotsFile | None, keys: InputKeys
) -> Manifest:
    """Return the manifest, with the doubts between files. `summaries` has each log's, by the numbers of its pieces."""
    logs = [InputFile(log.source, pieces) for log, pieces in zip(inputs.logs, summaries, strict=True)]
    manifest = build_manifest(logs, lots.file if lots else None, keys, inputs.passed_over, deepcopy(inputs.findings))
    run = RunView([log.summaries for log in logs], keys, inputs.passed_over, manifest.copies, inputs.unread_logs)
    return replace(manifest, unread_logs=inputs.unread_logs, files=replace(manifest.files, doubts=doubts.in_run(run)))


class _Collector:
    """Passes logs through their schemas a good many rows at a time, and keeps their records."""

    def __init__(self) -> None:
        self.summaries: dict[int, FileSummary] = {}
        self._tables: list[pa.Table] = []
        self._waiting: dict[str, list[ExaminedLog]] = defaultdict(list)
        self._waiting_rows = 0
        self._snapshots: list[int] = []
        """The pieces whose rows a later one may replace."""
        self._compacted_rows = 0

    def add_log(self, number: int, examined: ExaminedLog) -> None:
        table = examined.log.table
        self._waiting[table.file_format.form].append(examined)
        self._count({number: table.file_summary})

    def add_stack(self, valid: ValidLogs) -> None:
        self._tables.append(valid.rows)
        self._count(valid.summaries)

    def result(self) -> ValidLogs:
        self._validate_waiting()
        rows = self._joined()
        if any(summary.file_format.keys.settles_every_cell for summary in self.summaries.values()):
            rows = _in_order_of_files(rows)
        return ValidLogs(rows, dict(sorted(self.summaries.items())))

    def _count(self, summaries: dict[int, FileSummary]) -> None:
        self.summaries |= summaries
        self._snapshots += [number for number, summary in summaries.items() if _is_snapshot(summary)]
        self._waiting_rows += sum(summary.read + _FILE_OVERHEAD for summary in summaries.values())
        if self._waiting_rows > _ROWS_VALIDATED_TOGETHER:
            self._validate_waiting()

    def _validate_waiting(self) -> None:
        self._tables += map(as_records, self._waiting.values())
        self._waiting, self._waiting_rows = defaultdict(list), 0
        has_doubled = sum(map(len, self._tables)) > 2 * self._compacted_rows
        if len(self._snapshots) > 1 and has_doubled:
            dates = date_columns(dict(item for summary in self.summaries.values() for item in summary.clues.items()))
            self._tables = [drop_superseded(self._joined(), np.array(self._snapshots), dates)]
            self._compacted_rows = len(self._tables[0])

    def _joined(self) -> pa.Table:
        return pa.concat_tables(self._tables, promote_options="default")


def _in_order_of_files(rows: pa.Table) -> pa.Table:
    """Return the records as if no file had been stacked. Those of one file are in order already."""
    file = rows["file"].to_numpy()
    return rows if (file[1:] >= file[:-1]).all() else rows.take(np.argsort(file, kind="stable"))


def _is_snapshot(summary: FileSummary) -> bool:
    keys = summary.file_format.keys
    names_units = "unit" in summary.file_format.places
    return keys.repeats == "latest" and names_units and keys.time_is != "gap" and not keys.columns.reading
