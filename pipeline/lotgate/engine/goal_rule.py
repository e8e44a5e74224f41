"""Decide lots by comparing their confidence limits with a goal."""

import numpy as np

from ..plans.nonparametric import target_words
from ..plans.resolved import ResolvedPlan
from ..plans.rules import GoalRule
from ..spans import Facts
from ..stats.arrays import Array, at_least, ratio
from ..stats.limits import Exponential, Limits, chi_square
from ..tables.sentences import Sentences
from ..text import percent
from .limits import estimate
from .outcome import Decision, Stop
from .timeline import Timeline


def apply(rule: GoalRule, history: Timeline, facts: Facts, plan: ResolvedPlan) -> tuple[Decision, Stop]:
    last = history.lots.last
    # A log that runs on past its last failure did not stop there, whatever was planned.
    as_planned = rule.failure_terminated & (history.failed[last] > 0)
    stop = Stop(history.end, history.life[last], history.failures[last], as_planned | facts.all_failed, as_planned)

    def on_target(limits: Limits) -> tuple[Array, Array]:
        return limits.mean() if rule.q is None else limits.quantile(rule.q)

    lower, upper = estimate(plan, history, facts, stop).interval(on_target)
    accepted = at_least(lower, rule.goal)
    rejected = ~np.isnan(upper) & ~at_least(upper, rule.goal)
    wait = np.full(len(last), np.nan)
    if plan.limits.shape == "exponential" and not rule.failure_terminated:
        per_life = chi_square(np.ones(len(last)), stop.failures, np.zeros(len(last), bool), plan.limits.confidence)
        shown = on_target(Exponential(*per_life, rule.scale))[0]
        wait = history.time_to_reach(ratio(rule.goal, shown) ** rule.scale.shape)

    reasons, undecided = Sentences(len(last)), ~accepted & ~rejected
    values = {"lower": lower, "upper": upper, "goal": rule.goal}
    values["limit"] = f"{percent(plan.limits.confidence, 6)} limit on the {target_words(plan.constants)}"
    reasons.say(undecided, "There is no lower {limit} to hold against the goal, {goal}.", **values)
    template = "The lower {limit}, {lower}, is short of the goal, {goal}; no upper limit rules the goal out."
    reasons.say(undecided & ~np.isnan(lower), template, **values)
    reasons.say(accepted, "The lower {limit}, {lower}, meets the goal, {goal}.", **values)
    reasons.say(rejected, "The upper {limit}, {upper}, is below the goal, {goal}.", **values)
    moment = (np.where(facts.untimed, np.nan, stop.time), stop.failures, stop.life)
    return Decision.of(accepted, rejected, reasons.array(), moment, np.where(facts.untimed, np.nan, wait)), stop
