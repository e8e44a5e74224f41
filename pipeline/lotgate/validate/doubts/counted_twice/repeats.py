"""What the rules share that look for the same units, seen again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....base.findings.doubt import Answer
from ....base.settings import Settings
from ....base.spans import varies
from ....base.tables.cells import matches
from ....ingest.file_format import FileFormat
from ....ingest.layouts.records import Records
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import Segments, sort_into_runs
from ..views import LotsView

LATEST = Answer(Settings(repeats="latest"), "later records replace earlier ones")
ADD = Answer(Settings(repeats="add"), "they are further units")
OWN_UNITS = "each row is a unit of its own"
_KEEPS_NAMES = "repeated_names"
"""The id of the rule that keeps the columns which may name units."""
_TOGETHER = 0.75
"""Ovens that share a lot stop within this share of each other."""


def adding_up(file_format: FileFormat) -> Settings:
    """Return the key that says that like rows are further units. At readpoints, "add" would say more than that."""
    return Settings(repeats="samples" if file_format.rows_are == "readpoints" else "add")


def in_own_places(records: Records, rows: Array, groups: Segments) -> Array:
    """For groups of rows: whether each row is from another oven, and the ovens stopped at about the same time."""
    time = records.time[rows]
    oven, _ = records.names("oven")
    return all_differ(oven[rows], groups) & (groups.min(time) >= _TOGETHER * groups.max(time))


def all_differ(codes: Array, groups: Segments) -> Array:
    """For each group, whether every row has a name, and one of its own."""
    order, same = sort_into_runs([groups.owner, codes])
    is_repeated_or_blank = (same.rank > 0) | (codes[order] < 0)
    return groups.sum(is_repeated_or_blank) == 0


@dataclass(frozen=True)
class Named:
    """The records that have a name in one column, thing by thing and in order of time.

    Each `are_` method answers for every lot.
    """

    records: Records
    size: int
    """The number of lots."""
    rows: Array
    things: Segments
    is_word: Array
    """For each thing, whether its name is more than a number, which a measurement could match by chance."""
    is_label: Array
    """Whether it is such as P1. A plain word may be a kind of unit."""

    def per_lot(self, of_things: Array) -> Array:
        """Add up a value of each thing, lot by lot."""
        lot = self.records.lot[self.rows[self.things.starts]]
        return np.bincount(lot, of_things, self.size)

    def _rows_per_lot(self, chosen: Array) -> Array:
        return self.per_lot(self.things.sum(chosen))

    @property
    def names_per_lot(self) -> Array:
        return self.per_lot(self.things.sizes > 0)

    @property
    def ends_as_survivor(self) -> Array:
        """For each thing, whether its last row is a survivor's."""
        return ~self.records.failed[self.rows[self.things.last]]

    def later_rows(self, lots: Array) -> Array:
        """Return the records of these lots that repeat a name."""
        again = self.rows[self.things.rank > 0]
        return again[lots[self.records.lot[again]]]

    def are_systems(self) -> Array:
        """Each name has at most one survivor, which comes last; and most failures are followed by one.

        One repair is enough if its name is a label.
        """
        things, failed, ends = self.things, self.records.failed[self.rows], self.ends_as_survivor
        has_early_survivor = things.sum(~failed) > ends
        ends_as_group = ends & (self.records.count[self.rows[things.last]] > 1)
        none_is_odd = self.per_lot(has_early_survivor | ends_as_group) == 0
        repairs = np.where(ends, things.sum(failed), 0)
        has_enough_repairs = (self.per_lot(repairs * self.is_label) > 0) | (self.per_lot(repairs) > 1)
        most_are_repaired = 3 * self.per_lot(repairs) >= 2 * self._rows_per_lot(failed)
        return none_is_odd & has_enough_repairs & most_are_repaired

    def are_repaired_to_the_last(self) -> Array:
        """Most names fail again and again, at times that rise down the file, and no row ends their watch."""
        things, records, rows = self.things, self.records, self.rows
        position = pair_codes(records.file[rows], records.row[rows])
        time = records.time[rows]
        rises = (things.rank == 0) | ((position > things.previous(position)) & (time > things.previous(time)))
        is_odd = ~rises | ~records.failed[rows] | (records.count[rows] > 1)
        most_fail_again = 2 * self.per_lot(things.sizes > 1) > self.names_per_lot
        return (self._rows_per_lot(is_odd) == 0) & most_fail_again

    def are_entered_twice(self) -> Array:
        """Half the rows or more have a name of their own, and some survivor is there twice with the same time."""
        things, time = self.things, self.records.time[self.rows]
        is_again = (time == things.previous(time, np.nan)) & ~self.records.failed[self.rows]
        names = self.names_per_lot
        return (self._rows_per_lot(is_again) > 0) & (names > 2) & (2 * names >= self.per_lot(things.sizes))

    def are_snapshots(self, is_identity: bool, has_sockets: Array) -> Array:
        """Each name survives again and again. It takes more than that, since a model's name would too."""
        things, records, rows = self.things, self.records, self.rows
        failed, time, file = records.failed[rows], records.time[rows], records.file[rows]
        follows_survivor = (things.rank > 0) & ~things.previous(failed, True)
        gain = np.where(follows_survivor, time - things.previous(time), 0)
        gains = self._rows_per_lot(gain > 0)
        mostly_gain = (gains > 0) & (2 * gains >= self._rows_per_lot(follows_survivor))
        runs_after_failing = ~failed & things.previous(failed, False) & ~has_sockets[records.lot[rows]]
        is_group = records.count[rows] > 1
        is_history = mostly_gain & (self._rows_per_lot(runs_after_failing | is_group) == 0)

        is_regular = 2 * self._equal_gains(gain) >= gains
        several_gain = self.per_lot(things.sum(gain > 0) > 0) > 1
        each_gain_has_new_file = self._rows_per_lot((gain > 0) & (file != things.previous(file))) == gains
        return is_history & (is_identity | is_regular | (several_gain & each_gain_has_new_file))

    def _equal_gains(self, gain: Array) -> Array:
        """Count, in each lot, the rows that gain just as much time as some other row."""
        gaining = np.flatnonzero(gain > 0)
        lot = self.records.lot[self.rows[gaining]]
        order, equal = sort_into_runs([lot, np.round(gain[gaining], 6)])
        return np.bincount(lot[order], equal.spread(equal.sizes > 1), self.size)

    def are_distinct(self) -> Array:
        """Each row is one unit with a name of its own, and the names are not all bare numbers."""
        has_groups = self._rows_per_lot(self.records.count[self.rows] > 1) > 0
        return (self.per_lot(self.is_word) > 0) & (self.per_lot(self.things.sizes > 1) == 0) & ~has_groups


