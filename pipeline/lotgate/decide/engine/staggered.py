"""The history of Weibull lots whose units differ in age: total life is Σ ageᵇ, summed along the lot's own clock.

Sorting such a log by age would redraw the path every night, and each redrawing is another chance to cross a line.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...base.spans import Spans
from ...stats.arrays import Array, bisect
from ...stats.scale import Scale
from ...stats.segments import Segments
from .timeline import Timeline

_PAIRS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class StaggeredTimeline(Timeline):
    spans: Spans
    """In each unit's own age, up to where its life ends."""
    of_spans: Segments

    @classmethod
    def along_clock(cls, spans: Spans, lots: Segments, scale: Scale, earliest: bool) -> Self:
        """This costs a lot's events times its rows."""
        on_clock = replace(spans.shifted(-spans.offset), start=np.broadcast_to(0.0, len(spans.lot)))
        events = Timeline.of(on_clock, lots, scale, earliest)
        lived = replace(spans, time=np.fmin(spans.time, spans.last_good)) if earliest else spans
        whole = cls(**vars(events), spans=lived, of_spans=lots)
        return replace(whole, life=whole._life(events.lots.owner, events.time))

    def _life(self, lot: Array, clock: Array) -> Array:
        """The total life of each of these lots, at each of these moments."""
        spans, life = self.spans, np.empty(len(lot))
        block = np.cumsum(self.of_spans.sizes[lot]) // _PAIRS_AT_ONCE
        for part in np.split(np.arange(len(lot)), np.flatnonzero(np.diff(block)) + 1):
            moments, rows = self.of_spans.take(lot[part])
            scale = self.scale.each(lambda factors, own=lot[part], each=moments: each.spread(factors[own]))  # type: ignore[misc]
            start, weight = spans.start[rows], spans.weight[rows]
            age = np.clip(moments.spread(clock[part]) - spans.offset[rows], start, spans.time[rows])
            life[part] = moments.sum(spans.count[rows] * (scale.axis(weight * age) - scale.axis(weight * start)))
        return life

    def life_by(self, clock: Array) -> Array:
        return self._life(np.arange(len(clock)), clock)

    def clock_at(self, life: Array, event: Array) -> Array:
        since = self.lots.previous(self.time)[event]
        return bisect(lambda clock: self.life_by(clock) < life, since, self.time[event], steps=48)
