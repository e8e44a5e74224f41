"""Doubts from an unused column that names the same thing at rising times: a system's repairs, or a unit's snapshots."""

from dataclasses import dataclass

import numpy as np

from ..columns import clues, topics
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..stats.arrays import Array
from ..stats.segments import Segments, sort_into_runs
from ..tables.cells import matches
from . import sockets
from .layout import Habit, Terms
from .records import Records


@dataclass(frozen=True)
class _Named:
    """The records that have a name in one column, thing by thing and in order of time."""

    records: Records
    size: int
    rows: Array
    things: Segments
    is_word: Array
    """For each thing, whether its name is more than a number, which a measurement could match by chance."""

    @property
    def lot(self) -> Array:
        return self.records.lot[self.rows[self.things.starts]]

    def per_lot(self, of_things: Array) -> Array:
        return np.bincount(self.lot, of_things, self.size)

    def are_systems(self, is_label: Array) -> Array:
        """Each name has at most one survivor, which comes last; and most failures are followed by one.

        One repair is enough if its name is a label such as P1. A plain word may be a kind of unit.
        """
        things, failed = self.things, self.records.failed[self.rows]
        ends = ~failed[things.last]
        is_odd = (things.sum(~failed) > ends) | (ends & (self.records.count[self.rows[things.last]] > 1))
        repairs = things.sum(failed) * ends
        is_enough = (self.per_lot(repairs * is_label) > 0) | (self.per_lot(repairs) > 1)
        return (
            (self.per_lot(is_odd) == 0)
            & is_enough
            & (3 * self.per_lot(repairs) >= 2 * self.per_lot(things.sum(failed)))
        )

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
        return (self.per_lot(self.is_word) > 0) & (self.per_lot(self.things.sizes > 1) == 0)


def doubt(records: Records, terms: Terms, lots: Array, has_sockets: Array) -> Array:
    """Returns the lots that some column explains: by a doubt, or by giving every row a name of its own."""
    is_explained = np.zeros(terms.size, bool)
    for column in sorted(name for name in records.table.column_names if name.startswith(clues.NAME)):
        header = column.removeprefix(clues.NAME)
        code, names = records.names(column)
        rows = np.flatnonzero(lots[records.lot] & (code >= 0))
        start = np.nan_to_num(records.start[rows])
        order, things = sort_into_runs(
            [records.lot[rows], code[rows], start], [records.time[rows], ~records.failed[rows]]
        )
        rows = rows[order]
        named = _Named(records, terms.size, rows, things, ~matches(names, r"^\d+$")[code[rows[things.starts]]])
        is_identity = topics.is_about(header, topics.IDENTITY)
        is_label = named.is_word & (is_identity | matches(names, r"\d|^..?$")[code[rows[things.starts]]])
        systems = named.are_systems(is_label) & ~terms.replaced
        again = rows[things.rank > 0]
        if topics.is_only(header, topics.SYSTEMS):  # More often a place, so it takes two that look repaired.
            systems &= named.per_lot((things.sizes > 1) & ~records.failed[rows[things.last]]) > 1
            _ask(records, terms, header, again[systems[records.lot[again]]], sockets.answer(terms))
            continue
        snapshots = named.are_snapshots(is_identity, has_sockets) & ~systems
        _ask(records, terms, header, again[systems[records.lot[again]]], sockets.answer(terms))
        _ask(records, terms, header, again[snapshots[records.lot[again]]], None)
        is_explained |= (
            systems
            | snapshots
            | (named.are_distinct() & (np.bincount(records.lot[rows], records.count[rows] > 1, terms.size) == 0))
        )
    return is_explained


def _ask(records: Records, terms: Terms, header: str, rows: Array, as_systems: Answer | None) -> None:
    def question(habit: Habit) -> Doubt:
        keys = habit.keys
        lines = keys.columns_line(unit=header) + ("" if keys.repeats else '\nrepeats = "latest"')
        answers = (
            as_systems or Answer(lines, "a unit's later rows replace its earlier ones"),
            Answer(keys.ignore_line(header), "each row is a unit of its own"),
        )
        evidence = f"The column {header!r} was not used, but names the same thing at rising times."
        return Doubt(Caution.COUNTED_TWICE, evidence, answers, keys.section, header)

    terms.ask(question, records, rows)
