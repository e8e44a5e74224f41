"""The history of a batch of lots: at each moment when something happened, its failures and its total life."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.spans import Spans
from ...stats.arrays import Array, at_least, at_most, ratio
from ...stats.scale import Scale
from ...stats.segments import Segments, group_order


class _Changes(NamedTuple):
    """What each span does to its lot at one moment."""

    time: Array
    leaving: Array
    failed: Array
    left: Array
    just_after: Array | None


def _weighted(units: Array, spans: Spans, scale: Scale) -> Array:
    return units * spans.weight**scale.shape if spans.has_weights else units


def _with_entries(lots: Segments, changes: _Changes, start: Array) -> tuple[Segments, _Changes]:
    """A late span also changes its lot when it begins: there its units leave in reverse.

    A failure in a socket that is moved back to `last_good` leaves before it begins, and so the socket stands dead.
    """
    late = np.flatnonzero((start > 0) & (changes.leaving > 0))
    owner, nothing = np.append(lots.owner, lots.owner[late]), np.zeros(len(late), np.int64)
    order = group_order(owner)

    def joined(values: Array, more: Array = nothing) -> Array:
        return np.append(values, more)[order]

    return Segments(np.bincount(owner)), _Changes(
        time=joined(changes.time, start[late]),
        leaving=joined(changes.leaving, -changes.leaving[late]),
        failed=joined(changes.failed),
        left=joined(changes.left),
        just_after=None if changes.just_after is None else joined(changes.just_after),
    )


@dataclass(frozen=True)
class Timeline:
    """One event for each distinct time in a lot. Ties and counts are summed, so the order of rows leaves no trace."""

    lots: Segments
    scale: Scale
    time: Array
    running: Array
    """Units on test just before the event. One at a harsher stress counts for more."""
    life: Array
    """Total life, on the plan's axis."""
    failed: Array
    """Failures at the event."""
    just_after: Array
    """Those of them that came an instant later."""
    left: Array
    """Units last seen working at the event."""
    failures: Array
    """Failures so far."""

    @classmethod
    def of(cls, spans: Spans, lots: Segments, scale: Scale, earliest: bool) -> "Timeline":
        """With `earliest`, a failure found by inspection comes just after `last_good`."""
        failed = spans.count * spans.failed
        changes = _Changes(spans.time, spans.count, failed, spans.count - failed, None)
        if earliest:
            moved = ~np.isnan(spans.last_good)
            changes = changes._replace(time=np.where(moved, spans.last_good, spans.time), just_after=failed * moved)
        if spans.has_starts:
            changes = changes._replace(leaving=np.where(spans.start != changes.time, spans.count, 0))
            changes = changes._replace(leaving=_weighted(changes.leaving, spans, scale))
            initial = lots.sum(np.where(spans.start > 0, 0, changes.leaving))
            lots, changes = _with_entries(lots, changes, spans.start)
        else:
            changes = changes._replace(leaving=_weighted(changes.leaving, spans, scale))
            initial = lots.sum(changes.leaving)
        order = lots.argsort(changes.time)
        time = changes.time[order]
        is_new = time != lots.previous(time, -1)
        firsts, events = np.flatnonzero(is_new), Segments(lots.sum(is_new))

        def summed(values: Array | None) -> Array:
            return np.zeros(len(firsts), np.int64) if values is None else np.add.reduceat(values[order], firsts)

        leaving, failed, left, just_after = map(summed, changes[1:])
        time = time[firsts] + 0.0  # No negative zero.
        # A socket may fail more than once between two inspections, but can be dead only once.
        running = np.maximum(events.spread(initial) - events.cumsum(leaving) + leaving, 0)
        axis = scale.each(events.spread).axis(time)
        life = events.cumsum(running * (axis - events.previous(axis)))
        return cls(events, scale, time, running, life, failed, just_after, left, events.cumsum(failed))

    @property
    def end(self) -> Array:
        return self.time[self.lots.last]

    def _before(self, event: Array) -> tuple[Array, Array]:
        """Each lot's place on the axis, and its total life, at the event before this one."""
        has_one = event > self.lots.starts
        return self.scale.axis(self.time[event - 1]) * has_one, self.life[event - 1] * has_one

    def clock_at(self, life: Array, event: Array) -> Array:
        """When each lot reached this total life, on its way to this event."""
        axis, before = self._before(event)
        rest = ratio(np.maximum(life - before, 0), self.running[event])
        return np.fmin(self.scale.clock(axis + rest), self.time[event])

    def life_by(self, clock: Array) -> Array:
        event, _ = self.lots.first(self.time >= self.lots.spread(clock))
        axis, before = self._before(event)
        return np.minimum(before + self.running[event] * (self.scale.axis(clock) - axis), self.life[event])

    def failures_by(self, clock: Array) -> Array:
        limit = self.lots.spread(clock)
        counted = self.failed - self.just_after * at_least(self.time, limit)
        return self.lots.sum(counted * at_most(self.time, limit))

    def withdrawn_before(self, clock: Array) -> Array:
        return self.lots.sum(self.left * ~at_least(self.time, self.lots.spread(clock)))
