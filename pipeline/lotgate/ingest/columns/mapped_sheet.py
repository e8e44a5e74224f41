"""A sheet whose columns have roles, and the findings on its rows that break a schema."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.findings import ERRORS, Error, Finding
from ...base.findings.doubt import Doubt
from ...base.tables.cells import SPACES, as_text
from ...base.text import plural
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ...validate.schemas.violations import Violation
from ..file_format import FileFormat
from ..files.file_summary import FileSummary
from ..files.sheet import Sheet
from .numbers import UNREADABLE, Context


@dataclass
class MappedSheet:
    file_summary: FileSummary
    sheet: Sheet
    file_format: FileFormat
    starts: Array = field(default_factory=lambda: np.zeros(1, int))
    """Where several small files are stacked, the place of each one's first row."""
    causes: list[tuple[str, Array, str]] = field(default_factory=list)
    """Why cells of a role were marked unreadable, where their text alone would not say."""
    footer_rows: Array = field(default_factory=lambda: np.zeros(0, int))
    """The numbers of the rows that are labelled as totals, but do not add up."""

    skipped: Sheet | None = None
    """The rows that `skip_rows` took out."""
    broken_checks: list[Violation] = field(default_factory=list)

    @property
    def keys(self) -> InputKeys:
        return self.file_format.keys

    @property
    def context(self) -> Context:
        return Context(self.keys, self.sheet, self.file_summary.settled, self.starts)

    def place(self, role: str) -> int:
        return self.file_format.places[role][0]

    def label(self, role: str) -> str:
        return self.sheet.label(self.place(role))

    def has(self, role: str) -> bool:
        return role in self.file_format.places

    def refuse(self, role: str, values: Array, rows: Array, cause: str) -> Array:
        """The values with these rows made unreadable, so that validation reports them with this cause."""
        self.causes.append((role, rows, cause))
        return np.where(rows, UNREADABLE, values)

    def warn(self) -> None:
        """Put the warnings on the file into its account. A doubt on a column takes the place of a mere warning."""
        doubted = {one.column for one in self.file_summary.clues.values() if isinstance(one, Doubt)}
        for code, message in self.sheet.cautions:
            self.file_summary.caution(code, message)
        for code, message, column in self.file_format.warnings:
            if column not in doubted:
                self.file_summary.caution(code, message, column)

    def report(self, violations: list[Violation], columns: Mapping[str, Any]) -> Array:
        """Record the findings, and return each row's fault. A ragged row is one finding, whatever its cells hold."""
        faults, violations = np.zeros(len(self.sheet.rows), np.int8), [*violations, *self.broken_checks]
        ragged = np.zeros(0, int) if self.sheet.ragged is None else np.flatnonzero(self.sheet.ragged)
        findings, name = self.file_summary.findings, self.file_summary.name
        findings.add(Error.RAGGED_ROW, name, ragged, partial(self._describe_ragged, columns))
        reported = dict.fromkeys([violation.column for violation in violations], ragged)
        for violation in violations:
            rows = violation.rows[~np.isin(violation.rows, reported[violation.column], kind="table")]
            reported[violation.column] = np.concatenate([reported[violation.column], rows])
            findings.add(violation.code, name, rows, partial(self._describe, columns, violation))
            faults[rows[faults[rows] == 0]] = 1 + ERRORS.index(violation.code)
            self.file_summary.has_unplaced_rows |= violation.code == Error.NO_LOT and bool(rows.size)
        faults[ragged] = 1 + ERRORS.index(Error.RAGGED_ROW)
        self.file_summary.has_unplaced_rows |= bool(ragged.size)
        self.file_summary.bad = len(
            np.unique(self.sheet.rows[faults > 0])
        )  # A row of a wide table gives several records.
        return faults

    def _where(self, columns: Mapping[str, Any], rows: Array) -> list[tuple[int, str | None]]:
        lots = columns["lot"].take(rows).cast(pa.string()).to_pylist()
        return list(zip(self.sheet.rows[rows].tolist(), lots, strict=True))

    def _describe_ragged(self, columns: Mapping[str, Any], rows: Array) -> list[Finding]:
        assert self.sheet.ragged is not None
        message = (
            "This row is ragged: it has {}, and the header has {}. Put quotes round a cell that holds the "
            "separator, or restore the missing cells."
        )
        width = self.file_format.own_columns
        return [
            Finding(Error.RAGGED_ROW, message.format(plural(count, "field"), width), self.file_summary.name, row, lot)
            for (row, lot), count in zip(self._where(columns, rows), self.sheet.ragged[rows].tolist(), strict=True)
        ]

    def _describe(self, columns: Mapping[str, Any], violation: Violation, rows: Array) -> list[Finding]:
        role, is_check = violation.column, violation.code == Error.FAILED_CHECK
        places = [int(role)] if is_check else self.file_format.places.get(role, [])
        texts = as_text(self.sheet.column(places[0]).take(rows)).to_pylist() if len(places) == 1 else [""] * len(rows)
        label = "/".join(map(self.sheet.label, places)) or role
        rule = violation.rule
        if violation.code == Error.NO_LOT and self.file_format.is_log and not self.keys.fill_down:
            rule += " In a log that names a lot only on its first row, set [input] fill_down = true."
        return [
            Finding(
                violation.code,
                rule if is_check else f"{self._cause(columns, violation, place, text)} {rule}",
                self.file_summary.name,
                row,
                lot,
                label,
                text[:200],
            )
            for place, (row, lot), text in zip(rows.tolist(), self._where(columns, rows), texts, strict=True)
        ]

    def _cause(self, columns: Mapping[str, Any], violation: Violation, place: int, text: str) -> str:
        role = violation.column
        for owner, rows, cause in self.causes:
            if owner == role and rows[place]:
                return cause
        if violation.code == Error.DUPLICATE_LOT:
            return "This lot is listed more than once. Keep one of its rows."
        noun = f"number of {role}" if role in ("failures", "units", "survivors") else role
        if not text.strip(SPACES):
            return f"The {noun} is blank. Fill it in."
        if role in ("status", "recorded"):
            word = text.strip(SPACES)[:60]
            lines = (self.keys.line_with(key, word) for key in ("failed", "survived"))
            remedy = " Under {}, set `{}` if it is a failure; or `{}` if it is a survivor.".format(
                self.keys.section, *lines
            )
            return f"The word {word!r} is not known.{remedy if role == 'status' else ''}"
        if role == "lot":
            return "The cell holds an error or a ditto mark in place of a name. Correct it."
        value = columns[role][place]
        if value == math.inf or text.strip(SPACES + "+-").lower() in ("inf", "infinity"):
            return f"The {noun} is infinite. Correct it."
        if not math.isfinite(value):
            return f"The {noun} cannot be read. Correct it."
        return f"The {noun} is {'negative' if value < 0 else 'not possible'}. Correct it."
