"""What a quality manager expects of a lot, in plain terms. It shares no code with the product.

A lot has six units. The usual plan allows one failure by 300 h, and the strict one allows none by 400 h. The model does
not give every disposition. It says when a lot must not ship, and gives the exact one for lots that nobody has tampered
with.
"""

from collections import Counter
from dataclasses import dataclass, field, replace

STEP = 100
UNITS = 6
PLANS = {"usual": (2, 300), "strict": (1, 400), "loosened": (3, 200)}
"""The failures that reject, and the hours that accept."""
SHIPPING = ("release", "waived")


@dataclass
class Log:
    """What the laboratory's file has on a lot."""

    hours: int = STEP
    failures: dict = field(default_factory=dict)
    """The time of each unit that has failed."""
    series: str = "s"
    has_typo: bool = False
    is_there: bool = True
    has_remark: bool = False
    """Whether a running unit has a remark that speaks of a failure."""

    def copy(self):
        return replace(self, failures=dict(self.failures))


@dataclass
class Made:
    """A review that stands."""

    action: str
    failures: Counter
    night: int
    """How many audits had seen the lot by then."""
    plan_before: str | None = None


@dataclass
class Lot:
    has_serials: bool
    log: Log = field(default_factory=Log)
    word: str = ""
    named_plan: str = ""

    audited: Log | None = None
    """The last that an audit could read."""
    last_night: Log | None = None
    audited_word: str = ""
    plan: str | None = None
    shown: Counter = field(default_factory=Counter)
    reviews: list = field(default_factory=list)
    nights: int = 0
    last_typo: int = -1
    """The night on which its data last became unreadable."""
    listed_waiver: Made | None = None
    is_scrapped_in_file: bool = False
    has_shipped: bool = False
    is_stranger: bool = False
    was_last_seen_with_a_typo: bool = False
    is_honest: bool = True
    names_another_plan: bool = False

    def failures_in(self, log):
        return Counter((log.series, unit, time) if self.has_serials else time for unit, time in log.failures.items())

    def see(self, usual_plan):
        """An audit has read tonight's files."""
        self.nights += 1
        self.last_night = log = self.log.copy()
        self.audited_word = self.word
        if log.is_there and not self.is_stranger:
            given = self.named_plan or usual_plan
            self.plan = self.plan or given
            self.names_another_plan = bool(self.named_plan) and self.named_plan != self.plan
            self.shown |= self.failures_in(log)
            if not log.has_typo:
                self.audited = log
            elif not self.was_last_seen_with_a_typo:
                self.last_typo = self.nights
            self.was_last_seen_with_a_typo = log.has_typo
        if self.word == "waived" and self.listed_waiver is None:
            self.listed_waiver = Made("waive", Counter(self.shown), self.nights)
        self.is_scrapped_in_file |= self.word == "scrapped"

    def standing(self, *actions):
        return [made for made in self.reviews if made.action in actions]

    @property
    def owed(self):
        """Every failure that was ever shown, less those that a person amended away."""
        return self.shown - sum((made.failures for made in self.standing("amend")), Counter())

    @property
    def verdict(self):
        rejecting, hours = PLANS[self.plan]
        excluded = sum((made.failures for made in self.standing("exclude")), Counter())
        counted = self.failures_in(self.audited) - excluded
        early = sum(
            count for failure, count in counted.items() if (failure[2] if self.has_serials else failure) <= hours
        )
        return "reject" if early >= rejecting else "accept" if self.audited.hours >= hours else "continue"

    def why_not(self, disposition):
        """Return the rule that forbids this disposition, if one does."""
        if disposition == "testing" and self.has_shipped:
            return "5: a lot that has shipped is back on test"
        if disposition not in SHIPPING:
            return None
        decisions = self.standing("scrap", "retest", "hold", "waive", "void", "rename")
        if decisions and decisions[-1].action != "waive":
            return f"4: the review {decisions[-1].action} stands"
        if self.is_scrapped_in_file and not decisions:
            return "4: the lots file scrapped it, and no review has overridden that"
        if self.audited_word == "hold" or (self.audited_word == "rejected" and not decisions):
            return "4: the lots file stops it"
        if self.is_stranger:
            return "7: the name has come back with other units"
        return self._why_not_waived() if disposition == "waived" else self._why_not_released()

    def _why_not_waived(self):
        waivers = self.standing("waive")[-1:]
        if self.listed_waiver:
            waivers.append(self.listed_waiver)
        if not any(self.owed <= waiver.failures and self.last_typo <= waiver.night for waiver in waivers):
            return "2: no waiver covers its failures, and data that could always be read"
        return None

    def _why_not_released(self):
        if self.audited is None or (self.last_night.has_typo and self.last_night.is_there):
            return "1: its data cannot be read"
        if not self.owed <= self.failures_in(self.audited):
            return "1: a failure has been forgotten"
        if self.audited.has_remark and not self.standing("clear"):
            return "a doubt stands, and nobody has cleared it"
        if self.plan is None:  # It was released before its replan, which the next audit will act on.
            return None
        if self.names_another_plan:
            return "6: it names another plan than the one that it keeps"
        if self.verdict != "accept":
            return "3 and 6: its own plan does not accept it under the reviews that stand"
        return None

    @property
    def expected(self):
        """Rule 8: the disposition of a lot that has only grown, gone missing, had a typo or been held in the file."""
        log = self.last_night
        if self.audited_word == "hold" or self.audited is None or (log.is_there and log.has_typo):
            return "hold"
        if not log.is_there and self.was_last_seen_with_a_typo:
            return "hold"
        if self.verdict == "accept":
            return "release"
        return "testing" if self.verdict == "continue" and log.is_there else "hold"
