"""Decide lots by their score at each of the plan's readpoints."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.tables.sentences import Sentences
from ...plans.rules import ReadpointRule
from ...stats.arrays import TOLERANCE, Array, at_least
from ...stats.readpoints import POINTS
from .outcome import Decision, Moment, Stop
from .sample import Sample


@dataclass(frozen=True)
class _Card:
    """The lots' score card. Each array has a row for each lot, and a column for each readpoint."""

    failed: Array
    """Failures since the readpoint before."""
    survivors: Array
    is_read: Array
    score: Array
    accept_at: Array
    reject_at: Array
    accepts: Array
    rejects: Array


def apply(rule: ReadpointRule, sample: Sample) -> tuple[Decision, Stop]:
    history, size = sample.history, len(sample.lots)
    # A readpoint counts once every unit that is still on test has been seen at it.
    seen_to = sample.lots.min(np.where(sample.running > 0, sample.spans.time, np.inf))
    card = _score(rule, sample, seen_to)

    decides = card.accepts | card.rejects
    decided = decides.any(axis=1)
    last_read = np.maximum(card.is_read.sum(axis=1) - 1, 0)
    readpoint = np.where(decided, decides.argmax(axis=1), last_read)
    accepted = _at(card.accepts, readpoint)
    rejected = _at(card.rejects, readpoint)

    time = np.where(decided, rule.times[readpoint], np.minimum(history.end, rule.times[-1]))
    failures = np.where(decided, _at(card.failed.cumsum(axis=1), readpoint), history.failures_by(time))
    life = history.life_by(time)
    stop = Stop(time, life, failures, at_failure=np.zeros(size, bool), as_planned=np.zeros(size, bool))
    wait = _next_chance_to_pass(rule, sample, card) - seen_to
    reason = _reasons(rule, card, readpoint, failures)
    return Decision.of(accepted, rejected, reason, Moment(time, failures, life), wait, stuck=card.is_read[:, -1]), stop


def _at(values: Array, readpoint: Array) -> Array:
    """Return each lot's value at its own readpoint."""
    return values[np.arange(len(values)), readpoint]


def _running_score(rule: ReadpointRule, failed: Array, survivors: Array) -> Array:
    return rule.test.step(np.arange(len(rule.times)), failed, survivors).cumsum(axis=1)


def _score(rule: ReadpointRule, sample: Sample, seen_to: Array) -> _Card:
    failed, survivors, withdrawn = _tally(rule, sample)
    is_read = at_least(seen_to[:, None], rule.times)
    score = _running_score(rule, failed, survivors)

    # The plan's thresholds are exact for its own n. For any other sample, only Wald's are sure to keep the risks.
    is_other_sample = (withdrawn.cumsum(axis=1) > 0) | (sample.facts.units != rule.n)[:, None]
    wald_accept, wald_reject = rule.walds
    exact_accept, exact_reject = rule.test.thresholds
    accept_at = np.where(is_other_sample, wald_accept, exact_accept)
    reject_at = np.where(is_other_sample, wald_reject, exact_reject)

    all_failed = (survivors == 0) & ~is_other_sample
    accepts = is_read & (score <= accept_at) & (survivors > 0)
    rejects = is_read & ~accepts & ((score >= reject_at) | all_failed)
    return _Card(failed, survivors, is_read, score, accept_at, reject_at, accepts, rejects)


def _tally(rule: ReadpointRule, sample: Sample) -> tuple[Array, Array, Array]:
    """Return, for each lot and readpoint, the new failures, the units seen good, and the units newly withdrawn."""
    spans = sample.spans
    width = len(rule.times) + 1  # The last column is for what came after every readpoint.
    readpoints_passed = np.searchsorted(rule.times * (1 - TOLERANCE), sample.ends, side="right")
    readpoints_before = np.searchsorted(rule.times, sample.ends * (1 - TOLERANCE))
    # A failure that is moved back to a readpoint came just after it.
    is_moved = sample.earliest & ~np.isnan(spans.last_good)
    column = np.where(spans.failed & ~is_moved, readpoints_before, readpoints_passed)
    cell = sample.lots.owner * width + column

    def summed(units: Array) -> Array:
        return np.bincount(cell, units, len(sample.lots) * width).reshape(-1, width)[:, :-1].astype(np.int64)

    failed = summed(spans.count * spans.failed)
    last_seen_good = summed(spans.count * ~spans.failed)
    survivors = sample.lots.sum(spans.count)[:, None] - (failed + last_seen_good).cumsum(axis=1)
    return failed, survivors, last_seen_good - summed(sample.running)


def _next_chance_to_pass(rule: ReadpointRule, sample: Sample, card: _Card) -> Array:
    """Return the time of the first readpoint that would accept each lot if nothing more failed, or NaN."""
    survivors = np.where(card.is_read, card.survivors, sample.lots.sum(sample.running)[:, None])
    would_pass = ~card.is_read & (_running_score(rule, card.failed, survivors) <= card.accept_at)
    return np.where(would_pass.any(axis=1), rule.times[would_pass.argmax(axis=1)], np.nan)


def _reasons(rule: ReadpointRule, card: _Card, readpoint: Array, failures: Array) -> pa.Array:
    accepted = _at(card.accepts, readpoint)
    rejected = _at(card.rejects, readpoint)
    reasons = Sentences(len(readpoint))
    say = partial(
        reasons.say,
        T=rule.times[readpoint],
        k=failures,
        score=_at(card.score, readpoint) / POINTS,
        low=_at(card.accept_at, readpoint) / POINTS,
        high=_at(card.reject_at, readpoint) / POINTS,
    )
    opening = "At the readpoint {T}, with {k:failure}, the score is {score}"
    say(~accepted & ~rejected, opening + ". It takes {low} or less to accept, and {high} or more to reject.")
    say(~card.is_read[:, 0], "It has not reached its first readpoint, {T}.")
    say(accepted, opening + ", at or below the {low} that accepts.")
    say(rejected, opening + ", at or above the {high} that rejects.")
    say(rejected & (_at(card.survivors, readpoint) == 0), "Every unit had failed by the readpoint {T}.")
    return reasons.array()
