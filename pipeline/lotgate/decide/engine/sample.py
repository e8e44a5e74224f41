"""A batch of lots as a rule sees it: their history, their units' ages, and the units that are still on test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...base.spans import RUNNING, UNSAID, Facts, Spans
from ...stats.arrays import Array, bisect_scale, ratio
from ...stats.lazy import lazy
from ...stats.scale import Scale
from ...stats.segments import Segments, run_sizes
from .staggered import StaggeredTimeline
from .timeline import Timeline

_AGES_SHARE = 0.2
"""Fewer younger survivors than this are taken for withdrawals. If they began late, they hardly move the path."""
_SAME_ROUND = 0.01
"""A survivor that was last seen within this share of the log's end was seen in its last round of readings."""


@dataclass(frozen=True)
class Sample:
    spans: Spans
    """Grouped by lot."""
    facts: Facts
    scale: Scale
    earliest: bool = False
    """Whether a failure found by inspection came just after `last_good`."""
    spared: Array | None = None
    """The lots that a demonstration may not reject on the way."""
    along_clock: bool = False
    """Whether the history follows the lot's clock, even where the spans are in ages."""

    @lazy
    def lots(self) -> Segments:
        return Segments(run_sizes(self.spans.lot))

    @lazy
    def history(self) -> Timeline:
        if self.along_clock and self.spans.has_offsets:
            return StaggeredTimeline.along_clock(self.spans, self.lots, self.scale, self.earliest)
        return Timeline.of(self.spans, self.lots, self.scale, self.earliest)

    def take(self, lots: Array) -> Self:
        """The lots at these places."""
        spans, scale = self.spans.take(self.lots.take(lots)[1]), self.scale.each(lambda factors: factors[lots])
        spared = None if self.spared is None else self.spared[lots]
        return replace(self, spans=spans, facts=self.facts.take(lots), scale=scale, spared=spared)

    @property
    def may_reject(self) -> Array:
        return np.ones(len(self.lots), bool) if self.spared is None else ~self.spared

    @lazy
    def span_scale(self) -> Scale:
        return self.scale.each(self.lots.spread)

    def of_lots(self, chosen: Array, value: Callable[[Self, Array], Array]) -> Array:
        """A value that only the chosen lots need, from their sample and their places. NaN for the others."""
        values = np.full(len(chosen), np.nan)
        if (lots := np.flatnonzero(chosen)).size:
            values[lots] = value(self.take(lots), lots)
        return values

    @lazy
    def ends(self) -> Array:
        return np.fmin(self.spans.time, self.spans.last_good) if self.earliest else self.spans.time

    def ages_at(self, clock: Array) -> tuple[Array, Array]:
        """Each span's time on test by its lot's clock, as life in use; and its units, if they have begun."""
        now, spans = self.lots.spread(clock), self.spans
        now = now - spans.offset if self.along_clock else now
        ages = np.maximum(np.minimum(self.ends, now) - spans.start, 0)
        return self.span_scale.acceleration * spans.weight * ages, spans.count * (spans.start <= now)

    @lazy
    def last_seen(self) -> Array:
        """The end of each log on the lot's own clock, even where the spans are in ages."""
        return self.lots.max(self.spans.time + self.spans.offset)

    @lazy
    def running(self) -> Array:
        """Each span's units that are still on test: as the log says, or else those that it saw at its end."""
        spans = self.spans
        return spans.count * (~spans.failed & ((spans.fate == RUNNING) | ((spans.fate == UNSAID) & self.is_recent)))

    @lazy
    def is_recent(self) -> Array:
        return self.spans.time + self.spans.offset >= (1 - _SAME_ROUND) * self.lots.spread(self.last_seen)

    @lazy
    def is_in_ages(self) -> Array:
        """Whether the times are ages of units that began on different days, and so share no clock.

        The sign is a running unit that is younger than the others, or that many survivors are.
        """
        younger, survivors = self.younger_survivors(UNSAID), self.lots.sum(self.spans.count * ~self.spans.failed)
        may_be = (younger > 0) & (younger >= _AGES_SHARE * survivors)
        return ((self.younger_survivors(RUNNING) > 0) | may_be) & ~self.facts.on_one_clock

    def younger_survivors(self, fate: int) -> Array:
        """Each lot's survivors of this fate that were last seen well before its end."""
        spans = self.spans
        if not (chosen := spans.fate == fate).any():
            return np.zeros(len(self.lots), np.int64)
        return self.lots.sum(spans.count * (chosen & ~spans.failed & ~self.is_recent))

    def run_on(self, wait: Array) -> Self:
        """After this much more time on the clock, with no failure."""
        time = self.spans.time + self.lots.spread(wait) * (self.running > 0)
        return replace(self, spans=replace(self.spans, time=time))

    def time_to_gain(self, life: Array) -> Array:
        """The clock time in which the running units add this total life. NaN if none is running."""
        running = self.running * self.spans.weight**self.scale.shape if self.spans.has_weights else self.running
        life, units = np.maximum(life, 0), self.lots.sum(running)
        if self.scale.shape == 1:
            # A summary's one span stands for all its units.
            failures = self.lots.sum(self.spans.count * self.spans.failed)
            units = np.where(self.facts.untimed, self.facts.units - failures * ~self.facts.replaced, units)
            return self.scale.clock(ratio(life, units))

        def is_short(wait: Array) -> Array:
            now, later = (self.spans.time + one for one in (0, self.lots.spread(wait)))
            return self.lots.sum(running * (self.span_scale.axis(later) - self.span_scale.axis(now))) < life

        from_new = self.scale.clock(ratio(life, units))
        return bisect_scale(is_short, from_new)
