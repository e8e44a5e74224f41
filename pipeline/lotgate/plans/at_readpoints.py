"""A sequential plan for units that are inspected at set times, and not watched between them."""

import numpy as np

from ..base.errors import LotgateError
from ..base.measure import Measure
from ..base.numerals import number
from ..stats import readpoints
from ..stats.arrays import Array
from ..stats.readpoints import POINTS, ReadpointTest
from ..stats.scale import Scale
from . import handbook
from .constants import Constants
from .rules import ReadpointRule

MOST_READPOINTS = 50


def design(plan: Constants, scale: Scale) -> None:
    if (np.diff(plan.readpoints) <= 0).any():
        raise LotgateError("readpoints must rise. List each inspection's time since the start of the test.")
    if plan.replacement or not plan.truncate or plan.rule != "exact":
        key = "replacement = true" if plan.replacement else "truncate = false" if not plan.truncate else "rule"
        raise LotgateError(f"a plan with readpoints does not go with {key}. Remove one of them.")
    try:
        test = readpoints.shortest(plan.n, *_on_axis(plan, scale), plan.alpha, plan.beta)
    except readpoints.TooManyStates:
        raise handbook.too_large("1.5 million ways for a lot to stay undecided") from None
    if test is None:
        raise LotgateError(
            f"n = {plan.n} units at these readpoints cannot keep both risks. Raise n, or add a later readpoint."
        )
    plan.accept_score, plan.reject_score, plan.last_score = (
        one / POINTS for one in (test.accept, test.reject, test.last)
    )


def _on_axis(plan: Constants, scale: Scale) -> tuple[Array, float, float]:
    gaps = np.diff(scale.axis(np.array(plan.readpoints, float)), prepend=0)
    return gaps, float(scale.axis_mean(plan.theta0)), float(scale.axis_mean(plan.theta1))


def rule(plan: Constants, scale: Scale) -> ReadpointRule:
    scores = (round(POINTS * one) for one in (plan.accept_score, plan.reject_score, plan.last_score))
    test = ReadpointTest(plan.n, *_on_axis(plan, scale), *scores)
    return ReadpointRule(test, np.array(plan.readpoints, float), plan.alpha, plan.beta, scale)


def words(plan: Constants, measure: Measure) -> str:
    times = "; ".join(map(measure.life, plan.readpoints)) + (" on test" if measure.is_stressed else "")
    low, high = (number(one / POINTS) for one in readpoints.walds_thresholds(plan.alpha, plan.beta))
    return (
        f"{handbook.on_test(plan)} Inspect them at these readpoints: {times}. At each, "
        f"failures raise the lot's score and survivors lower it. Accept at a score of {number(plan.accept_score)} or "
        f"less, and reject at {number(plan.reject_score)} or more. The last readpoint accepts up to "
        f"{number(plan.last_score)}, and rejects the rest. Before it, a lot with withdrawn or extra units needs {low} "
        f"to be accepted, and {high} to be rejected. For other times or units, the thresholds move to keep the "
        "consumer's risk."
    )


def bench_rows(rule: ReadpointRule) -> list[tuple[float, float, float, int | None, int | None]]:
    """For each readpoint that a lot can reach: its time and two weights, and the failures so far that are sure to
    decide."""
    test = rule.test
    rows: list[tuple[float, float, float, int | None, int | None]] = []
    for place, stage in enumerate(stage for stage in test.stages if len(stage.units)):
        before = test.n - stage.units
        accept, reject = int((before + stage.fewest).min()) - 1, int((before + stage.most).max()) + 1
        weights = float(test.per_failure[place]), float(test.per_survivor[place])
        rows.append((float(rule.times[place]), *weights, accept if accept >= before.min() else None, reject))
    return rows
