"""All that the ledger knows of one lot, and the disposition that follows from it."""

from dataclasses import dataclass, field
from typing import Any

from ..base.failures import Failure
from ..base.memory import Review

CLOSING = {"scrap": "scrapped", "waive": "waived", "retest": "retested"}
OPEN = ("testing", "hold")
Past = dict[str, Any]
"""A lot's `failures`; its `life`, at least and at most; its `units` and `acceleration`; and its `final` verdict."""


@dataclass
class State:
    verdict: str = ""
    disposition: str = ""
    since: str = ""
    verdict_as_logged: str | None = None
    """Only where a failure is excluded."""
    why: str | None = None
    """For a lot on hold."""
    plan: str | None = None
    risk: float | None = None
    """The consumer's, under that plan."""
    past: Past | None = None
    """As last accepted. Tonight's log is held against it."""
    pending: Past | None = None
    """As the log has it now, while that conflicts with the past."""
    conflict: str | None = None
    is_late: bool = False
    """Whether the conflict is a failure that was logged late, and would have changed a release."""
    is_gone: bool = False
    failures: int = 0
    doubts: dict[str, int] | None = None
    recorded: str | None = None
    listed: Review | None = None
    """The decision that the lots file gives."""
    reviews: list[Review] = field(default_factory=list)
    """Those that have not been undone."""
    grown: str | None = None
    """When its log last gained anything."""
    print: int | None = None
    """Stands for all that the last audit knew of it. With none, the next audit looks at it afresh."""
    trail: list[list[str]] = field(default_factory=list)
    """When it came to each disposition."""

    @property
    def closure(self) -> Review | None:
        """The latest decision that closed it."""
        found = [one for one in (self.listed, *self.reviews) if one and one["action"] in CLOSING]
        return max(found, key=lambda one: one["number"], default=None)

    @property
    def excluded(self) -> list[Review]:
        return [one for one in self.reviews if one["action"] == "exclude"]

    @property
    def counted_failures(self) -> int:
        return self.failures - len(self.excluded)

    @property
    def logged(self) -> list[Failure]:
        return [Failure(*one) for one in (self.pending or self.past or {}).get("failures", [])]

    @property
    def is_noted(self) -> bool:
        """Whether every audit needs all of it, even if its log has not changed."""
        return bool(self.reviews or self.listed or self.conflict or self.disposition == "hold")

    def accept_pending(self) -> None:
        self.past, self.pending, self.conflict, self.is_late = self.pending or self.past, None, None, False

    def settle(self, when: str, why: str | None = None) -> None:
        """`why` is the reason for its verdict."""
        new, cause = disposition(self)
        self.move(new, when)
        self.why = (cause or why or self.why) if new == "hold" else None

    def move(self, new: str, when: str) -> None:
        if new != self.disposition:
            self.disposition, self.since, self.trail = new, when, [*self.trail, [when, new]]


def disposition(state: State) -> tuple[str, str | None]:
    """With the cause of a hold, unless that is the verdict itself."""
    closure = state.closure
    if closure and closure["action"] != "waive":
        return CLOSING[closure["action"]], None
    if state.conflict:
        return "hold", state.conflict
    if closure:
        if state.counted_failures <= closure["failures"]:
            return "waived", None
        return (
            "hold",
            f"It has {state.counted_failures} failures, and the waiver by {closure['by']} covered "
            f"{closure['failures']}.",
        )
    if state.recorded == "hold" or (state.recorded, state.verdict) == ("reject", "accept"):
        return "hold", f"The lots file has it on record as {state.recorded}."
    if state.recorded == "accept" and state.verdict != "accept":
        return "hold", None
    return {"accept": "release", "continue": "testing"}.get(state.verdict, "hold"), None
