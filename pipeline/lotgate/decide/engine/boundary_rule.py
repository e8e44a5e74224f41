"""Decide lots by the first crossing of an accept or a reject line."""

import numpy as np

from ...base.measure import Measure
from ...base.spans import Facts
from ...plans.rules import BoundaryRule
from ...stats.arrays import Array, at_least, at_most
from .boundary_reasons import Crossing, reasons_for
from .outcome import Decision, Moment, Stop
from .sample import Sample
from .timeline import Timeline


def apply(rule: BoundaryRule, sample: Sample, measure: Measure) -> tuple[Decision, Stop]:
    history = sample.history
    crossing = _first_crossing(rule, history)
    if rule.stop == "failure":
        stop = _stop_at_last_failure(rule.boundary.r0, history, sample.facts)
    else:
        stop = _stop_at_crossing(rule, crossing, history, sample.facts)
    lacking = crossing.accept_line - history.life[history.lots.last]
    wait = sample.of_lots(crossing.undecided & rule.early_accept, lambda part, lots: part.time_to_gain(lacking[lots]))
    reason = reasons_for(rule, crossing, stop, measure, is_inspected=bool(sample.facts.inspected.any()))
    return Decision.of(crossing.accepted, crossing.rejected, reason, crossing.moment, wait), stop


def _first_crossing(rule: BoundaryRule, history: Timeline) -> Crossing:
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
    return Crossing(accepted, rejected, event, moment, line)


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


def _stop_at_crossing(rule: BoundaryRule, crossing: Crossing, history: Timeline, facts: Facts) -> Stop:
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
