"""Evidence that counts only by contrast with other rows.

Under a finished format those are the rows of the same lot, in whatever file, so that no verdict depends on how rows
are dealt into files. Each file keeps its part as flags, and the doubt is raised once the lots are whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntFlag, auto

import numpy as np

from ...base.findings.doubt import Clue, Doubt
from ...base.spans import any_of, greatest
from ...base.tables.cells import numbers
from ...ingest.layouts.records import Records
from ...stats.arrays import Array


class _Needs(IntFlag):
    """On a row that shows the doubt."""

    NOTHING_MORE = auto()
    A_ROW_BESIDE = auto()
    AN_UNMARKED_ROW = auto()
    THE_LAST_TIME = auto()


class _Is(IntFlag):
    """On any row."""

    BESIDE = auto()
    AGAINST = auto()
    MARKED = auto()


@dataclass(frozen=True)
class Contrast:
    """Each array has a value for each row of one file."""

    name: str
    """Tells apart the contrasts that one rule draws in one column."""
    beside: Array | None = None
    """The lot must have one of these rows."""
    unless: Array | None = None
    """It must have none of these."""
    unless_all: Array | None = None
    """It must have a row that is not one of these."""
    at_last_time: bool = False
    """Whether only the rows at the lot's greatest time count."""

    def as_clues(self, rule: str, doubt: Doubt, rows: Array) -> Iterator[tuple[Clue, Array]]:
        needs = _Needs.NOTHING_MORE
        if self.beside is not None:
            needs |= _Needs.A_ROW_BESIDE
        if self.unless_all is not None:
            needs |= _Needs.AN_UNMARKED_ROW
        if self.at_last_time:
            needs |= _Needs.THE_LAST_TIME
        flags = np.zeros(len(rows), np.int8)
        for flag, chosen in ((_Is.BESIDE, self.beside), (_Is.AGAINST, self.unless), (_Is.MARKED, self.unless_all)):
            if chosen is not None:
                flags[chosen] |= flag.value

        subject = f"{self.name} in {doubt.column}"
        if flags.any():
            yield Clue(rule, subject), flags
        if rows.any():
            yield Clue(rule, subject, doubt), np.where(rows, needs.value, 0).astype(np.int8)


def borne_out(records: Records, size: int, of_doubt: str, of_lot: str) -> Array:
    """Return the places of the records that still show a doubt. The two names are those of its columns of flags."""
    needs, flags, lot = numbers(records.table, of_doubt, 0), numbers(records.table, of_lot, 0), records.lot

    def has(values: Array, flag: IntFlag) -> Array:
        return (values & flag.value) > 0

    def in_lot(rows: Array) -> Array:
        return any_of(lot, rows, size)[lot]

    stands = (needs > 0) & ~in_lot(has(flags, _Is.AGAINST))
    stands &= ~has(needs, _Needs.A_ROW_BESIDE) | in_lot(has(flags, _Is.BESIDE))
    stands &= ~has(needs, _Needs.AN_UNMARKED_ROW) | in_lot(~has(flags, _Is.MARKED))
    stands &= ~has(needs, _Needs.THE_LAST_TIME) | (records.time >= greatest(lot, records.time, size, 0.0)[lot])
    return np.flatnonzero(stands)
