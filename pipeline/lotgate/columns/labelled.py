"""A sheet whose columns have roles, and the findings on its rows that break a schema."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ..files.account import Account
from ..files.sheet import Sheet
from ..findings import ERRORS, Error, Finding
from ..schemas.checks import Violation
from ..stats.arrays import Array
from ..tables.cells import SPACES, as_text
from ..text import plural
from .numbers import UNREADABLE, Context
from .roles import Expected, Roles


@dataclass
class Labelled:
    account: Account
    sheet: Sheet
    roles: Roles
    expected: Expected[Any]
    settled: dict[str, str] = field(default_factory=dict)
    causes: list[tuple[str, Array, str]] = field(default_factory=list)
    """Why cells of a role were marked unreadable, where their text alone would not say."""

    @property
    def context(self) -> Context:
        return Context(self.expected.keys, self.sheet, self.settled)

    def place(self, role: str) -> int:
        return self.roles.places[role][0]

    def label(self, role: str) -> str:
        return self.sheet.label(self.place(role))

    def has(self, role: str) -> bool:
        return role in self.roles.places

    def refuse(self, role: str, values: Array, rows: Array, cause: str) -> Array:
        """The values with these rows made unreadable, so that validation reports them with this cause."""
        self.causes.append((role, rows, cause))
        return np.where(rows, UNREADABLE, values)

    def describe(self) -> None:
        """Put the columns' roles and the cautions on the file into its account."""
        sheet, account = self.sheet, self.account
        names = {role: [sheet.label(place) for place in places] for role, places in self.roles.places.items()}
        account.how["columns"] = {role: labels if len(labels) > 1 else labels[0] for role, labels in names.items()}
        account.how["ignored"] = [sheet.label(place) for place in self.roles.ignored]
        account.how |= self.settled
        for code, message in sheet.cautions:
            account.caution(code, message)
        for code, message, column in self.roles.cautions:
            account.caution(code, message, column)

    def report(self, violations: list[Violation], columns: Mapping[str, Any]) -> Array:
        """Record the findings, and return each row's fault. A ragged row is one finding, whatever its cells hold."""
        faults = np.zeros(len(self.sheet.rows), np.int8)
        ragged = np.zeros(0, int) if self.sheet.ragged is None else np.flatnonzero(self.sheet.ragged)
        findings, name = self.account.findings, self.account.name
        findings.add(Error.RAGGED_ROW, name, ragged, partial(self._describe_ragged, columns))
        reported = dict.fromkeys([violation.column for violation in violations], ragged)
        for violation in violations:
            rows = violation.rows[~np.isin(violation.rows, reported[violation.column], kind="table")]
            reported[violation.column] = np.concatenate([reported[violation.column], rows])
            findings.add(violation.code, name, rows, partial(self._describe, columns, violation))
            faults[rows[faults[rows] == 0]] = 1 + ERRORS.index(violation.code)
            self.account.has_unplaced_rows |= violation.code == Error.NO_LOT and bool(rows.size)
        faults[ragged] = 1 + ERRORS.index(Error.RAGGED_ROW)
        self.account.has_unplaced_rows |= bool(ragged.size)
        self.account.bad = int(np.count_nonzero(faults))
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
        width = len(self.account.how["header"])
        return [
            Finding(Error.RAGGED_ROW, message.format(plural(count, "field"), width), self.account.name, row, lot)
            for (row, lot), count in zip(self._where(columns, rows), self.sheet.ragged[rows].tolist(), strict=True)
        ]

    def _describe(self, columns: Mapping[str, Any], violation: Violation, rows: Array) -> list[Finding]:
        role = violation.column
        places = self.roles.places.get(role, [])
        texts = as_text(self.sheet.column(places[0]).take(rows)).to_pylist() if len(places) == 1 else [""] * len(rows)
        label = "/".join(map(self.sheet.label, places)) or role
        return [
            Finding(
                violation.code,
                f"{self._cause(columns, violation, place, text)} {violation.rule}",
                self.account.name,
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
        if not text.strip(SPACES):
            return f"The {role} is blank. Fill it in."
        if role in ("status", "recorded"):
            return f"The word {text[:60]!r} is not known."
        value = columns[role][place]
        if value == math.inf or text.strip(SPACES + "+-").lower() in ("inf", "infinity"):
            return f"The {role} is infinite. Correct it."
        if not math.isfinite(value):
            return f"The {role} cannot be read. Correct it."
        return f"The {role} is {'negative' if value < 0 else 'not possible'}. Correct it."
