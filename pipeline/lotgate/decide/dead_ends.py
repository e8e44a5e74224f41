"""Lots that no further testing can decide. Each is invalid, and is told of the plan that would have decided it."""

import numpy as np
import pyarrow as pa

from ..base.findings import Error
from ..base.spans import Spans
from ..base.text import toml
from ..ingest.layouts.layout import LotContext
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule, ReadpointRule
from ..stats.arrays import Array

_MOST_READPOINTS = 12


def refuse(
    context: LotContext, spans: Spans, out_of_units: Array, stuck: Array, left_open: Array, reason: pa.Array
) -> None:
    by_lot = context.by_lot
    template = "Every unit failed before the plan could decide. Test more units, or replace those that fail."
    by_lot.refuse(Error.OUT_OF_UNITS, out_of_units & ~stuck, template)
    for place in np.unique(context.plan[stuck]).tolist():
        plan, own = list(context.config.plans.values())[place], stuck & (context.plan == place)
        for lots, by_inspections in ((own & left_open, True), (own & ~left_open, False)):
            if lots.any():
                remedy = _for_inspections(plan, spans, lots) if by_inspections else _for_withdrawals(plan)
                template = "{reason} No further testing can decide it. {remedy}"
                by_lot.refuse(Error.UNDECIDABLE, lots, template, reason=reason, remedy=remedy)


def _for_withdrawals(plan: ResolvedPlan) -> str:
    if isinstance(plan.rule, CountRule):
        return "A plan with enough `spares`, and those units on test, would have decided it. Test the lot again."
    return (
        "A sequential plan with later `readpoints` would have decided it. Test the lot again, with just the "
        "plan's units."
    )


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
