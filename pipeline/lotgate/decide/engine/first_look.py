"""The first moment at which limits that hold at any look decide a demonstration.

As with any boundary, acceptance falls between failures and rejection at one, and a failure at the very moment of
acceptance counts first. The looks run along the lot's own clock, on which a nightly job would have made them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...base.spans import Spans, least
from ...plans.rules import GoalRule
from ...stats.anytime import Anytime, least_hazard, most_hazard
from ...stats.arrays import TOLERANCE, Array, at_least, at_most, bisect, least_integer
from ...stats.lazy import lazy
from ...stats.limits import Exponential, Interval
from ...stats.segments import group_order
from .sample import Sample
from .timeline import Timeline

_JUST_BEFORE = 1 - 3 * TOLERANCE


class Crossing(NamedTuple):
    """The last three mean nothing for a lot that is not decided."""

    accepted: Array
    rejected: Array
    time: Array
    failures: Array
    life: Array


def first_crossing(rule: GoalRule, sample: Sample) -> Crossing:
    if rule.limits.shape == "exponential":
        crossing = _by_total_life(rule, sample)
        needs_ages = sample.lots.max(np.abs(sample.spans.offset)) > 0
    else:
        crossing = _no_crossing(len(sample.lots))
        needs_ages = sample.facts.has_ages
    lots = np.flatnonzero(needs_ages)
    if lots.size:
        for of_all, of_these in zip(crossing, _by_ages(rule, sample.take(lots)), strict=True):
            of_all[lots] = of_these
    return crossing


def _no_crossing(size: int) -> Crossing:
    return Crossing(
        accepted=np.zeros(size, bool),
        rejected=np.zeros(size, bool),
        time=np.zeros(size),
        failures=np.zeros(size, np.int64),
        life=np.zeros(size),
    )


def _by_total_life(rule: GoalRule, sample: Sample) -> Crossing:
    history = sample.history
    life = history.life
    before = history.failures - history.failed
    by_now = history.failures - history.just_after
    accepts_sooner = ~at_most(life, rule.accept_line(before))
    accepts = accepts_sooner | at_least(life, rule.accept_line(by_now))
    rejects = (history.failed > 0) & ~at_least(life, np.nan_to_num(rule.reject_line(history.failures)))
    rejects &= history.lots.spread(sample.may_reject)
    event, decided = history.lots.first(accepts | rejects)
    accepted = decided & accepts[event]

    failures = np.where(accepts_sooner, before, by_now)[event]
    line = rule.accept_line(failures)
    rejecting = _rejecting_count(history, event, lambda k: ~at_least(life[event], rule.reject_line(k)))
    return Crossing(
        accepted=accepted,
        rejected=decided & ~accepted,
        time=np.where(accepted, history.clock_at(line, event), history.time[event]),
        failures=np.where(accepted, failures, rejecting),
        life=np.where(accepted, np.minimum(line, life[event]), life[event]),
    )


def _rejecting_count(history: Timeline, event: Array, rejects: Callable[[Array], Array]) -> Array:
    """Return the fewest failures at this event that reject, since tied failures count one by one."""
    tied = np.maximum(history.failed[event], 1)
    before = np.maximum(history.failures[event], 1) - tied

    def is_enough(more: Array) -> Array:
        return (more >= tied) | rejects(before + np.minimum(more, tied))

    return before + least_integer(is_enough, np.ones_like(tied), int(tied.max()))


@dataclass(frozen=True)
class _Looks:
    """The limits that lots would have shown at a moment of the past."""

    rule: GoalRule
    sample: Sample
    """On the lot's clock. A used unit's `offset` is its age when it began."""

    @lazy
    def used(self) -> Array:
        spans = self.sample.spans
        return np.maximum(spans.offset, 0) * spans.weight * self.sample.span_scale.acceleration

    def take(self, lots: Array) -> "_Looks":
        return self if len(lots) == len(self.sample.lots) else _Looks(self.rule, self.sample.take(lots))

    def at(self, clock: Array, failures: Array) -> Anytime:
        ages, counts = self.sample.ages_at(clock)
        terms, shape = self.rule.limits, self.rule.scale.shape
        on_axis = ages if shape == 1 else (ages + self.used) ** shape - self.used**shape
        return Anytime.of(terms.shape, terms.confidence, failures, self.sample.lots, on_axis, counts)

    def _limits(self, look: Anytime) -> Interval:
        if look.shape != "exponential":
            return self.rule.on_target(look)
        lower, upper = (look.life / bound(look.k, look.confidence) for bound in (most_hazard, least_hazard))
        return self.rule.on_target(Exponential(lower, upper, self.rule.scale))

    def accepts(self, look: Anytime) -> Array:
        return at_least(self._limits(look)[0], self.rule.goal)

    def rejects(self, look: Anytime) -> Array:
        return self.rule.rules_out(self._limits(look)[1]) & self.sample.may_reject


def _by_ages(rule: GoalRule, sample: Sample) -> Crossing:
    """Each look costs a pass over the lot's units, so the events at which nothing can be decided are leapt over."""
    on_clock = replace(sample.spans.shifted(-sample.spans.offset), offset=sample.spans.start)
    looks = _Looks(rule, replace(sample, spans=on_clock))
    events = _events(looks)
    before = events.failures - events.failed
    by_now = events.failures - events.just_after

    # Each lot that is still open moves on to its next event that may decide it, and is looked at there.
    event = events.lots.starts.copy()
    lots = np.arange(len(events.lots))
    sooner, accepted, rejected = np.zeros((3, len(lots)), bool)
    while (lots := _leap(looks, events, event, lots)).size:
        these, at = looks.take(lots), event[lots]
        look = these.at(events.time[at], by_now[at])
        sooner[lots] = these.accepts(these.at(events.time[at] * _JUST_BEFORE, before[at]))
        accepted[lots] = sooner[lots] | these.accepts(look)
        rejected[lots] = ~accepted[lots] & (events.failed[at] > 0) & these.rejects(replace(look, k=events.failures[at]))
        lots = lots[~accepted[lots] & ~rejected[lots]]
        event[lots] += 1

    event = np.minimum(event, events.lots.last)
    time = events.time[event]
    failures = np.where(sooner, before[event], by_now[event])
    # A lot that was accepted before its event crossed at some moment since the event before.
    if (lots := np.flatnonzero(sooner)).size:
        these, since = looks.take(lots), events.lots.previous(events.time)[event[lots]]
        found = bisect(lambda clock: ~these.accepts(these.at(clock, failures[lots])), since, time[lots], steps=36)
        time[lots] = found * (1 + TOLERANCE)
    look = looks.at(time, failures)
    rejecting = _rejecting_count(events, event, lambda k: looks.rejects(replace(look, k=k)))
    return Crossing(accepted, rejected, time, np.where(accepted, failures, rejecting), look.life)


