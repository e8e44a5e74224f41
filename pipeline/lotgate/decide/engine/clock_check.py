"""Find the verdicts that rest on the order of times which look like ages, and so may share no clock.

The path through ages is drawn anew each night, so it has more chances to cross a line than the test had. Only its end
is a point that the test is sure to have passed through.
"""

from dataclasses import dataclass

import numpy as np

from ...base.spans import RUNNING
from ...base.verdicts import ACCEPT, CONTINUE
from ...plans.resolved import ResolvedPlan
from ...plans.rules import BoundaryRule, GoalRule
from ...stats.arrays import Array, at_least
from .outcome import Decision
from .sample import Sample


@dataclass(frozen=True)
class ClockCheck:
    is_final: Array
    needs_one_clock: Array
    may_need_one_clock: Array


def check_clock(plan: ResolvedPlan, decision: Decision, sample: Sample) -> ClockCheck:
    rule = plan.rule
    no_lot = np.zeros(len(sample.lots), bool)
    if not plan.has_path:
        return ClockCheck(is_final=no_lot, needs_one_clock=no_lot, may_need_one_clock=no_lot)

    is_decided = decision.verdict != CONTINUE
    is_in_ages = sample.is_in_ages if isinstance(rule, BoundaryRule | GoalRule) else no_lot
    is_final = is_decided & ~is_in_ages & ~sample.facts.untimed & np.logical_not(decision.is_provisional)
    if not isinstance(rule, BoundaryRule) or not (is_decided & is_in_ages).any():
        return ClockCheck(is_final, needs_one_clock=no_lot, may_need_one_clock=no_lot)

    rests_on_order = is_decided & is_in_ages & ~_end_supports(rule, decision.verdict, sample)
    log_says_ages = sample.younger_survivors(RUNNING) > 0
    return ClockCheck(
        is_final, needs_one_clock=rests_on_order & log_says_ages, may_need_one_clock=rests_on_order & ~log_says_ages
    )


def _end_supports(rule: BoundaryRule, verdict: Array, sample: Sample) -> Array:
    """Return whether the end of each lot's path lies beyond the line that its verdict crossed."""
    history, boundary = sample.history, rule.boundary
    life = history.life[history.lots.last]
    failures = history.failures[history.lots.last]
    past_accept = at_least(life, boundary.accept_line(failures))
    past_reject = (failures >= boundary.rejecting_count(life)) & (failures > 0)
    if rule.early_accept:
        return np.where(verdict == ACCEPT, past_accept & ~past_reject, past_reject & ~past_accept)
    # Such a test runs on to its last failure, and is judged by its mean life.
    mean_is_short = life * boundary.r0 < boundary.accept_at[-1] * failures
    return np.where(verdict == ACCEPT, past_accept, past_reject & mean_is_short)
