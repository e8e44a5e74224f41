"""Find the inspection that stands for each of a plan's readpoints. Real ones come early or late, or are missed.

The first inspection that may stand for a readpoint is the one that does, so a verdict holds as the log grows.

A sheet of readpoints marks all its inspections, if one was just early. Other spans show only those that found a
failure, those just before them, and the log's last. Where none of them is near a readpoint, every unit's state at the
plan's own time is known, and that time is used.
"""

from dataclasses import dataclass

import numpy as np

from ...plans.rules import ReadpointRule
from ...stats.arrays import TOLERANCE, Array, at_least
from .sample import Sample

_OFTEN = 3
"""A lot with this many inspections between two readpoints will soon have another, so it waits for the plan's time."""
_SAME_ROUND = 0.01
"""Units whose inspections differ by at most this share of the time were read together."""


@dataclass(frozen=True)
class Inspections:
    """Each array has a row for each lot, and a column for each readpoint."""

    time: Array
    """A readpoint that was missed has the time of the one before."""
    stands_in: Array
    """Whether the time is the log's, and not the plan's."""
    is_missed: Array

    @classmethod
    def as_planned(cls, readpoints: Array, lots: int) -> "Inspections":
        shape = (lots, len(readpoints))
        return cls(np.broadcast_to(readpoints, shape), np.zeros(shape, bool), np.zeros(shape, bool))

    def readpoint_of_spans(self, sample: Sample) -> Array:
        """Return for each span the first readpoint by which it had failed or left, or else their number."""
        spans, spread = sample.spans, sample.lots.spread
        is_found = spans.last_good < spans.time
        before_end, up_to_end, up_to_last_good, near_last_good = np.zeros((4, len(spans.time)), np.int64)
        for lots_time, stands_in in zip(self.time.T, self.stands_in.T, strict=True):
            time = spread(lots_time)
            slack = 1 + np.where(is_found & spread(stands_in), _SAME_ROUND, TOLERANCE)
            before_end += time * slack < spans.time
            up_to_end += at_least(spans.time, time)
            up_to_last_good += is_found & at_least(spans.last_good, time)
            near_last_good += time <= spans.last_good * slack
        found_at = np.maximum(before_end, up_to_last_good)
        if sample.earliest:
            # A failure that is moved back to a readpoint came just after it.
            found_at = np.where(is_found, np.minimum(found_at, near_last_good), found_at)
        return np.where(spans.failed, found_at, up_to_end)


def has_marks(sample: Sample) -> Array:
    """Return whether each lot's spans show all its inspections, even those that found nothing."""
    return sample.lots.sum(sample.spans.count == 0) > 0


def find(rule: ReadpointRule, sample: Sample, seen_to: Array) -> Inspections:
    """`seen_to` is the time to which every unit that is still on test has been seen."""
    readpoints, lots, spans = rule.times, sample.lots, sample.spans
    is_inspected = sample.facts.inspected | sample.facts.seen_at_inspections
    if not is_inspected.any():
        return Inspections.as_planned(readpoints, len(lots))

    log_end = np.minimum(seen_to, lots.max(spans.time))
    is_found = spans.last_good < spans.time
    shown = np.where(is_found, [spans.last_good, spans.time], np.nan)
    marks = np.where(spans.count == 0, spans.time, np.nan)
    shown = np.vstack([shown, marks, lots.spread(np.where(is_inspected, log_end, np.nan))])
    shown[shown > lots.spread(log_end)] = np.nan

    def is_inside_an_interval(time: Array, slack: float) -> Array:
        at = lots.spread(time)
        return lots.sum((spans.last_good * (1 + slack) < at) & (at * (1 + slack) < spans.time)) > 0

    edges = _edges(rule)
    time = np.empty((len(lots), len(readpoints)))
    stands_in, is_missed = np.zeros((2, *time.shape), bool)
    for place, planned in enumerate(readpoints):
        nearest = _nearest(
            sample, np.where((shown > edges[place]) & (shown <= edges[place + 1]), shown, np.nan), planned
        )
        is_unknown = is_inside_an_interval(np.full(len(lots), planned), TOLERANCE) & at_least(seen_to, planned)
        before = time[:, place - 1] if place else np.zeros(len(lots))
        earliest = rule.earliest_times[place]
        first = lots.min(np.where(shown > earliest, shown, np.inf).min(axis=0))
        is_seen_often = lots.sum((marks > lots.spread(before)) & (marks <= earliest)) >= _OFTEN
        is_just_early = ~at_least(first, planned) & ~is_seen_often & ~is_inside_an_interval(first, _SAME_ROUND)
        chosen = np.where(is_just_early, first, nearest)
        is_whole_round = np.isfinite(chosen) & ~is_inside_an_interval(chosen, _SAME_ROUND)
        stands_in[:, place] = is_whole_round & (is_unknown | is_just_early)
        is_missed[:, place] = is_unknown & np.isinf(nearest) & (place < len(readpoints) - 1)
        time[:, place] = np.select([stands_in[:, place], is_missed[:, place]], [chosen, before], planned)
    return Inspections(time, stands_in, is_missed)


def _edges(rule: ReadpointRule) -> Array:
    """Return the bounds of the times that may stand for each readpoint. The last may not be cut much short."""
    edges = np.append((np.append(0, rule.times[:-1]) + rule.times) / 2, np.inf)
    edges[-2] = rule.earliest_times[-1]
    return edges


def _nearest(sample: Sample, times: Array, planned: float) -> Array:
    """Return each lot's time that is nearest to the planned one, the later of two, or infinity if it has none."""
    later = sample.lots.min(np.where(times >= planned, times, np.inf).min(axis=0))
    earlier = sample.lots.max(np.where(times < planned, times, -np.inf).max(axis=0))
    return np.where(later - planned <= planned - earlier, later, earlier)
