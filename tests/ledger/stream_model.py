"""When a lot may ship on less than its full test, in plain terms. It shares no code with the product.

A lot has five units, and none may fail. The full test is 400 h, the tightened one 600 h, and the checkpoint 120 h.
Two accepts in a row earn reduced testing.
"""

from dataclasses import dataclass, field

STEP, FULL, TIGHTENED, CHECKPOINT, AFTER = 100, 400, 600, 120, 2


@dataclass
class StreamLot:
    hours: int = STEP
    failure: int | None = None
    has_typo: bool = False
    reviews: list = field(default_factory=list)
    """Those that stand."""
    is_retest: bool = False

    level: str | None = None
    """As announced before its log began."""
    began: int | None = None
    audited_hours: int = 0
    last_grown: int = -1
    reached: int | None = None
    has_shown_early_failure: bool = False
    audited_failure: int | None = None
    is_counted: bool = False
    is_stopped: bool = False
    left_early: int | None = None


@dataclass
class Stream:
    lots: dict = field(default_factory=dict)
    announced: str = "normal"
    accepts: int = 0
    """At most this many have come in a row."""
    rejects: int = 0
    last_bad_night: int = -1

    def see(self, night, dispositions):
        """An audit has read tonight's logs, and given these dispositions."""
        is_bad, accepts = False, 0
        for name, lot in self.lots.items():
            if lot.began is None:
                lot.began, lot.level = night, self.announced
            if not lot.has_typo:
                if lot.hours > lot.audited_hours:
                    lot.last_grown = night
                lot.audited_hours, lot.audited_failure = lot.hours, lot.failure
                if lot.reached is None and lot.hours >= CHECKPOINT:
                    lot.reached = night
            lot.has_shown_early_failure |= lot.failure is not None and lot.failure <= CHECKPOINT
            is_stopped = dispositions[name] not in ("testing", "release")
            is_bad |= is_stopped and not lot.is_stopped
            lot.is_stopped = is_stopped
            self.rejects += lot.failure is not None
            if dispositions[name] == "release" and lot.audited_hours >= FULL and not lot.is_counted:
                lot.is_counted = True
                accepts += lot.left_early is None and not lot.is_retest
        if is_bad:
            self.last_bad_night, self.accepts = night, 0
        self.accepts += accepts

    def why_not_announced(self, level):
        if level == "reduced" and self.accepts < AFTER:
            return "1: too few accepts in a row"
        if level == "tightened" and self.rejects < 2:
            return "it has not had two rejects"
        return None

    def why_not_released(self, lot, night):
        """Return the rule that forbids a release of this lot, if one does."""
        if lot.audited_hours >= (TIGHTENED if lot.level == "tightened" and "replan" not in lot.reviews else FULL):
            return None
        if lot.level != "reduced":
            return "2: it did not start in a spell"
        if lot.audited_hours < CHECKPOINT or lot.has_shown_early_failure:
            return "3: it has not reached its checkpoint with no failure"
        if lot.audited_failure is not None and lot.audited_failure <= FULL:
            return "5: the full plan rejects it"
        if lot.is_retest or "replan" in lot.reviews:
            return "6: a retest, or a lot that has changed its plan, is never reduced"
        if lot.left_early is None:
            if self.last_bad_night >= lot.began:
                return "4: its spell had ended"
            if self._has_overdue_log(lot):
                return "7: another reduced lot's log is overdue"
            lot.left_early = night
        return None

    def _has_overdue_log(self, lot):
        in_spell = (other for other in self.lots.values() if other.began > self.last_bad_night)
        on_test = (other for other in in_spell if other.level == "reduced" and not other.is_retest)
        return any(other.reached is None and other.last_grown < lot.reached for other in on_test)
