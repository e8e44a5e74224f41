"""Decide lots by their score at each readpoint, on the times and the units that their logs have."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.measure import Measure
from ...base.tables.sentences import Sentences
from ...plans.rules import ReadpointRule
from ...stats.arrays import Array, at_least
from ...stats.as_run import Schedule
from ...stats.readpoints import POINTS
from . import inspection_times
from .inspection_times import Inspections
from .outcome import Decision, Moment, Stop
from .sample import Sample


@dataclass(frozen=True)
class _Tally:
    """What each readpoint found. Each array has a row for each lot, and a column for each readpoint."""

    time: Array
    gap: Array
    """The life of one unit since the readpoint before. It is 0 where the readpoint was missed."""
    failed: Array
    """This and the next are since the readpoint before."""
    withdrawn: Array
    survivors: Array
    is_read: Array
    is_other_sample: Array
    """Whether the lot has had more or fewer units than the plan's, its failures aside."""


@dataclass(frozen=True)
class _Card:
    """The lots' score card, in the same rows and columns."""

    tally: _Tally
    score: Array
    accept_at: Array
    reject_at: Array

    @property
    def accepts(self) -> Array:
        return self.tally.is_read & (self.score <= self.accept_at) & (self.tally.survivors > 0)

    @property
    def rejects(self) -> Array:
        all_failed = (self.tally.survivors == 0) & ~self.tally.is_other_sample
        return self.tally.is_read & ~self.accepts & ((self.score >= self.reject_at) | all_failed)


def apply(rule: ReadpointRule, sample: Sample, measure: Measure) -> tuple[Decision, Stop]:
    history, size = sample.history, len(sample.lots)
    # A readpoint counts once every unit that is still on test has been seen at it.
    seen_to = sample.lots.min(np.where(sample.running > 0, sample.spans.time, np.inf))
    if rule.follows_log:
        tally = _tally(rule, sample, inspection_times.find(rule, sample, seen_to), seen_to)
        card = _keep_risks(rule, _score(rule, tally), sample.facts.units)
    else:
        tally = _tally(rule, sample, Inspections.as_planned(rule.times, size), seen_to)
        card = _score(rule, tally)

    decides = card.accepts | card.rejects
    decided = decides.any(axis=1)
    readpoint = np.where(decided, decides.argmax(axis=1), _last_read(tally))
    accepted = _at(card.accepts, readpoint)
    rejected = _at(card.rejects, readpoint)

    time = np.where(decided, _at(tally.time, readpoint), np.minimum(history.end, tally.time[:, -1]))
    failures = np.where(decided, _at(tally.failed.cumsum(axis=1), readpoint), history.failures_by(time))
    life = history.life_by(time)
    stop = Stop(time, life, failures, at_failure=np.zeros(size, bool), as_planned=np.zeros(size, bool))
    wait = _next_chance_to_pass(rule, sample, card) - seen_to
    reason = _reasons(rule, card, readpoint, failures, measure)
    decision = Decision.of(accepted, rejected, reason, Moment(time, failures, life), wait, stuck=tally.is_read[:, -1])
    is_provisional = ~at_least(seen_to, rule.times[readpoint]) & ~inspection_times.has_marks(sample)
    return replace(decision, is_provisional=is_provisional), stop


def _at(values: Array, readpoint: Array) -> Array:
    """Return each lot's value at its own readpoint."""
    return values[np.arange(len(values)), readpoint]


def _tally(rule: ReadpointRule, sample: Sample, inspections: Inspections, seen_to: Array) -> _Tally:
    spans = sample.spans
    width = len(rule.times) + 1  # The last column is for what came after every readpoint.
    cell = sample.lots.owner * width + inspections.readpoint_of_spans(sample)

    def summed(units: Array) -> Array:
        return np.bincount(cell, units, len(sample.lots) * width).reshape(-1, width)[:, :-1].astype(np.int64)

    failed = summed(spans.count * spans.failed)
    last_seen_good = summed(spans.count * ~spans.failed)
    withdrawn = last_seen_good - summed(sample.running)
    return _Tally(
        time=inspections.time,
        gap=np.diff(rule.scale.axis(inspections.time), prepend=0, axis=1),
        failed=failed,
        withdrawn=withdrawn,
        survivors=sample.lots.sum(spans.count)[:, None] - (failed + last_seen_good).cumsum(axis=1),
        is_read=at_least(seen_to[:, None], inspections.time) & ~inspections.is_missed,
        is_other_sample=(withdrawn.cumsum(axis=1) > 0) | (sample.facts.units != rule.n)[:, None],
    )


def _running_score(rule: ReadpointRule, tally: _Tally, survivors: Array) -> Array:
    is_missed = tally.gap == 0
    as_run = replace(rule.test, gaps=np.where(is_missed, rule.test.gaps, tally.gap))
    return np.where(is_missed, 0, as_run.step(..., tally.failed, survivors)).cumsum(axis=1)


