"""Which lots are invalid or in doubt and why, and the findings on whole lots."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from ..tables.sentences import Sentences, fill
from . import ERRORS, Code, Error, Finding, Findings, WarningCode
from .doubt import Doubt


class _Raised(NamedTuple):
    """A doubt, and for each lot that it touches the first row that shows it. 0 is no row."""

    doubt: Doubt
    lot: Array
    file: Array
    row: Array
    rows: Array
    """How many show it."""


class LotFindings:
    """Arrays here, and values for templates, run over all lots. `home` is the first file that has each lot."""

    def __init__(self, lots: pa.Array, files: list[str | None], home: Array) -> None:
        self.lots, self.files, self.home = lots, files, home
        self.found = Findings()
        self.invalid = np.zeros(len(lots), bool)
        self.warned = np.zeros(len(lots), bool)
        self.reasons = Sentences(len(lots))
        self.open_doubts: dict[int, dict[str, int]] = defaultdict(dict)
        self._doubts: list[_Raised] = []

    def refuse(self, code: Error, which: Array, template: str, **values: Any) -> None:
        """Make lots invalid. A lot keeps its first cause."""
        which = which & ~self.invalid
        self.reasons.say(which, template, **values)
        self._report(code, which, template, **values)
        self.invalid |= which

    def warn(self, code: WarningCode, which: Array, template: str, **values: Any) -> None:
        self.warn_any(code, which & ~self.invalid, template, **values)

    def warn_any(self, code: WarningCode, which: Array, template: str, **values: Any) -> None:
        """Invalid lots too."""
        self._report(code, which, template, **values)
        if (lots := np.flatnonzero(which)).size:
            self._keep(code, lots, fill(template, lots, **values))
        self.warned |= which

    def _keep(self, code: str, lots: Array, messages: pa.Array) -> None:
        self.found.on_lots.append(
            pa.table({"lot": self.lots.take(lots), "code": pa.repeat(str(code), len(lots)), "message": messages})
        )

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
            firsts = _first_rows(lot, file, np.zeros(len(lot), int) if row is None else row)
            self._doubts.append(_Raised(doubt, *firsts, np.bincount(lot)[firsts[0]]))

    def hold_back(self, accepted: Array | None, cleared: Mapping[int, Mapping[str, int]] | None = None) -> None:
        """A lot in doubt that would be accepted becomes invalid. Any other keeps its verdict, with a warning.

        With no verdicts to go by, every lot in doubt is held. `cleared` is given under a ledger: the doubts that
        reviewers have answered for each lot. A doubt that more rows have come to show is a new one.
        """
        sound = ~self.invalid
        for doubt, lot, file, row, rows in self._merged_doubts():
            if cleared is not None:
                name, pairs = (
                    f"{doubt.rule} {doubt.column or ''}".strip(),
                    list(zip(lot.tolist(), rows.tolist(), strict=True)),
                )
                is_open = np.array([count > cleared.get(one, {}).get(name, 0) for one, count in pairs])
                for one, count in compress(pairs, is_open & sound[lot]):
                    self.open_doubts[one][name] = max(count, self.open_doubts[one].get(name, 0))
                lot, file, row = lot[is_open], file[is_open], row[is_open]
            is_at_stake = accepted is None or doubt.holds == "all" or accepted[lot] == (doubt.holds == "accepts")
            held = sound[lot] & is_at_stake
            finding = Finding(WarningCode(doubt.code), doubt.message, column=doubt.column, rule=doubt.rule)
            for chosen, holds_lot in ((held, True), (sound[lot] & ~held, False)):
                self._report_rows(replace(finding, holds_lot=holds_lot), lot[chosen], file[chosen], row[chosen])
            opening = (
                "It can be read in two ways." if doubt.holds != "accepts" else "It would be accepted, but is in doubt."
            )
            self._make_invalid(lot[held & ~self.invalid[lot]], f"{opening} {doubt.message}")
            self.warned[spared := lot[sound[lot] & ~held]] = True
            self._keep(doubt.code, spared, pa.repeat(doubt.message, len(spared)))
            self.found.doubts += Counter({doubt: int(sound[lot].sum())})

    def _merged_doubts(self) -> Iterator[_Raised]:
        """One that was raised twice touches each lot once."""
        parts = defaultdict(list)
        for doubt, *where in self._doubts:
            parts[doubt].append(where)
        for doubt, places in parts.items():
            lot, file, row, rows = map(np.concatenate, zip(*places, strict=True))
            firsts = _first_rows(lot, file, row)
            yield _Raised(doubt, *firsts, np.bincount(lot, rows).astype(int)[firsts[0]])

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
