"""Examine one typed file: the config's checks, the rules that raise doubts, and the warnings that are left."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ...base.findings import Error, WarningCode
from ...base.findings.doubt import Doubt
from ...base.lot_names import fold
from ...base.tables.cells import distinct
from ...base.verdicts import RECORDED
from ...ingest.columns import unused_stresses
from ...ingest.columns.log_columns import TypedLog
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.files.pieces import naming
from ...ingest.logs.lots_file import LotColumns, TypedLotsFile
from ...ingest.manifest import InputFile
from .. import doubts
from ..doubts.unused_column import find_words_ahead
from ..doubts.views import FileView
from ..schemas import inputs
from ..schemas.violations import violations
from .cell_checks import broken_checks
from .log_schema import ExaminedLog, as_category
from .row_findings import report_rows


def examine_log(log: TypedLog) -> ExaminedLog:
    table = log.table
    broken = broken_checks(table, log.bounded)
    find_words_ahead(table)
    clues = doubts.in_file(FileView(table, log.columns, log.times)) | unused_stresses.keep(table)
    _warn(table)
    if log.times.assumed_hours:
        message = 'Times were taken in hours. Confirm with [input] time_unit = "h".'
        table.file_summary.caution(WarningCode.ASSUMED_HOURS, message)
    return ExaminedLog(log, clues, broken)


@dataclass(frozen=True)
class ValidLotsFile:
    rows: pa.Table
    """The fields of `LotColumns`, the particulars and what rules keep, with `row` and `fault`."""
    file: InputFile


def validate_lots_file(typed: TypedLotsFile) -> ValidLotsFile:
    table, columns = typed.table, vars(typed.columns)
    with naming(typed.source.name):  # Unused columns load on demand, and may be corrupt.
        clues = doubts.in_lots_file(table) | unused_stresses.keep(table)
        broken = broken_checks(table, typed.bounded)
        _warn(table)
        against_schema = violations(inputs.LOTS, _as_frame(typed.columns, table.keys.merge_lots))
        against_schema.sort(key=lambda violation: violation.code != Error.NO_LOT)
        faults = report_rows(table, [*against_schema, *broken], columns)
    rows = pa.table(columns | typed.particulars | clues | {"row": table.sheet.rows, "fault": faults})
    return ValidLotsFile(rows.filter(typed.columns.lot.is_valid()), InputFile(typed.source, {0: table.file_summary}))


def _as_frame(columns: LotColumns, merge_lots: bool) -> pd.DataFrame:
    codes, names = distinct(pa.chunked_array([fold(columns.lot.cast(pa.string()), merge_lots)]))
    return pd.DataFrame(
        {
            "lot": as_category(np.where(np.asarray(columns.lot.is_null()), -1, codes), len(names)),
            "units": columns.units,
            "elapsed": columns.elapsed,
            "recorded": pd.Categorical.from_codes(columns.recorded, [*RECORDED, "unknown"]),
        }
    )


def _warn(table: MappedSheet) -> None:
    """Put the warnings on a file into its summary. A doubt on a column takes the place of a mere warning."""
    summary = table.file_summary
    doubted = {clue.column for clue in summary.clues.values() if isinstance(clue, Doubt)}
    for code, message in table.sheet.cautions:
        summary.caution(code, message)
    for code, message, column in table.file_format.warnings:
        if column not in doubted:
            summary.caution(code, message, column)
