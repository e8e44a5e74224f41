"""A file whose cells have types, and the findings on its rows that break a schema."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ..findings import ERRORS, Caution, Error, Finding, Findings
from ..schemas.checks import Violation
from ..stats.arrays import Array
from ..text import plural
from .cells import SPACES, as_text
from .roles import Roles
from .sheet import Sheet


@dataclass
class Account:
    """What became of one file, or of one piece of a large file."""

    name: str
    facts: dict[str, Any]
    """Its hash and size."""
    how: dict[str, Any]
    lot_from_path: str | None = None
    """Whatever part of its lots' names comes from its own name or folders."""
    read: int = 0
    blank: int = 0
    bad: int = 0
    has_unplaced_rows: bool = False
    """Whether it has a row that may belong to any lot."""
    findings: Findings = field(default_factory=Findings)

    def caution(self, code: Caution, message: str, column: str | None = None) -> None:
        self.findings.note(Finding(code, message, self.name, column=column))


@dataclass
class Parsed:
    account: Account
    sheet: Sheet
    roles: Roles
    columns: dict[str, Any] = field(default_factory=dict)
    causes: list[tuple[str, Array, str]] = field(default_factory=list)
    """Why cells of a role were marked unreadable, where their text alone would not say."""

    def describe(self) -> None:
        """Put the columns' roles and the cautions on the file into its account."""
        sheet, account = self.sheet, self.account
        names = {role: [sheet.label(place) for place in places] for role, places in self.roles.places.items()}
        account.how["columns"] = {role: labels if len(labels) > 1 else labels[0] for role, labels in names.items()}
        account.how["ignored"] = [sheet.label(place) for place in self.roles.ignored]
        for code, message in sheet.cautions:
            account.caution(code, message)
        for code, message, column in self.roles.cautions:
            account.caution(code, message, column)

    def report(self, violations: list[Violation]) -> Array:
        """Record the findings, and return each row's fault. A ragged row is one finding, whatever its cells hold."""
        faults = np.zeros(len(self.sheet.rows), np.int8)
        ragged = np.zeros(0, int) if self.sheet.ragged is None else np.flatnonzero(self.sheet.ragged)
        findings, name = self.account.findings, self.account.name
        findings.add(Error.RAGGED_ROW, name, ragged, self._describe_ragged)
        reported = dict.fromkeys([violation.column for violation in violations], ragged)
        for violation in violations:
            rows = violation.rows[~np.isin(violation.rows, reported[violation.column], kind="table")]
            reported[violation.column] = np.concatenate([reported[violation.column], rows])
            findings.add(violation.code, name, rows, partial(self._describe, violation))
            faults[rows[faults[rows] == 0]] = 1 + ERRORS.index(violation.code)
            self.account.has_unplaced_rows |= violation.code == Error.NO_LOT and bool(rows.size)
        faults[ragged] = 1 + ERRORS.index(Error.RAGGED_ROW)
        self.account.has_unplaced_rows |= bool(ragged.size)
        self.account.bad = int(np.count_nonzero(faults))
        return faults

    def _where(self, rows: Array) -> list[tuple[int, str | None]]:
        lots = self.columns["lot"].take(rows).cast(pa.string()).to_pylist()
        return list(zip(self.sheet.rows[rows].tolist(), lots, strict=True))

    def _describe_ragged(self, rows: Array) -> list[Finding]:
        assert self.sheet.ragged is not None
        message = (
            "This row is ragged: it has {}, and the header has {}. Put quotes round a cell that holds the "
            "separator, or restore the missing cells."
        )
        width = len(self.account.how["header"])
        return [
            Finding(Error.RAGGED_ROW, message.format(plural(count, "field"), width), self.account.name, row, lot)
            for (row, lot), count in zip(self._where(rows), self.sheet.ragged[rows].tolist(), strict=True)
        ]

    def _describe(self, violation: Violation, rows: Array) -> list[Finding]:
        role = violation.column
        places = self.roles.places.get(role, [])
        texts = as_text(self.sheet.column(places[0]).take(rows)).to_pylist() if len(places) == 1 else [""] * len(rows)
        label = "/".join(map(self.sheet.label, places)) or role
        return [
            Finding(
                violation.code,
                f"{self._cause(violation, place, text)} {violation.rule}",
                self.account.name,
                row,
                lot,
                label,
                text[:200],
            )
            for place, (row, lot), text in zip(rows.tolist(), self._where(rows), texts, strict=True)
        ]

    def _cause(self, violation: Violation, place: int, text: str) -> str:
        role = violation.column
        for owner, rows, cause in self.causes:
            if owner == role and rows[place]:
                return cause
        if violation.code == Error.DUPLICATE_LOT:
            return "This lot is listed more than once. Keep one of its rows."
        if not text.strip(SPACES):
            return f"The {role} is blank. Fill it in."
        if role in ("status", "recorded"):
            return f"The word {text[:60]!r} is not known."
        value = self.columns[role][place]
        if value == math.inf or text.strip(SPACES + "+-").lower() in ("inf", "infinity"):
            return f"The {role} is infinite. Correct it."
        if not math.isfinite(value):
            return f"The {role} cannot be read. Correct it."
        return f"The {role} is {'negative' if value < 0 else 'not possible'}. Correct it."
