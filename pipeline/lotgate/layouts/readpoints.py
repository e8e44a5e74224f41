"""A record is one inspection of a lot: its time, its units, and the failures found since the one before."""

from dataclasses import dataclass

import numpy as np

from ..columns import clues, topics
from ..columns.vocabulary import read_header
from ..findings import Caution, Error
from ..findings.doubt import Answer, Doubt
from ..spans import WITHDRAWN, Spans, any_of, greatest
from ..stats.arrays import Array
from ..stats.segments import Segments, runs_of, sort_into_runs
from . import sockets, unit_rows
from .layout import Habit, Laid, Layout, Terms
from .records import Records

AS_READPOINTS = 'layout = "readpoints"'
_LEAST_SAMPLE = 10


@dataclass(frozen=True)
class _Looks:
    """The inspections of each sample, in order of time. A lot has one sample, unless it repeats a readpoint."""

    records: Records
    terms: Terms
    rows: Array
    samples: Segments

    @property
    def lot(self) -> Array:
        return self.records.lot[self.rows]

    def refuse(self, which: Array, message: str, code: Error = Error.BAD_READPOINT) -> None:
        self.terms.refuse(code, self.records, self.rows[which], message)


def _arrange(records: Records, terms: Terms) -> _Looks:
    records = _without_earlier_exports(records, terms)
    place, _ = records.names(clues.PLACE)
    order, same_time = sort_into_runs([records.lot, records.time], [place, records.file, records.row])
    sample = np.empty(len(records), np.int64)
    sample[order] = same_time.rank
    is_repeat = (same_time.rank > 0) & (place[order] == same_time.previous(place[order], -2))
    is_first = sample == 0
    starts_with = np.bincount(
        records.lot[order], np.nan_to_num(records.count[order]) * _at_first_look(records, order), terms.size
    )
    is_open = terms.of_habit(lambda habit: habit.keys.repeats is None) & (starts_with != terms.stated_units)

    def question(habit: Habit) -> Doubt:
        answers = (
            Answer('repeats = "latest"', "the later row replaces the earlier"),
            Answer('repeats = "add"', "they are of different units"),
        )
        return Doubt(Caution.COUNTED_TWICE, "A readpoint is listed twice.", answers, habit.keys.section)

    terms.ask(question, records, order[is_repeat & is_open[records.lot[order]]])
    unsized = np.flatnonzero(~is_first & np.isnan(records.count) & np.isnan(records.survivors))
    terms.refuse(
        Error.BAD_UNITS, records, unsized, "This readpoint is listed twice, with no units. Give each row its units."
    )
    rows, samples = sort_into_runs([records.lot, sample], [records.time])
    return _Looks(records, terms, rows, samples)


def _at_first_look(records: Records, order: Array) -> Array:
    lots = runs_of(records.lot[order])
    return records.time[order] == lots.spread(records.time[order[lots.starts]])


def _without_earlier_exports(records: Records, terms: Terms) -> Records:
    """Of the rows for one readpoint, the latest is the last in the file where the lot ran longest."""
    applies = terms.of_habit(lambda habit: habit.keys.repeats == "latest")[records.lot]
    if not applies.any():
        return records
    order, exports = sort_into_runs([records.lot, records.file])
    longest = np.empty(len(records))
    longest[order] = exports.spread(exports.max(records.time[order]))
    order, same_time = sort_into_runs(
        [records.lot, records.time], [longest, records.failures, records.file, records.row]
    )
    latest = same_time.spread(order[same_time.last])
    dropped = order[applies[order] & (records.failures[order] > records.failures[latest])]
    message = (
        "A later export has fewer failures at this readpoint. A failure once logged stands: restore it, or remove "
        "this row."
    )
    terms.refuse(Error.FAILURE_DROPPED, records, dropped, message)
    keep = ~applies
    keep[latest] = True
    return records.where(keep)


def _new_failures(looks: _Looks) -> Array:
    records, terms, samples, lot = looks.records, looks.terms, looks.samples, looks.lot

    def meaning(habit: Habit) -> str:
        header = habit.headers.get("failures", "")
        by_header = (
            "cumulative" if topics.is_about(header, r"cum\w*") else "new" if topics.is_about(header, "new") else ""
        )
        return habit.keys.failures_are or by_header

    logged, stated = records.failures[looks.rows], terms.of_habit(meaning)[lot]
    before = samples.previous(logged)
    looks.refuse(
        (stated == "cumulative") & (logged < before),
        "The cumulative failures fall at this readpoint. Correct it; or, if each readpoint has only its own failures, "
        'set `failures_are = "new"` under [input].',
    )
    # The counts are new ones if they ever fall, or if the sample shrinks by just the failures that came before.
    units, passed = records.count[looks.rows], records.survivors[looks.rows]
    shrinks = (before > 0) & (units == samples.previous(units, np.nan) - before)
    shrinks |= (before > 0) & (passed + logged == samples.previous(passed, np.nan))
    is_settled = samples.spread(samples.sum((logged < before) | shrinks) > 0)

    def question(habit: Habit) -> Doubt:
        answers = (
            Answer('failures_are = "new"', "each readpoint has only the failures since the last"),
            Answer('failures_are = "cumulative"', "it has all so far"),
        )
        evidence = "The failures never fall from one readpoint to the next, so they may be running totals."
        return Doubt(Caution.UNCLEAR_LAYOUT, evidence, answers, habit.keys.section, holds_all=True)

    either = (stated == "") & ~is_settled & (before > 0)
    terms.ask(question, records, looks.rows[either])
    # Until that is answered, take the reading under which the units still add up.
    return np.where(
        (stated == "cumulative") | samples.spread(samples.sum(either) > 0), np.maximum(logged - before, 0), logged
    )


