"""Decide lots by how many of their units failed, or may have failed, by the stop time."""

import numpy as np

from ..plans.rules import CountRule
from ..stats.arrays import Array, at_least
from ..tables.sentences import Sentences
from .outcome import Decision, Stop
from .sample import Sample


def apply(rule: CountRule, sample: Sample) -> tuple[Decision, Stop]:
    history = sample.history
    limit = np.full(len(history.lots), rule.stop_time_at(sample.scale.acceleration), float)
    failures, unproven = history.failures_by(limit), history.withdrawn_before(limit)
    rejected = failures >= rule.r
    accepted = failures + unproven < rule.r

    event, _ = history.lots.first(history.failures >= rule.r)
    time = np.where(rejected, history.time[event], np.where(accepted, limit, np.minimum(limit, history.end)))
    stop = Stop(time, history.life_by(time), np.minimum(failures, rule.r), rejected, np.zeros(len(limit), bool))
    needed = failures + unproven - rule.r + 1
    wait = sample.of_lots(~accepted & ~rejected, lambda own, at: _time_to_prove(own, needed[at], limit[at]))

    reasons = Sentences(len(limit))
    values = {"k": failures, "r": rule.r, "T": limit, "time": time, "unproven": unproven}
    reasons.say(rejected, "Failure {r} came at time {time}, within the stop time, {T!u}.", **values)
    reasons.say(accepted, "{k:failure} by the stop time, {T!u}; it takes {r} to reject.", **values)
    opening = "{k:failure} and {unproven:unit} not seen to the stop time, {T!u}; "
    reasons.say(accepted & (unproven > 0), opening + "together they are fewer than {r}.", **values)
    reasons.say(~accepted & ~rejected, opening + "to accept, they must total under {r}.", **values)
    template = "{k:failure} by time {time!d}; the test runs to {T!u}, or to failure {r}."
    reasons.say(~np.isnan(wait) & ~at_least(history.end, limit), template, **values)
    return Decision.of(accepted, rejected, reasons.array(), (time, stop.failures, stop.life), wait), stop


def _time_to_prove(sample: Sample, needed: Array, limit: Array) -> Array:
    """The time until this many more units reach the stop time. NaN if too few are still running."""
    lots, time = sample.lots, sample.spans.time
    oldest_first = lots.argsort(-time)
    short = sample.running * ~at_least(time, lots.spread(limit))
    row, found = lots.first(lots.cumsum(short[oldest_first]) >= lots.spread(needed))
    return np.where(found, limit - time[oldest_first[row]], np.nan)
