"""The findings on a sheet's rows that break a schema or one of the config's checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.findings import ERRORS, Error, Finding
from ...base.lot_names import SPACES
from ...base.tables.cells import as_text
from ...base.text import plural
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.files.stand_ins import why_unreadable
from ...stats.arrays import Array
from ..schemas.violations import Violation


def report_rows(table: MappedSheet, violations: list[Violation], columns: Mapping[str, Any]) -> Array:
    """Record the findings, and return each row's fault. A ragged row is one finding, whatever its cells hold."""
    sheet, summary, describer = table.sheet, table.file_summary, _Describer(table, columns)
    faults = np.zeros(len(sheet.rows), np.int8)
    ragged = np.zeros(0, int) if sheet.ragged is None else np.flatnonzero(sheet.ragged)
    summary.findings.add(Error.RAGGED_ROW, summary.name, ragged, describer.ragged)
    reported = dict.fromkeys([violation.column for violation in violations], ragged)
    for violation in violations:
        rows = violation.rows[~np.isin(violation.rows, reported[violation.column], kind="table")]
        reported[violation.column] = np.concatenate([reported[violation.column], rows])
        summary.findings.add(violation.code, summary.name, rows, partial(describer.broken, violation))
        faults[rows[faults[rows] == 0]] = 1 + ERRORS.index(violation.code)
        summary.has_unplaced_rows |= violation.code == Error.NO_LOT and bool(rows.size)
    faults[ragged] = 1 + ERRORS.index(Error.RAGGED_ROW)
    summary.has_unplaced_rows |= bool(ragged.size)
    summary.bad = len(np.unique(sheet.rows[faults > 0]))  # A row of a wide table gives several records.
    return faults


@dataclass(frozen=True)
class _Describer:
    """Words the findings on the rows at some places."""

    table: MappedSheet
    columns: Mapping[str, Any]

    def _where(self, rows: Array) -> list[tuple[int, str | None]]:
        lots = self.columns["lot"].take(rows).cast(pa.string()).to_pylist()
        return list(zip(self.table.sheet.rows[rows].tolist(), lots, strict=True))

    def ragged(self, rows: Array) -> list[Finding]:
        assert self.table.sheet.ragged is not None
        message = (
            "This row is ragged: it has {}, and the header has {}. Put quotes round a cell that holds the "
            "separator, or restore the missing cells."
        )
        width = self.table.file_format.own_columns
        return [
            Finding(
                Error.RAGGED_ROW, message.format(plural(count, "field"), width), self.table.file_summary.name, row, lot
            )
            for (row, lot), count in zip(self._where(rows), self.table.sheet.ragged[rows].tolist(), strict=True)
        ]

    def broken(self, violation: Violation, rows: Array) -> list[Finding]:
        role, is_check = violation.column, violation.code == Error.FAILED_CHECK
        of_roles = self.table.file_format.places
        places = [int(role)] if is_check else of_roles.get(role, [])
        if role == "status" and not places:
            places = of_roles.get("failed_if", [])
        texts = (
            as_text(self.table.sheet.column(places[0]).take(rows)).to_pylist() if len(places) == 1 else [""] * len(rows)
        )
        label = "/".join(map(self.table.sheet.label, places)) or role
        rule = violation.rule
        if violation.code == Error.NO_LOT and self.table.file_format.is_log and not self.table.keys.fill_down:
            rule += " In a log that names a lot only on its first row, set [input] fill_down = true."
        return [
            Finding(
                violation.code,
                rule if is_check else f"{self._cause(violation, place, text)} {rule}",
                self.table.file_summary.name,
                row,
                lot,
                label,
                text[:200],
            )
            for place, (row, lot), text in zip(rows.tolist(), self._where(rows), texts, strict=True)
        ]

    def _cause(self, violation: Violation, place: int, text: str) -> str:
        role = violation.column
        for owner, rows, cause in self.table.causes:
            if owner == role and rows[place]:
                return cause
        if stand_in_cause := why_unreadable(text):
            return stand_in_cause
        if violation.code == Error.DUPLICATE_LOT:
            return "This lot is listed more than once. Keep one of its rows."
        noun = f"number of {role}" if role in ("failures", "units", "survivors") else role
        if not text.strip(SPACES):
            return f"The {noun} is blank. Fill it in."
        if role in ("status", "recorded"):
            word = text.strip(SPACES)[:60]
            lines = (self.table.keys.line_with(key, word) for key in ("failed", "survived"))
            remedy = " Under {}, set `{}` if it is a failure; or `{}` if it is a survivor.".format(
                self.table.keys.section, *lines
            )
            return f"The word {word!r} is not known.{remedy if role == 'status' else ''}"
        if role == "lot":
            return "The cell holds an error or a ditto mark in place of a name. Correct it."
        value = self.columns[role][place]
        if value == math.inf or text.strip(SPACES + "+-").lower() in ("inf", "infinity"):
            return f"The {noun} is infinite. Correct it."
        if not math.isfinite(value):
            return f"The {noun} cannot be read. Correct it."
        return f"The {noun} is {'negative' if value < 0 else 'not possible'}. Correct it."
