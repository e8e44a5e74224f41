"""Decide lots by comparing their confidence limits with a goal: at the log's end, or at the first look that decides."""

from functools import partial

import numpy as np

from ...base.numerals import DOWN, NEAREST, UP, amount, shortened
from ...base.tables.sentences import Sentences
from ...plans.nonparametric import target_words
from ...plans.resolved import ResolvedPlan
from ...plans.rules import GoalRule
from ...stats.arrays import TOLERANCE, Array, at_least, bisect
from .first_look import Crossing, first_crossing
from .limits import estimate
from .outcome import Decision, Moment, Stop
from .sample import Sample

_WAIT_SPAN = 16.0
"""The wait is sought within e to this power, on each side of the goal."""


def apply(rule: GoalRule, sample: Sample, plan: ResolvedPlan) -> tuple[Decision, Stop]:
    stop = _whole_log(rule, sample)
    reasons = Sentences(len(sample.lots), plan.measure)
    outcome = _judge_end(rule, sample, plan, stop, reasons)
    if rule.is_sequential:
        outcome = _judge_path(rule, sample, plan, outcome, reasons)

    undecided = ~outcome.accepted & ~outcome.rejected
    if plan.limits.shape == "exponential":
        wait = sample.of_lots(
            undecided, lambda part, lots: part.time_to_gain(rule.accept_line(stop.failures[lots]) - stop.life[lots])
        )
    else:
        wait = sample.of_lots(undecided, lambda part, _: _search_wait(rule, part, plan))

    is_idle = undecided & np.isnan(wait)
    if rule.is_sequential and is_idle.any():
        if plan.is_exponential:
            template = " It needs {more!u:life} more of total life, but no unit is known to be still on test."
            reasons.add(is_idle, template, more=rule.accept_line(stop.failures) - stop.life)
        else:
            reasons.add(is_idle & ~sample.facts.untimed, " No unit that is known to be still on test can make it pass.")
    moment = Moment(outcome.time, outcome.failures, outcome.life)
    return Decision.of(outcome.accepted, outcome.rejected, reasons.array(), moment, wait), stop


def _whole_log(rule: GoalRule, sample: Sample) -> Stop:
    history, last = sample.history, sample.history.lots.last
    # A log that runs on past its last failure did not stop there, whatever was planned.
    as_planned = rule.failure_terminated & (history.failed[last] > 0)
    at_failure = as_planned | sample.facts.all_failed
    return Stop(history.end, history.life[last], history.failures[last], at_failure, as_planned)


def _goal_words(rule: GoalRule, plan: ResolvedPlan, rounding: int) -> str:
    fit = f" ({amount(plan.constants.goal_fit)} FIT)" if "goal_fit" in plan.constants and plan.is_exponential else ""
    return f"the goal of {plan.measure.use_life(rule.goal, rounding)}{fit}"


def _limit_words(plan: ResolvedPlan) -> str:
    """The confidence is left out: a lot that has had another chance to pass has less than its plan's."""
    return f"confidence limit on the {target_words(plan.constants)}"


def _judge_end(rule: GoalRule, sample: Sample, plan: ResolvedPlan, stop: Stop, reasons: Sentences) -> Crossing:
    """Judge each lot by the limits at the end of its log, and give it its reason."""
    lower, upper = estimate(plan, sample, stop).interval(rule.on_target)
    accepted = at_least(lower, rule.goal)
    rejected = rule.rules_out(upper)

    say = partial(reasons.say, k=stop.failures, limit=_limit_words(plan), goal=_goal_words(rule, plan, UP))
    opening = "With {k:failure}, the lower {limit} is {lower!d:life}"
    say(np.isnan(lower), "There is no lower {limit} to compare with {goal}.")
    is_short = ~np.isnan(lower) & ~accepted & ~rejected
    say(is_short, opening + ", short of {goal}. The lot may still meet it.", lower=lower)
    # Both are rounded down, but the limit never to less than the goal that it meets.
    at_least_goal = np.maximum(shortened(lower, DOWN), shortened(rule.goal, DOWN))
    say(accepted, opening + ", which meets {goal}.", lower=at_least_goal, goal=_goal_words(rule, plan, DOWN))
    say(rejected, "With {k:failure}, even the upper {limit}, {upper!d:life}, is below {goal}.", upper=upper)
    return Crossing(accepted, rejected, np.where(sample.facts.untimed, np.nan, stop.time), stop.failures, stop.life)


def _judge_path(rule: GoalRule, sample: Sample, plan: ResolvedPlan, at_end: Crossing, reasons: Sentences) -> Crossing:
    """Judge each lot that has a path by the first look that decides it. The others keep their verdict and reason.

    A path in ages is drawn anew each night, and its crossings would pass too many lots. A summary has no path.
    """
    is_timed = ~sample.facts.untimed
    has_path = is_timed & ~sample.is_in_ages
    first = first_crossing(rule, sample)

    reasons.add(
        is_timed & ~has_path,
        " Its survivors were last seen at different times, as in a log of ages, so only the end of the log is judged.",
    )
    goal = _goal_words(rule, plan, NEAREST)
    say = partial(reasons.say, goal=goal, limit=_limit_words(plan), time=first.time, k=first.failures)
    say(first.accepted & has_path, "After {time:time}, with {k:failure}, the lower {limit} reached {goal}.")
    say(first.rejected & has_path, "After {time:time}, with {k:failure}, even the upper {limit} fell below {goal}.")
    return Crossing(*(np.where(has_path, on_path, last) for on_path, last in zip(first, at_end, strict=True)))


def _search_wait(rule: GoalRule, sample: Sample, plan: ResolvedPlan) -> Array:
    """Return the time to an accept. Under a shape no formula gives it, so let the units run on, and look again."""
    goal = np.full(len(sample.lots), rule.goal / sample.scale.acceleration)

    def passes(log_wait: Array) -> Array:
        later = sample.run_on(goal * np.exp(log_wait))
        lower, _ = estimate(plan, later, _whole_log(rule, later)).interval(rule.on_target)
        return at_least(lower, rule.goal)

    # Under dfr, a limit on a quantile may be lost again once the oldest unit is past the goal.
    oldest_running = sample.lots.max(sample.spans.time * (sample.running > 0))
    to_goal = np.log(np.maximum(1 - oldest_running / goal, TOLERANCE))
    longest = np.where(passes(to_goal), to_goal, _WAIT_SPAN)
    log_wait = bisect(lambda log_wait: ~passes(log_wait), -_WAIT_SPAN - 8, longest, steps=34)
    wait = goal * np.exp(np.minimum(log_wait + 4 * TOLERANCE, longest))
    return np.where(passes(longest), wait, np.nan)
