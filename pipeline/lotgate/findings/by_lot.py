"""Which lots are invalid or in doubt and why, and the findings on whole lots."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..stats.arrays import Array
from ..tables.sentences import Sentences, fill
from . import ERRORS, Caution, Code, Error, Finding, Findings
from .doubt import Doubt


class _Raised(NamedTuple):
    """A doubt, and for each lot that it touches the first row that shows it. 0 is no row."""

    doubt: Doubt
    lot: Array
    file: Array
    row: Array


class LotFindings:
    """Arrays here, and values for templates, run over all lots. `home` is the first file that has each lot."""

    def __init__(self, lots: pa.Array, files: list[str | None], home: Array) -> None:
        self.lots, self.files, self.home = lots, files, home
        self.found = Findings()
        self.invalid = np.zeros(len(lots), bool)
        self.warned = np.zeros(len(lots), bool)
        self.reasons = Sentences(len(lots))
        self._doubts: list[_Raised] = []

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
            self.found.add_across(code, self.files, self.home[lots], lots, describe)

    def refuse_at(self, code: Error, lot: Array, file: Array, row: Array, message: str) -> None:
        """Make the lots of these rows invalid, each with a finding on its first."""
        lot, file, row = _first_rows(lot, file, row)
        fresh = ~self.invalid[lot]
        self._report_rows(Finding(code, message), lot[fresh], file[fresh], row[fresh])
        self._make_invalid(lot[fresh], message)

    def doubt(self, doubt: Doubt, lot: Array, file: Array | None = None, row: Array | None = None) -> None:
        """Raise a doubt on these lots, or on the lots of these rows. `hold_back` then acts on it."""
        if len(lot):
            file = self.home[lot] if file is None else file
            self._doubts.append(
                _Raised(doubt, *_first_rows(lot, file, np.zeros(len(lot), int) if row is None else row))
            )

    def hold_back(self, accepted: Array | None) -> None:
        """A lot in doubt that would be accepted becomes invalid. Any other keeps its verdict, with a warning.

        With no verdicts to go by, every lot in doubt is held.
        """
        sound = ~self.invalid
        for doubt, lot, file, row in self._merged_doubts():
            is_at_stake = accepted is None or doubt.holds == "all" or accepted[lot] == (doubt.holds == "accepts")
            held = sound[lot] & is_at_stake
            finding = Finding(Caution(doubt.code), doubt.message, column=doubt.column, rule=doubt.rule)
            for chosen, holds_lot in ((held, True), (sound[lot] & ~held, False)):
                self._report_rows(replace(finding, holds_lot=holds_lot), lot[chosen], file[chosen], row[chosen])
            opening = (
                "It can be read in two ways." if doubt.holds != "accepts" else "It would be accepted, but is in doubt."
            )
            self._make_invalid(lot[held & ~self.invalid[lot]], f"{opening} {doubt.message}")
            self.warned[lot[sound[lot] & ~held]] = True
            self.found.doubts += Counter({doubt: int(sound[lot].sum())})

    def _merged_doubts(self) -> Iterator[_Raised]:
        """One that was raised twice touches each lot once."""
        parts = defaultdict(list)
        for doubt, *where in self._doubts:
            parts[doubt].append(where)
        for doubt, places in parts.items():
            yield _Raised(doubt, *_first_rows(*map(np.concatenate, zip(*places, strict=True))))

    def _make_invalid(self, lots: Array, reason: str) -> None:
        which = np.zeros(len(self.lots), bool)
        which[lots] = True
        self.reasons.say(which, "{reason}", reason=reason)
        self.invalid |= which

    def _report_rows(self, finding: Finding, lot: Array, file: Array, row: Array) -> None:
        def describe(places: Array) -> list[Finding]:
            named = zip(self.lots.take(lot[places]).to_pylist(), row[places].tolist(), strict=True)
            return [replace(finding, lot=name, row=at or None) for name, at in named]

        order = np.lexsort((lot, row))
        self.found.add_across(finding.code, self.files, file[order], order, describe, finding.holds_lot)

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


def _first_rows(lot: Array, file: Array, row: Array) -> tuple[Array, Array, Array]:
    order = np.lexsort((row, file, lot))
    firsts = order[np.diff(lot[order], prepend=-1) != 0]
    return lot[firsts], file[firsts], row[firsts]
