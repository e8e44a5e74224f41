"""Unused columns whose numbers show more failures than were read."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ....ingest.words.statuses import are
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..contrast import Contrast
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import Evidence
from .counting import ways_to_count

_MORE_FAILURES = "may show more failures than were read. If it does, correct the log"
_FEWER_GOOD = "shows fewer good units than were read. If it is right, correct the log"
_LARGEST_TALLY = 1000
"""A larger number is a time or a code."""
_LEAST_SAMPLE = 4
"""In a row of fewer units, almost any small number could be a tally."""
_HALF_A_PERCENT = 0.005
"""Yields are often rounded to whole percents."""


def _failure_counts(column: UnusedColumn) -> Iterator[Evidence]:
    file_format = column.table.file_format
    is_sure = column.is_about(topics.FAILING)
    is_possible = column.is_about(topics.MAYBE_FAILING) or column.place in file_format.among_failures
    is_derived = file_format.form != "unit rows" and column.is_about(topics.DERIVED)
    if column.is_declared:
        is_sure &= not _is_measurement(column)
        is_possible = column.is_about(topics.MAYBE_FAILING) and not column.is_about(topics.SURVIVABLE)
    if not (is_sure or is_possible) or is_derived or column.is_about(topics.ALLOWANCE):
        return
    may_count = not column.is_measured and not column.is_about(topics.HARMLESS, topics.ID, topics.PPM)
    is_no_tally = ~column.rows(column.whole_words) | (column.numbers > _LARGEST_TALLY)
    is_tally = may_count & ~column.file.anywhere(is_no_tally)
    marks_failure = ~column.reports_nothing if is_sure else are(column.words, r"yes|y|true|x|ja|oui|si")
    is_marked_survivor = column.rows(marks_failure) & column.survived
    counts_more = column.numbers > column.failures
    answers = ways_to_count(column) if is_tally.all() else []
    if not column.is_declared:
        yield column.shows(is_marked_survivor | (is_tally & counts_more), _MORE_FAILURES, *answers)
        return
    yield column.shows(is_marked_survivor, _MORE_FAILURES, *answers)
    if may_count:
        contrast = Contrast("tally", unless=is_no_tally)
        yield column.shows(counts_more & ~is_marked_survivor, _MORE_FAILURES, *answers, contrast=contrast)


def _is_measurement(column: UnusedColumn) -> bool:
    """Whether it is such as "Breakdown voltage", which every unit has."""
    is_quantity = column.is_about(topics.CONDITIONS) or (column.is_measured and not column.is_time)
    return is_quantity and not column.is_about(topics.FAILURES, topics.WHEN_FOUND, topics.DERIVED, "failure|fail")


FAILURE_COUNTS = Rule(
    id="failure_counts",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column about failures, such as Rejects, counts more of them than were read, or is filled in for "
        "a survivor."
    ),
    under_strict=True,
    yields_to=("second_block",),
    in_column=_failure_counts,
)


def _too_few_passed(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.is_just(topics.PASSING, topics.BESIDE_PASSING, topics.COUNTING, topics.BESIDE_COUNTING):
        return
    survivors = column.least_good
    says_no = column.says("no|n|false|nein") & (survivors > 0)
    shows_count = column.numbers > 1  # Or else it is a flag, whose 1 speaks for all the row.
    if column.is_declared:
        is_fewer = column.rows(column.whole_words) & (column.numbers < survivors)
        may_be_flag = column.numbers == 1
        yield column.shows(says_no | (is_fewer & ~may_be_flag), _FEWER_GOOD)
        yield column.shows(is_fewer & may_be_flag, _FEWER_GOOD, contrast=Contrast("count", beside=shows_count))
        return
    expected = np.where(column.file.anywhere(shows_count), survivors, np.minimum(survivors, 1))
    counts_fewer = column.is_whole & (column.numbers < expected)
    yield column.shows(says_no | counts_fewer, _FEWER_GOOD)


TOO_FEW_PASSED = Rule(
    id="too_few_passed",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column of good units, such as Passed, has fewer than were read as survivors.",
    under_strict=True,
    yields_to=("failure_counts", "failure_words"),
    in_column=_too_few_passed,
)


def _low_yield(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.is_just(topics.YIELD, topics.BESIDE_YIELD):
        return
    good_share = np.where(column.numbers > 1, column.numbers / 100, column.numbers)
    lost = column.units * (1 - good_share)
    lost_whole_units = (np.round(lost) >= 1) & (np.abs(lost - np.round(lost)) <= _HALF_A_PERCENT * column.units)
    read_as_all_good = (column.least_good == column.units) & (column.units > 1)
    yield column.shows(lost_whole_units & read_as_all_good, _FEWER_GOOD)


LOW_YIELD = Rule(
    id="low_yield",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused yield is a whole number of units short of 100%, in a row that was read as all good.",
    under_strict=True,
    in_column=_low_yield,
)


def _unnamed_count(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table
    if table.has("count") or table.has("failures") or "count" in table.keys.mapped or column.is_measured:
        return
    is_named = column.is_just(topics.COUNTING, topics.BESIDE_COUNTING)
    if not (is_named or _stands_alone(column)) or not column.is_whole.any():
        return
    values = column.numbers
    may_count = column.is_whole & ~_is_size_or_index(column)
    if not is_named:
        may_count &= (column.file.each(np.fmin, values) == 1) & _survivors_are_grouped(column)
    would_be_worse = np.where(column.failures > 0, values > 1, values == 0)
    what = "may count the units of each row, which would give more failures"
    yield column.shows(may_count & would_be_worse, what, column.as_role("count", "it does"))


def _stands_alone(column: UnusedColumn) -> bool:
    """Whether it is the file's only unused column, under a header that says nothing."""
    file_format = column.table.file_format
    if column.place >= file_format.own_columns or not column.holds_words or column.table.has("unit"):
        return False
    has_others = any(other != column.place and other < file_format.own_columns for other in file_format.unused)
    return not has_others and not column.is_about(topics.HARMLESS, topics.IDENTITY, topics.TRIALS)