def _spans(records: Records, terms: Terms) -> Spans:
    looks = _arrange(records, terms)
    records, rows, samples, lot = looks.records, looks.rows, looks.samples, looks.lot
    failures = _new_failures(looks)
    units = np.where(np.isnan(records.count[rows]), records.survivors[rows] + failures, records.count[rows])
    size = samples.spread(np.where(np.isnan(units), terms.stated_units[lot], units)[samples.starts])
    message = "Its readpoints do not say how many units were on test. Add a column of units, or give the plan n."
    looks.refuse(np.isnan(size), message, Error.BAD_UNITS)
    size = np.nan_to_num(size)
    lost = np.where(terms.replaced[lot], 0, failures)
    pulled = np.nan_to_num(records.withdrawn[rows])
    lost_before, pulled_before = samples.cumsum(lost) - lost, samples.cumsum(pulled) - pulled

    # Units that neither repeat the first sample size nor are blank say how many have been withdrawn so far.
    is_told = ~np.isnan(units) & (units != size)
    unlisted = np.where(is_told, size - lost_before - pulled_before - units, 0)
    so_far = samples.cummax(np.maximum(unlisted, 0))
    looks.refuse(
        (unlisted < so_far) & ~np.isnan(units) & ~((units == size) & (samples.previous(so_far) == 0)),
        "This readpoint has more units than were left after the one before. Correct its units, or give added units a "
        "lot of their own.",
    )
    on_test = size - lost_before - pulled_before - so_far
    looks.refuse(
        failures + pulled > on_test,
        "This readpoint has more failures, or withdrawals, than units on test. Correct one.",
    )

    is_last = samples.rank == samples.spread(samples.sizes - 1)
    withdrawn = np.where(is_last, pulled, on_test - lost - np.roll(on_test, -1))
    time = records.time[rows]
    found = Spans.of(lot, time, failed=True, count=failures, last_good=samples.previous(time))
    left = Spans.of(lot, time, failed=False, count=withdrawn, fate=WITHDRAWN)
    spans = Spans.join([found, left, Spans.of(lot, time, failed=False, count=is_last * (on_test - lost - pulled))])
    return spans.take(spans.count > 0)


def _lay_units(records: Records, terms: Terms, own: Array) -> Laid:
    return unit_rows.as_units(_spans(records, terms), terms)


def _lay_sockets(records: Records, terms: Terms, own: Array) -> Laid:
    return sockets.as_sockets(_spans(records, terms), terms, own)


def doubt(records: Records, terms: Terms, read_as_units: Array) -> None:
    """Under Failed, 1 beside a count of 77 is read as 77 failures. On a sheet of readpoints it is one."""
    chosen = read_as_units & terms.of_habit(
        lambda habit: habit.may_be_readpoints and "failures" in read_header(habit.headers.get("status", "")).clear
    )
    if not chosen.any():
        return
    lot, count = records.lot, records.count
    largest = greatest(lot, count, terms.size, 0.0)
    is_whole_sample = chosen[lot] & (count >= _LEAST_SAMPLE) & (count >= 0.9 * largest[lot])
    has_smaller = any_of(lot, records.failed & ~is_whole_sample, terms.size)

    def question(habit: Habit) -> Doubt:
        answers = (Answer(AS_READPOINTS, "1 is one failure among them"), Answer('layout = "units"', "they all failed"))
        evidence = (
            f"A 1 under {habit.headers['status']!r} stands beside a whole sample's count, and was read as that many "
            "failures."
        )
        return Doubt(
            Caution.UNCLEAR_LAYOUT,
            evidence,
            answers,
            habit.keys.section,
            habit.headers["status"],
            first_is_cautious=False,
        )

    terms.ask(question, records, np.flatnonzero(is_whole_sample & records.failed & ~has_smaller[lot]))


IN_SOCKETS = Layout(
    "readpoints, with replacement", lambda _, terms: terms.rows_are("readpoints") & terms.replaced, _lay_sockets
)
LAYOUT = Layout("readpoints", lambda _, terms: terms.rows_are("readpoints"), _lay_units)
