"""Decide lots by the first crossing of an accept or a reject line."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.spans import Facts
from ...base.tables.sentences import Sentences
from ...plans.rules import BoundaryRule
from ...stats.arrays import Array, at_least, at_most, ratio
from .outcome import Decision, Moment, Stop
from .sample import Sample
from .timeline import Timeline


@dataclass(frozen=True)
class _Crossing:
    accepted: Array
    rejected: Array
    event: Array
    """The event that decides each lot, or else its last."""
    moment: Moment
    accept_line: Array
    """The total life that the lot reached, missed or has yet to reach."""

    @property
    def undecided(self) -> Array:
        return ~self.accepted & ~self.rejected


def apply(rule: BoundaryRule, sample: Sample) -> tuple[Decision, Stop]:
    history = sample.history
    crossing = _first_crossing(rule, history)
    if rule.stop == "failure":
        stop = _stop_at_last_failure(rule.boundary.r0, history, sample.facts)
    else:
        stop = _stop_at_crossing(rule, crossing, history, sample.facts)
    lacking = crossing.accept_line - history.life[history.lots.last]
    wait = sample.of_lots(crossing.undecided & rule.early_accept, lambda part, lots: part.time_to_gain(lacking[lots]))
    reason = _reasons(rule, crossing, stop)
    return Decision.of(crossing.accepted, crossing.rejected, reason, crossing.moment, wait), stop


def _first_crossing(rule: BoundaryRule, history: Timeline) -> _Crossing:
    boundary = rule.boundary
    before = history.failures - history.failed
    rejecting_count = boundary.rejecting_count(history.life)
    rejects = (history.failed > 0) & (rejecting_count <= history.failures)
    accepts, counted_first = _accepts(rule, history, before, rejecting_count)

    event, decided = history.lots.first((accepts | rejects) if rule.early_accept else rejects)
    accepted = decided & accepts[event]
    rejected = decided & ~accepted
    failures_on_line = np.select([accepted, rejected], [counted_first[event], before[event]], history.failures[event])
    line = boundary.accept_line(failures_on_line)

    is_between_events = accepted & rule.early_accept
    deciding_failure = np.maximum(rejecting_count[event], before[event] + 1)  # Tied failures count one by one.
    moment = Moment(
        time=np.where(is_between_events, history.clock_at(line, event), history.time[event]),
        failures=np.where(is_between_events, counted_first[event], deciding_failure),
        life=np.where(is_between_events, np.minimum(line, history.life[event]), history.life[event]),
    )
    return _Crossing(accepted, rejected, event, moment, line)


def _accepts(rule: BoundaryRule, history: Timeline, before: Array, rejecting_count: Array) -> tuple[Array, Array]:
    """Return whether the accept line is reached by each event, and the failures that count against it.

    Acceptance falls between failures. But a log records a failure when it is found, so one at the very moment of
    acceptance counts first. Only a failure-terminated plan accepts at its constant exactly.
    """
    line = rule.boundary.accept_line(before)
    accepts = at_least(history.life, line)
    if rule.stop == "failure":
        return accepts, before
    is_tied = accepts & (history.failed > 0) & at_most(history.life, line)
    if not is_tied.any():
        return accepts, before
    counted_first = np.where(is_tied, history.failures - history.just_after, before)
    survives_tie = (counted_first == before) | (counted_first < rejecting_count)
    return at_least(history.life, rule.boundary.accept_line(counted_first)) & survives_tie, counted_first


def _stop_at_last_failure(r: int, history: Timeline, facts: Facts) -> Stop:
    event, reached = history.lots.first(history.failures >= r)
    return Stop(
        time=history.time[event],
        life=history.life[event],
        failures=np.minimum(history.failures[event], r),
        at_failure=reached | facts.all_failed,
        as_planned=reached,
    )


def _stop_at_crossing(rule: BoundaryRule, crossing: _Crossing, history: Timeline, facts: Facts) -> Stop:
    moment = crossing.moment
    failures = np.where(crossing.undecided, history.failures[crossing.event], moment.failures)
    if rule.stop == "life":
        failures = np.where(crossing.accepted, np.minimum(history.failures_by(moment.time), rule.boundary.r0), failures)
    return Stop(
        time=moment.time,
        life=moment.life,
        failures=failures,
        at_failure=crossing.rejected | (crossing.undecided & facts.all_failed),
        as_planned=np.zeros(len(failures), bool),
    )


def _reasons(rule: BoundaryRule, crossing: _Crossing, stop: Stop) -> pa.Array:
    accepted, rejected, failures = crossing.accepted, crossing.rejected, crossing.moment.failures
    boundary = rule.boundary
    total = "total life" if rule.scale.shape == 1 else "Weibull total life"
    reasons = Sentences(len(failures))
    say = partial(
        reasons.say,
        total=total,
        Total=total[0].upper() + total[1:],
        line=crossing.accept_line,
        life=stop.life,
        k=failures,
        seen=stop.failures,
        r=boundary.r0,
    )
    say(accepted & ~stop.as_planned, "{Total} reached the accept line, {line!u}, with {k:failure}.")
    if rule.early_accept:
        say(crossing.undecided, "{Total} {life!d} with {seen:failure} is short of the accept line, {line!u}.")
    else:
        say(crossing.undecided, "The plan decides at failure {r}, and the log has {seen:failure}.")

    if rule.stop == "failure":
        estimate = rule.scale.mean_life(ratio(stop.life, boundary.r0))
        required = float(rule.scale.mean_life(ratio(boundary.accept_at[0], boundary.r0)))
        say = partial(say, estimate=estimate, required=required)
        opening = "The estimated mean life at failure {r}, "
        say(accepted & stop.as_planned, opening + "{estimate!u}, is at least the required {required!u}.")
        say(rejected, opening + "{estimate!d}, is below the required {required!u}.")
    else:
        floor = boundary.reject_line(failures)
        by_line = rejected & np.isfinite(floor)
        by_count = rejected & ~by_line
        say(by_line, "Failure {k} came at {total} {life!d}, at or below the reject line, {floor!d}.", floor=floor)
        say(by_count, "Failure {k}, which rejects, came at {total} {life!d}, short of the accept line, {line!u}.")
        say(
            by_count & at_least(stop.life, crossing.accept_line),
            "Failure {k}, which rejects, came just as {total} reached the accept line, {line!u}, and counts first.",
        )
    return reasons.array()
