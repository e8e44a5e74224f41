"""Doubts that rows which were read as different units are the same units, seen again."""

import numpy as np

from ..columns import clues, topics
from ..columns.vocabulary import read_header
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..spans import any_of, greatest, least, varies
from ..stats.arrays import Array
from ..stats.segments import Segments, runs_of, sort_into_runs
from . import unit_names
from .exports import Exports
from .layout import Habit, Terms
from .records import Records

_LATEST = Answer('repeats = "latest"', "later records replace earlier ones")
_ADD = Answer('repeats = "add"', "they are further units")
_NEARLY = 0.9
"""A sample that keeps this share of its units from one look to the next may be the same sample."""
_LEAST_SAMPLE = 4
_SLOWEST = 5
"""In Hz. Lives in cycles are seldom shared by so many units in every row."""
_TOGETHER = 0.75
"""Ovens that share a lot stop within this share of each other."""


def doubt(records: Records, terms: Terms, has_sockets: Array) -> None:
    size, lot = terms.size, records.lot
    may_repeat = terms.of_habit(lambda habit: habit.keys.repeats != "add" and habit.keys.layout != "units")
    may_repeat &= terms.of_habit(lambda habit: not habit.keys.failures_only and habit.rows_are in ("units", "gaps"))
    if not may_repeat.any():
        return
    if (terms.stated_units > 0).any():
        counted = records.count * ~(records.failed & has_sockets[lot]) if has_sockets.any() else records.count
        units = (
            np.bincount(lot, counted, size)
            if records.has("count") or has_sockets.any()
            else np.bincount(lot, minlength=size)
        )
        may_repeat &= units != terms.stated_units
    is_named = unit_names.doubt(records, terms, may_repeat & terms.rows_are("units"), has_sockets)
    may_repeat &= terms.of_habit(lambda habit: habit.keys.repeats is None) & ~is_named
    if not may_repeat.any():
        return
    chosen = may_repeat[lot] & (records.names("unit")[0] < 0) if records.has("unit") else may_repeat[lot]
    is_export = _check_exports(records, terms, chosen, has_sockets)
    is_copy = _check_counts(records, terms, may_repeat)
    rest = terms.rows_are("units") & ~is_export & ~is_copy
    _check_chain(records, terms, chosen if rest.all() else chosen & rest[lot])


def _in_own_places(records: Records, rows: Array, groups: Segments) -> Array:
    """For groups of rows: whether each row is from another oven, and the ovens stopped at about the same time."""
    place, time = records.names(clues.PLACE)[0][rows], records.time[rows]
    order, same = sort_into_runs([groups.owner, place])
    is_shared = (same.rank > 0) | (place[order] < 0)
    return (groups.sum(is_shared) == 0) & (groups.min(time) >= _TOGETHER * groups.max(time))


def chained_survivors(records: Records, terms: Terms, chosen: Array, unless_placed: bool = False) -> Array:
    """Where each group of survivors is about all of the group before, less the failures: the rows of all but the
    last.
    """
    size, lot, time = terms.size, records.lot, records.time
    living = np.flatnonzero(
        chosen & ~records.failed & (records.count > 0) if records.has("count") else chosen & ~records.failed
    )
    lot_of, time_of = lot[living], time[living]
    if not (may_be := varies(lot_of, time_of, size)).any():
        return living[:0]
    at_first = time_of == least(lot_of, time_of, size, np.inf)[lot_of]
    may_be &= np.bincount(lot_of[at_first], records.count[living[at_first]], size) > 1
    rows = np.flatnonzero(chosen & may_be[lot])
    start = np.nan_to_num(records.start[rows])
    order, moments = sort_into_runs([lot[rows], start, time[rows]])
    rows, start = rows[order], start[order]
    firsts, count, failed = rows[moments.starts], records.count[rows], records.failed[rows]
    failures = runs_of(lot[firsts], start[moments.starts]).cumsum(
        moments.sum(count * (failed & ~terms.replaced[lot[rows]]))
    )
    left = moments.sum(count * ~failed)
    looks = np.flatnonzero(left > 0)
    chains = runs_of(lot[firsts[looks]], start[moments.starts[looks]])
    left, failures, is_step = left[looks], failures[looks], chains.rank > 0
    before = chains.previous(left)
    is_close = is_step & (left >= _NEARLY * (before - failures + chains.previous(failures)))
    is_large = (left[chains.starts] >= _LEAST_SAMPLE) | (
        (chains.sizes > 2) & (chains.min(left) == chains.max(left)) & (chains.min(left) > 1)
    )
    holds = (
        is_large
        & (chains.sum(is_step & (left > before)) == 0)
        & (2 * chains.sum(is_close) >= np.maximum(chains.sizes - 1, 1))
    )
    if unless_placed:
        holds &= ~_in_own_places(records, firsts[looks], chains)
    is_stale = np.zeros(len(moments), bool)
    is_stale[looks] = chains.spread(holds) & (chains.rank < chains.spread(chains.sizes - 1))
    return rows[moments.spread(is_stale) & ~failed]


