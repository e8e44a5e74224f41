"""What the ledger can know of a lot. Facts are only added. version_2.py says how they are stored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..base.failures import Failure

LISTED_ACTIONS = {"scrapped": "scrap", "waived": "waive", "retested": "retest"}
"""The review that each of these words in the lots file stands for."""


@dataclass(frozen=True, slots=True)
class Terms:
    """The lines of the config under which a lot's rows were read, where an edit could improve the lot."""

    fails_above: float | None = None
    fails_below: float | None = None
    failed: tuple[str, ...] = ()
    withdrawn: tuple[str, ...] = ()
    surviving: tuple[str, ...] = ()
    """The statuses of units that passed, or are still running."""
    excused: tuple[str, ...] = ()
    """The statuses that plainly say a failure, but are listed as something else."""
    skip_rows: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Figures:
    """A log's totals. Life is time on test, so that it does not depend on the plan."""

    least_life: float
    most_life: float
    """This is more than `least_life` where inspections leave the times of failures open."""
    units: int | None = None
    acceleration: float | None = None
    weight: float | None = None
    """What units at harsher conditions add to `acceleration`, as a factor on the whole life."""
    is_measured: bool = False
    """Whether the conditions are readings in the log, which may wander as the test goes on."""


@dataclass(frozen=True, slots=True)
class Profile:
    """What places a lot among others. No disposition rests on it."""

    group: str | None = None
    date: float | None = None
    """In seconds since 1970."""
    modes: Mapping[str, int] = field(default_factory=dict)
    """The failures of each mode, as logged."""
    inspection: str = "normal"


@dataclass(frozen=True, slots=True)
class Sighting:
    """All that one night's logs showed of a lot, and what its plan made of that."""

    verdict: str
    verdict_as_logged: str
    reason: str | None = None
    """Only for a reject or an invalid lot."""
    is_final: bool = False
    """Whether further testing could not change the verdict as logged."""
    is_one_look: bool = False
    """Whether its plan's risk holds only if the lot is judged once."""
    failures: tuple[Failure, ...] = ()
    unit_names: frozenset[str] = frozenset()
    figures: Figures | None = None
    """None if the lot's data could not be read. It may still show failures."""
    bad_rows: int = 0
    skipped_failures: int = 0
    doubts: Mapping[str, int] = field(default_factory=dict)
    """The rows that show each doubt, by its rule's id and its column."""
    plan: str | None = None
    """The id of the plan under which it was judged."""
    risk: float | None = None
    """The consumer's, under that plan."""
    other_plan: str | None = None
    """The plan that the log or the lots file names, if that is not the one that the lot keeps."""
    terms: Terms | None = None
    profile: Profile | None = None
    """Version 1 kept none."""
    checkpoint: str | None = None
    """For a lot that began on a reduced test: a `Checkpoint`."""
    is_early: bool = False
    """Whether its accept rests on the checkpoint, and not on the full plan."""
    time_unit: str | None = None
    """For the words about it. Version 1 kept none with a lot."""

    def is_same_as(self, other: Sighting | None) -> bool:
        """A reject's reason only words its figures, and a release may reword it. An invalid lot's is its cause."""
        if other is not None and self.verdict == "reject":
            other = replace(other, reason=self.reason)
        return self == other


@dataclass(frozen=True, slots=True)
class Seen:
    sighting: Sighting
    last_seen: str | None = None
    """Set if the name has come back long after its lot was closed."""
    namesake_feed: str | None = None
    """Set if this config had the same lot under another feed, where it did not ship."""


@dataclass(frozen=True, slots=True)
class Missing:
    """No log had the lot."""

    last_seen: str


@dataclass(frozen=True, slots=True)
class StrayFailures:
    """These failures are not in the lot's latest log: an earlier log had them, or they stood under an old name."""

    failures: tuple[Failure, ...]


@dataclass(frozen=True, slots=True)
class Listed:
    """The lots file's word on the lot has changed."""

    word: str | None
    """One of accept, reject, hold, scrapped, waived and retested."""
    by: str | None = None
    reason: str | None = None
    failures: tuple[Failure, ...] = ()
    """Those that a waiver covers."""


@dataclass(frozen=True, slots=True)
class Cells:
    """The cells of the lot's row in the lots file that are new or changed, by header. None is one that was emptied."""

    changed: Mapping[str, str | None]


@dataclass(frozen=True, slots=True)
class Inspected:
    """The lot's place in a stream that switches: its level, its early accept or its fall-back."""

    stage: str
    group: str
    plan: str
    """The name of the stream's plan."""
    spell: int | None = None
    """Which of the stream's spells it began in, if it began reduced."""
    is_stopped: bool = False
    """Whether the stream knows it as held or closed. Each new stop ends a spell."""
    is_retest: bool = False
    cause: str | None = None
    """Of its fall-back."""
    is_too_lightly_tested: bool = False
    """Whether it has moved into a tightened stream, and still keeps the normal plan."""


@dataclass(frozen=True, slots=True)
class Review:
    """A person's decision. Its entry says who made it, and why."""

    action: str
    failures: tuple[Failure, ...] = ()
    """Those that it waives, excludes or amends away."""
    doubts: Mapping[str, int] = field(default_factory=dict)
    other_lot: str | None = None
    """The retest, or the right name."""
    remark: str | None = None
    """What it accepts or overrides, as its author was told."""


@dataclass(frozen=True, slots=True)
class Undo:
    number: int
    """That of the entry which is undone."""


@dataclass(frozen=True, slots=True)
class Renamed:
    """The facts of a mistyped name are this lot's too."""

    key: str
    name: str
    entries: tuple[Entry, ...]


Fact = Seen | Missing | StrayFailures | Listed | Cells | Inspected | Review | Undo | Renamed


@dataclass(frozen=True, slots=True)
class Entry:
    """What one audit or one review added to a lot."""

    facts: tuple[Fact, ...]
    number: int = 0
    as_of: str = ""
    action: str = "audit"
    by: str | None = None
    user: str = ""
    reason: str | None = None
    told: str | None = None
    """The disposition that the ledger then gave, on which an ERP may have acted."""
    old_rules: OldOutcome | None = None
    """Set in an entry of version 1."""


@dataclass(frozen=True, slots=True)
class OldOutcome:
    """What version 1 made of a lot. It stands until an audit or a review looks at the lot again."""

    verdict: str
    why: str | None
