"""What a lot's facts add up to, and what each thing that a night can show does to that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..base.failures import Failure, count_of, unmatched
from ..base.lot_names import fold_name
from ..base.stages import Checkpoint, Stage
from .facts import Cells, Entry, Inspected, Listed, Review, Seen, Sighting
from .past import MOST_NAMED, Past, has_more_life, listing, lost_words

SHIPPING = ("release", "waived")
CLOSING = {"scrap": "scrapped", "retest": "retested"}
"""The reviews that stop a lot for good, and their dispositions."""
RETEST = "A retest is never reduced."
_MAY_HAVE_FAILED = "A log has shown a failure that may have come before its checkpoint."


@dataclass
class Decision:
    """A review that stands, with the entry that holds it."""

    entry: Entry
    review: Review
    has_ended: bool = False
    """An exclusion ends when its failure is amended away."""


@dataclass
class Waiver:
    by: str | None
    failures: list[Failure]
    changes: set[str]
    """The kinds of change to the lot's past that its author saw."""
    lost: list[Failure]
    seen: Sighting | None
    """The log as its author saw it, for as long as that could not be read or was in doubt."""
    time_unit: str | None
    end: str | None = None
    """Why it no longer stands."""

    def meet(self, known: list[Failure], tonight: Sighting | None) -> None:
        if self.end:
            return
        if others := unmatched(known, self.failures):
            self.end = f"The waiver by {self.by} does not cover {listing(others, self.time_unit)}."
        elif tonight and self._is_worse(tonight):
            self.end = f"The waiver by {self.by} ended, since the lot's data could no longer be trusted."
        elif tonight and tonight.verdict != "invalid":
            self.seen = None

    def _is_worse(self, tonight: Sighting) -> bool:
        if tonight.figures is not None:
            return False
        seen = self.seen
        if seen is None or seen.figures is not None:
            return True
        return tonight.bad_rows > seen.bad_rows or not tonight.doubts.keys() <= seen.doubts.keys()


@dataclass
class Stranger:
    """What has come under a lot's name, and may be another lot."""

    why: str
    since: int
    """The number of the entry that first showed it."""
    may_be_same: bool
    sightings: list[Sighting] = field(default_factory=list)
    is_present: bool = True
    closed_as: str | None = None
    """Set if a person has closed the name since."""


@dataclass(frozen=True)
class EarlierPlan:
    """A plan that a lot left after a failure, without having passed it."""

    id: str
    risk: float | None
    verdict: str
    failures: int