def _check_chain(records: Records, terms: Terms, chosen: Array) -> None:
    def question(habit: Habit) -> Doubt:
        answers = [_LATEST, _ADD]
        if habit.may_be_readpoints:
            answers.insert(0, Answer('layout = "readpoints"', "each row is an inspection of the same sample"))
        evidence = "About as many units survive at each time as at the time before, so they may be the same units."
        return Doubt(Caution.COUNTED_TWICE, evidence, tuple(answers), habit.keys.section)

    terms.ask(question, records, chained_survivors(records, terms, chosen, unless_placed=True))


def _check_exports(records: Records, terms: Terms, chosen: Array, has_sockets: Array) -> Array:
    """A file that could be an earlier state of another. Returns the lots in doubt."""
    in_several = records.spans_files(terms.size)
    if not in_several.any():
        return in_several
    exports = Exports.of(records, terms, chosen & in_several[records.lot])
    each, series, rows = exports.each, exports.series, exports.rows
    count, failed, time = records.count[rows], records.failed[rows], records.time[rows]
    is_gaps = terms.rows_are("gaps")[exports.lot]
    units = each.sum(count * ~(failed & has_sockets[records.lot[rows]]))
    later = np.minimum(np.arange(len(each)) + 1, series.spread(series.last))
    is_kept = (later != np.arange(len(each))) & (each.sum(exports.lacking_in(later)) == 0)
    # A failure from before this file's first survivor was last seen would be in this file too.
    first_left = each.min(np.where(failed, np.inf, time))
    seen_here = each.sum(count * (failed & (time < each.spread(first_left))))
    seen_later = each.sum(count * (failed & (time < each.spread(series.previous(first_left)))))[later]
    is_kept &= (seen_later == seen_here) | is_gaps | np.isinf(first_left)
    is_shorter, is_same_size = exports.longest < exports.longest[later], units == units[later]
    is_whole = is_same_size & (units == terms.stated_units[exports.lot])
    shares_failures = (exports.failures > 0) & ((is_shorter & (units <= units[later])) | is_same_size)
    is_earlier = is_kept & (shares_failures | is_whole | (is_same_size & is_shorter & (units > 1) & ~is_gaps))
    ends, _ = each.first(time == each.spread(each.max(time)))
    is_earlier &= ~series.spread(_in_own_places(records, rows[ends], series))

    def question(habit: Habit) -> Doubt:
        evidence = "Another file has the same units and failures, or more, so this one may be an earlier export."
        return Doubt(Caution.COUNTED_TWICE, evidence, (_LATEST, _ADD), habit.keys.section)

    terms.ask(question, records, rows[each.starts[is_earlier]])
    return any_of(exports.lot, is_earlier, terms.size)


def _check_counts(records: Records, terms: Terms, lots: Array) -> Array:
    """One count in every row may be the size of the sample, or the speed of a fatigue test."""
    size, lot = terms.size, records.lot
    lots = lots & terms.of_habit(
        lambda habit: "count" in habit.headers and habit.keys.columns.count is None and habit.keys.layout is None
    )
    if not records.has("count") or not lots.any():
        return np.zeros(size, bool)
    count, rows = greatest(lot, records.count, size, 0.0), np.bincount(lot, minlength=size)
    is_size = (rows > 2) & (count == rows)

    def may_be_speed(habit: Habit) -> bool:
        unit = read_header(habit.headers.get("time", "")).unit
        return topics.is_about(habit.headers.get("count", ""), "freq|frequency") and bool(
            unit and unit.measure != "time"
        )

    is_speed = terms.of_habit(may_be_speed)
    is_same = ~varies(lot, records.count, size) & (count > 1) & (is_size | is_speed)
    lots &= is_same | (is_speed & (least(lot, records.count, size, np.inf) >= _SLOWEST) if is_speed.any() else False)

    def question(habit: Habit) -> Doubt:
        header = habit.headers["count"]
        answers = (
            Answer(habit.keys.columns_line(count=""), "each row is one unit"),
            Answer(habit.keys.columns_line(count=header), "it counts the units of each row"),
        )
        evidence = f"{header!r} is never 1 in this lot, and may be a sample size or a speed, not a count of like units."
        return Doubt(Caution.COUNTED_TWICE, evidence, answers, habit.keys.section, header)

    terms.ask(question, records, np.flatnonzero(lots[lot]))
    return lots
