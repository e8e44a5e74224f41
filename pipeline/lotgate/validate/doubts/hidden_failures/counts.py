"""Unused columns whose numbers show more failures than were read."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.tables.cells import matches
from ....ingest.columns.numbers import MISSING
from ....ingest.words import topics
from ....ingest.words.statuses import NOTHING, SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..counting import DERIVED, FEWER_GOOD, LEAST_SAMPLE, MORE_FAILURES, ways_to_count
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import Evidence

_SMALL = 1000
"""A larger number is a time or a code."""


def _failure_counts(column: UnusedColumn) -> Iterator[Evidence]:
    is_sure = column.is_about(topics.FAILING)
    is_possible = column.is_about(topics.MAYBE_FAILING) or column.place in column.table.file_format.among_failures
    is_derived = column.table.file_format.form != "unit rows" and column.is_about(DERIVED)
    if not (is_sure or is_possible) or is_derived or column.is_about(topics.ALLOWANCE):
        return
    is_tally = column.is_whole & ~column.file.anywhere(column.numbers > _SMALL)
    is_tally &= not column.is_measured and not column.is_about(rf"{topics.HARMLESS}|id|d?ppm")
    says_nothing = matches(column.words, MISSING) | are(column.words, NOTHING) | (meanings_of(column.words) == SURVIVED)
    says_yes = are(column.words, r"yes|y|true|x|ja|oui|si")
    rows = column.rows(~says_nothing if is_sure else says_yes) & column.survived
    rows |= is_tally & (column.numbers > column.failures)
    yield column.shows(rows, MORE_FAILURES, *(ways_to_count(column) if is_tally.all() else []))


FAILURE_COUNTS = Rule(
    id="failure_counts",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column about failures, such as Rejects, counts more of them than were read, or is filled in "
        "for a survivor."
    ),
    under_strict=True,
    yields_to=("second_block",),
    in_column=_failure_counts,
)


def _too_few_passed(column: UnusedColumn) -> Iterator[Evidence]:
    beside = (topics.PASSING, topics.COUNTING, topics.BESIDE_COUNTING, "is|still|test")
    if not column.is_about(topics.PASSING) or not topics.is_only(column.header, *beside):
        return
    survivors = column.least_good
    expected = np.where(column.file.anywhere(column.numbers > 1), survivors, np.minimum(survivors, 1))
    rows = (column.says("no|n|false|nein") & (survivors > 0)) | (column.is_whole & (column.numbers < expected))
    yield column.shows(rows, FEWER_GOOD)


TOO_FEW_PASSED = Rule(
    id="too_few_passed",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column of good units, such as Passed, has fewer than were read as survivors.",
    under_strict=True,
    yields_to=("failure_counts", "failure_words"),
    in_column=_too_few_passed,
)


_HALF_A_PERCENT = 0.005
"""Yields are often rounded to whole percents."""
_YIELD = r"yield|ausbeute|pass rate"


def _low_yield(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.is_about(_YIELD) or not topics.is_only(column.header, _YIELD, "test|final|percent|pct"):
        return
    lost = column.units * (1 - np.where(column.numbers > 1, column.numbers / 100, column.numbers))
    is_whole = (np.round(lost) >= 1) & (np.abs(lost - np.round(lost)) <= _HALF_A_PERCENT * column.units)
    yield column.shows(is_whole & (column.least_good == column.units) & (column.units > 1), FEWER_GOOD)


LOW_YIELD = Rule(
    id="low_yield",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused yield is a whole number of units short of 100%, in a row that was read as all good.",
    under_strict=True,
    in_column=_low_yield,
)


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


def _unnamed_count(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.has("count") or table.has("failures") or "count" in table.keys.mapped or column.is_measured:
        return
    is_named = column.is_about(topics.COUNTING) and topics.is_only(
        column.header, topics.COUNTING, topics.BESIDE_COUNTING
    )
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


UNNAMED_COUNT = Rule(
    id="unnamed_count",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="No column gives the count, but an unused one may say how many units each row stands for.",
    under_strict=False,
    yields_to=("failure_counts", "too_few_passed"),
    in_column=_unnamed_count,
)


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


def _unnamed_tally(column: UnusedColumn) -> Iterator[Evidence]:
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


UNNAMED_TALLY = Rule(
    id="unnamed_tally",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "Under any header, unused whole numbers stay at or near none of each row's units, or all of them, as a "
        "tally of failures or of good units does."
    ),
    under_strict=False,
    yields_to=("failure_counts", "too_few_passed", "low_yield", "failure_words"),
    in_column=_unnamed_tally,
)