def _is_size_or_index(column: UnusedColumn) -> Array:
    """One value throughout is the size of the sample, and a run of whole numbers is an index."""
    file = column.file
    step = column.numbers - file.files.previous(column.numbers)
    is_first = file.files.rank == 0
    is_size = file.everywhere(is_first | (step == 0)) & file.anywhere(column.failures == 0)
    is_index = file.everywhere(is_first | (step == 1))
    has_several_rows = file.anywhere(~is_first)
    return (is_size | is_index) & has_several_rows


def _survivors_are_grouped(column: UnusedColumn) -> Array:
    """Survivors leave a test together. A log with one row for each of their times has its counts somewhere."""
    file = column.file
    survivors = np.flatnonzero(column.failures == 0)
    order, same_time = sort_into_runs([file.files.owner[survivors], column.time[survivors]])
    repeats_a_time = np.zeros(len(column.time), bool)
    repeats_a_time[survivors[order]] = same_time.rank > 0
    return file.anywhere(column.failures == 0) & ~file.anywhere(repeats_a_time)


UNNAMED_COUNT = Rule(
    id="unnamed_count",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="No column gives the count, but an unused one may say how many units each row stands for.",
    under_strict=False,
    yields_to=("failure_counts", "too_few_passed"),
    in_column=_unnamed_count,
)


def _unnamed_tally(column: UnusedColumn) -> Iterator[Evidence]:
    is_sample = column.units >= _LEAST_SAMPLE
    if not column.is_unexplained or not (is_sample & column.survived).any() or not column.is_whole.any():
        return
    if column.is_about(topics.FAILING, topics.MAYBE_FAILING, topics.DERIVED):
        return
    values, units = column.numbers, column.units
    is_sample &= column.file.anywhere(is_sample & column.survived)

    suggests_failures = is_sample & ((values == 0) | column.is_only(topics.SYMBOLS))
    counts_failures = _is_tally(column, values, suggests_failures) | _accounts_for_losses(column)
    shows_more = counts_failures & is_sample & (values > column.failures)
    yield column.shows(shows_more, _MORE_FAILURES, *ways_to_count(column))

    is_final_count = column.is_about(topics.COUNTING) and column.is_about(topics.AT_THE_END)
    suggests_good = is_sample & ((values == units) | is_final_count)
    counts_good = ~counts_failures & _is_tally(column, units - values, suggests_good)
    yield column.shows(counts_good & is_sample & (values < column.least_good), _FEWER_GOOD)


def _is_tally(column: UnusedColumn, failures: Array, telling: Array) -> Array:
    """Whether these could be the rows' failures. It takes one of the `telling` rows to make that likely."""
    file, files = column.file, column.file.files
    step = column.numbers - files.previous(column.numbers)
    last_step = step[files.last]
    has_even_steps = file.everywhere((files.rank == 0) | (step == files.spread(last_step)))
    is_index = has_even_steps & files.spread((files.sizes > 2) & (np.abs(last_step) == 1))
    is_unfit = failures > np.where(column.survived, column.units / 2, column.units)
    # Beside a column of failures it would count another kind. Else a status speaks for a whole sample, as Fail does.
    if not column.table.has("failures"):
        is_unfit |= (column.failures > 0) & ((failures == 0) | (column.units < _LEAST_SAMPLE))
    return column.is_whole & file.anywhere(telling) & ~is_index & ~file.anywhere(is_unfit)


def _accounts_for_losses(column: UnusedColumn) -> Array:
    """Whether some readpoint's sample is smaller than the one before by just its failures and this column's number."""
    file, columns = column.file, column.file.columns
    if column.table.file_format.form != "readpoints" or columns.units is None or columns.withdrawn is not None:
        return ~file.every_row
    order, lots = sort_into_runs([file.lot], [column.time])
    units, lost = columns.units[order], column.numbers[order]
    remaining = units - column.failures[order] - lost
    is_match = np.empty(len(order), bool)
    is_match[order] = (units == lots.previous(remaining, np.nan)) & (lots.previous(lost) > 0)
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
