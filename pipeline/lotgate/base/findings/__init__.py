"""What was wrong or doubtful in a run: its codes, and a list that stays short however bad the input is."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from .doubt import Doubt

MOST_LISTED = 1_000
"""For each file and code. The rest are counted."""


class Error(StrEnum):
    """Each makes a lot invalid, but for `history_changed`, which puts it on hold."""

    NO_LOT = auto()
    RAGGED_ROW = auto()
    BAD_TIME = auto()
    UNKNOWN_STATUS = auto()
    BAD_COUNT = auto()
    BAD_START = auto()
    BAD_LAST_GOOD = auto()
    BAD_SUMMARY = auto()
    BAD_UNITS = auto()
    BAD_ELAPSED = auto()
    UNKNOWN_RECORDED = auto()
    DUPLICATE_LOT = auto()
    DUPLICATE_UNIT = auto()
    NO_PLAN = auto()
    UNKNOWN_PLAN = auto()
    CONFLICTING_PLANS = auto()
    NOT_IN_LOG = auto()
    TOO_FEW_UNITS = auto()
    LAYOUT_CONFLICT = auto()
    OUT_OF_UNITS = auto()
    ROW_UNPLACED = auto()
    BAD_READPOINT = auto()
    FAILURE_DROPPED = auto()
    BAD_CONDITION = auto()
    FAILED_CHECK = auto()
    UNDECIDABLE = auto()
    HISTORY_CHANGED = auto()
    NO_DATE = auto()


class WarningCode(StrEnum):
    """The warnings. One that is raised by a `Doubt` is an error for a lot whose verdict it holds back."""

    SKIPPED_FILE = auto()
    DUPLICATE_FILE = auto()
    EMPTY_LOG = auto()
    SKIPPED_SHEET = auto()
    ENCODING_GUESSED = auto()
    MAPPING_UNUSED = auto()
    IGNORED_COLUMN = auto()
    UNIT_WITH_COUNT = auto()
    NO_STATUS = auto()
    NUMERIC_STATUS = auto()
    ASSUMED_HOURS = auto()
    NO_TIMEZONE = auto()
    MERGED_LOTS = auto()
    UNLISTED_LOT = auto()
    EXTRA_UNITS = auto()
    LATE_ENTRY = auto()
    BLANK_LAST_GOOD = auto()
    INSPECTION_UNDECIDED = auto()
    RAN_PAST_FAILURE = auto()
    NO_LIMIT = auto()
    NOT_EXPONENTIAL = auto()
    RISK_EXCEEDED = auto()
    FEW_UNITS_FOR_PLAN = auto()
    COUNTED_TWICE = auto()
    POOLED_RETEST = auto()
    UNCLEAR_LAYOUT = auto()
    UNKNOWN_UNIT = auto()
    ODD_TIMES = auto()
    SPLIT_LOT = auto()
    STATUS_CONFLICT = auto()
    OPEN_END = auto()
    LATER_FAILURES = auto()
    RATE_NOT_HAZARD = auto()
    MILD_TEST = auto()
    UNLIKE_LOTS = auto()
    NO_TREND = auto()
    FORMAT_CHANGED = auto()
    SKIPPED_FAILURE = auto()
    NO_CLOCK = auto()
    UNSIGNED_WAIVER = auto()
    STALE = auto()
    BLANK_CONDITION = auto()
    SHAPE_CONTRADICTED = auto()
    PLAN_CHANGED = auto()
    NO_SWITCHING = auto()


Code = Error | WarningCode
ERRORS = list(Error)
"""A row's `fault` is 1 + the place of its error in this list, or 0."""


@dataclass(frozen=True)
class Finding:
    code: Code
    message: str
    file: str | None = None
    row: int | None = None
    lot: str | None = None
    column: str | None = None
    value: str | None = None
    holds_lot: bool = False
    """For a doubt: whether it made its lot invalid."""
    rule: str | None = None
    """For a doubt: the id of the rule that raised it."""

    @property
    def severity(self) -> str:
        return _severity(self.code, self.holds_lot)

    def order(self) -> tuple[str, str, int, str, str, str]:
        return self.severity, self.file or "", self.row or 0, self.lot or "", self.code, self.message


