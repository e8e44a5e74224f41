"""A lot's unnamed survivors, time by time. They may be groups that left in turn, or one sample that was seen again."""

from dataclasses import dataclass

import numpy as np

from ...base.spans import WITHDRAWN, least, varies
from ...stats.arrays import Array
from ...stats.segments import Segments, runs_of, sort_into_runs
from .layout import LotContext
from .records import Records


@dataclass(frozen=True)
class SurvivorLooks:
    """A look is a time at which a lot has survivors. A chain is the looks of those units that began together."""

    records: Records
    rows: Array
    moments: Segments
    """Runs of `rows` that share a time."""
    looks: Array
    """The moments that are looks."""
    chains: Segments
    left: Array
    """The survivors at each look."""
    expected: Array
    """As many as one sample would have: those at the look before, less the units that failed or were withdrawn."""

    @classmethod
    def of(cls, records: Records, context: LotContext, chosen: Array) -> "SurvivorLooks":
        """Of the chosen records, those of lots with survivors at several times, and more than one at the first."""
        size, lot, time = context.size, records.lot, records.time
        stays = ~records.failed & (records.fate != WITHDRAWN) if records.has("note") else ~records.failed
        living = np.flatnonzero(chosen & stays & (records.count > 0) if records.has("count") else chosen & stays)
        lot_of, time_of = lot[living], time[living]
        if (may_be := varies(lot_of, time_of, size)).any():
            at_first = time_of == least(lot_of, time_of, size, np.inf)[lot_of]
            may_be &= np.bincount(lot_of[at_first], records.count[living[at_first]], size) > 1
        rows = np.flatnonzero(chosen & may_be[lot]) if may_be.any() else living[:0]
        start = np.nan_to_num(records.start[rows])
        order, moments = sort_into_runs([lot[rows], start, time[rows]], [~stays[rows]])
        rows, start = rows[order], start[order][moments.starts]
        lots, count, failed = lot[rows[moments.starts]], records.count[rows], records.failed[rows]
        lost = runs_of(lots, start).cumsum(moments.sum(count * (failed & ~context.replaced[lot[rows]])))
        pulled, left = moments.sum(count * (~failed & ~stays[rows])), moments.sum(count * stays[rows])
        gone, looks = lost + runs_of(lots, start).cumsum(pulled), np.flatnonzero(left > 0)
        chains, left, gone = runs_of(lots[looks], start[looks]), left[looks], gone[looks]
        return cls(records, rows, moments, looks, chains, left, chains.previous(left + gone, np.nan) - gone)

    @property
    def firsts(self) -> Array:
        """A survivor's record of each look."""
        return self.rows[self.moments.starts[self.looks]]

    @property
    def never_grows(self) -> Array:
        return self.chains.sum(self.left > self.chains.previous(self.left, np.inf)) == 0

    @property
    def is_one_sample(self) -> Array:
        """What `repeats = "latest"` takes for one: it never grows, and at some look every unit is accounted for."""
        return self.never_grows & (self.chains.sum(self.left == self.expected) > 0)

    def earlier_rows(self, chains: Array) -> Array:
        """The survivors' records at all but the last look of these chains."""
        is_earlier = np.zeros(len(self.moments), bool)
        is_earlier[self.looks] = self.chains.spread(chains) & (
            self.chains.rank < self.chains.spread(self.chains.sizes - 1)
        )
        is_staying = ~self.records.failed[self.rows] & (self.records.fate[self.rows] != WITHDRAWN)
        return self.rows[self.moments.spread(is_earlier) & is_staying]
