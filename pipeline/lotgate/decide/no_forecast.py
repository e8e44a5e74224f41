"""Why an undecided lot has no forecast. Each reason completes the words "No forecast:"."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask
from ..ingest.columns.dates import EPOCH
from ..job import Job
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ..stats.arrays import Array
from .groups import Groups

_LONGEST_PLAN = 600
"""In failures. The pass would take minutes for a longer one."""
_IDLE_DAYS = 90
"""A lot's date may be that of its making, so its test may begin some weeks later."""


def obstacles(
    lots: pa.Table, groups: Groups, job: Job, hours: float, is_doubted: Array, has_prior: Array
) -> dict[str, Array]:
    """Return each reason with the lots to which it applies, the most telling first."""

    def plan_is(holds: Callable[[ResolvedPlan], bool]) -> Array:
        return job.config.per_lot(groups.plan_of_lot, holds, False)

    is_called_running = mask(lots["is_called_running"])
    cannot_pass = plan_is(lambda plan: isinstance(plan.rule, CountRule)) & mask(lots["time_to_accept"].is_null())
    return {
        "a demonstration has none": plan_is(lambda plan: isinstance(plan.rule, GoalRule)),
        "a plan with readpoints has none": plan_is(lambda plan: isinstance(plan.rule, ReadpointRule)),
        "none of its units is running": ~mask(pc.greater(lots["on_test"], 0)),
        "its log calls other lots' units running, and none of its own": (
            ~is_called_running & _shares_a_log_with(lots, is_called_running)
        ),
        f"no unit is logged as running, and by its date the log ended over {_IDLE_DAYS} days ago": (
            ~is_called_running & (_days_since_log_ended(lots, job, hours) > _IDLE_DAYS)
        ),
        "its plan does not assume a constant failure rate": ~plan_is(
            lambda plan: plan.has_curve and plan.is_exponential
        ),
        f"its plan allows over {_LONGEST_PLAN} failures": plan_is(_is_too_long),
        "its failures speak against a constant failure rate": is_doubted,
        "the log does not say when on the test's clock its failures came": mask(lots["has_no_path"]),
        "too few of its units are left for an accept": cannot_pass,
        "it has no time on test yet": ~mask(pc.greater(lots["least_life"], 0)),
        "its group has too little history. Give the plan a usual_life": ~has_prior,
    }


def first_of(reasons: dict[str, Array], is_waiting: Array) -> pa.Array:
    """Return each waiting lot's first reason, or null."""
    first = np.select(list(reasons.values()), list(range(len(reasons))), -1)
    return pa.array(list(reasons)).take(pa.array(first, mask=(first < 0) | ~is_waiting))


def _is_too_long(plan: ResolvedPlan) -> bool:
    return isinstance(plan.rule, BoundaryRule) and plan.rule.boundary.r0 > _LONGEST_PLAN


def _shares_a_log_with(lots: pa.Table, is_chosen: Array) -> Array:
    latest_log = lots["last_file"].to_numpy()
    return np.isin(latest_log, latest_log[is_chosen])


def _days_since_log_ended(lots: pa.Table, job: Job, hours: float) -> Array:
    """Return NaN for a lot with no date. Times that are not in a unit of time are taken to have taken none."""
    seconds_on_test = np.nan_to_num(lots["end_time"].to_numpy() * hours * 3600)
    ended = lots["date"].to_numpy() - EPOCH + seconds_on_test
    return (job.moment.timestamp() - ended) / 86_400
