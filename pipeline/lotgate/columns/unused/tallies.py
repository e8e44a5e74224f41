"""Unused numbers that count more failures, or fewer good units, than were read."""

import numpy as np

from ...findings.doubt import Answer
from ...stats.arrays import Array
from ...tables.cells import matches
from .. import topics
from ..numbers import MISSING
from ..status_words import NOTHING, SURVIVED, are, meanings_of
from .column import Evidence, Unused

_SMALL = 1000
_LEAST_SAMPLE = 4
"""In a row of fewer units, almost any small number could be a tally."""
_HALF_A_PERCENT = 0.005
_YIELD = r"yield|ausbeute|pass rate"
_DERIVED = r"cum\w*|percent\w*|pct|fraction|d?ppm"
_MORE_FAILURES = "may show more failures than were read. If it does, correct the log"
_FEWER_GOOD = "shows fewer good units than were read. If it is right, correct the log"


def failure_counts(column: Unused) -> Evidence | None:
    is_sure = column.is_about(topics.FAILING)
    is_possible = column.is_about(topics.MAYBE_FAILING) or column.place in column.table.roles.may_count_failures
    is_derived = column.table.account.form != "unit rows" and column.is_about(_DERIVED)
    if not (is_sure or is_possible) or is_derived or column.is_about(topics.ALLOWANCE):
        return None
    is_tally = column.is_whole and not column.is_measured and not (column.numbers > _SMALL).any()
    is_tally &= not column.is_about(rf"{topics.HARMLESS}|id|d?ppm")
    says_nothing = matches(column.words, MISSING) | are(column.words, NOTHING) | (meanings_of(column.words) == SURVIVED)
    says_yes = are(column.words, r"yes|y|true|x|ja|oui|si")
    rows = column.rows(~says_nothing if is_sure else says_yes) & column.survived
    if is_tally:
        rows |= column.numbers > column.failures
    return rows, _MORE_FAILURES, _ways_to_count(column) if is_tally else []


def _ways_to_count(column: Unused) -> list[Answer]:
    table, keys = column.table, column.table.expected.keys
    if table.account.form in ("readpoints", "summaries"):
        answers = [column.as_role("failures", "it counts all the failures")]
        if table.account.form == "readpoints" and not table.has("withdrawn") and not column.is_about(topics.FAILING):
            answers.append(column.as_role("withdrawn", "it counts units that were taken off"))
        return answers
    if table.account.form != "unit rows" or keys.failures_only:
        return []
    if table.has("count") and (column.units > 1).any():
        columns = table.expected.line(failures=column.header, units=table.label("count"))
        return [Answer(f'layout = "readpoints"\n{columns}', "it counts the failures among each row's units")]
    if not table.has("status"):
        return [column.as_role("count", "it counts the failures at each time")]
    if np.isin(column.numbers, (0, 1)).all() and not keys.failed and not keys.survived:
        return [Answer(f'{table.expected.line(status=column.header)}\nfailed = ["1"]', "1 is a failure")]
    return []


def low_yield(column: Unused) -> Evidence | None:
    """A share that passed, and that is a whole number of units short of all."""
    if not column.is_about(_YIELD) or not topics.is_only(column.header, _YIELD, "test|final|percent|pct"):
        return None
    lost = column.units * (1 - np.where(column.numbers > 1, column.numbers / 100, column.numbers))
    is_whole = (np.round(lost) >= 1) & (np.abs(lost - np.round(lost)) <= _HALF_A_PERCENT * column.units)
    return is_whole & (column.least_good == column.units) & (column.units > 1), _FEWER_GOOD, []


def too_few_passed(column: Unused) -> Evidence | None:
    if not column.is_about(topics.PASSING) or not topics.is_only(
        column.header, topics.PASSING, topics.COUNTING, topics.COUNTED, "is|still|test"
    ):
        return None
    survivors = column.least_good
    rows = column.says("no|n|false|nein") & (survivors > 0)
    if column.is_whole:
        is_flag = not (column.numbers > 1).any()
        rows |= column.numbers < (np.minimum(survivors, 1) if is_flag else survivors)
    return rows, _FEWER_GOOD, []


def unnamed_tally(column: Unused) -> Evidence | None:
    """Under any header: numbers that never exceed their rows' units, and stay at or near none of them, or all."""
    is_sample = column.units >= _LEAST_SAMPLE
    if not column.is_unexplained or not (is_sample & column.survived).any() or not column.is_whole:
        return None
    if column.is_about(rf"{topics.FAILING}|{topics.MAYBE_FAILING}|{_DERIVED}"):
        return None
    values, units = column.numbers, column.units
    is_symbol = topics.is_only(column.header, topics.SYMBOLS)
    is_final = column.is_about(topics.COUNTING) and column.is_about(topics.AT_THE_END)
    if _is_tally(column, values, is_sample & ((values == 0) | is_symbol)):
        return is_sample & (values > column.failures), _MORE_FAILURES, _ways_to_count(column)
    if _is_tally(column, units - values, is_sample & ((values == units) | is_final)):
        return is_sample & (values < column.least_good), _FEWER_GOOD, []
    return None


def _is_tally(column: Unused, failures: Array, telling: Array) -> bool:
    """Whether these could be the rows' failures. It takes one of the `telling` rows to make that likely."""
    if not telling.any():
        return False
    column.table.roles.rests_on_values = True
    is_index = len(failures) > 2 and (np.abs(np.diff(column.numbers)) == 1).all() and failures[0] != failures[2]
    is_unfit = failures > np.where(column.survived, column.units / 2, column.units)
    # Beside a column of failures it would count another kind. Else a status speaks for a whole sample, as Fail does.
    if not column.table.has("failures"):
        is_unfit |= (column.failures > 0) & ((failures == 0) | (column.units < _LEAST_SAMPLE))
    return not (is_index or is_unfit.any())


def counts(column: Unused) -> Evidence | None:
    table = column.table
    if table.has("count") or table.has("failures") or "count" in table.expected.mapped or column.is_measured:
        return None
    is_named = column.is_about(topics.COUNTING) and topics.is_only(column.header, topics.COUNTING, topics.COUNTED)
    if not (is_named or _stands_alone(column)) or not column.is_whole:
        return None
    values = column.numbers
    table.roles.rests_on_values |= is_named or bool((values == 1).any())
    # Survivors leave a test together. A log with one row for each of their times has its counts somewhere.
    left = column.time[column.failures == 0]
    if not is_named and not 0 < len(left) == len(np.unique(left)):
        return None
    # One value throughout is the size of the sample, and a run of whole numbers is an index.
    if len(values) > 1 and (
        ((values == values[0]).all() and (column.failures == 0).any()) or (np.diff(values) == 1).all()
    ):
        return None
    if not is_named and np.fmin.reduce(values, initial=np.inf) != 1:
        return None
    rows = np.where(column.failures > 0, values > 1, values == 0)
    return rows, "may count the units of each row, which would give more failures", [column.as_role("count", "it does")]


def _stands_alone(column: Unused) -> bool:
    """Whether it is the file's only unused column, under a header that says nothing."""
    table = column.table
    others = [place for place in table.roles.ignored if place != column.place and place < table.own_columns]
    is_known = column.is_about(rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.TRIALS}")
    return column.place < table.own_columns and column.holds_words and not (table.has("unit") or others or is_known)
