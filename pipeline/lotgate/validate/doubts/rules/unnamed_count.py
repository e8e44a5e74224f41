"""No column gives the count, but an unused one may say how many units each row stands for."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "unnamed_count"
CODE = WarningCode.IGNORED_COLUMN
YIELDS_TO = ("failure_counts", "too_few_passed")


def _stands_alone(column: UnusedColumn) -> bool:
    """Whether it is the file's only unused column, under a header that says nothing."""
    file_format = column.table.file_format
    others = [place for place in file_format.unused if place != column.place and place < file_format.own_columns]
    is_known = column.is_about(rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.TRIALS}")
    return (
        column.place < file_format.own_columns
        and column.holds_words
        and not (column.table.has("unit") or others or is_known)
    )


def _survivors_are_grouped(column: UnusedColumn) -> Array:
    """Survivors leave a test together. A log with one row for each of their times has its counts somewhere."""
    left, file = np.flatnonzero(column.failures == 0), column.file.files.owner
    order, same = sort_into_runs([file[left], column.time[left]])
    is_repeat = np.zeros(len(file), bool)
    is_repeat[left[order]] = same.rank > 0
    return column.file.anywhere(column.failures == 0) & ~column.file.anywhere(is_repeat)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.has("count") or table.has("failures") or "count" in table.keys.mapped or column.is_measured:
        return
    is_named = column.is_about(topics.COUNTING) and topics.is_only(column.header, topics.COUNTING, topics.COUNTED)
    if not (is_named or _stands_alone(column)) or not column.is_whole.any():
        return
    values, files = column.numbers, file.files
    step, is_first = values - files.previous(values), files.rank == 0
    # One value throughout is the size of the sample, and a run of whole numbers is an index.
    is_size = file.everywhere(is_first | (step == 0)) & file.anywhere(column.failures == 0)
    may_count = column.is_whole & ~((is_size | file.everywhere(is_first | (step == 1))) & file.anywhere(~is_first))
    if not is_named:
        may_count &= (file.each(np.fmin, values) == 1) & _survivors_are_grouped(column)
    rows = may_count & np.where(column.failures > 0, values > 1, values == 0)
    what = "may count the units of each row, which would give more failures"
    yield column.shows(rows, what, column.as_role("count", "it does"))