@dataclass
class Standing:
    # What the logs have shown.
    verdict: str | None = None
    """Under the reviews that stand."""
    reason: str | None = None
    latest: Sighting | None = None
    missing_since: str | None = None
    failures: list[Failure] = field(default_factory=list)
    """Every failure that a log has shown, but for those that were amended away."""
    lost: list[Failure] = field(default_factory=list)
    """Those of them that the latest log lacks."""
    unit_names: set[str] = field(default_factory=set)
    past: Past = field(default_factory=Past)
    changes: dict[str, str] = field(default_factory=dict)
    """How its past has changed, by kind. Each stands until it is amended, even if the log is put back."""
    stranger: Stranger | None = None
    plan: str | None = None
    risk: float | None = None
    earlier_plans: list[EarlierPlan] = field(default_factory=list)
    misses: int = 0
    """The nights on which its log had grown, and its plan did not accept it."""
    grown: str | None = None
    """When its log last gained anything."""
    verdicts_as_logged: set[str] = field(default_factory=set)
    """All that it has had, so that its stream counts it once."""
    inspected: Inspected | None = None
    was_early: bool = False
    """Whether it has ever been accepted at its checkpoint."""

    # What people have decided.
    decisions: list[Decision] = field(default_factory=list)
    amended: list[Failure] = field(default_factory=list)
    closed_as: str | None = None
    held_by: Entry | None = None
    waiver: Waiver | None = None
    is_void: bool = False
    renamed_as: str | None = None
    is_back_from_void: bool = False
    predecessor: Sighting | None = None
    """After `new`: the last log of the earlier lot, until another takes its place."""
    earlier_lots_end: list[int] = field(default_factory=list)
    """For each earlier lot of this name, the number of the first entry that is not about it."""
    retested_namesakes: list[Standing] = field(default_factory=list)
    """Those earlier lots that were retested. Each is still an attempt of its retest."""
    needs_audit: bool = False
    """Whether a review has changed how the next audit decides it."""
    is_waiting: bool = False
    """Whether it stays on hold until that audit."""

    # What the lots file says.
    listed: Listed | None = None
    listed_in: Entry | None = None
    """The entry in which the present word first stood."""
    listed_waiver: Waiver | None = None
    listed_closure: Entry | None = None
    waived_in_file: tuple[str, Listed] | None = None
    """When the lots file first waived it, and in what words it did so last."""
    is_reject_overridden: bool = False
    columns: dict[str, str] = field(default_factory=dict)

    # What the ledger has told.
    told: str | None = None
    shipped: Entry | None = None
    """The last entry that let it ship."""
    shipped_with: list[Failure] = field(default_factory=list)

    @property
    def word(self) -> str | None:
        return self.listed.word if self.listed else None

    @property
    def time_unit(self) -> str | None:
        return self.latest.time_unit if self.latest else None

    def listing(self, failures: Sequence[Failure], most: int = MOST_NAMED) -> str:
        return listing(failures, self.time_unit, most)

    @property
    def stage(self) -> str:
        return self.inspected.stage if self.inspected else Stage.NORMAL

    def fall_back(self, cause: str) -> None:
        """From now on, only the full plan can accept it."""
        if self.inspected and self.stage in (Stage.REDUCED, Stage.EARLY):
            self.inspected = replace(self.inspected, stage=Stage.FELL_BACK, cause=cause)

    def _meet_checkpoint(self, tonight: Sighting, has_new_failure: bool) -> None:
        if tonight.checkpoint == Checkpoint.FAILED:
            self.fall_back("It has a failure before its checkpoint.")
        elif has_new_failure and tonight.checkpoint != Checkpoint.PASSED:
            self.fall_back(_MAY_HAVE_FAILED)
        elif tonight.checkpoint == Checkpoint.SHORT and self.stage == Stage.EARLY:
            self.fall_back("Its log no longer reaches its checkpoint.")

    @property
    def risk_of_looks(self) -> float | None:
        """The consumer's risk so far under its plan. Under a plan for one look, each miss was a chance to pass."""
        if not (self.risk and self.misses > 1 and self.latest and self.latest.is_one_look):
            return self.risk
        from ..stats.looks import risk_of_misses  # It loads SciPy, which few reviews need.

        return risk_of_misses(self.risk, self.misses, count_of(self.failures))

    @property
    def exclusions(self) -> list[Decision]:
        return [one for one in self.decisions if one.review.action == "exclude" and not one.has_ended]

    @property
    def retests(self) -> list[Decision]:
        return [decision for decision in self.decisions if decision.review.action == "retest"]

    @property
    def waivers(self) -> list[Waiver]:
        return [waiver for waiver in (self.waiver, self.listed_waiver) if waiver]

    @property
    def other_plan(self) -> str | None:
        return self.latest.other_plan if self.latest and self.plan else None

    @property
    def change_kinds(self) -> set[str]:
        return {*self.changes, *([f"plan {self.other_plan}"] if self.other_plan else [])}

    def new_waiver(self, by: str | None, failures: tuple[Failure, ...], knows_the_ledger: bool) -> Waiver:
        """The author of a review is told how the lot's past has changed. That of the lots file is not."""
        seen = self.latest if self.latest and self.latest.verdict == "invalid" else None
        if knows_the_ledger:
            waiver = Waiver(by, list(failures), self.change_kinds, list(self.lost), seen, self.time_unit)
        else:
            waiver = Waiver(by, list(failures), set(), [], seen, self.time_unit)
        waiver.meet(self.failures, None)
        return waiver

    def see(self, seen: Seen, entry: Entry, undone: frozenset[str]) -> None:
        """`undone` are the actions of reviews under which the audit decided, and that were undone later."""
        tonight = seen.sighting
        self.missing_since = None
        names = set(map(fold_name, tonight.unit_names))
        has_other_units = bool(names and self.unit_names) and names.isdisjoint(self.unit_names)
        self._meet_stranger(seen, entry, has_other_units)
        if has_other_units:
            return
        if self.is_void and not (self.latest and has_same_data(self.latest, tonight)):
            self.is_back_from_void = True
        if self.predecessor and not has_same_data(self.predecessor, tonight):
            self.predecessor = None
        if self.predecessor is None:
            self.unit_names |= names
            self.learn(tonight, entry, has_kept_plan=not undone & {"replan", "new", "rename"})
        self._take_verdict(tonight, undone)

    def learn(self, tonight: Sighting, entry: Entry, has_kept_plan: bool) -> None:
        """Take in a night's data, whatever becomes of its verdict."""
        added = unmatched(tonight.failures, self.failures)
        self._meet_checkpoint(tonight, has_new_failure=bool(added))
        self.verdicts_as_logged.add(tonight.verdict_as_logged)
        previous = self.past.previous.figures if self.past.previous else None
        has_life = tonight.figures is not None and has_more_life(previous, tonight.figures)
        if added or has_life or self.grown is None:
            self.grown = entry.as_of
            if has_kept_plan and tonight.verdict in ("continue", "reject"):
                self.misses += 1

        if tonight.figures is None:  # A row that cannot be read may be any of the known failures.
            self.failures += added
        else:
            self.lost = unmatched(self.failures, tonight.failures)
            if self.lost:
                self.changes["failures"] = lost_words(self.lost, self.failures, tonight)
            elif "failures" in self.changes:
                self.changes["failures"] = "A failure that a log had shown was gone for a time. It is back now."
            self.failures = [*tonight.failures, *self.lost]
        self.changes.update(self.past.differences(tonight, has_kept_plan))
        self.past.learn(tonight, has_kept_plan)
        for waiver in self.waivers:
            waiver.meet(self.failures, tonight)
        if has_kept_plan and self.plan is None:
            self.plan, self.risk = tonight.plan, tonight.risk
            self.earlier_plans = [earlier for earlier in self.earlier_plans if earlier.id != self.plan]
        self.latest = tonight

    def _take_verdict(self, tonight: Sighting, undone: frozenset[str]) -> None:
        self.needs_audit, self.is_waiting = bool(undone), False
        if not undone:
            self.verdict, self.reason = tonight.verdict, tonight.reason
        elif undone == {"exclude"} and not self.exclusions:
            self.verdict, self.reason = tonight.verdict_as_logged, None
        else:  # Nobody knows its verdict under the reviews that stand, so only a running lot may carry on.
            self.is_waiting = not (self.verdict == tonight.verdict == "continue")

    def _meet_stranger(self, seen: Seen, entry: Entry, has_other_units: bool) -> None:
        stranger = self.stranger
        if has_other_units and (stranger is None or stranger.may_be_same):
            why = f"Its name has come back with other units, such as {min(seen.sighting.unit_names)}."
            stranger = Stranger(why, entry.number, may_be_same=False)
        elif seen.last_seen and stranger is None:
            why = f"Its name has come back, long after the lot was last seen, on {seen.last_seen[:10]}."
            stranger = Stranger(why, entry.number, may_be_same=True)
        elif seen.namesake_feed is not None:
            feed = f"the feed {seen.namesake_feed!r}" if seen.namesake_feed else "no feed"
            why = f"This config had a lot of this name under {feed}, where it did not ship. Check `feed` in the config."
            stranger = Stranger(why, entry.number, may_be_same=True)
        if stranger:
            stranger.is_present = has_other_units or stranger.may_be_same
            if stranger.is_present:
                stranger.sightings.append(seen.sighting)
        self.stranger = stranger

    def miss(self, last_seen: str) -> None:
        self.missing_since = last_seen
        self.is_back_from_void = self.is_back_from_void and bool(self.failures) and not self.renamed_as
        if self.stranger:
            self.stranger.is_present = False

    def add_stray_failures(self, failures: tuple[Failure, ...]) -> None:
        self.failures += failures
        self.lost += failures
        self.fall_back(_MAY_HAVE_FAILED)
        for waiver in self.waivers:
            waiver.meet(self.failures, None)

    def take_word(self, listed: Listed, entry: Entry, is_undone: bool) -> None:
        """The lots file can stop a lot at any time, but can waive it only once."""
        is_reworded = listed.word == self.word
        self.listed = listed
        if listed.word == "waived":
            self.waived_in_file = self.waived_in_file[0] if self.waived_in_file else entry.as_of, listed
        if is_reworded:
            return
        self.listed_in, self.is_reject_overridden = entry, False
        if listed.word in CLOSING.values() and not is_undone:
            self.listed_closure = entry
            self.close(listed.word)
        elif listed.word == "waived" and self.listed_waiver is None:
            self.listed_waiver = self.new_waiver(listed.by, listed.failures, knows_the_ledger=False)

    def take_cells(self, cells: Cells) -> None:
        merged = {**self.columns, **cells.changed}
        self.columns = {header: cell for header, cell in merged.items() if cell is not None}

    def close(self, disposition: str | None) -> None:
        self.closed_as, self.held_by, self.waiver = disposition, None, None
        if self.stranger:
            self.stranger.closed_as = disposition


def has_same_data(first: Sighting | None, second: Sighting | None) -> bool:
    """Return whether two nights showed the same of a lot, whatever reviews made of it. None is a missing lot."""
    if first is None or second is None:
        return first is second
    if unmatched(first.failures, second.failures) or unmatched(second.failures, first.failures):
        return False
    if first.unit_names and second.unit_names and first.unit_names.isdisjoint(second.unit_names):
        return False
    if first.figures is None or second.figures is None:
        return first.figures is second.figures
    has_same_life = not has_more_life(first.figures, second.figures) and not has_more_life(
        second.figures, first.figures
    )
    return has_same_life and first.figures.units == second.figures.units
