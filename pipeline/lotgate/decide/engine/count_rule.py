"""Decide lots by how many of their units failed, or may have failed, by the stop time."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.measure import Measure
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


def apply(rule: CountRule, sample: Sample, measure: Measure) -> tuple[Decision, Stop]:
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
    is_told = sample.facts.inspected & (count.failures == history.failures[history.lots.last])
    reason = _reasons(rule, count, time, is_on_its_way, is_told, measure)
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


def _reasons(
    rule: CountRule, count: _Count, time: Array, is_on_its_way: Array, is_told: Array, measure: Measure
) -> pa.Array:
    """A lot `is_told` if its reason will open with these same failures, as its inspections found them."""
    reasons = Sentences(len(time), measure)
    say = partial(
        reasons.say,
        k=count.failures,
        unproven=count.unproven,
        missing=count.missing,
        time=time,
        T=count.stop_time,
        n=rule.n,
        c=rule.r - 1,
        allowed=rule.r - 1 or "none",
    )
    is_plain = count.rejected | (count.accepted & (count.unproven == 0))
    say(is_plain & ~is_told, "{k:Unit} failed within {T!u:time}. The plan allows {allowed}.")
    say(is_plain & is_told, "The plan allows {c:failure} within {T!u:time}.")

    def say_short(lots: Array, ending: str) -> None:
        say(lots & ~is_told, "{k:Unit} failed within {T!u:time}, and {unproven} did not run that long. " + ending)
        say(lots & is_told, "{unproven:Unit} did not run for {T!u:time}. " + ending)

    def say_so_far(lots: Array, ending: str) -> None:
        say(lots & ~is_told, "{k:Unit} failed within {time!d:time}. " + ending)
        say(lots & is_told, ending)

    is_covered = count.failures + count.unproven < rule.r
    lacks_units = count.undecided & (count.missing > 0)
    is_open = count.undecided & ~is_on_its_way & ~lacks_units
    say_short(count.accepted & ~is_plain & is_covered, "The plan allows {c:failure}, enough even to count those.")
    say_short(count.accepted & ~is_covered, "The plan allows {c:failure}, and spare units made up the number.")
    say_short(is_open, "The plan allows {c:failure}, and a unit that stopped short might have failed.")
    say_so_far(is_on_its_way & ~lacks_units, "The test runs to {T!u:time}, and the plan allows {c:failure}.")
    say_so_far(lacks_units, "Put {missing} more on test: the plan needs {n:unit}, each for {T!u:time}.")
    return reasons.array()


def _time_to_prove(sample: Sample, needed: Array, stop_time: Array) -> Array:
    """Return the time until this many more units reach the stop time, or NaN if too few are still running."""
    lots, time = sample.lots, sample.spans.time
    oldest_first = lots.argsort(-time)
    still_short = sample.running * ~at_least(time, lots.spread(stop_time))
    row, found = lots.first(lots.cumsum(still_short[oldest_first]) >= lots.spread(needed))
    return np.where(found, stop_time - time[oldest_first[row]], np.nan)
