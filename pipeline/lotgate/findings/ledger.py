"""Which lots are invalid and why, and the findings on whole lots."""

from typing import Any

import numpy as np
import pyarrow as pa

from ..stats.arrays import Array
from ..tables.sentences import Sentences, fill
from . import ERRORS, Caution, Code, Error, Finding, Findings


class Ledger:
    """Arrays here, and values for templates, run over all lots. `home` is the first file that has each lot."""

    def __init__(self, lots: pa.Array, files: list[str | None], home: Array) -> None:
        self.lots, self.files, self.home = lots, files, home
        self.findings = Findings()
        self.invalid = np.zeros(len(lots), bool)
        self.warned = np.zeros(len(lots), bool)
        self.reasons = Sentences(len(lots))

    def refuse(self, code: Error, which: Array, template: str, **values: Any) -> None:
        """Make lots invalid. A lot keeps its first cause."""
        which = which & ~self.invalid
        self.reasons.say(which, template, **values)
        self._report(code, which, template, **values)
        self.invalid |= which

    def warn(self, code: Caution, which: Array, template: str, **values: Any) -> None:
        which = which & ~self.invalid
        self._report(code, which, template, **values)
        self.warned |= which

    def _report(self, code: Code, which: Array, template: str, **values: Any) -> None:
        def describe(lots: Array) -> list[Finding]:
            named = zip(self.lots.take(lots).to_pylist(), fill(template, lots, **values).to_pylist(), strict=True)
            return [Finding(code, message, lot=lot) for lot, message in named]

        if (lots := np.flatnonzero(which)).size:
            self.findings.add_across(code, self.files, self.home[lots], lots, describe)

    def refuse_for_rows(self, lot: Array, fault: Array, file: Array, row: Array) -> None:
        """Make the lots of bad rows invalid, each for its first. The rows have their findings already."""
        if not len(lot):
            return
        none = np.iinfo(np.int64).max
        first = np.full(len(self.lots), none)
        np.minimum.at(first, lot, (file.astype(np.int64) << 40) | (row.astype(np.int64) << 8) | fault)
        which = (first != none) & ~self.invalid
        first[~which] = 1
        self.reasons.say(
            which,
            "Row {row} of {file} has an error: {cause}.",
            row=(first >> 8) & 0xFFFFFFFF,
            file=pa.array(self.files, pa.string()).take(first >> 40),
            cause=pa.array([code.replace("_", " ") for code in ERRORS]).take((first & 0xFF) - 1),
        )
        self.invalid |= which
