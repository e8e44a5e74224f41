"""What the other lots of its group, and its plan, say of a running lot before its own log is weighed."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..config.loading import Config
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule
from ..stats import forecast
from ..stats.arrays import Array, ratio
from ..stats.segments import Segments, group_order, run_sizes
from .groups import Groups, is_pooled

_FEWEST_FAILURES = 5
_FEWEST_TESTS = 3
"""A group with fewer failures, and less life than so many whole tests, is too young to be fitted."""


@dataclass(frozen=True)
class Priors:
    """Each array has an entry for each lot."""

    shape: Array
    rate: Array
    """With `shape`, the gamma law of the failure rate. NaN where nothing says what to expect."""
    withdrawal_rate: Array
    """For each unit of life, under a plan that counts failures."""


def failures_and_life(lots: pa.Table, rows: Array) -> tuple[Array, Array]:
    """Return those of the whole logs. Where inspections leave the life open, it is taken midway."""
    failures, least, most = (lots[name].to_numpy()[rows] for name in ("all_failures", "least_life", "most_life"))
    return failures, (least + most) / 2


def priors_of(lots: pa.Table, groups: Groups, config: Config, is_wanted: Array) -> Priors:
    priors = Priors(*np.full((3, len(lots)), np.nan))
    in_wanted_group = np.isin(groups.of_lot, groups.of_lot[is_wanted])
    rows = np.flatnonzero(is_pooled(lots, groups.plan_of_lot, config) & in_wanted_group)
    if not rows.size:
        return priors
    rows = rows[group_order(groups.of_lot[rows])]
    runs, plan = Segments(run_sizes(groups.of_lot[rows])), groups.plan_of_lot[rows]
    failures, life = failures_and_life(lots, rows)

    def of_group(values: Array) -> Array:
        return runs.spread(runs.sum(values))

    has_lived = of_group(life) >= _FEWEST_TESTS * config.per_lot(plan, _life_of_a_test, np.inf)
    is_fitted = (runs.spread(runs.sizes) >= forecast.FEWEST_LOTS) & (
        has_lived | (of_group(failures) >= _FEWEST_FAILURES)
    )
    fitted_shape, fitted_rate = map(runs.spread, forecast.fit_rates(runs, failures, life))
    # The plan's usual life counts as one more lot, with one failure in that life.
    usual_life = config.per_lot(plan, lambda plan: plan.usual_life, np.nan)
    life_of_others = (usual_life + of_group(life) - life) / (1 + of_group(failures) - failures)
    priors.shape[rows] = np.where(is_fitted, fitted_shape, 1)
    priors.rate[rows] = np.where(is_fitted, fitted_rate, life_of_others)

    counts_failures = config.per_lot(plan, lambda plan: isinstance(plan.rule, CountRule), False)
    withdrawals = lots["all_withdrawals"].to_numpy()[rows]
    priors.withdrawal_rate[rows] = ratio(of_group(withdrawals), of_group(life * counts_failures))
    return priors


def _life_of_a_test(plan: ResolvedPlan) -> float | None:
    """Return the total life that accepts a lot with no failure."""
    if isinstance(plan.rule, BoundaryRule):
        return float(plan.rule.boundary.accept_at[0])
    return plan.rule.longest_life if isinstance(plan.rule, CountRule) else None
