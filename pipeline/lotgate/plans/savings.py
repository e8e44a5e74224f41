"""What reduced testing saves, for lots of one mean life that are tested one at a time.

The stream is a Markov chain: `after` states count the accepts in a row, and `full_every` the lots of a spell. By Wald's
identity a test's mean total life is θ times its mean failures, so failures stand in for life throughout.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..stats.boundary import Boundary
from .checkpoint import checkpoint_of, first_accept_of, has_fewer_units
from .resolved import ResolvedPlan
from .rules import BoundaryRule, CountRule


class Saving(NamedTuple):
    early: float
    """The share of all lots that are accepted at the checkpoint."""
    life: float
    """The share of the total life on test that is saved."""


def saving(plan: ResolvedPlan, mean_life: float) -> Saving | None:
    """Return None for a plan whose test has no fixed course: a demonstration, or one at readpoints."""
    if not isinstance(plan.rule, BoundaryRule | CountRule):
        return None
    theta = float(plan.scale.axis_mean(mean_life))
    passes_checkpoint = float(checkpoint_of(plan).accept_probability(mean_life))
    accept, failures = _outcome(plan.rule, theta)
    accept_after, failures_after = _outcome(_rest_of_test(plan), theta)

    recovers = max(accept - passes_checkpoint * accept_after, 0.0)
    terms = plan.constants.reduced
    reduced = _share_of_reduced_lots(terms["after"], terms["full_every"], accept, passes_checkpoint, recovers)
    early = reduced * passes_checkpoint
    return Saving(early, early * failures_after / failures)


def _outcome(rule: BoundaryRule | CountRule, theta: float) -> tuple[float, float]:
    """Return the chance of an accept, and the mean failures by the decision."""
    if isinstance(rule, CountRule) and rule.n < rule.r:
        return 1.0, float(-rule.n * np.expm1(-rule.scale.axis(rule.stop_time) / theta))
    chances = rule.failures_at_decision(theta)
    return float(rule.accept_probability(np.array(theta))), float(chances @ np.arange(len(chances)))


def _rest_of_test(plan: ResolvedPlan) -> BoundaryRule | CountRule:
    """Return what is left of the full test, for a lot that has reached the checkpoint with no failure."""
    rule, checkpoint = plan.rule, checkpoint_of(plan)
    life = first_accept_of(checkpoint)
    if isinstance(rule, BoundaryRule):
        lines = Boundary.table(np.maximum(rule.boundary.accept_at - life, 0), rule.boundary.reject_at - life)
        return replace(rule, boundary=lines)
    assert isinstance(rule, CountRule)
    if has_fewer_units(plan):
        return replace(rule, n=rule.n - checkpoint.constants.n)
    return replace(rule, stop_time=float(rule.scale.clock(max(first_accept_of(plan) - life, 0) / rule.n)))


def _share_of_reduced_lots(after: int, full_every: int, accept: float, early: float, recovers: float) -> float:
    """`recovers` is the chance that a reduced lot fails before its checkpoint, and then passes the full plan."""
    size = after + full_every
    moves = np.zeros((size, size))
    counting, reduced = np.arange(after), np.arange(after, size - 1)
    moves[counting, counting + 1] = accept
    moves[reduced, reduced + 1] = early
    moves[reduced, 1] += recovers
    moves[-1, after] = accept
    moves[:, 0] = 1 - moves.sum(axis=1)

    balance = moves.T - np.eye(size)
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(size)[0])
    return float(shares[reduced].sum())
