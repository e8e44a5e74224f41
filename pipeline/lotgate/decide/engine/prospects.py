"""What is still on test in each undecided lot, for its forecast."""

import numpy as np

from ...base.verdicts import CONTINUE
from ...plans.rules import BoundaryRule, CountRule, Rule
from ...stats.arrays import TOLERANCE, Array
from .outcome import Decision, Stop
from .results import Prospects
from .sample import Sample


def prospects_of(rule: Rule, decision: Decision, sample: Sample, stop: Stop) -> Prospects:
    on_test, room, life_left = np.zeros((3, len(sample.lots)))
    if isinstance(rule, BoundaryRule):
        lots = np.flatnonzero(decision.verdict == CONTINUE)
        if lots.size:
            on_test[lots] = _units_on_one_clock(sample.take(lots))
    elif isinstance(rule, CountRule):
        lots = np.flatnonzero(~np.isnan(decision.time_to_accept))
        if lots.size:
            counted = _until_stop_time(rule, sample.take(lots), stop.failures[lots])
            on_test[lots], room[lots], life_left[lots] = counted.on_test, counted.room, counted.life_left
    return Prospects(_to_seven_digits(on_test), room, _to_seven_digits(life_left))


def _units_on_one_clock(sample: Sample) -> Array:
    running = sample.lots.sum(sample.running * sample.spans.weight)
    return np.where(sample.facts.inspected | sample.is_in_ages, 0, running)


def _until_stop_time(rule: CountRule, sample: Sample, failures: Array) -> Prospects:
    spans, lots, facts = sample.spans, sample.lots, sample.facts
    stop_time = rule.stop_time_at(sample.span_scale.acceleration) * (1 - TOLERANCE)
    time_left = np.maximum(stop_time - spans.time, 0)
    is_short = time_left > 0
    on_test = lots.sum(sample.running * is_short)
    life_left = sample.scale.acceleration * lots.sum(sample.running * time_left) / np.maximum(on_test, 1)

    # Units that left early count as failures, unless there are spares for all of them.
    withdrawn = lots.sum(spans.count * (~spans.failed & is_short)) - on_test
    spares = np.clip(facts.units - rule.n, 0, rule.spares + facts.excluded)
    counted_as_failed = np.where(withdrawn <= spares, 0, withdrawn)
    room = np.maximum(rule.r - 1 - failures - counted_as_failed, 0)
    return Prospects(on_test, room, life_left)


def _to_seven_digits(values: Array) -> Array:
    """Seven digits are enough for a forecast, and the last of sixteen would depend on how the rows are grouped."""
    return values.astype(np.float32).astype(float)
