"""What one lot's night means to its stream."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..base.stages import BEGAN_REDUCED, Checkpoint, Stage
from ..decide.switching import Result, Start, Stop
from .disposition import Cause, judge
from .facts import Entry, Inspected, Sighting
from .past import has_more_life
from .standing import RETEST, Standing
from .streams import StreamKey
from .visits import Visit

_GOING_WELL = ("testing", "release")


@dataclass
class StreamLot:
    name: str
    key: StreamKey
    date: float | None
    sighting: Sighting | None
    """None if no log has the lot, or the ledger knows it from a later night."""
    before: Standing
    after: Standing
    """With tonight's facts, but for those that switching has yet to add."""
    is_stopped: bool
    is_retest: bool
    inspected: Inspected
    """As it will stand, unless the stream's step changes that."""
    left: StreamKey | None = None
    """The stream that it was in, if it has moved."""

    @classmethod
    def of(cls, visit: Visit, key: StreamKey, date: float | None, is_retest: bool, entry: Entry) -> "StreamLot":
        """`entry` has tonight's number and date."""
        lot = visit.lot
        entries = [*lot.entries, replace(entry, facts=tuple(visit.news.facts))] if visit.news.facts else lot.entries
        after, outcome = judge(entries)
        awaits_checkpoint = outcome.cause is Cause.NOT_EARLY and not after.was_early
        is_stopped = outcome.disposition not in _GOING_WELL and not awaits_checkpoint
        # A lot from before the plan switched brings no old hold with it.
        was_stopped = any(earlier.told not in _GOING_WELL for earlier in lot.entries[-1:] if earlier.action == "audit")
        inspected = after.inspected or Inspected(Stage.NORMAL, *key, is_stopped=was_stopped)
        sighting = None if visit.news.is_log_behind else visit.sighting
        stream_lot = cls(lot.name, key, date, sighting, lot.standing, after, is_stopped, is_retest, inspected)
        if is_retest:
            stream_lot.fall_back(RETEST)
        if (inspected.group, inspected.plan) != key:
            stream_lot.left = StreamKey(inspected.group, inspected.plan)
            stream_lot.fall_back("It has moved to another stream.")
        return stream_lot

    def fall_back(self, cause: str) -> None:
        if self.inspected.stage in (Stage.REDUCED, Stage.EARLY):
            self.inspected = replace(self.inspected, stage=Stage.FELL_BACK, cause=cause)

    @property
    def needs_level(self) -> bool:
        """Whether tonight gives it its plan: its log has begun, or a review has freed it from the one that it kept."""
        return self.sighting is not None and self.before.plan is None and self.after.latest is self.sighting

    @property
    def start(self) -> Start:
        before = self.before
        has_past = bool(before.decisions or before.failures) or before.stage in BEGAN_REDUCED
        return Start(self.name, may_reduce=not has_past and not self.is_retest)

    @property
    def has_reached_checkpoint(self) -> bool:
        return self.sighting is not None and self.sighting.checkpoint == Checkpoint.PASSED

    @property
    def has_new_life(self) -> bool:
        earlier = self.before.past.previous
        figures = self.sighting.figures if self.sighting else None
        return figures is not None and has_more_life(earlier.figures if earlier else None, figures)

    def stop(self, is_reduced: bool) -> Stop | None:
        """Return the bad news, other than a reject, that ends a spell. `is_reduced` is how the stream knows the lot."""
        has_failed = self.sighting is not None and self.sighting.checkpoint == Checkpoint.FAILED
        was_early = self.before.stage == Stage.EARLY
        if has_failed and (is_reduced or was_early):
            return Stop(self.name, "failed before its checkpoint")
        if self.is_stopped and (is_reduced or not self.inspected.is_stopped):
            return Stop(self.name, "was held or closed")
        if self.is_retest and not self.inspected.is_retest and "accept" in self.before.verdicts_as_logged:
            return Stop(self.name, "was found to be a retest")
        if (is_reduced or was_early) and self.inspected.stage == Stage.FELL_BACK:
            return Stop(self.name, "could no longer be accepted early")
        return None

    def result(self, is_present_plan: Callable[[str | None], bool]) -> Result | None:
        """Return its first reject, or its first accept if that needed no review. Neither is ever taken back."""
        if self.is_retest:
            return None
        before = self.before.verdicts_as_logged
        is_tightened = self.inspected.stage == Stage.TIGHTENED
        if "reject" in self.after.verdicts_as_logged and ("reject" not in before or self.left):
            return Result(self.name, is_accept=False, is_tightened=is_tightened)
        is_new = "accept" in self.after.verdicts_as_logged and not before & {"accept", "reject"}
        is_in_full = self.sighting is not None and not self.sighting.is_early
        if is_new and is_in_full and not self.is_stopped and not self.after.decisions:
            return Result(self.name, True, is_tightened, is_tightened or is_present_plan(self.after.plan))
        return None
