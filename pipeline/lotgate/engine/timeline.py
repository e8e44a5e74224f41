"""The history of a batch of lots: at each moment when something happened, its failures and its total life."""

from dataclasses import dataclass

import numpy as np

from ..stats.arrays import Array, at_least, at_most, ratio
from ..stats.scale import Scale
from ..stats.segments import Segments, group_order, run_sizes
from .lives import Facts, Rows


@dataclass(frozen=True)
class Timeline:
    """One event for each distinct time in a lot. Ties and counts are summed, so the order of rows leaves no trace."""

    lots: Segments
    scale: Scale
    time: Array
    running: Array
    """Units on test just before the event."""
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
    def of(cls, rows: Rows, facts: Facts, scale: Scale, earliest: bool = False) -> "Timeline":
        """`rows` are grouped by lot. With `earliest`, a failure found by inspection comes just after `last_good`."""
        lots = Segments(run_sizes(rows.lot))
        moved = ~np.isnan(rows.last_good) & earliest
        time = np.where(moved, rows.last_good, rows.time) if earliest else rows.time
        failed = rows.count * rows.failed
        leaving = rows.count - failed * lots.spread(facts.sockets)
        initial = lots.sum(leaving)
        columns = [time, leaving, failed, rows.count - failed, *([failed * moved] if earliest else [])]
        if facts.late.any():
            late = np.flatnonzero((rows.start > 0) & lots.spread(facts.late))
            initial -= np.bincount(lots.owner[late], leaving[late], len(lots)).astype(np.int64)
            owner = np.append(lots.owner, lots.owner[late])
            entries = [rows.start[late], -leaving[late], *[np.zeros(len(late), np.int64)] * (len(columns) - 2)]
            order = group_order(owner)
            columns = [np.append(*pair)[order] for pair in zip(columns, entries, strict=True)]
            lots = Segments(np.bincount(owner))
        order = lots.argsort(columns[0])
        time = columns[0][order]
        is_new = time != lots.previous(time, -1)
        firsts, events = np.flatnonzero(is_new), Segments(lots.sum(is_new))
        leaving, failed, left, *after = (np.add.reduceat(column[order], firsts) for column in columns[1:])
        time = time[firsts] + 0.0  # No negative zero.
        running = events.spread(initial) - events.cumsum(leaving) + leaving
        axis = scale.axis(time)
        life = events.cumsum(running * (axis - events.previous(axis)))
        just_after = after[0] if after else np.zeros_like(failed)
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

    def time_to_reach(self, life: Array) -> Array:
        """The further clock time to this total life, if the units last seen at the log's end run on."""
        last = self.lots.last
        rest = ratio(np.maximum(life - self.life[last], 0), self.left[last])
        return np.maximum(self.scale.clock(self.scale.axis(self.end) + rest) - self.end, 0)
