"""The level of inspection of a stream, which is one group's lots under one plan.

`advance` is the one pure function of a stream's facts. The ledger calls it once a night, and a backtest once a moment.
docs/switching.md gives the rules, and the guarantee that rests on them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from ..base.text import plural
from ..base.verdicts import NORMAL, REDUCED, TIGHTENED
from ..plans.resolved import ResolvedPlan

WINDOW = 5
REJECTS_THAT_TIGHTEN = 2
ACCEPTS_THAT_RELAX = 5


@dataclass(frozen=True)
class Terms:
    """What the stream's plan asks for at present."""

    plan: str
    """Differs whenever the plan does."""
    can_tighten: bool = False
    after: int | None = None
    """None if the plan has no reduced test."""
    full_every: int = 1

    @classmethod
    def of(cls, plan: ResolvedPlan, identity: str) -> "Terms":
        reduced = plan.constants.get("reduced", {})
        return cls(identity, "tightened" in plan.constants, reduced.get("after"), reduced.get("full_every", 1))


class Start(NamedTuple):
    lot: str
    may_reduce: bool = True


class Stop(NamedTuple):
    """Bad news that is no reject: a failure before a checkpoint, or a hold."""

    lot: str
    words: str
    """What happened, to follow the lot's name."""


class Result(NamedTuple):
    """A lot's verdict as logged, under the full plan or the tightened one."""

    lot: str
    is_accept: bool
    is_tightened: bool = False
    is_of_present_plan: bool = True


class News(NamedTuple):
    """All that one moment adds to a stream. Starts and results are in order of date."""

    starts: tuple[Start, ...] = ()
    stops: tuple[Stop, ...] = ()
    results: tuple[Result, ...] = ()
    reached: tuple[str, ...] = ()
    """The lots that are at their checkpoint, or past it, with no failure before it."""
    overdue: frozenset[str] = frozenset()
    """The lots whose logs may lack what has happened by now."""


class Stream(NamedTuple):
    plan: str = ""
    level: str = NORMAL
    """It is reduced while a spell is open."""
    accepts: int = 0
    """In a row, towards the next level."""
    recent: tuple[str | None, ...] = ()
    """The last lots that were decided on normal: the name of each reject, and None for each accept."""
    started: int = 0
    """The lots that have started in this spell."""
    running: frozenset[str] = frozenset()
    """The spell's reduced lots that are on test."""
    waiting: Mapping[str, frozenset[str]] = MappingProxyType({})
    """Those of them that have reached the checkpoint, each with the lots whose logs have been overdue ever since."""

    def reduced_to_come(self, terms: Terms) -> int:
        """Return how many lots may start reduced before the next one that runs in full."""
        return terms.full_every - 1 - self.started % terms.full_every if self.level == REDUCED else 0

    def next_level(self, terms: Terms) -> str:
        if self.level == REDUCED and not self.reduced_to_come(terms):
            return NORMAL
        return self.level


class Switch(NamedTuple):
    old_level: str
    level: str
    cause: str


@dataclass
class Step:
    stream: Stream
    levels: dict[str, str] = field(default_factory=dict)
    """That of each lot which starts."""
    fell_back: list[str] = field(default_factory=list)
    accepted_early: list[str] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)


def advance(stream: Stream, terms: Terms, news: News) -> Step:
    """Return what follows from one moment's news. Bad news is taken first, and the checkpoints after it."""
    step = Step(stream)
    if stream.plan != terms.plan:
        _change_plan(step, terms)
    for start in news.starts:
        _start(step, terms, start)

    for stop in news.stops:
        _end_spell(step, f"Lot {stop.lot} {stop.words}.")
    for result in news.results:
        if not result.is_accept and step.stream.level == REDUCED:
            _end_spell(step, f"Lot {result.lot} was rejected.")
    _take_checkpoints(step, news)

    for result in news.results:
        if not result.is_accept:
            _count_reject(step, terms, result)
        elif result.is_of_present_plan and result.lot not in step.accepted_early:
            _count_accept(step, terms, result)
    return step


def no_dates_words(plan: str) -> str:
    return (
        f"plan {plan!r} has tightened or reduced, which take lots in order of date, and none of its lots has one. "
        "Give each lot a date in the lots file, with --lots; or remove those keys."
    )


