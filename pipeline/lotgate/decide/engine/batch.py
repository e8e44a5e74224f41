"""Decide one batch of lots that share a plan."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.spans import RUNNING, Facts, Spans
from ...base.tables.sentences import Sentences
from ...base.verdicts import ACCEPT, CONTINUE, REJECT, VERDICTS
from ...plans.resolved import ResolvedPlan
from ...plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ...stats.arrays import TOLERANCE, Array, at_least, ratio
from ...stats.segments import Segments, run_sizes
from . import boundary_rule, constancy, count_rule, evidence, goal_rule, readpoint_rule
from .limits import NONE, estimate
from .outcome import Decision, Stop
from .sample import Sample
from .timeline import Timeline

Columns = dict[str, Any]
LIMITS = ("mean_lower", "mean_upper", "tolerance_lower", "tolerance_upper")
ON_TARGET = ("quantile_lower", "quantile_upper")
"""For a plan whose requirement is on a quantile."""


def decide(plan: ResolvedPlan, spans: Spans, facts: Facts) -> Columns:
    """One entry a lot in each column. `spans` are grouped by lot; either every lot is inspected, or none."""
    scale = replace(plan.scale, acceleration=facts.acceleration) if "stress" in plan.constants else plan.scale
    logged = evidence.of_spans(spans, facts, Segments(run_sizes(spans.lot)))
    if spans.has_weights and isinstance(plan.rule, CountRule):
        spans = spans.at_one_stress()
    sample = Sample(spans, facts, scale, along_clock=isinstance(plan.rule, BoundaryRule))
    columns = _decide_once(plan, sample)
    if facts.inspected.any():
        # At the start of the first interval, a failure has no life before it, and would always reject at any look.
        # Nobody looked then, and the confidence of an accept does not rest on the rejects.
        earliest = replace(sample, earliest=True, spared=columns["verdict"] != REJECT)
        columns = _reconcile(_decide_once(plan, earliest), columns, isinstance(plan.rule, GoalRule))
    if plan.limits.shape != "exponential":
        columns["reason"] = _explain_missing_limits(columns, plan.limits.shape)
    return columns | logged


def _apply(plan: ResolvedPlan, sample: Sample) -> tuple[Decision, Stop]:
    match plan.rule:
        case BoundaryRule():
            return boundary_rule.apply(plan.rule, sample)
        case CountRule():
            return count_rule.apply(plan.rule, sample)
        case ReadpointRule():
            return readpoint_rule.apply(plan.rule, sample)
        case GoalRule():
            return goal_rule.apply(plan.rule, sample, plan)


def _decide_once(plan: ResolvedPlan, sample: Sample) -> Columns:
    history, facts = sample.history, sample.facts
    decision, stop = _apply(plan, sample)
    estimates, coverage = estimate(plan, sample, stop, decision.verdict), plan.limits.coverage
    limits = (
        *estimates.interval(lambda one: one.mean()),
        *estimates.interval(lambda one: (one.quantile(1 - coverage)[0], one.quantile(coverage)[1])),
        *(
            np.full((2, len(stop.life)), np.nan)
            if (q := plan.q) is None
            else estimates.interval(lambda one: one.quantile(q))
        ),
    )
    p, wears_out = constancy.check(history)
    by_goal = isinstance(plan.rule, GoalRule)
    return {
        "verdict": decision.verdict,
        "reason": decision.reason,
        "units": facts.units,
        "failures": stop.failures,
        "total_life": stop.life if plan.scale.shape == 1 else _plain_life(sample, stop),
        "theta_hat": plan.scale.mean_life(ratio(stop.life, stop.failures)),
        "decision_time": decision.time,
        "decision_failures": decision.failures,
        "time_to_accept": decision.time_to_accept,
        **dict(zip(LIMITS + ON_TARGET, limits, strict=True)),
        "limit_method": estimates.method,
        # A summary has no failure times, and inspections bunch them.
        "exponential_p": np.where(facts.untimed | facts.inspected, np.nan, p),
        "wears_out": wears_out,
        "all_failures": history.failures[history.lots.last],
        "least_life": history.life[history.lots.last],
        "most_life": history.life[history.lots.last],
        "end_time": np.where(facts.untimed, np.nan, sample.last_seen if by_goal and plan.has_path else history.end),
        "stop_time": np.where(facts.untimed, np.nan, stop.time),
        "stop_life": stop.life,
        "stop_at_failure": stop.at_failure,
        "decision_life": decision.life,
        "inspected": facts.inspected,
        **_path(history, stop, facts),
        "out_of_units": (decision.verdict == CONTINUE) & facts.all_failed & ~facts.replaced & (not by_goal),
        "left_open": np.zeros(len(p), bool),
        "ran_on": (by_goal and plan.constants.terminated == "failure" and not plan.has_path) & ~stop.at_failure,
        "gone_back": _has_gone_back(plan, decision, stop),
        "stuck": decision.stuck,
        **_prospects(plan, decision, sample, stop),
        "uneven": sample.lots.max(sample.spans.weight) > 1 if sample.spans.has_weights else np.zeros(len(p), bool),
        **_clock_flags(plan, decision, sample),
    }


def _has_gone_back(plan: ResolvedPlan, decision: Decision, stop: Stop) -> Array:
    """Whether a demonstration was accepted, though its whole log would reject even at a constant failure rate."""
    if not isinstance(plan.rule, GoalRule) or not plan.rule.is_sequential:
        return np.zeros(len(stop.life), bool)
    return (decision.verdict == ACCEPT) & (stop.life < plan.rule.reject_line(stop.failures))


def _clock_flags(plan: ResolvedPlan, decision: Decision, sample: Sample) -> Columns:
    """Whether a verdict is final, and whether it rests on the order of times that look like ages.

    The path through ages is drawn anew each night, so it has more chances to cross a line than the test had. Only its
    end is a point that the test is sure to have passed through.
    """
    rule, decided = plan.rule, decision.verdict != CONTINUE
    by_path = isinstance(rule, BoundaryRule | GoalRule) and plan.has_path
    in_ages, unsupported = sample.is_in_ages & by_path, np.zeros(len(decided), bool)
    if isinstance(rule, BoundaryRule) and (in_ages & decided).any():
        life, k = (values[sample.history.lots.last] for values in (sample.history.life, sample.history.failures))
        is_above = at_least(life, rule.boundary.accept_line(k))
        is_below = (k >= rule.boundary.rejecting_count(life)) & (k > 0)
        if rule.early_accept:
            is_above, is_below = is_above & ~is_below, is_below & ~is_above
        else:  # Such a test runs on to its last failure, and is judged by its mean life.
            is_below &= life * rule.boundary.r0 < rule.boundary.accept_at[-1] * k
        unsupported = in_ages & decided & ~np.where(decision.verdict == ACCEPT, is_above, is_below)
    is_sure = unsupported & (sample.younger_survivors(RUNNING) > 0) if unsupported.any() else unsupported
    return {
        "is_final": decided & ~in_ages & ~sample.facts.untimed & plan.has_path,
        "needs_one_clock": is_sure,
        "may_need_one_clock": unsupported & ~is_sure,
    }


def _prospects(plan: ResolvedPlan, decision: Decision, sample: Sample, stop: Stop) -> Columns:
    """For the forecast of an undecided lot: its units on test; and, if its plan counts failures, how many more it
    may have and the life that each of those units must still live. A lot that cannot be forecast has no units on test.
    """
    on_test, room, left = np.zeros((3, len(stop.life)))
    rule, lots = plan.rule, np.flatnonzero(decision.verdict == CONTINUE)
    if lots.size and isinstance(rule, BoundaryRule):
        own = sample.take(lots)
        on_test[lots] = own.lots.sum(own.running * own.spans.weight) * ~(own.facts.inspected | own.is_in_ages)
    elif isinstance(rule, CountRule) and (lots := np.flatnonzero(~np.isnan(decision.time_to_accept))).size:
        own = sample.take(lots)
        lacking = np.maximum(rule.stop_time_at(own.span_scale.acceleration) * (1 - TOLERANCE) - own.spans.time, 0)
        on_test[lots] = own.lots.sum(own.running * (lacking > 0))
        left[lots] = own.scale.acceleration * own.lots.sum(own.running * lacking) / np.maximum(on_test[lots], 1)
        gone = own.lots.sum(own.spans.count * (~own.spans.failed & (lacking > 0))) - on_test[lots]
        is_covered = gone <= np.clip(own.facts.units - rule.n, 0, rule.spares + own.facts.excluded)
        room[lots] = np.maximum(rule.r - 1 - stop.failures[lots] - gone * ~is_covered, 0)
    # Seven digits are enough for a forecast, and the last of sixteen would depend on how the log's rows are grouped.
    on_test, left = (values.astype(np.float32).astype(float) for values in (on_test, left))
    return {"on_test": on_test, "room": room, "life_left": left}


def _plain_life(sample: Sample, stop: Stop) -> Array:
    """Total life in use, where the axis is a power of it."""
    lived = np.multiply(*sample.ages_at(stop.time))
    return sample.lots.sum(lived[sample.lots.argsort(lived)])  # Sorted, so row order leaves no trace.


def _path(history: Timeline, stop: Stop, facts: Facts) -> Columns:
    """Each lot's failures up to its stop, as lists, for the report's evidence."""
    most = history.lots.spread(stop.failures * ~facts.untimed)
    shown = (history.failed > 0) & (history.failures - history.failed < most)
    offsets = np.append(0, np.cumsum(history.lots.sum(shown))).astype(np.int32)
    values = {"path_time": history.time, "path_failures": np.minimum(history.failures, most), "path_life": history.life}
    return {name: pa.ListArray.from_arrays(offsets, column[shown]) for name, column in values.items()}


def _reconcile(early: Columns, late: Columns, may_recover: bool) -> Columns:
    """A verdict stands only if it holds wherever the failures fell. The evidence shown is the less favourable.

    With `may_recover`, further life can still overturn a reject.
    """
    agreed, names = early["verdict"] == late["verdict"], pa.array(VERDICTS)
    reasons = Sentences(len(agreed))
    reasons.say(
        agreed,
        "{reason} That is with each failure at the start of its inspection interval. With each at the end, the "
        "verdict is the same.",
        reason=early["reason"],
    )
    reasons.say(
        ~agreed,
        "The inspections leave it open. With each failure at the start of its interval the verdict is "
        "{early}, and with "
        "each at the end it is {late}.",
        early=names.take(early["verdict"]),
        late=names.take(late["verdict"]),
    )
    early_ended, late_ended = ((one["verdict"] != CONTINUE) | one["stuck"] for one in (early, late))
    reasons.add(~agreed & (early["verdict"] == REJECT) & ~late_ended & (not may_recover), " It can no longer pass.")
    merged = {
        name: (np.minimum if "lower" in name else np.maximum)(early[name], late[name]) for name in LIMITS + ON_TARGET
    }
    merged |= {name: np.where(agreed, early[name], np.nan) for name in ("decision_failures", "decision_life")}
    return (
        early
        | merged
        | {
            "verdict": np.where(agreed, early["verdict"], CONTINUE).astype(np.int8),
            "reason": reasons.array(),
            "decision_time": np.where(agreed, np.maximum(early["decision_time"], late["decision_time"]), np.nan),
            "end_time": late["end_time"],
            "most_life": late["most_life"],
            "out_of_units": early["out_of_units"] & late["out_of_units"],
            "left_open": ~agreed,
            "on_test": early["on_test"] * agreed,
            "stuck": early_ended & late_ended & (~agreed | early["stuck"]) & (not may_recover),
            **{name: early[name] | late[name] for name in ("needs_one_clock", "may_need_one_clock")},
            "ran_on": late["ran_on"],
        }
    )


def _explain_missing_limits(columns: Columns, shape: str) -> pa.Array:
    missing = sum(np.isnan(columns[name]) << bit for bit, name in enumerate(LIMITS)) * (columns["limit_method"] != NONE)
    notes = [""] + [
        f" No theorem gives {' or '.join(name for bit, name in enumerate(LIMITS) if pattern >> bit & 1)} for shape "
        f"{shape} on this evidence."
        for pattern in range(1, 1 << len(LIMITS))
    ]
    return pc.binary_join_element_wise(columns["reason"], pa.array(notes).take(missing), "")
