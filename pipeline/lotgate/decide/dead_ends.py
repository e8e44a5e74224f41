"""Lots that no further testing can decide. Each is invalid, and is told of the plan that would have decided it."""

import numpy as np

from ..base.findings import Error
from ..base.spans import Spans
from ..base.text import toml
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule, ReadpointRule
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots
from .lot_verdicts import Verdicts

_MOST_READPOINTS = 12


def refuse(verdicts: Verdicts, lots: Lots) -> None:
    context, flags = lots.context, verdicts.flags
    context.by_lot.refuse(
        Error.OUT_OF_UNITS,
        flags.out_of_units & ~flags.stuck,
        "Every unit failed before the plan could decide. Test more units, or replace those that fail.",
    )
    if not flags.stuck.any():
        return

    plans = list(context.config.plans.values())
    reason = verdicts.figures_of(["reason"], flags.stuck)["reason"].combine_chunks()
    template = "{reason} No further testing can decide it. {remedy}"
    for plan_index in np.unique(context.plan[flags.stuck]).tolist():
        plan = plans[plan_index]
        is_stuck = flags.stuck & (context.plan == plan_index)
        by_inspections = is_stuck & flags.left_open
        if by_inspections.any():
            remedy = _for_inspections(plan, lots.spans, by_inspections)
            context.by_lot.refuse(Error.UNDECIDABLE, by_inspections, template, reason=reason, remedy=remedy)
        by_withdrawals = is_stuck & ~flags.left_open
        if by_withdrawals.any():
            remedy = _for_withdrawals(plan)
            context.by_lot.refuse(Error.UNDECIDABLE, by_withdrawals, template, reason=reason, remedy=remedy)


def _for_withdrawals(plan: ResolvedPlan) -> str:
    if isinstance(plan.rule, CountRule):
        return "A plan with enough `spares`, and those units on test, would have decided it. Test the lot again."
    return "Too few of its units stayed on test to keep both of the plan's risks. Test the lot again."


def _for_inspections(plan: ResolvedPlan, spans: Spans, lots: Array) -> str:
    keys = plan.constants
    if isinstance(plan.rule, CountRule):
        return "The same plan would have decided it, with an inspection at its `stop_time`."
    if isinstance(plan.rule, ReadpointRule):
        return "The same plan would have decided it, with an inspection at each of its `readpoints`."
    inspected = lots[spans.lot] & ~np.isnan(spans.last_good)
    times = np.unique(np.r_[spans.time[inspected], spans.last_good[inspected]])
    example = f", such as `readpoints = {toml(times[times > 0].tolist())}`," if len(times) <= _MOST_READPOINTS else ""
    if keys.replacement:
        return "A time_terminated plan with `n` and a `stop_time` at an inspection would have decided it."
    return (
        f"A sequential plan with `n` and `readpoints`{example} would have decided it. So would a "
        f"time_terminated plan with "
        "`n` and a `stop_time` at a readpoint."
    )