def _switch(step: Step, level: str, cause: str) -> None:
    stream = step.stream
    step.switches.append(Switch(stream.level, level, cause))
    step.fell_back += sorted(stream.running)
    recent = () if TIGHTENED in (stream.level, level) else stream.recent
    step.stream = Stream(stream.plan, level, recent=recent)


def _end_spell(step: Step, cause: str) -> None:
    """The count towards the next spell starts again too."""
    if step.stream.level == REDUCED:
        _switch(step, NORMAL, cause)
    elif step.stream.level == NORMAL:
        step.stream = step.stream._replace(accepts=0)


def _change_plan(step: Step, terms: Terms) -> None:
    """An edit of the plan ends a spell. It does not lift a tightening, unless the plan has that no longer."""
    _end_spell(step, "The plan changed.")
    if step.stream.level == TIGHTENED and not terms.can_tighten:
        _switch(step, NORMAL, "The plan no longer names a tightened one.")
    step.stream = step.stream._replace(plan=terms.plan)


def _start(step: Step, terms: Terms, start: Start) -> None:
    stream = step.stream
    if stream.level == REDUCED and not start.may_reduce:
        step.levels[start.lot] = NORMAL
        return
    level = step.levels[start.lot] = stream.next_level(terms)
    if stream.level == REDUCED:
        running = stream.running | {start.lot} if level == REDUCED else stream.running
        step.stream = stream._replace(started=stream.started + 1, running=running)


def _take_checkpoints(step: Step, news: News) -> None:
    """A lot leaves once every other reduced lot has been heard from since, for the guarantee needs bad news on time."""
    stream = step.stream
    if not (news.reached or stream.waiting):
        return
    unheard = (stream.running & news.overdue) - {*stream.waiting, *news.reached}
    waiting = {lot: unheard for lot in news.reached if lot in stream.running}
    waiting |= {lot: awaited & unheard for lot, awaited in stream.waiting.items()}
    step.accepted_early = sorted(lot for lot, awaited in waiting.items() if not awaited)
    waiting = {lot: awaited for lot, awaited in waiting.items() if awaited}
    step.stream = stream._replace(running=stream.running.difference(step.accepted_early), waiting=waiting)


def _count_reject(step: Step, terms: Terms, result: Result) -> None:
    _end_spell(step, f"Lot {result.lot} was rejected.")
    step.stream = stream = step.stream._replace(accepts=0)
    if stream.level == TIGHTENED or result.is_tightened:
        return
    recent = (*stream.recent, result.lot)[-WINDOW:]
    step.stream = stream._replace(recent=recent)
    rejects = [lot for lot in recent if lot is not None]
    if terms.can_tighten and len(rejects) >= REJECTS_THAT_TIGHTEN:
        _switch(step, TIGHTENED, f"Lots {' and '.join(rejects[-2:])} were rejected, within {WINDOW} lots in a row.")


def _count_accept(step: Step, terms: Terms, result: Result) -> None:
    stream = step.stream
    if result.is_tightened != (stream.level == TIGHTENED):  # It began at another level than the present one.
        return
    accepts = stream.accepts + 1
    if stream.level == TIGHTENED:
        step.stream = stream._replace(accepts=accepts)
        if accepts >= ACCEPTS_THAT_RELAX:
            _switch(step, NORMAL, f"Lot {result.lot} made {accepts} accepts in a row under the tightened plan.")
        return

    step.stream = stream._replace(recent=(*stream.recent, None)[-WINDOW:])
    if result.lot in stream.running:  # The full plan has accepted it while it waited, so it needs no checkpoint.
        waiting = {lot: awaited for lot, awaited in stream.waiting.items() if lot != result.lot}
        step.stream = step.stream._replace(running=stream.running - {result.lot}, waiting=waiting)
        step.fell_back.append(result.lot)
    if stream.level == NORMAL:
        step.stream = step.stream._replace(accepts=accepts)
        if terms.after is not None and accepts >= terms.after:
            _switch(step, REDUCED, f"Lot {result.lot} made {plural(accepts, 'accept')} in a row under the full plan.")
