"""Decide lots by how many of their units failed, or may have failed, by the stop time."""

import numpy as np

from ...base.spans import WITHDRAWN
from ...base.tables.sentences import Sentences
from ...plans.rules import CountRule
from ...stats.arrays import Array, at_least
from .outcome import Decision, Stop
from .sample import Sample


def apply(rule: CountRule, sample: Sample) -> tuple[Decision, Stop]:
    history, spans, facts = sample.history, sample.spans, sample.facts
    limit = np.full(len(history.lots), rule.stop_time_at(sample.scale.acceleration), float)
    failures, unproven = history.failures_by(limit), history.withdrawn_before(limit)
    rejected = failures >= rule.r
    accepted = failures + unproven < rule.r
    withdrawn = replaced = np.zeros(len(limit), np.int64)
    if (~accepted & ~rejected).any():
        is_short = ~spans.failed & ~at_least(spans.time, sample.lots.spread(limit))
        withdrawn = sample.lots.sum(spans.count * (is_short & (spans.fate == WITHDRAWN)))
        # A spare takes the place of a unit that left. One that is still running may yet fail.
        replaced = np.clip(facts.units - rule.n, 0, rule.spares + facts.excluded).astype(np.int64)
        has_left = sample.lots.sum(is_short * sample.running) == 0
        accepted |= ~rejected & (unproven <= replaced) & has_left
    event, _ = history.lots.first(history.failures >= rule.r)
    time = np.where(rejected, history.time[event], np.where(accepted, limit, np.minimum(limit, history.end)))
    stop = Stop(time, history.life_by(time), np.minimum(failures, rule.r), rejected, np.zeros(len(limit), bool))
    needed = unproven - np.maximum(rule.r - 1 - failures, replaced)
    wait = sample.of_lots(
        ~accepted & ~rejected, lambda own, at: _time_to_prove(own, np.maximum(needed[at], 1), limit[at])
    )
    cannot_pass = (failures + withdrawn >= rule.r) & (withdrawn > replaced)
    stuck = cannot_pass & (failures + unproven - withdrawn < rule.r)

    reasons = Sentences(len(limit))
    values = {"k": failures, "r": rule.r, "c": rule.r - 1, "T": limit, "time": time, "unproven": unproven}
    reasons.say(rejected, "Failure {r} came at time {time}, within the stop time, {T!u}.", **values)
    reasons.say(accepted, "It had {k:failure} by the stop time, {T!u}. The plan rejects at failure {r}.", **values)
    opening = "It has {k:failure}, and {unproven:unit} did not reach the stop time, {T!u}. The plan allows {c:failure}"
    reasons.say(accepted & (unproven > 0), opening + ", which would cover them all.", **values)
    reasons.say(accepted & (failures + unproven >= rule.r), opening + ", and spare units made up the number.", **values)
    reasons.say(~accepted & ~rejected, opening + ", and a unit that stopped early may have been one more.", **values)
    template = "It has {k:failure} by time {time!d}. The test runs to {T!u}, or until failure {r}."
    reasons.say(~np.isnan(wait) & ~at_least(history.end, limit), template, **values)
    return Decision.of(accepted, rejected, reasons.array(), (time, stop.failures, stop.life), wait, stuck), stop


def _time_to_prove(sample: Sample, needed: Array, limit: Array) -> Array:
    """The time until this many more units reach the stop time. NaN if too few are still running."""
    lots, time = sample.lots, sample.spans.time
    oldest_first = lots.argsort(-time)
    short = sample.running * ~at_least(time, lots.spread(limit))
    row, found = lots.first(lots.cumsum(short[oldest_first]) >= lots.spread(needed))
    return np.where(found, limit - time[oldest_first[row]], np.nan)
