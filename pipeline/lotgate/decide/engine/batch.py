"""Decide one batch of lots that share a plan."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.spans import Facts, Spans
from ...base.verdicts import ACCEPT, CONTINUE, REJECT
from ...plans.resolved import ResolvedPlan
from ...plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ...stats.arrays import Array, ratio
from ...stats.segments import Segments, run_sizes
from . import boundary_rule, constancy, count_rule, evidence, goal_rule, readpoint_rule
from .clock_check import ClockCheck, check_clock
from .intervals import failures_found, reconcile
from .limits import explain_missing, life_limits
from .outcome import Decision, Stop
from .prospects import prospects_of, withdrawals_of
from .results import FailurePath, Flags, Results
from .sample import Sample


def decide(plan: ResolvedPlan, spans: Spans, facts: Facts) -> Results:
    """Return each lot's results. `spans` are grouped by lot, and either every lot is inspected or none is."""
    logged_spans = evidence.of_spans(spans, facts, Segments(run_sizes(spans.lot)))
    sample = _sample_for(plan, spans, facts)
    results = _decide_once(plan, sample)
    if facts.inspected.any():
        # At the start of the first interval, a failure has no life before it, and would always reject at any look.
        # Nobody looked then, and the confidence of an accept does not rest on the rejects.
        earliest = replace(sample, earliest=True, spared=results.verdict != REJECT)
        found = failures_found(sample, plan.measure)
        results = reconcile(_decide_once(plan, earliest), results, found, may_recover=isinstance(plan.rule, GoalRule))
    if spans.has_weights and isinstance(plan.rule, CountRule):
        results = replace(results, reason=_with_mildest_stress(results.reason, spans, sample.lots))
    if plan.limits.shape != "exponential":
        results = replace(results, reason=explain_missing(results.reason, results.limits, plan.limits.shape))
    return replace(results, logged_spans=logged_spans)


def _sample_for(plan: ResolvedPlan, spans: Spans, facts: Facts) -> Sample:
    scale = replace(plan.scale, acceleration=facts.acceleration) if "stress" in plan.constants else plan.scale
    if spans.has_weights and isinstance(plan.rule, CountRule):
        spans = spans.at_one_stress()
    return Sample(spans, facts, scale, along_clock=isinstance(plan.rule, BoundaryRule))


def _with_mildest_stress(reasons: pa.Array, spans: Spans, lots: Segments) -> pa.Array:
    """Say of each lot whose units ran at different stresses that its times are not all as logged."""
    notes = pa.array(["", " Each unit's time counts as what it is worth at the lot's mildest stress."])
    is_uneven = lots.max(spans.weight) > 1
    return pc.binary_join_element_wise(reasons, notes.take(is_uneven.astype(np.int8)), "")


def _apply_rule(plan: ResolvedPlan, sample: Sample) -> tuple[Decision, Stop]:
    match plan.rule:
        case BoundaryRule():
            return boundary_rule.apply(plan.rule, sample, plan.measure)
        case CountRule():
            return count_rule.apply(plan.rule, sample, plan.measure)
        case ReadpointRule():
            return readpoint_rule.apply(plan.rule, sample, plan.measure)
        case GoalRule():
            return goal_rule.apply(plan.rule, sample, plan)


def _decide_once(plan: ResolvedPlan, sample: Sample) -> Results:
    """Decide the lots with each failure at the one time that the sample gives it."""
    history, facts = sample.history, sample.facts
    decision, stop = _apply_rule(plan, sample)
    constancy_p, wears_out = constancy.check(history)
    clock = check_clock(plan, decision, sample)
    whole_life = history.life[history.lots.last]
    return Results(
        verdict=decision.verdict,
        reason=decision.reason,
        units=facts.units,
        failures=stop.failures,
        total_life=stop.life if plan.scale.shape == 1 else _plain_life(sample, stop),
        theta_hat=plan.scale.mean_life(ratio(stop.life, stop.failures)),
        decision_time=decision.time,
        decision_failures=decision.failures,
        time_to_accept=decision.time_to_accept,
        limits=life_limits(plan, sample, stop, decision.verdict),
        # A summary has no failure times, and inspections bunch them.
        exponential_p=np.where(facts.untimed | facts.inspected, np.nan, constancy_p),
        wears_out=wears_out,
        all_failures=history.failures[history.lots.last],
        least_life=whole_life,
        most_life=whole_life,
        all_withdrawals=withdrawals_of(plan.rule, sample),
        end_time=np.where(facts.untimed, np.nan, _end_of_log(plan, sample)),
        stop_time=np.where(facts.untimed, np.nan, stop.time),
        stop_life=stop.life,
        stop_at_failure=stop.at_failure,
        decision_life=decision.life,
        inspected=facts.inspected,
        path=_failure_path(sample, stop),
        prospects=prospects_of(plan.rule, decision, sample, stop),
        uneven=_has_uneven_stress(sample),
        is_final=clock.is_final,
        flags=_flags(plan, decision, sample, stop, clock),
        logged_spans={},
    )


def _flags(plan: ResolvedPlan, decision: Decision, sample: Sample, stop: Stop, clock: ClockCheck) -> Flags:
    facts, rule = sample.facts, plan.rule
    out_of_units = ran_on = gone_back = no_lot = np.zeros(len(sample.lots), bool)
    if isinstance(rule, GoalRule):
        if plan.constants.terminated == "failure" and not plan.has_path:
            ran_on = ~stop.at_failure
        if rule.is_sequential:
            # The whole log would reject, even at a constant failure rate.
            gone_back = (decision.verdict == ACCEPT) & (stop.life < rule.reject_line(stop.failures))
    else:
        out_of_units = (decision.verdict == CONTINUE) & facts.all_failed & ~facts.replaced
    return Flags(
        out_of_units=out_of_units,
        stuck=decision.stuck,
        left_open=no_lot,
        ran_on=ran_on,
        gone_back=gone_back,
        needs_one_clock=clock.needs_one_clock,
        may_need_one_clock=clock.may_need_one_clock,
    )


def _end_of_log(plan: ResolvedPlan, sample: Sample) -> Array:
    if isinstance(plan.rule, GoalRule) and plan.has_path:
        return sample.last_seen
    return sample.history.end


def _has_uneven_stress(sample: Sample) -> Array:
    if not sample.spans.has_weights:
        return np.zeros(len(sample.lots), bool)
    return sample.lots.max(sample.spans.weight) > 1


def _plain_life(sample: Sample, stop: Stop) -> Array:
    """Return the total life in use, for a plan whose axis is a power of it."""
    ages, units = sample.ages_at(stop.time)
    lived = ages * units
    return sample.lots.sum(lived[sample.lots.argsort(lived)])  # Sorted, so row order leaves no trace.


def _failure_path(sample: Sample, stop: Stop) -> FailurePath:
    history = sample.history
    failures_to_show = history.lots.spread(np.where(sample.facts.untimed, 0, stop.failures))
    failures_before = history.failures - history.failed
    is_shown = (history.failed > 0) & (failures_before < failures_to_show)
    offsets = np.append(0, np.cumsum(history.lots.sum(is_shown))).astype(np.int32)
    return FailurePath(
        path_time=pa.ListArray.from_arrays(offsets, history.time[is_shown]),
        path_failures=pa.ListArray.from_arrays(offsets, np.minimum(history.failures, failures_to_show)[is_shown]),
        path_life=pa.ListArray.from_arrays(offsets, history.life[is_shown]),
    )
