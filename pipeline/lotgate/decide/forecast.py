"""The forecast columns of the running lots. Where its assumptions do not hold, a column says why they are empty."""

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
from . import no_forecast
from .engine.evidence import has_fact
from .engine.results import Prospects, names_of
from .groups import Groups
from .priors import Priors, failures_and_life, priors_of

_HOURS_IN_A_CENTURY = 876_000


@dataclass(frozen=True)
class _Running:
    """Running lots that share a plan. Each one's prior is a gamma law of the failure rate."""

    prior_shape: Array
    prior_rate: Array
    withdrawal_rate: Array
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
    is_on_record = mask(lots["decided"].is_valid()) | mask(pc.equal(lots["recorded"], "accept"))
    is_waiting = mask(pc.equal(lots["verdict"], "continue")) & ~is_on_record
    if not is_waiting.any():
        return lots

    priors = priors_of(lots, groups, job.config, is_waiting)
    obstacles = no_forecast.obstacles(lots, groups, job, hours, is_doubted, has_prior=~np.isnan(priors.rate))
    why_not = no_forecast.first_of(obstacles, is_waiting)
    is_forecast = is_waiting & mask(why_not.is_null())

    plans = list(job.config.plans.values())
    chance, wait = np.full((2, len(lots)), np.nan)
    for plan_index in np.unique(groups.plan_of_lot[is_forecast]).tolist():
        rows = np.flatnonzero(is_forecast & (groups.plan_of_lot == plan_index))
        running = _running(lots, rows, priors)
        rule = plans[plan_index].rule
        if isinstance(rule, CountRule):
            chance[rows], wait[rows] = _by_count(running)
        elif isinstance(rule, BoundaryRule):
            chance[rows], wait[rows] = _along_boundary(rule, running)

    columns = {
        "accept_chance": pa.array(chance, from_pandas=True),
        "time_to_decision": pa.array(wait, from_pandas=True),
        "due": _due_dates(job.moment, wait * hours),
        "why_no_forecast": why_not,
    }
    for name, values in columns.items():
        lots = lots.set_column(lots.column_names.index(name), name, values)
    return lots


def _running(lots: pa.Table, rows: Array, priors: Priors) -> _Running:
    def column(name: str) -> Array:
        return lots[name].take(rows).to_numpy()

    failures, life = failures_and_life(lots, rows)
    return _Running(
        prior_shape=priors.shape[rows],
        prior_rate=priors.rate[rows],
        withdrawal_rate=priors.withdrawal_rate[rows],
        failures=failures.astype(np.int64),
        life=life,
        prospects=Prospects(*map(column, names_of(Prospects))),
        acceleration=column("acceleration"),
        time_to_accept=column("time_to_accept"),
        is_replaced=has_fact(column("span_flags"), "replaced"),
    )


def _by_count(lots: _Running) -> tuple[Array, Array]:
    """Return each lot's chance of an accept, and its median clock time to a decision if no more units are lost."""
    ahead, shape, rate = lots.prospects, lots.shape, lots.rate

    def after_losing(rows: Array, lost: Array) -> tuple[Array, Array]:
        # Units that left early count as failures, unless there are spares for all of them.
        left_early = ahead.left_early[rows] + lost
        room = ahead.room[rows] - np.where(left_early <= ahead.spares[rows], 0, left_early)
        units = ahead.on_test[rows] - lost
        return forecast.by_count(shape[rows], rate[rows], units, np.maximum(room, 0), ahead.life_left[rows])

    chance, share_of_wait = after_losing(np.arange(len(shape)), np.zeros(len(shape)))
    if (losing := np.flatnonzero(lots.withdrawal_rate > 0)).size:
        chance[losing] = forecast.with_withdrawals(
            lambda rows, lost: after_losing(losing[rows], lost)[0],
            units=ahead.on_test[losing],
            share_lost=-np.expm1(-lots.withdrawal_rate * ahead.life_left)[losing],
            most=(np.maximum(ahead.room, ahead.spares) - ahead.left_early)[losing],
        )
    return chance, share_of_wait * lots.time_to_accept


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
