"""Decide lots by how many of their units failed, or may have failed, by the stop time."""

import numpy as np

from ..plans.rules import CountRule
from ..spans import Facts
from ..stats.arrays import at_least
from ..tables.sentences import Sentences
from .outcome import Decision, Stop
from .timeline import Timeline


def apply(rule: CountRule, history: Timeline, facts: Facts) -> tuple[Decision, Stop]:
    limit = np.full(len(history.lots), rule.stop_time)
    failures, unproven = history.failures_by(limit), history.withdrawn_before(limit)
    rejected = failures >= rule.r
    accepted = failures + unproven < rule.r
    event, _ = history.lots.first(history.failures >= rule.r)
    time = np.where(rejected, history.time[event], np.where(accepted, limit, np.minimum(limit, history.end)))
    stop = Stop(time, history.life_by(time), np.minimum(failures, rule.r), rejected, np.zeros(len(limit), bool))
    # Units last seen at the log's end can run on. Those that left before it cannot.
    can_pass = ~at_least(history.end, limit) & (failures + history.withdrawn_before(history.end) < rule.r)

    reasons = Sentences(len(limit))
    values = {"k": failures, "r": rule.r, "T": rule.stop_time, "time": time, "unproven": unproven}
    reasons.say(rejected, "Failure {r} came at time {time}, within the stop time, {T}.", **values)
    reasons.say(accepted, "{k:failure} by the stop time, {T}; it takes {r} to reject.", **values)
    template = "{k:failure} and {unproven:unit} not seen to the stop time, {T}; together they are fewer than {r}."
    reasons.say(accepted & (unproven > 0), template, **values)
    template = "{k:failure} and {unproven:unit} not seen to the stop time, {T}; to accept, they must total under {r}."
    reasons.say(~accepted & ~rejected, template, **values)
    reasons.say(~accepted & can_pass, "{k:failure} by time {time}; the test runs to {T}, or to failure {r}.", **values)
    wait = np.where(can_pass, limit - history.end, np.nan)
    return Decision.of(accepted, rejected, reasons.array(), (time, stop.failures, stop.life), wait), stop
