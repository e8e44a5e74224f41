"""The sequential plan that is shortest on average among those that end by `longest_life`."""

import math

import numpy as np

from ..base.errors import LotgateError
from ..base.numerals import down, up
from ..stats.arrays import at_least
from ..stats.capped import shortest_test
from ..stats.scale import Scale
from . import handbook
from .constants import Constants
from .rules import BoundaryRule

MOST_TABLE_ROWS = 500
_USEFUL_CAP = 4
"""In lengths of the fixed test. A longer cap shortens the mean by less than the search can tell."""


def design(plan: Constants, scale: Scale) -> None:
    """Set the cap and, unless the plan brings its own, the table."""
    if plan.rule == "handbook":
        raise LotgateError('the handbook has no plan under a cap. Remove rule = "handbook".')
    if "stop_time" in plan:
        if not plan.replacement or "n" not in plan:
            raise LotgateError("stop_time states a cap only with n and replacement = true. Give longest_life instead.")
        plan.longest_life = float(plan.n * scale.axis(plan.stop_time))
    if ("accept_at" in plan) != ("reject_at" in plan):
        raise LotgateError("accept_at and reject_at go together. Give both, or leave both to be found.")
    if "accept_at" in plan:
        if not at_least(plan.longest_life, max(plan.accept_at)):
            raise LotgateError("accept_at runs past the cap. Remove accept_at and reject_at, to have them found again.")
        return

    r, life = handbook.fixed_test(plan, scale)
    if not at_least(plan.longest_life, life):
        remedy = f"stop_time to at least {up(scale.clock(life / plan.n))}" if "stop_time" in plan else "longest_life"
        raise LotgateError(
            f"no test keeps both risks within a total life of {down(plan.longest_life)}: the fixed test takes "
            f"{up(life)}. Raise {remedy}, or allow larger risks."
        )
    theta0, theta1 = (float(scale.axis_mean(one)) for one in (plan.theta0, plan.theta1))
    cap, life = min(plan.longest_life, float(up(_USEFUL_CAP * life))), min(float(up(life)), plan.longest_life)
    if cap * (1 / theta1 - 1 / theta0) / math.log(theta0 / theta1) > 0.9 * MOST_TABLE_ROWS:
        raise LotgateError(
            f"this plan is beyond the size limit of {MOST_TABLE_ROWS} rows. Lower the cap, or allow larger risks."
        )
    test = shortest_test(theta0, theta1, plan.alpha, plan.beta, cap, (r, life))
    plan.accept_at, plan.reject_at = list(test.accept_at), list(test.reject_at)
    plan.life_on_test, plan.least_life_on_test = test.mean_life, test.lower_bound


def check_risks(plan: Constants, test: BoundaryRule) -> None:
    """A table that was pasted with the plan's keys must not outlive a change in them."""
    good, bad = test.passage.accept_by_count(test.scale.axis_mean(np.array([plan.theta0, plan.theta1]))).sum(axis=1)
    if max((1 - good) / plan.alpha, bad / plan.beta) > 1 + 1e-4:
        raise LotgateError(
            "this table does not keep the stated risks. Remove accept_at and reject_at, to have them found again."
        )
