"""Decide lots by their score at each of the plan's readpoints."""

import numpy as np

from ...base.tables.sentences import Sentences
from ...plans.rules import ReadpointRule
from ...stats.arrays import TOLERANCE, Array, at_least
from ...stats.readpoints import POINTS
from .outcome import Decision, Stop
from .sample import Sample


def apply(rule: ReadpointRule, sample: Sample) -> tuple[Decision, Stop]:
    test, history, size = rule.test, sample.history, len(sample.lots)
    failed, survivors, withdrawn = _tally(rule, sample)
    # A readpoint counts once every unit that is still on test has been seen at it.
    seen_to = sample.lots.min(np.where(sample.running > 0, sample.spans.time, np.inf))
    is_read = at_least(seen_to[:, None], rule.times)
    score = test.step(np.arange(len(rule.times)), failed, survivors).cumsum(axis=1)
    # The plan's thresholds are exact for its own n. For any other sample, only Wald's are sure to keep the risks.
    is_other = (withdrawn.cumsum(axis=1) > 0) | (sample.facts.units != rule.n)[:, None]
    accept_at, reject_at = (
        np.where(is_other, wald, own) for wald, own in zip(rule.walds, test.thresholds, strict=True)
    )
    accepts = is_read & (score <= accept_at) & (survivors > 0)
    rejects = is_read & ~accepts & ((score >= reject_at) | ((survivors == 0) & ~is_other))
    decided, lots = (accepts | rejects).any(axis=1), np.arange(size)
    place = np.where(decided, (accepts | rejects).argmax(axis=1), np.maximum(is_read.sum(axis=1) - 1, 0))
    accepted, rejected = decided & accepts[lots, place], decided & rejects[lots, place]

    time = np.where(decided, rule.times[place], np.minimum(history.end, rule.times[-1]))
    failures = np.where(decided, failed.cumsum(axis=1)[lots, place], history.failures_by(time))
    stop = Stop(time, history.life_by(time), failures, np.zeros(size, bool), np.zeros(size, bool))
    ahead = np.where(is_read, survivors, sample.lots.sum(sample.running)[:, None])
    would_pass = ~is_read & (test.step(np.arange(len(rule.times)), failed, ahead).cumsum(axis=1) <= accept_at)
    wait = np.where(would_pass.any(axis=1), rule.times[would_pass.argmax(axis=1)] - seen_to, np.nan)

    def points(values: Array) -> Array:
        return values[lots, place] / POINTS

    reasons = Sentences(size)
    values = {
        "T": rule.times[place],
        "k": failures,
        "score": points(score),
        "low": points(accept_at),
        "high": points(reject_at),
    }
    opening = "At the readpoint {T}, with {k:failure}, the score is {score}"
    reasons.say(~decided, opening + ". It takes {low} or less to accept, and {high} or more to reject.", **values)
    reasons.say(~is_read[:, 0], "It has not reached its first readpoint, {T}.", **values)
    reasons.say(accepted, opening + ", at or below the {low} that accepts.", **values)
    reasons.say(rejected, opening + ", at or above the {high} that rejects.", **values)
    reasons.say(rejected & (survivors[lots, place] == 0), "Every unit had failed by the readpoint {T}.", **values)
    return Decision.of(accepted, rejected, reasons.array(), (time, failures, stop.life), wait, is_read[:, -1]), stop


def _tally(rule: ReadpointRule, sample: Sample) -> tuple[Array, Array, Array]:
    """For each lot and readpoint: the failures since the one before, the units seen good, and those that left
    between."""
    spans, width = sample.spans, len(rule.times) + 1
    is_moved = sample.earliest & ~np.isnan(spans.last_good)
    passed = np.searchsorted(rule.times * (1 - TOLERANCE), sample.ends, side="right")
    found_at = np.where(is_moved, passed, np.searchsorted(rule.times, sample.ends * (1 - TOLERANCE)))
    cell = sample.lots.owner * width + np.where(spans.failed, found_at, passed)

    def summed(units: Array) -> Array:
        return np.bincount(cell, units, len(sample.lots) * width).reshape(-1, width)[:, :-1].astype(np.int64)

    failed, left = summed(spans.count * spans.failed), summed(spans.count * ~spans.failed)
    survivors = sample.lots.sum(spans.count)[:, None] - (failed + left).cumsum(axis=1)
    return failed, survivors, left - summed(sample.running)
