"""The forecast columns of the running lots. They stay empty wherever the forecast's assumptions do not hold."""

from typing import NamedTuple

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
from .engine.evidence import FLAGS
from .groups import Groups

PROSPECTS = ["on_test", "room", "life_left"]
"""The lots' columns that only the forecast needs."""
_LONGEST_PLAN = 600
"""In failures. The pass would take minutes for a longer one."""
_A_CENTURY = 876_000


def with_forecast(lots: pa.Table, groups: Groups, job: Job, hours: float, is_doubted: Array) -> pa.Table:
    """`is_doubted` are the lots whose failures speak against a constant rate."""
    plan = groups.plan_of_lot
    is_pooled = mask(lots["all_failures"].is_valid()) & job.config.per_lot(plan, lambda one: one.is_exponential, False)
    running = (
        is_pooled & ~is_doubted & mask(pc.equal(lots["disposition"], "testing")) & mask(pc.greater(lots["on_test"], 0))
    )
    running &= job.config.per_lot(plan, lambda one: one.has_curve, False) & mask(pc.greater(lots["least_life"], 0))
    if not running.any():
        return lots
    k, life = lots["all_failures"].to_numpy(), (lots["least_life"].to_numpy() + lots["most_life"].to_numpy()) / 2
    pooled = np.flatnonzero(is_pooled & np.isin(groups.of_lot, groups.of_lot[running]))
    pooled = pooled[group_order(groups.of_lot[pooled])]
    runs, (a, b), (chance, wait) = (
        Segments(run_sizes(groups.of_lot[pooled])),
        np.zeros((2, len(lots))),
        np.full((2, len(lots)), np.nan),
    )
    a[pooled], b[pooled] = map(runs.spread, forecast.fit_rates(runs, k[pooled], life[pooled]))
    for place in np.unique(plan[running]).tolist():
        at = np.flatnonzero(running & (plan == place))
        own = lots.select([*PROSPECTS, "acceleration", "time_to_accept", "span_flags"]).take(at)
        state = _State(a[at], b[at], k[at].astype(np.int64), life[at], *(column.to_numpy() for column in own.columns))
        rule = list(job.config.plans.values())[place].rule
        if isinstance(rule, CountRule):
            chance[at], share = forecast.by_count(
                state.a + state.k, state.b + state.life, state.on_test, state.room, state.life_left
            )
            wait[at] = share * state.time_to_accept
        elif isinstance(rule, BoundaryRule) and rule.boundary.r0 <= _LONGEST_PLAN:
            chance[at], wait[at] = _along_boundary(rule, state)
    has_date = wait * hours < _A_CENTURY
    days = (job.moment.timestamp() + np.where(has_date, wait * hours * 3600, 0)) // 86_400
    due = pa.array(days.astype(np.int32), pa.date32(), mask=~has_date).cast(pa.string())
    for name, values in {
        "accept_chance": pa.array(chance, from_pandas=True),
        "time_to_decision": pa.array(wait, from_pandas=True),
        "due": due,
    }.items():
        lots = lots.set_column(lots.column_names.index(name), name, values)
    return lots


class _State(NamedTuple):
    a: Array
    b: Array
    k: Array
    life: Array
    on_test: Array
    room: Array
    life_left: Array
    acceleration: Array
    time_to_accept: Array
    flags: Array


def _along_boundary(rule: BoundaryRule, state: _State) -> tuple[Array, Array]:
    is_replaced, shape, rate = (
        state.flags.astype(int) >> FLAGS.index("replaced") & 1 > 0,
        state.a + state.k,
        state.b + state.life,
    )
    most = np.where(is_replaced, np.inf, state.k + np.round(state.on_test))
    chance, end = forecast.along_boundary(
        rule.boundary,
        state.a,
        state.b,
        most,
        state.k,
        np.minimum(state.life, rule.boundary.accept_at[-1] * (1 - TOLERANCE)),
    )
    more = end - state.life
    if not rule.early_accept:  # It runs on to its last failure, whatever its total life.
        share = beta_quantile(0.5, np.maximum(rule.boundary.r0 - state.k, 1), shape)
        more = rate * share / (1 - share)
    # Where units are not replaced, life comes more slowly as they fail. This takes the failures at their expected pace.
    lost = (
        np.clip(more * shape / rate, 1e-9, np.minimum(state.on_test, rule.boundary.r0 - state.k) - 0.5) / state.on_test
    )
    slowing = np.where(is_replaced, 1, -np.log1p(-lost) / lost)
    return chance, np.maximum(more, 0) * slowing / state.on_test / state.acceleration