def _severity(code: Code, holds_lot: bool) -> str:
    return "error" if isinstance(code, Error) or holds_lot else "warning"


@dataclass
class Findings:
    """The first findings of each file and code, with a count of all. Parts of a run merge to the whole run's list."""

    doubts: Counter[Doubt] = field(default_factory=Counter)
    """With the number of lots that each touches."""
    on_lots: list[pa.Table] = field(default_factory=list)
    """Every warning on a whole lot, listed or not: `lot`, `code` and `message`."""
    _listed: list[Finding] = field(default_factory=list)
    _counts: Counter[tuple[str | None, Code, bool]] = field(default_factory=Counter)
    """By file, code and `holds_lot`."""
    _notes: set[Finding] = field(default_factory=set)

    def note(self, finding: Finding) -> None:
        """Add a finding on a whole file or plan. Noted twice, it stands once."""
        self._notes.add(finding)

    def add(self, code: Code, file: str | None, items: Array, describe: Callable[[Array], list[Finding]]) -> None:
        """Count `items`, which are in row or else lot order, and describe only those that can be listed."""
        if len(items):
            self._counts[file, code, False] += len(items)
            self._listed += describe(items[:MOST_LISTED])

    def add_across(
        self,
        code: Code,
        files: Sequence[str | None],
        file_of: Array,
        items: Array,
        describe: Callable[[Array], list[Finding]],
        holds_lot: bool = False,
    ) -> None:
        """`add`, for items that belong to the files at the places `file_of`. Each finding gets its file's name."""
        order = np.argsort(file_of, kind="stable")
        places, starts, sizes = np.unique(file_of[order], return_index=True, return_counts=True)
        for place, size in zip(places.tolist(), sizes.tolist(), strict=True):
            self._counts[files[place], code, holds_lot] += size
        kept = order[np.arange(len(order)) - np.repeat(starts, sizes) < MOST_LISTED]
        if kept.size:
            described = zip(describe(items[kept]), file_of[kept].tolist(), strict=True)
            self._listed += [replace(finding, file=files[place], holds_lot=holds_lot) for finding, place in described]

    def merge(self, other: "Findings", row_offset: int = 0) -> None:
        self._listed += [replace(one, row=one.row + row_offset) if one.row else one for one in other._listed]
        self._counts.update(other._counts)
        self._notes |= other._notes
        self.on_lots += other.on_lots
        self.doubts.update(other.doubts)

    def for_file(self, file: str) -> "Findings":
        """The notes on one file, as those of another that was read alike."""
        return Findings(_notes={replace(note, file=file) for note in self._notes})

    def counts(self) -> Counter[Code]:
        totals = Counter(note.code for note in self._notes)
        for (_, code, _), count in self._counts.items():
            totals[code] += count
        return totals

    def severities(self) -> dict[str, int]:
        totals = Counter(note.severity for note in self._notes)
        for (_, code, holds_lot), count in self._counts.items():
            totals[_severity(code, holds_lot)] += count
        return {"errors": totals["error"], "warnings": totals["warning"]}

    def questions(self) -> list[tuple[Doubt, int]]:
        """The doubts that touch the most lots come first."""
        return sorted(self.doubts.items(), key=lambda pair: (-pair[1], pair[0].message))

    def listed(self) -> list[Finding]:
        """Errors first, then by file and row. A capped group has one more finding, which gives its true count."""
        seen: Counter[tuple[str | None, Code, bool]] = Counter()
        kept = list(self._notes)
        for finding in sorted(self._listed, key=Finding.order):
            seen[finding.file, finding.code, finding.holds_lot] += 1
            if seen[finding.file, finding.code, finding.holds_lot] <= MOST_LISTED:
                kept.append(finding)
        for (file, code, holds_lot), count in self._counts.items():
            if count > MOST_LISTED:
                message = f"There are {count:,} findings of this code here. Only the first {MOST_LISTED:,} are listed."
                kept.append(Finding(code, message, file, value=str(count), holds_lot=holds_lot))
        return sorted(kept, key=Finding.order)
