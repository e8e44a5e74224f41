"""Doubts from the columns that no role took. Each check returns the rows that would be worse under its reading."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..stats.arrays import Array
from ..stats.segments import runs_of
from ..tables.cells import distinct, is_blank, matches
from . import topics
from .labelled import Labelled
from .numbers import MISSING
from .status_words import FAILED, FAILURE, SURVIVED, are, clean_words, meanings_of
from .validation import LogColumns
from .vocabulary import read_header

_NOTHING = r"0+|0 ?/ ?\d+|0 ?%|no|n|false|nil|nein|non|keine?|nff|ntf|-+"
_NEGATED = r"\b(no|not|non|never|without|zero|0|keine?|nicht|ohne|sans|pas|sin|if|until|to)\b"
_NOT_OF_THE_UNIT = r"\b(oven|chamber|power|supply|logger|sensor|fixture|tester|safe|criteri\w+|analysis)\b"
_SMALL = 1000


@dataclass(frozen=True)
class _Unused:
    """One unused column, beside the present reading of its rows."""

    table: Labelled
    place: int
    time: Array
    units: Array
    failures: Array

    @property
    def header(self) -> str:
        return self.table.sheet.names[self.place]

    def is_about(self, topic: str) -> bool:
        return topics.is_about(self.header, topic)

    @property
    def is_time(self) -> bool:
        header = read_header(self.header)
        return bool(header.unit and header.unit_is_known) or self.is_about(topics.TIME)

    @property
    def is_measured(self) -> bool:
        return read_header(self.header).unit is not None

    @cached_property
    def _distinct(self) -> tuple[Array, pa.Array]:
        codes, text = distinct(self.table.sheet.column(self.place))
        return codes, clean_words(text)

    @property
    def words(self) -> pa.Array:
        return self._distinct[1]

    def rows(self, of_words: Array) -> Array:
        return of_words[self._distinct[0]]

    @cached_property
    def numbers(self) -> Array:
        """NaN for anything else. Of `2/77`, the first number."""
        found = pc.extract_regex(self.words, r"^(?P<number>\d+(?:[.,]\d+)?)(?: ?/ ?\d+| ?[a-z]+)?$")
        digits = pc.replace_substring(pc.struct_field(found, "number"), ",", ".")
        return self.rows(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))

    @property
    def is_whole(self) -> bool:
        return bool((are(self.words, r"\d+( ?/ ?\d+)?") | matches(self.words, MISSING)).all())

    def as_role(self, role: str, reading: str) -> Answer:
        return Answer(self.table.expected.line(**{role: self.header}), reading)


_Evidence = tuple[Array, str, list[Answer]]
"""The rows, what they show, and the answers other than `ignore`."""


def _second_block(column: _Unused) -> _Evidence | None:
    def stem(header: str) -> str:
        return re.sub(r" ?\d+$", "", read_header(header).plain)

    table = column.table
    for role in ("time", "total_life", "status", "failures"):
        if table.has(role) and stem(table.label(role)) == stem(column.header):
            filled = ~is_blank(table.sheet.column(column.place))
            return filled, f"repeats the header {table.label(role)!r}. If it holds more units, move them under it", []
    return None


def _failure_counts(column: _Unused) -> _Evidence | None:
    is_sure = column.is_about(topics.FAILING)
    is_possible = column.is_about(topics.MAYBE_FAILING) or column.place in column.table.roles.may_count_failures
    is_derived = column.table.account.form != "unit rows" and column.is_about(r"cum\w*|percent\w*|pct|fraction")
    if not (is_sure or is_possible) or is_derived or column.is_about(topics.ALLOWANCE):
        return None
    is_tally = column.is_whole and not column.is_measured and not (column.numbers > _SMALL).any()
    is_tally &= not column.is_about(rf"{topics.HARMLESS}|id")
    says_nothing = (
        matches(column.words, MISSING) | are(column.words, _NOTHING) | (meanings_of(column.words) == SURVIVED)
    )
    says_yes = are(column.words, r"yes|y|true|x|ja|oui|si")
    rows = column.rows(~says_nothing if is_sure else says_yes) & (column.failures == 0) & (column.units > 0)
    if is_tally:
        rows |= column.numbers > column.failures
    answers = _ways_to_count(column) if is_tally else []
    return rows, "may show more failures than were read. If it does, correct the log", answers


def _ways_to_count(column: _Unused) -> list[Answer]:
    table, keys = column.table, column.table.expected.keys
    if table.account.form in ("readpoints", "summaries"):
        return [column.as_role("failures", "it counts all the failures")]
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


def _failure_words(column: _Unused) -> _Evidence | None:
    if column.place in column.table.sheet.fractional or column.is_about(
        rf"{topics.PEOPLE_AND_PLACES}|{topics.ALLOWANCE}"
    ):
        return None
    words, meanings = column.words, meanings_of(column.words)
    is_status = bool(((meanings >= SURVIVED) | matches(words, MISSING)).all())
    mentions = matches(words, rf"(^|[^a-z0-9])({FAILURE}|rejected)($|[^a-z0-9])")
    says_failed = are(words, FAILURE) | (mentions & ~matches(words, f"{_NEGATED}|{_NOT_OF_THE_UNIT}"))
    if not column.is_about(topics.HARMLESS):
        says_failed |= are(words, "f") & is_status
        if are(words, r"0 ?/ ?\d+").any() or column.is_about("results?"):
            says_failed |= are(words, r"[1-9]\d* ?/ ?\d+")
    rows = column.rows(says_failed & (meanings != SURVIVED)) & (column.failures == 0) & (column.units > 0)
    answers = [column.as_role("status", "it is the status")] if is_status and column.table.has("status") else []
    return rows, "says that units failed which were read as survivors. If it is right, correct the log", answers


def _too_few_passed(column: _Unused) -> _Evidence | None:
    if not column.is_about(topics.PASSING) or not topics.is_only(
        column.header, topics.PASSING, topics.COUNTING, topics.COUNTED, "is|still|test"
    ):
        return None
    survivors = column.units - column.failures
    rows = column.rows(are(column.words, "no|n|false|nein")) & (survivors > 0)
    if column.is_whole:
        is_flag = not (column.numbers > 1).any()
        rows |= column.numbers < (np.minimum(survivors, 1) if is_flag else survivors)
    return rows, "shows fewer good units than were read. If it is right, correct the log", []


def _counts(column: _Unused) -> _Evidence | None:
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


def _stands_alone(column: _Unused) -> bool:
    """Whether it is the file's only unused column, under a header that says nothing."""
    table = column.table
    others = [place for place in table.roles.ignored if place != column.place and place < table.own_columns]
    is_known = column.is_about(rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.TRIALS}")
    is_own = column.place < table.own_columns and column.place not in table.sheet.fractional
    return is_own and not (table.has("unit") or others or is_known)