def _score(rule: ReadpointRule, tally: _Tally) -> _Card:
    """Return the card with the plan's thresholds, or with Wald's wider ones for another sample than the plan's."""
    wald_accept, wald_reject = rule.keeper.walds
    plans_accept, plans_reject = rule.test.thresholds
    return _Card(
        tally,
        score=_running_score(rule, tally, tally.survivors),
        accept_at=np.where(tally.is_other_sample, wald_accept, plans_accept),
        reject_at=np.where(tally.is_other_sample, wald_reject, plans_reject),
    )


def _keep_risks(rule: ReadpointRule, card: _Card, units: Array) -> _Card:
    """Set the thresholds again for the lots that left the plan, as far as it takes to decide each."""
    tally, count = card.tally, len(rule.times)
    has_left_plan = (tally.is_other_sample | (tally.gap != rule.test.gaps)).cumsum(axis=1) > 0
    is_unset = has_left_plan & tally.is_read
    card = replace(card, accept_at=card.accept_at.copy(), reject_at=card.reject_at.copy())
    while is_unset.any():
        is_needed = is_unset & (np.arange(count) <= _last_to_set(card)[:, None])
        if not is_needed.any():
            break
        reach = (is_needed * np.arange(1, count + 1)).max(axis=1)
        for readpoints in np.unique(reach[reach > 0]).tolist():
            lots = np.flatnonzero(reach == readpoints)
            found = _thresholds(rule, units[lots], tally.gap[lots, :readpoints], tally.withdrawn[lots, :readpoints])
            card.accept_at[lots, :readpoints] = found[..., 0]
            card.reject_at[lots, :readpoints] = found[..., 1]
        is_unset &= ~is_needed
    return card


def _last_to_set(card: _Card) -> Array:
    """Return each lot's last readpoint whose thresholds could change its verdict or its reason, or -1."""
    tally = card.tally
    is_last = np.arange(tally.time.shape[1]) == tally.time.shape[1] - 1
    ends = card.accepts | card.rejects | (tally.is_read & is_last)
    readpoint = np.where(ends.any(axis=1), ends.argmax(axis=1), _last_read(tally))
    # Before the last readpoint, Wald's thresholds are moved only to withhold an accept.
    stands = _at(tally.is_other_sample & ~card.accepts & ~is_last, readpoint)
    return np.where(stands, -1, readpoint)


def _last_read(tally: _Tally) -> Array:
    return (tally.is_read * np.arange(tally.time.shape[1])).max(axis=1)


def _thresholds(rule: ReadpointRule, units: Array, gaps: Array, withdrawn: Array) -> Array:
    """Return each lot's pair of thresholds at each of these readpoints. Each distinct schedule is worked once."""
    _, firsts, schedule_of_lot = np.unique(
        np.c_[units, gaps, withdrawn], axis=0, return_index=True, return_inverse=True
    )
    schedules = (Schedule(int(units[lot]), tuple(gaps[lot].tolist()), tuple(withdrawn[lot].tolist())) for lot in firsts)
    return np.array([rule.keeper.thresholds(schedule) for schedule in schedules])[schedule_of_lot.ravel()]


def _next_chance_to_pass(rule: ReadpointRule, sample: Sample, card: _Card) -> Array:
    """Return the time of the first readpoint that would accept each lot if nothing more failed, or NaN."""
    tally = card.tally
    survivors = np.where(tally.is_read, tally.survivors, sample.lots.sum(sample.running)[:, None])
    would_pass = ~tally.is_read & (tally.gap > 0) & (_running_score(rule, tally, survivors) <= card.accept_at)
    return np.where(would_pass.any(axis=1), _at(tally.time, would_pass.argmax(axis=1)), np.nan)


def _reasons(rule: ReadpointRule, card: _Card, readpoint: Array, failures: Array, measure: Measure) -> pa.Array:
    tally = card.tally
    accepted = _at(card.accepts, readpoint)
    rejected = _at(card.rejects, readpoint)
    is_read = _at(tally.is_read, readpoint)
    time, planned = _at(tally.time, readpoint), rule.times[readpoint]
    reasons = Sentences(len(readpoint), measure)
    say = partial(
        reasons.say,
        T=time,
        k=failures,
        score=_at(card.score, readpoint) / POINTS,
        low=_at(card.accept_at, readpoint) / POINTS,
        high=_at(card.reject_at, readpoint) / POINTS,
    )
    opening = "At the inspection after {T:time}, with {k:failure}, the lot's score is {score}. The plan "
    say(~accepted & ~rejected, opening + "accepts at {low} or less, and rejects at {high} or more.")
    reasons.say(~is_read, "It has not reached its first inspection, after {T:time}.", T=planned)
    say(accepted, opening + "accepts at {low} or less.")
    say(rejected, opening + "rejects at {high} or more.")
    say(rejected & (_at(tally.survivors, readpoint) == 0), "Every unit had failed by the inspection after {T:time}.")
    reasons.add(is_read & (time != planned), " That inspection stands for the one planned after {T:time}.", T=planned)
    return reasons.array()
