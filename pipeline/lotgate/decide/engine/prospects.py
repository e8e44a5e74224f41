"""What is still on test in each undecided lot, for its forecast."""

import numpy as np

from ...base.spans import RUNNING
from ...base.verdicts import CONTINUE
from ...plans.rules import BoundaryRule, CountRule, Rule
from ...stats.arrays import TOLERANCE, Array, at_least
from .outcome import Decision, Stop
from .results import Prospects
from .sample import Sample


def prospects_of(rule: Rule, decision: Decision, sample: Sample, stop: Stop) -> Prospects:
    on_test, room, life_left, left_early, spares = np.zeros((5, len(sample.lots)))
    is_called_running = np.zeros(len(sample.lots), bool)
    lots = np.flatnonzero(decision.verdict == CONTINUE)
    if lots.size and isinstance(rule, BoundaryRule | CountRule):
        undecided = sample.take(lots)
        is_called_running[lots] = undecided.lots.sum((undecided.spans.fate == RUNNING) & ~undecided.spans.failed) > 0
        if isinstance(rule, BoundaryRule):
            on_test[lots] = undecided.lots.sum(undecided.running * undecided.spans.weight)
        else:
            on_test[lots], life_left[lots], left_early[lots] = _until_stop_time(rule, undecided)
            room[lots] = rule.r - 1 - stop.failures[lots]
            spares[lots] = np.clip(undecided.facts.units - rule.n, 0, rule.spares + undecided.facts.excluded)
    return Prospects(
        on_test=_to_seven_digits(on_test),
        is_called_running=is_called_running,
        has_no_path=_has_no_path(rule, lots, sample),
        room=room,
        life_left=_to_seven_digits(life_left),
        left_early=left_early,
        spares=spares,
    )


def withdrawals_of(rule: Rule, sample: Sample) -> Array:
    """Units that were taken off when their test ended are not counted, since they tell nothing of further losses."""
    spans, lots = sample.spans, sample.lots
    if not isinstance(rule, CountRule):
        return np.zeros(len(lots), np.int64)
    is_short = ~spans.failed & ~at_least(spans.time, rule.stop_time_at(sample.span_scale.acceleration))
    if not is_short.any():
        return np.zeros(len(lots), np.int64)
    return lots.sum((spans.count - sample.running) * (is_short & ~sample.is_recent))


def _has_no_path(rule: Rule, undecided: Array, sample: Sample) -> Array:
    if not undecided.size or not isinstance(rule, BoundaryRule):
        return np.zeros(len(sample.lots), bool)
    return sample.facts.inspected | sample.is_in_ages


def _until_stop_time(rule: CountRule, sample: Sample) -> tuple[Array, Array, Array]:
    """Return the units that are running toward the stop time, the life that each has left, and those that left."""
    spans, lots = sample.spans, sample.lots
    stop_time = rule.stop_time_at(sample.span_scale.acceleration) * (1 - TOLERANCE)
    time_left = np.maximum(stop_time - spans.time, 0)
    is_short = time_left > 0
    on_test = lots.sum(sample.running * is_short)
    life_left = sample.scale.acceleration * lots.sum(sample.running * time_left) / np.maximum(on_test, 1)
    return on_test, life_left, lots.sum(spans.count * (~spans.failed & is_short)) - on_test


def _to_seven_digits(values: Array) -> Array:
    """Seven digits are enough for a forecast, and the last of sixteen would depend on how the rows are grouped."""
    return values.astype(np.float32).astype(float)