def _events(looks: _Looks) -> Timeline:
    """Return the lots' events, with one more when the oldest unit reaches the goal.

    Under dfr, a limit may fall again from there.
    """
    sample, spans = looks.sample, looks.sample.spans
    reaching = spans.start + looks.rule.goal / sample.span_scale.acceleration
    reaches = reaching < sample.ends
    first = least(sample.lots.owner[reaches], reaching[reaches], len(sample.lots), np.inf)
    lots = np.flatnonzero(first < np.inf)
    spans = Spans.join([spans, Spans.of(spans.lot[sample.lots.starts[lots]], first[lots], failed=False, count=0)])
    return replace(sample, spans=spans.take(group_order(np.append(sample.lots.owner, lots)))).history


def _leap(looks: _Looks, events: Timeline, event: Array, lots: Array) -> Array:
    """Move these lots' `event` on to the first that may decide them, and return the lots that have one.

    A stretch of events cannot accept if its most life with its fewest failures does not. Nor can it reject if
    its least life with its most failures does not.
    """
    width, found = events.lots.sizes.copy(), np.zeros(len(event), bool)
    while (lots := lots[~found[lots] & (event[lots] <= events.lots.last[lots])]).size:
        these, first = looks.take(lots), event[lots]
        last = np.minimum(first + width[lots] - 1, events.lots.last[lots])
        fewest, most = events.failures[first] - events.failed[first], events.failures[last]
        worst = these.at(events.time[first] * _JUST_BEFORE, most)
        best = replace(these.at(events.time[last], fewest), n=worst.n, oldest=worst.oldest)
        may_decide = these.accepts(best) | (these.rejects(worst) & (most > fewest))
        found[lots] = may_decide & (first == last)
        event[lots] = np.where(may_decide, first, last + 1)
        # A stretch that may decide is halved. After one that cannot, the next is twice as long.
        width[lots] = np.where(may_decide, (last - first + 2) // 2, 2 * (last - first + 1))
    return np.flatnonzero(found)
