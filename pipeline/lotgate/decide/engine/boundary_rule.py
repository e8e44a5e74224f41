"""Decide lots by the first crossing of an accept or a reject line."""

import numpy as np
import pyarrow as pa

from ...base.spans import Facts
from ...base.tables.sentences import Sentences
from ...plans.rules import BoundaryRule
from ...stats.arrays import Array, at_least, at_most, ratio
from .outcome import Decision, Stop
from .sample import Sample
from .timeline import Timeline


def apply(rule: BoundaryRule, sample: Sample) -> tuple[Decision, Stop]:
    history, facts = sample.history, sample.facts
    boundary, lots = rule.boundary, history.lots
    before = history.failures - history.failed
    rejecting, line_before = boundary.rejecting_count(history.life), boundary.accept_line(before)
    accepts, prior = at_least(history.life, line_before), before
    # Acceptance falls between failures. But a log records a failure when it is found, so one at the very moment of
    # acceptance counts first. Only a failure-terminated plan accepts at its constant exactly.
    if (
        rule.stop != "failure"
        and (is_tied := accepts & (history.failed > 0) & at_most(history.life, line_before)).any()
    ):
        prior = np.where(is_tied, history.failures - history.just_after, before)
        accepts = at_least(history.life, boundary.accept_line(prior)) & ((prior == before) | (prior < rejecting))
    rejects = (history.failed > 0) & (rejecting <= history.failures)
    event, decided = lots.first(accepts | rejects if rule.early_accept else rejects)
    accepted = decided & accepts[event]
    rejected = decided & ~accepted
    line = boundary.accept_line(
        np.where(accepted, prior[event], np.where(decided, before[event], history.failures[event]))
    )
    between = accepted & rule.early_accept
    # Tied failures count one by one.
    failures = np.where(between, prior[event], np.maximum(rejecting[event], before[event] + 1))
    time = np.where(between, history.clock_at(line, event), history.time[event])
    life = np.where(between, np.minimum(line, history.life[event]), history.life[event])
    if rule.stop == "failure":
        stop = _stop_at_last_failure(boundary.r0, history, facts)
    else:
        counted = np.where(decided, failures, history.failures[event])
        if rule.stop == "life":
            counted = np.where(accepted, np.minimum(history.failures_by(time), boundary.r0), counted)
        stop = Stop(time, life, counted, rejected | (~decided & facts.all_failed), np.zeros(len(lots), bool))
    reason = _reasons(rule, accepted, rejected, failures, line, stop)
    lacking = line - history.life[lots.last]
    wait = sample.of_lots(~decided & rule.early_accept, lambda own, at: own.time_to_gain(lacking[at]))
    return Decision.of(accepted, rejected, reason, (time, failures, life), wait), stop


def _stop_at_last_failure(r: int, history: Timeline, facts: Facts) -> Stop:
    event, reached = history.lots.first(history.failures >= r)
    failures = np.minimum(history.failures[event], r)
    return Stop(history.time[event], history.life[event], failures, reached | facts.all_failed, reached)


def _reasons(rule: BoundaryRule, accepted: Array, rejected: Array, k: Array, line: Array, stop: Stop) -> pa.Array:
    reasons, r0, undecided = Sentences(len(k)), rule.boundary.r0, ~accepted & ~rejected
    total = "total life" if rule.scale.shape == 1 else "Weibull total life"
    values = {"total": total, "Total": total[0].upper() + total[1:], "line": line, "life": stop.life, "k": k}
    reasons.say(accepted & ~stop.as_planned, "{Total} reached the accept line, {line!u}, with {k:failure}.", **values)
    if rule.early_accept:
        template = "{Total} {life!d} with {seen:failure} is short of the accept line, {line!u}."
    else:
        template = "The plan decides at failure {r}, and the log has {seen:failure}."
    reasons.say(undecided, template, seen=stop.failures, r=r0, **values)
    if rule.stop == "failure":
        estimate, constant = (rule.scale.mean_life(ratio(life, r0)) for life in (stop.life, rule.boundary.accept_at[0]))
        for which, ending in (
            (accepted & stop.as_planned, "{estimate!u}, is at least the required {constant!u}."),
            (rejected, "{estimate!d}, is below the required {constant!u}."),
        ):
            template = "The estimated mean life at failure {r}, " + ending
            reasons.say(which, template, r=r0, estimate=estimate, constant=float(constant))
    else:
        floor = rule.boundary.reject_line(k)
        template = "Failure {k} came at {total} {life!d}, at or below the reject line, {floor!d}."
        reasons.say(rejected & np.isfinite(floor), template, floor=floor, **values)
        template = "Failure {k}, which rejects, came at {total} {life!d}, short of the accept line, {line!u}."
        reasons.say(rejected & ~np.isfinite(floor), template, **values)
        template = (
            "Failure {k}, which rejects, came just as {total} reached the accept line, {line!u}, and counts first."
        )
        reasons.say(rejected & ~np.isfinite(floor) & at_least(stop.life, line), template, **values)
    return reasons.array()
