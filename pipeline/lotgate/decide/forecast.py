"""The forecast columns of the running lots. They stay empty wherever the forecast's assumptions do not hold."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask
from ..job import Job
from ..plans.rules import BoundaryRule, CountRule
from ..stats import forecast
from ..stats.arrays import TOLERANCE, Array
from ..stats.distributions import beta_quantile
from ..stats.segments import Segments, group_order, run_sizes
from .engine.evidence import has_fact
from .engine.results import Prospects
from .groups import WHOLE_LOG, Groups, is_pooled

_LONGEST_PLAN = 600
"""In failures. The pass would take minutes for a longer one."""
_HOURS_IN_A_CENTURY = 876_000


@dataclass(frozen=True)
class _Running:
    """Running lots that share a plan. Their groups' failure rates follow a gamma law, which is each lot's prior."""

    prior_shape: Array
    prior_rate: Array
    failures: Array
    life: Array
    prospects: Prospects
    acceleration: Array
    time_to_accept: Array
    is_replaced: Array

    @property
    def shape(self) -> Array:
        """With `rate`, the gamma law of a lot's own failure rate, given its log so far."""
        return self.prior_shape + self.failures

    @property
    def rate(self) -> Array:
        return self.prior_rate + self.life


def with_forecast(lots: pa.Table, groups: Groups, job: Job, hours: float, is_doubted: Array) -> pa.Table:
    """Fill in the forecast. `is_doubted` are the lots whose failures speak against a constant rate."""
    config, plan_of_lot = job.config, groups.plan_of_lot
    in_pool = is_pooled(lots, plan_of_lot, config)
    is_on_record = mask(lots["decided"].is_valid()) | mask(pc.equal(lots["recorded"], "accept"))
    is_running = mask(pc.equal(lots["verdict"], "continue")) & ~is_on_record & mask(pc.greater(lots["on_test"], 0))
    has_life = mask(pc.greater(lots["least_life"], 0))
    has_curve = config.per_lot(plan_of_lot, lambda plan: plan.has_curve, False)
    is_forecast = in_pool & is_running & has_life & has_curve & ~is_doubted
    if not is_forecast.any():
        return lots

    prior_shape, prior_rate = _priors(lots, groups, in_pool & np.isin(groups.of_lot, groups.of_lot[is_forecast]))
    plans = list(config.plans.values())
    chance, wait = np.full((2, len(lots)), np.nan)
    for plan_index in np.unique(plan_of_lot[is_forecast]).tolist():
        rows = np.flatnonzero(is_forecast & (plan_of_lot == plan_index))
        running = _running(lots, rows, prior_shape[rows], prior_rate[rows])
        rule = plans[plan_index].rule
        if isinstance(rule, CountRule):
            chance[rows], wait[rows] = _by_count(running)
        elif isinstance(rule, BoundaryRule) and rule.boundary.r0 <= _LONGEST_PLAN:
            chance[rows], wait[rows] = _along_boundary(rule, running)

    columns = {
        "accept_chance": pa.array(chance, from_pandas=True),
        "time_to_decision": pa.array(wait, from_pandas=True),
        "due": _due_dates(job.moment, wait * hours),
    }
    for name, values in columns.items():
        lots = lots.set_column(lots.column_names.index(name), name, values)
    return lots


def _failures_and_life(lots: pa.Table, rows: Array) -> tuple[Array, Array]:
    """Return those of the whole logs. Where inspections leave the life open, it is taken midway."""
    failures, least, most = (lots[name].to_numpy()[rows] for name in WHOLE_LOG)
    return failures, (least + most) / 2


def _priors(lots: pa.Table, groups: Groups, is_fitted: Array) -> tuple[Array, Array]:
    """Return the shape and the rate of the gamma law that fits each of these lots' groups."""
    rows = np.flatnonzero(is_fitted)
    rows = rows[group_order(groups.of_lot[rows])]
    runs = Segments(run_sizes(groups.of_lot[rows]))
    shape_of_group, rate_of_group = forecast.fit_rates(runs, *_failures_and_life(lots, rows))
    shape, rate = np.zeros((2, len(lots)))
    shape[rows] = runs.spread(shape_of_group)
    rate[rows] = runs.spread(rate_of_group)
    return shape, rate


def _running(lots: pa.Table, rows: Array, prior_shape: Array, prior_rate: Array) -> _Running:
    def column(name: str) -> Array:
        return lots[name].take(rows).to_numpy()

    failures, life = _failures_and_life(lots, rows)
    return _Running(
        prior_shape=prior_shape,
        prior_rate=prior_rate,
        failures=failures.astype(np.int64),
        life=life,
        prospects=Prospects(column("on_test"), column("room"), column("life_left")),
        acceleration=column("acceleration"),
        time_to_accept=column("time_to_accept"),
        is_replaced=has_fact(column("span_flags"), "replaced"),
    )


def _by_count(lots: _Running) -> tuple[Array, Array]:
    """Return each lot's chance of an accept, and its median clock time to a decision."""
    ahead = lots.prospects
    chance, share = forecast.by_count(lots.shape, lots.rate, ahead.on_test, ahead.room, ahead.life_left)
    return chance, share * lots.time_to_accept


def _along_boundary(rule: BoundaryRule, lots: _Running) -> tuple[Array, Array]:
    """Return each lot's chance of an accept, and its median clock time to a decision."""
    boundary, on_test = rule.boundary, lots.prospects.on_test
    most_failures = np.where(lots.is_replaced, np.inf, lots.failures + np.round(on_test))
    life_so_far = np.minimum(lots.life, boundary.accept_at[-1] * (1 - TOLERANCE))
    chance, life_at_decision = forecast.along_boundary(
        boundary, lots.prior_shape, lots.prior_rate, most_failures, lots.failures, life_so_far
    )
    failures_left = boundary.r0 - lots.failures
    if rule.early_accept:
        further_life = life_at_decision - lots.life
    else:
        # The test runs on to its last failure, whatever its total life.
        share = beta_quantile(0.5, np.maximum(failures_left, 1), lots.shape)
        further_life = lots.rate * share / (1 - share)

    # Where units are not replaced, life comes more slowly as they fail. This takes the failures at their expected pace.
    expected_failures = further_life * lots.shape / lots.rate
    share_lost = np.clip(expected_failures, 1e-9, np.minimum(on_test, failures_left) - 0.5) / on_test
    slowing = np.where(lots.is_replaced, 1, -np.log1p(-share_lost) / share_lost)
    return chance, np.maximum(further_life, 0) * slowing / on_test / lots.acceleration


def _due_dates(now: datetime, hours_to_wait: Array) -> pa.Array:
    has_date = hours_to_wait < _HOURS_IN_A_CENTURY
    days = (now.timestamp() + np.where(has_date, hours_to_wait * 3600, 0)) // 86_400
    return pa.array(days.astype(np.int32), pa.date32(), mask=~has_date).cast(pa.string())
