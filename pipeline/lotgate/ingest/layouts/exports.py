"""A lot's records, file by file, for telling an export of everything so far from a log of further units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats.arrays import Array
from ...stats.segments import Segments, sort_into_runs
from .layout import LotContext
from .records import Records


@dataclass(frozen=True)
class Exports:
    """An export is the records of one series in one file. They are numbered in order of how far they ran."""

    records: Records
    rows: Array
    """The chosen records, export by export."""
    each: Segments
    series: Segments
    """Runs of exports."""
    longest: Array
    failures: Array

    @classmethod
    def of(cls, records: Records, context: LotContext, chosen: Array, name: Array | None = None) -> "Exports":
        """A series is a lot, or one `name` in a lot. A summary row is an export by itself."""
        rows = np.flatnonzero(chosen)
        lot, time = records.lot[rows], records.time[rows]
        keys = [lot, np.zeros(len(rows), int) if name is None else name[rows]]
        own_row = np.where(context.rows_are("summaries")[lot], records.row[rows], 0)
        order, each = sort_into_runs([*keys, records.file[rows], own_row])
        firsts, in_order = order[each.starts], rows[order]
        counts = np.where(records.failed[in_order], records.count[in_order], np.nan_to_num(records.failures[in_order]))
        longest = np.where(context.rows_are("gaps")[lot[firsts]], each.sum(time[order]), each.max(time[order]))
        life = each.sum(time[order] * np.nan_to_num(records.count[in_order], nan=1))
        failures = each.sum(counts)
        ranked, series = sort_into_runs([key[firsts] for key in keys], [longest, failures, life])
        regrouped = np.argsort(each.spread(np.argsort(ranked)), kind="stable")
        return cls(
            records, in_order[regrouped], Segments(each.sizes[ranked]), series, longest[ranked], failures[ranked]
        )

    @cached_property
    def lot(self) -> Array:
        return self.records.lot[self.rows[self.each.starts]]

    def lacking_in(self, other: Array) -> Array:
        """For each of `rows`: whether it is a failure that is missing from its export's `other`."""
        failed = np.flatnonzero(self.records.failed[self.rows])
        export = self.each.owner[failed]
        moments, moment = np.unique(self.records.time[self.rows[failed]], return_inverse=True)
        keys, key = np.unique(export * len(moments) + moment, return_inverse=True)
        counts = np.bincount(key, self.records.count[self.rows[failed]], len(keys))
        wanted = other[export] * len(moments) + moment
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        lacking = np.zeros(len(self.rows), bool)
        lacking[failed] = np.where(keys[found] == wanted, counts[found], 0) < counts[key]
        return lacking
