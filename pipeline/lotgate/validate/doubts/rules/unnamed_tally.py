"""Under any header, unused whole numbers stay at or near none of each row's units, or all of them, as a tally of
failures or of good units does.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..counting import DERIVED, FEWER_GOOD, LEAST_SAMPLE, MORE_FAILURES, ways_to_count
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "unnamed_tally"
CODE = WarningCode.IGNORED_COLUMN
YIELDS_TO = ("failure_counts", "too_few_passed", "low_yield", "failure_words")


def _is_tally(column: UnusedColumn, failures: Array, telling: Array) -> Array:
    """Whether these could be the rows' failures. It takes one of the `telling` rows to make that likely."""
    file, files = column.file, column.file.files
    step = column.numbers - files.previous(column.numbers)
    is_even = (files.rank == 0) | (step == files.spread(step[files.last]))
    is_index = file.everywhere(is_even) & files.spread((files.sizes > 2) & (np.abs(step[files.last]) == 1))
    is_unfit = failures > np.where(column.survived, column.units / 2, column.units)
    # Beside a column of failures it would count another kind. Else a status speaks for a whole sample, as Fail does.
    if not column.table.has("failures"):
        is_unfit |= (column.failures > 0) & ((failures == 0) | (column.units < LEAST_SAMPLE))
    return column.is_whole & file.anywhere(telling) & ~is_index & ~file.anywhere(is_unfit)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    is_sample = column.units >= LEAST_SAMPLE
    if not column.is_unexplained or not (is_sample & column.survived).any() or not column.is_whole.any():
        return
    if column.is_about(rf"{topics.FAILING}|{topics.MAYBE_FAILING}|{DERIVED}"):
        return
    values, units = column.numbers, column.units
    is_sample &= column.file.anywhere(is_sample & column.survived)
    is_symbol = topics.is_only(column.header, topics.SYMBOLS)
    is_final = column.is_about(topics.COUNTING) and column.is_about(topics.AT_THE_END)
    of_failures = _is_tally(column, values, is_sample & ((values == 0) | is_symbol))
    of_failures |= _accounts_for_losses(column)
    of_good = ~of_failures & _is_tally(column, units - values, is_sample & ((values == units) | is_final))
    yield column.shows(of_failures & is_sample & (values > column.failures), MORE_FAILURES, *ways_to_count(column))
    yield column.shows(of_good & is_sample & (values < column.least_good), FEWER_GOOD)


def _accounts_for_losses(column: UnusedColumn) -> Array:
    """At readpoints: whether each next sample is smaller by just the failures and this column's number."""
    file, columns = column.file, column.file.columns
    if column.table.file_format.form != "readpoints" or columns.units is None or columns.withdrawn is not None:
        return ~file.every_row
    order, lots = sort_into_runs([file.lot], [column.time])
    units, lost = columns.units[order], column.numbers[order]
    is_match = np.empty(len(order), bool)
    is_match[order] = (units == lots.previous(units - column.failures[order] - lost, np.nan)) & (
        lots.previous(lost) > 0
    )
    return column.is_whole & file.anywhere(is_match)
