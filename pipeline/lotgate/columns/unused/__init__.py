"""Doubts from the columns that no role took. Each check returns the rows that would be worse under its reading."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...stats.arrays import Array
from ...stats.segments import runs_of
from ...tables.cells import is_blank
from ..labelled import Labelled
from ..status_words import FAILED
from ..validation import LogColumns
from ..vocabulary import read_header
from . import less_life, remarks, tallies
from .column import Evidence, Unused


def _second_block(column: Unused) -> Evidence | None:
    def stem(header: str) -> str:
        return re.sub(r" ?\d+$", "", read_header(header).plain)

    table = column.table
    for role in ("time", "total_life", "status", "failures"):
        if table.has(role) and stem(table.label(role)) == stem(column.header):
            filled = ~is_blank(table.sheet.column(column.place))
            return filled, f"repeats the header {table.label(role)!r}. If it holds more units, move them under it", []
    return None


_CHECKS: tuple[Callable[[Unused], Evidence | None], ...] = (
    _second_block,
    tallies.failure_counts,
    remarks.failure_words,
    tallies.too_few_passed,
    tallies.low_yield,
    tallies.counts,
    less_life.shorter_times,
    tallies.unnamed_tally,
    remarks.odd_survivors,
    less_life.other_rows,
)


def _gone_from_lot(columns: LogColumns) -> Array:
    lot = columns.lot_codes()
    gone = sum(np.nan_to_num(one, neginf=0) for one in (columns.failures, columns.withdrawn) if one is not None)
    return np.bincount(lot, gone)[lot]


def doubts_in(table: Labelled, columns: LogColumns) -> Iterator[tuple[Doubt, Array]]:
    """At most one for each column, with the rows that show it."""
    if not (places := table.unconfirmed()) or not len(table.sheet.rows):
        return
    time = columns.total_life if columns.time is None else columns.time
    assert time is not None
    if columns.failures is not None:
        units, failures = np.full(len(time), np.nan) if columns.units is None else columns.units, columns.failures
        units = np.where(np.isnan(units), failures + 1, units)
    else:
        units = np.ones(len(time)) if columns.count is None else columns.count
        failures = np.where(columns.status == FAILED, units, 0)
    keys = table.expected.keys
    units, failures = (np.nan_to_num(values, neginf=0) for values in (units, failures))
    if len(time) > 1 and not np.diff(table.sheet.rows).all():  # An unused cell speaks for its whole row of the file.
        same_row = runs_of(table.sheet.rows)
        units = same_row.spread(same_row.sum(units) if columns.failures is None else same_row.max(units))
        failures = same_row.spread(same_row.sum(failures))
    gone = _gone_from_lot(columns) if table.account.form == "readpoints" else failures
    for place in places:
        column = Unused(table, place, time, units, failures, units - gone)
        for rows, shows, answers in filter(None, (check(column) for check in _CHECKS)):
            if rows.any():
                ignore = Answer(keys.ignore_line(column.header), "it does not matter")
                evidence = f"The column {column.header!r} was not used, but {shows}."
                yield (
                    Doubt(
                        Caution.IGNORED_COLUMN, evidence, (*answers, ignore), keys.section, column.header, bool(answers)
                    ),
                    rows,
                )
                break
