"""What the rules share that look for the same units, seen again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....base.findings.doubt import Answer
from ....base.settings import Settings
from ....base.tables.cells import matches
from ....ingest.layouts.records import Records
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import Segments, sort_into_runs
from ..views import LotsView

LATEST = Answer(Settings(repeats="latest"), "later records replace earlier ones")
ADD = Answer(Settings(repeats="add"), "they are further units")
NAMES = "repeated_names"
"""The rule that keeps the columns which may name units."""
_TOGETHER = 0.75
"""Ovens that share a lot stop within this share of each other."""


def in_own_places(records: Records, rows: Array, groups: Segments) -> Array:
    """For groups of rows: whether each row is from another oven, and the ovens stopped at about the same time."""
    time = records.time[rows]
    return all_differ(records.names("oven")[0][rows], groups) & (groups.min(time) >= _TOGETHER * groups.max(time))


def all_differ(codes: Array, groups: Segments) -> Array:
    """For each group, whether every row has a name, and one of its own."""
    order, same = sort_into_runs([groups.owner, codes])
    return groups.sum((same.rank > 0) | (codes[order] < 0)) == 0


@dataclass(frozen=True)
class Named:
    """The records that have a name in one column, thing by thing and in order of time."""

    records: Records
    size: int
    rows: Array
    things: Segments
    is_word: Array
    """For each thing, whether its name is more than a number, which a measurement could match by chance."""
    is_label: Array
    """Whether it is such as P1. A plain word may be a kind of unit."""

    @property
    def lot(self) -> Array:
        return self.records.lot[self.rows[self.things.starts]]

    def per_lot(self, of_things: Array) -> Array:
        return np.bincount(self.lot, of_things, self.size)

    def are_systems(self) -> Array:
        """Each name has at most one survivor, which comes last; and most failures are followed by one.

        One repair is enough if its name is a label.
        """
        things, failed = self.things, self.records.failed[self.rows]
        ends = ~failed[things.last]
        is_odd = (things.sum(~failed) > ends) | (ends & (self.records.count[self.rows[things.last]] > 1))
        repairs = things.sum(failed) * ends
        is_enough = (self.per_lot(repairs * self.is_label) > 0) | (self.per_lot(repairs) > 1)
        return (
            (self.per_lot(is_odd) == 0)
            & is_enough
            & (3 * self.per_lot(repairs) >= 2 * self.per_lot(things.sum(failed)))
        )

    def are_repaired_to_the_last(self) -> Array:
        """Several names each fail again and again, at times that rise down the file, and no row ends their watch."""
        things, records, rows = self.things, self.records, self.rows
        place = records.file[rows].astype(np.int64) << 32 | records.row[rows]
        rises = (things.rank == 0) | (
            (place > things.previous(place)) & (records.time[rows] > things.previous(records.time[rows]))
        )
        is_odd = things.sum(~rises | ~records.failed[rows] | (records.count[rows] > 1))
        return (self.per_lot(is_odd) == 0) & (2 * self.per_lot(things.sizes > 1) > self.per_lot(things.sizes > 0))

    def are_entered_twice(self) -> Array:
        """Half the rows or more have a name of their own, and some survivor is there twice with the same time."""
        things, time = self.things, self.records.time[self.rows]
        is_again = (time == things.previous(time, np.nan)) & ~self.records.failed[self.rows]
        names = self.per_lot(things.sizes > 0)
        return (self.per_lot(things.sum(is_again)) > 0) & (names > 2) & (2 * names >= self.per_lot(things.sizes))

    def are_snapshots(self, is_identity: bool, has_sockets: Array) -> Array:
        """Each name survives again and again. It takes more than that, since a model's name would too."""
        things, records, rows = self.things, self.records, self.rows
        failed, time = records.failed[rows], records.time[rows]
        is_step = (things.rank > 0) & ~things.previous(failed, True)
        step = np.where(is_step, time - things.previous(time), 0)
        runs_again = ~failed & things.previous(failed, False) & ~has_sockets[records.lot[rows]]
        steps, rising = self.per_lot(things.sum(is_step)), self.per_lot(things.sum(step > 0))
        is_history = (rising > 0) & (2 * rising >= steps) & (self.per_lot(things.sum(runs_again)) == 0)
        is_history &= self.per_lot(things.sum(records.count[rows] > 1)) == 0
        moved = np.flatnonzero(step > 0)
        order, equal = sort_into_runs([records.lot[rows[moved]], np.round(step[moved], 6)])
        regular = np.bincount(records.lot[rows[moved[order]]], equal.spread(equal.sizes > 1), self.size)
        in_new_file = self.per_lot(things.sum((step > 0) & (records.file[rows] != things.previous(records.file[rows]))))
        is_several = self.per_lot(things.sum(step > 0) > 0) > 1
        return is_history & (is_identity | (2 * regular >= rising) | (is_several & (in_new_file == rising)))

    def are_distinct(self) -> Array:
        has_groups = np.bincount(self.records.lot[self.rows], self.records.count[self.rows] > 1, self.size) > 0
        return (self.per_lot(self.is_word) > 0) & (self.per_lot(self.things.sizes > 1) == 0) & ~has_groups


def named_things(lots: LotsView, chosen: Array) -> Iterator[tuple[str, Named]]:
    """For each unused column that may name units: its header, and the records of the chosen lots that it names."""
    records = lots.records
    for header, column in lots.kept(NAMES, records).items() if chosen.any() else ():
        code, names = records.names(column)
        rows = np.flatnonzero(chosen[records.lot] & (code >= 0))
        start = np.nan_to_num(records.start[rows])
        order, things = sort_into_runs(
            [records.lot[rows], code[rows], start], [records.time[rows], ~records.failed[rows]]
        )
        name = code[rows[order[things.starts]]]
        is_word, is_short = ~matches(names, r"^\d+$")[name], matches(names, r"\d|^..?$")[name]
        is_label = is_word & (is_short | topics.is_about(header, topics.IDENTITY))
        yield header, Named(records, lots.context.size, rows[order], things, is_word, is_label)


def unsettled(lots: LotsView) -> Array:
    """The lots whose rows may repeat units, and on whose `repeats` the config is silent."""
    is_open = lots.may_repeat & lots.context.of_format(lambda one: one.keys.repeats is None)
    for header, named in named_things(lots, is_open & lots.context.rows_are("units")):
        if not topics.is_only(header, topics.SYSTEMS):
            is_open &= ~named.are_distinct()
    return is_open


def unnamed_rows(lots: LotsView, chosen: Array) -> Array:
    records = lots.records
    return chosen[records.lot] & (records.names("unit")[0] < 0) if records.has("unit") else chosen[records.lot]