def pair_codes(major: Array, minor: Array) -> Array:
    """Return one number for each pair of numbers from 0 to 2³¹, which sorts as the pair does."""
    return major.astype(np.int64) << 32 | minor


def named_things(lots: LotsView, chosen: Array) -> Iterator[tuple[str, Named]]:
    """For each unused column that may name units: its header, and the records of the chosen lots that it names."""
    if not chosen.any():
        return
    records = lots.records
    for header, column in lots.kept(_KEEPS_NAMES, records).items():
        code, names = records.names(column)
        # In a file with no header, a column of one value gives no sign that it names anything.
        may_name = varies(records.lot, code, lots.context.size) | (not header.isdigit())
        rows = np.flatnonzero((chosen & may_name)[records.lot] & (code >= 0))
        start = np.nan_to_num(records.start[rows])
        order, things = sort_into_runs(
            [records.lot[rows], code[rows], start], [records.time[rows], ~records.failed[rows]]
        )
        name = code[rows[order[things.starts]]]
        is_word = ~matches(names, r"^\d+$")[name]
        is_short_or_numbered = matches(names, r"\d|^..?$")[name]
        is_label = is_word & (is_short_or_numbered | topics.is_about(header, topics.IDENTITY))
        yield header, Named(records, lots.context.size, rows[order], things, is_word, is_label)


def unsettled(lots: LotsView) -> Array:
    """Return, for each lot, whether its rows may repeat units while the config is silent on `repeats`."""
    is_open = lots.may_repeat & lots.has_repeats(None)
    for header, named in named_things(lots, is_open & lots.context.rows_are("units")):
        if not topics.is_only(header, topics.SYSTEMS):
            is_open &= ~named.are_distinct()
    return is_open


def unsettled_or_latest(lots: LotsView) -> Array:
    """`repeats = "latest"` does not settle rows that cannot be matched with their later ones."""
    return unsettled(lots) | (lots.may_repeat & lots.has_repeats("latest"))


def unnamed_rows(lots: LotsView, chosen: Array) -> Array:
    """Return, for each record, whether it is of a chosen lot and names no unit."""
    records = lots.records
    if not records.has("unit"):
        return chosen[records.lot]
    unit, _ = records.names("unit")
    return chosen[records.lot] & (unit < 0)