def _shorter_times(column: _Unused) -> _Evidence | None:
    table = column.table
    if not table.has("time") or not (
        column.is_time or topics.is_only(column.header, topics.ENTRY, topics.LAST_LOOK, "at|seen")
    ):
        return None
    takes_bounds = table.account.form == "unit rows"

    def lacks(role: str) -> bool:
        return takes_bounds and not table.has(role) and role not in table.expected.mapped

    if column.is_about(topics.DOWNTIME):
        return column.numbers > 0, "may be time that the units did not run. If so, take it off their times", []
    if column.is_about(topics.TRUE_TIME):
        return column.numbers < column.time, "has shorter times", [column.as_role("time", "it is the time on test")]
    if column.is_about(topics.LAST_LOOK) and lacks("last_good") and not column.is_about("next|interval|every"):
        rows = (column.numbers < column.time) & (column.failures > 0)
        if rows.any():
            return rows, "may be the last look before each failure", [column.as_role("last_good", "it is")]
    if column.is_about(topics.ENTRY) and lacks("start"):
        if not (column.numbers > column.time).any():
            answer = column.as_role("start", "the times include it")
            return column.numbers > 0, "may be time from before the test", [answer]
        table.roles.rests_on_values = True
    return None


_CHECKS: tuple[Callable[[_Unused], _Evidence | None], ...] = (
    _second_block,
    _failure_counts,
    _failure_words,
    _too_few_passed,
    _counts,
    _shorter_times,
)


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
    for place in places:
        column = _Unused(table, place, time, units, failures)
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
