"""Decide lots by how many of their units failed, or may have failed, by the stop time."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.spans import WITHDRAWN
from ...base.tables.sentences import Sentences
from ...plans.rules import CountRule
from ...stats.arrays import Array, at_least
from .outcome import Decision, Moment, Stop
from .sample import Sample


@dataclass(frozen=True)
class _Count:
    """Where each lot's units stand at the stop time."""

    stop_time: Array
    failures: Array
    unproven: Array
    """Units that were last seen working before it. Each may yet fail, or may have."""
    withdrawn: Array
    """Those of them that the log calls withdrawn."""
    spares: Array
    """Units beyond the plan's number that may take the place of one that left."""
    missing: Array
    """Units that have yet to go on test, as after a reduced test with fewer."""
    accepted: Array
    rejected: Array

    @property
    def undecided(self) -> Array:
        return ~self.accepted & ~self.rejected


def apply(rule: CountRule, sample: Sample) -> tuple[Decision, Stop]:
    history = sample.history
    count = _count(rule, sample)
    last_failure, _ = history.lots.first(history.failures >= rule.r)
    time = np.select(
        [count.rejected, count.accepted],
        [history.time[last_failure], count.stop_time],
        np.minimum(count.stop_time, history.end),
    )
    stop = Stop(
        time=time,
        life=history.life_by(time),
        failures=np.minimum(count.failures, rule.r),
        at_failure=count.rejected,
        as_planned=np.zeros(len(time), bool),
    )

    may_stay_unproven = np.maximum(rule.r - 1 - count.failures, count.spares)
    to_prove = np.maximum(count.unproven - may_stay_unproven, 1)
    wait = sample.of_lots(
        count.undecided & (count.missing == 0),
        lambda part, lots: _time_to_prove(part, to_prove[lots], count.stop_time[lots]),
    )
    cannot_pass = (count.failures + count.withdrawn >= rule.r) & (count.withdrawn > count.spares)
    cannot_fail = count.failures + count.unproven + count.missing - count.withdrawn < rule.r

    is_on_its_way = ~np.isnan(wait) & ~at_least(history.end, count.stop_time)
    reason = _reasons(rule, count, time, is_on_its_way)
    moment = Moment(time, stop.failures, stop.life)
    return Decision.of(count.accepted, count.rejected, reason, moment, wait, stuck=cannot_pass & cannot_fail), stop


def _count(rule: CountRule, sample: Sample) -> _Count:
    history, spans, facts, lots = sample.history, sample.spans, sample.facts, sample.lots
    stop_time = np.full(len(lots), rule.stop_time_at(sample.scale.acceleration), float)
    failures = history.failures_by(stop_time)
    unproven = history.withdrawn_before(stop_time)
    rejected = failures >= rule.r
    accepted = failures + unproven < rule.r
    withdrawn = spares = np.zeros(len(lots), np.int64)
    if (~accepted & ~rejected).any():
        is_short = ~spans.failed & ~at_least(spans.time, lots.spread(stop_time))
        withdrawn = lots.sum(spans.count * (is_short & (spans.fate == WITHDRAWN)))
        # A spare takes the place of a unit that left. One that is still running may yet fail.
        spares = np.clip(facts.units - rule.n, 0, rule.spares + facts.excluded).astype(np.int64)
        none_is_running = lots.sum(is_short * sample.running) == 0
        accepted |= ~rejected & (unproven <= spares) & none_is_running
    missing = np.fmax(rule.n - facts.units, 0)
    return _Count(stop_time, failures, unproven, withdrawn, spares, missing, accepted & (missing == 0), rejected)


def _reasons(rule: CountRule, count: _Count, time: Array, is_on_its_way: Array) -> pa.Array:
    reasons = Sentences(len(time))
    say = partial(
        reasons.say, k=count.failures, r=rule.r, c=rule.r - 1, T=count.stop_time, time=time, unproven=count.unproven
    )
    say(count.rejected, "Failure {r} came at time {time}, within the stop time, {T!u}.")
    say(count.accepted, "It had {k:failure} by the stop time, {T!u}. The plan rejects at failure {r}.")
    opening = "It has {k:failure}, and {unproven:unit} did not reach the stop time, {T!u}. The plan allows {c:failure}"
    say(count.accepted & (count.unproven > 0), opening + ", which would cover them all.")
    needed_spares = count.failures + count.unproven >= rule.r
    say(count.accepted & needed_spares, opening + ", and spare units made up the number.")
    say(count.undecided, opening + ", and a unit that stopped early may have been one more.")
    say(is_on_its_way, "It has {k:failure} by time {time!d}. The test runs to {T!u}, or until failure {r}.")
    template = "It has {k:failure} so far. Put {missing} more on test: the plan needs {n:unit}, each to time {T!u}."
    say(count.undecided & (count.missing > 0), template, missing=count.missing, n=rule.n)
    return reasons.array()


def _time_to_prove(sample: Sample, needed: Array, stop_time: Array) -> Array:
    """Return the time until this many more units reach the stop time, or NaN if too few are still running."""
    lots, time = sample.lots, sample.spans.time
    oldest_first = lots.argsort(-time)
    still_short = sample.running * ~at_least(time, lots.spread(stop_time))
    row, found = lots.first(lots.cumsum(still_short[oldest_first]) >= lots.spread(needed))
    return np.where(found, stop_time - time[oldest_first[row]], np.nan)
