"""Decide lots by comparing their confidence limits with a goal: at the log's end, or at the first look that decides."""

import numpy as np

from ...base.numerals import percent
from ...base.tables.sentences import Sentences
from ...plans.nonparametric import target_words
from ...plans.resolved import ResolvedPlan
from ...plans.rules import GoalRule
from ...stats.arrays import TOLERANCE, Array, at_least, bisect
from ...stats.limits import Interval
from .first_look import first_crossing
from .limits import estimate
from .outcome import Decision, Stop
from .sample import Sample

_WAIT_SPAN = 16.0
"""The wait is sought within e to this power, on each side of the goal."""


def apply(rule: GoalRule, sample: Sample, plan: ResolvedPlan) -> tuple[Decision, Stop]:
    stop, lower, upper = _at_end(rule, sample, plan)
    accepted, rejected, is_timed = at_least(lower, rule.goal), rule.rules_out(upper), ~sample.facts.untimed
    moment = (np.where(is_timed, stop.time, np.nan), stop.failures, stop.life)

    looks = "any-look" if rule.is_sequential else "one-look"
    limit = f"{percent(plan.limits.confidence, 6)} {looks} limit on the {target_words(plan.constants)}"
    reasons, values = Sentences(len(lower)), {"lower": lower, "upper": upper, "goal": rule.goal, "limit": limit}
    reasons.say(np.isnan(lower), "There is no lower {limit} to hold against the goal, {goal!u}.", **values)
    template = "The lower {limit}, {lower!d}, is short of the goal, {goal!u}. The lot may still meet it."
    reasons.say(~np.isnan(lower) & ~accepted & ~rejected, template, **values)
    reasons.say(accepted, "The lower {limit}, {lower!d}, meets the goal, {goal!d}.", **values)
    reasons.say(rejected, "The upper {limit}, {upper!d}, is below the goal, {goal!u}.", **values)

    if rule.is_sequential:
        # A path in ages is drawn anew each night, and its crossings would pass too many lots. A summary has no path.
        first, has_path = first_crossing(rule, sample), is_timed & ~sample.is_in_ages
        reasons.add(
            is_timed & ~has_path,
            " Its survivors were last seen at different times, as in a log of ages, so only the end of the "
            "log is judged.",
        )
        accepted, rejected = np.where(has_path, [first.accepted, first.rejected], [accepted, rejected])
        time, failures, life = np.where(has_path, [first.time, first.failures, first.life], moment)
        moment, values = (time, failures, life), values | {"time": time, "k": first.failures}
        template = "The lower {limit} reached the goal, {goal}, at time {time}, with {k:failure}."
        reasons.say(accepted & has_path, template, **values)
        template = "The upper {limit} fell below the goal, {goal}, at time {time}, with {k:failure}."
        reasons.say(rejected & has_path, template, **values)

    def time_to_accept(own: Sample, at: Array) -> Array:
        if plan.limits.shape == "exponential":
            return own.time_to_gain(rule.accept_line(stop.failures[at]) - stop.life[at])
        return _search_wait(rule, own, plan)

    wait = sample.of_lots(~accepted & ~rejected, time_to_accept)
    if rule.is_sequential and (is_stuck := ~accepted & ~rejected & np.isnan(wait)).any():
        if plan.is_exponential:
            template = " It needs a further total life of {more!u}, but no unit is known to be still on test."
            reasons.add(is_stuck, template, more=rule.accept_line(stop.failures) - stop.life)
        else:
            reasons.add(is_stuck & is_timed, " No unit that is known to be still on test can make it pass.")
    return Decision.of(accepted, rejected, reasons.array(), moment, wait), stop


def _at_end(rule: GoalRule, sample: Sample, plan: ResolvedPlan) -> tuple[Stop, *Interval]:
    """The whole log's evidence, and its limits on the target."""
    history, last = sample.history, sample.history.lots.last
    # A log that runs on past its last failure did not stop there, whatever was planned.
    as_planned = rule.failure_terminated & (history.failed[last] > 0)
    at_failure = as_planned | sample.facts.all_failed
    stop = Stop(history.end, history.life[last], history.failures[last], at_failure, as_planned)
    return stop, *estimate(plan, sample, stop).interval(rule.on_target)


def _search_wait(rule: GoalRule, sample: Sample, plan: ResolvedPlan) -> Array:
    """Under a shape no formula gives it, so let the running units run on, and look again."""
    goal = np.full(len(sample.lots), rule.goal / sample.scale.acceleration)

    def passes(log_wait: Array) -> Array:
        return at_least(_at_end(rule, sample.run_on(goal * np.exp(log_wait)), plan)[1], rule.goal)

    # Under dfr, a limit on a quantile may be lost again once the oldest unit is past the goal.
    to_goal = np.log(np.maximum(1 - sample.lots.max(sample.spans.time * (sample.running > 0)) / goal, TOLERANCE))
    longest = np.where(passes(to_goal), to_goal, _WAIT_SPAN)
    log_wait = bisect(lambda log_wait: ~passes(log_wait), -_WAIT_SPAN - 8, longest, steps=34)
    return np.where(passes(longest), goal * np.exp(np.minimum(log_wait + 4 * TOLERANCE, longest)), np.nan)
