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

    def where(self, chosen: Array) -> "_Raised":
        return _Raised(self.doubt, self.lot[chosen], self.file[chosen], self.row[chosen], self.rows[chosen])


_FILE_SHIFT, _ROW_SHIFT = 40, 8
_ROW_MASK, _FAULT_MASK = 0xFFFFFFFF, 0xFF
"""A bad row's file, row and fault are packed in one number, so that a lot's least is its first."""

_FAULT_WORDS = {
    Error.BAD_TIME: "has a time that is missing or cannot be right",
    Error.UNKNOWN_STATUS: "has a status that does not tell whether the unit failed",
    Error.BAD_COUNT: "has a count of units that cannot be right",
    Error.BAD_START: "has a start that cannot be right",
    Error.BAD_LAST_GOOD: "has a last good inspection that cannot be right",
    Error.BAD_UNITS: "has a number of units on test that cannot be right",
    Error.BAD_ELAPSED: "has a length of test that cannot be right",
    Error.DUPLICATE_UNIT: "names a unit that another row has too",
    Error.DUPLICATE_LOT: "names a lot that another row has too",
    Error.FAILED_CHECK: "has a value that the config's `checks` do not allow",
}


def _fault_words(code: Error) -> str:
    return _FAULT_WORDS.get(code, f"has an error: {code.replace('_', ' ')}")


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
        """Warn of these lots, even of those that are invalid."""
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
        if not len(lot):
            return
        file = self.home[lot] if file is None else file
        row = np.zeros(len(lot), int) if row is None else row
        lots, first_file, first_row = _first_rows(lot, file, row)
        self._doubts.append(_Raised(doubt, lots, first_file, first_row, np.bincount(lot)[lots]))

    def hold_back(self, accepted: Array | None, cleared: Mapping[int, Mapping[str, int]] | None = None) -> None:
        """A lot in doubt that would be accepted becomes invalid. Any other keeps its verdict, with a warning.

        With no verdicts to go by, every lot in doubt is held. `cleared` is given under a ledger: the doubts that
        reviewers have answered for each lot. A doubt that more rows have come to show is a new one.
        """
        sound = ~self.invalid
        for raised in self._merged_doubts():
            if cleared is not None:
                raised = self._not_cleared(raised, cleared, sound)
            raised = raised.where(sound[raised.lot])
            is_held = _is_at_stake(raised, accepted)
            self._hold(raised.where(is_held))
            self._warn_of(raised.where(~is_held))
            self.found.doubts += Counter({raised.doubt: len(raised.lot)})

    def _not_cleared(self, raised: _Raised, cleared: Mapping[int, Mapping[str, int]], sound: Array) -> _Raised:
        """Return the doubt on the lots for which no review has answered it, and note it in their `open_doubts`."""
        name = f"{raised.doubt.rule} {raised.doubt.column or ''}".strip()
        rows_by_lot = list(zip(raised.lot.tolist(), raised.rows.tolist(), strict=True))
        is_open = np.array([rows > cleared.get(lot, {}).get(name, 0) for lot, rows in rows_by_lot])
        for lot, rows in compress(rows_by_lot, is_open & sound[raised.lot]):
            self.open_doubts[lot][name] = max(rows, self.open_doubts[lot].get(name, 0))
        return raised.where(is_open)

    def _hold(self, raised: _Raised) -> None:
        self._report_doubt(raised, holds_lot=True)
        holds_accepts = raised.doubt.holds == "accepts"
        opening = "It would be accepted, but is in doubt." if holds_accepts else "It can be read in two ways."
        not_yet_held = raised.lot[~self.invalid[raised.lot]]
        self._make_invalid(not_yet_held, f"{opening} {raised.doubt.message}")

    def _warn_of(self, raised: _Raised) -> None:
        self._report_doubt(raised, holds_lot=False)
        self.warned[raised.lot] = True
        self._keep(raised.doubt.code, raised.lot, pa.repeat(raised.doubt.message, len(raised.lot)))

    def _report_doubt(self, raised: _Raised, holds_lot: bool) -> None:
        doubt = raised.doubt
        code = WarningCode(doubt.code)
        finding = Finding(code, doubt.message, column=doubt.column, rule=doubt.rule, holds_lot=holds_lot)
        self._report_rows(finding, raised.lot, raised.file, raised.row)

    def _merged_doubts(self) -> Iterator[_Raised]:
        """Yield each doubt once, so that one which was raised twice touches each lot once."""
        parts = defaultdict(list)
        for raised in self._doubts:
            parts[raised.doubt].append((raised.lot, raised.file, raised.row, raised.rows))
        for doubt, arrays in parts.items():
            lot, file, row, rows = map(np.concatenate, zip(*arrays, strict=True))
            lots, first_file, first_row = _first_rows(lot, file, row)
            yield _Raised(doubt, lots, first_file, first_row, np.bincount(lot, rows).astype(int)[lots])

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
        packed = (file.astype(np.int64) << _FILE_SHIFT) | (row.astype(np.int64) << _ROW_SHIFT) | fault
        np.minimum.at(first, lot, packed)
        which = (first != none) & ~self.invalid
        first[~which] = 1  # Any file and fault that exist will do for the lots of which nothing is said.
        self.reasons.say(
            which,
            "Row {row} of {file} {cause}.",
            row=pa.array((first >> _ROW_SHIFT) & _ROW_MASK),  # A row's number has no separators.
            file=pa.array(self.files, pa.string()).take(first >> _FILE_SHIFT),
            cause=pa.array(list(map(_fault_words, ERRORS))).take((first & _FAULT_MASK) - 1),
        )
        self.invalid |= which


def _is_at_stake(raised: _Raised, accepted: Array | None) -> Array:
    """For each of its lots, whether the doubt's second reading could change the verdict."""
    if accepted is None or raised.doubt.holds == "all":
        return np.ones(len(raised.lot), bool)
    return accepted[raised.lot] if raised.doubt.holds == "accepts" else ~accepted[raised.lot]


def _first_rows(lot: Array, file: Array, row: Array) -> tuple[Array, Array, Array]:
    """Return each lot once, with the file and the row in which it first comes."""
    order = np.lexsort((row, file, lot))
    firsts = order[np.diff(lot[order], prepend=-1) != 0]
    return lot[firsts], file[firsts], row[firsts]
