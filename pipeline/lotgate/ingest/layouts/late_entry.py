"""Late entry: a row runs from `start`, not from 0. Other layouts take this on."""

from dataclasses import replace

import numpy as np

from ...base.findings import Error, WarningCode
from ...base.spans import Spans, any_of, least
from ...plans.resolved import ResolvedPlan
from ...plans.rules import GoalRule
from ...stats.arrays import Array, at_most
from .layout import LotContext


def settle(spans: Spans, context: LotContext) -> tuple[Spans, Array, Array]:
    """The spans on the clock that each lot's plan needs, which lots still have a late unit, and which have ages."""
    if not spans.has_starts:
        return spans, np.zeros(context.size, bool), np.ones(context.size, bool)
    late = any_of(spans.lot, spans.start > 0, context.size)
    was_new = context.of_format(lambda file_format: file_format.keys.start_is == "clock")
    was_old = context.of_format(lambda file_format: file_format.keys.start_is == "age")
    unknown = late & ~was_new & ~was_old
    if context.job.for_fit:
        template = (
            'A unit has a late start, and a fit needs its age. Under [input], set `start_is = "clock"` if each unit '
            'was new at its start, or `start_is = "age"` if it was already that old.'
        )
        context.by_lot.refuse(Error.LAYOUT_CONFLICT, unknown, template)
        return spans.shifted(np.where(was_new[spans.lot], spans.start, 0)), late & was_old, ~unknown
    from_zero = context.by_count & (context.by_weibull | context.plan_is(_assumes_no_law))
    template = (
        'A unit has a late start, and this plan needs each unit\'s age. Under [input], set `start_is = "clock"` if '
        "each unit was new at its start."
    )
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, unknown & from_zero, template)
    template = template.removesuffix(".") + '; or `start_is = "age"` if it was already that old.'
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, unknown & context.by_weibull, template)
    template = "A unit was already old at its start, and this plan needs every unit from age 0. Use a demonstration."
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, late & was_old & from_zero, template)
    template = "A unit has a late start. This plan counts failures by age, so each unit is timed from its own start."
    context.by_lot.warn(WarningCode.LATE_ENTRY, unknown & context.by_count, template)
    # A count plan is shifted whatever `start_is` says: at a constant failure rate, an old unit is as good as new.
    by_age = context.by_count | (was_new & (context.by_weibull | context.plan_is(_demonstrates_a_shape)))
    spans = spans.shifted(np.where(by_age[spans.lot], spans.start, 0))
    if (is_used := late & was_old).any():
        # Used units are taken to have gone on test together, so the clock is the time since then.
        by_law, offset = (is_used & context.by_weibull)[spans.lot], spans.offset
        spans = spans.shifted(np.where(is_used[spans.lot] & ~by_law, spans.start, 0))
        spans = replace(spans, offset=np.where(by_law, -spans.start, np.where(is_used[spans.lot], 0, offset)))
    return spans, late & ~(by_age & was_new), ~late | was_new


def _assumes_no_law(plan: ResolvedPlan) -> bool:
    return not plan.has_curve or "reliability" in plan.constants


def _demonstrates_a_shape(plan: ResolvedPlan) -> bool:
    return isinstance(plan.rule, GoalRule) and plan.limits.shape != "exponential"


def replacements(spans: Spans, context: LotContext) -> Array:
    """Where replacement units have their own rows, they are the late ones that began once something had failed."""
    if not spans.has_starts or not context.replaced.any():
        return np.zeros(context.size)
    first_failure = least(spans.lot[spans.failed], spans.time[spans.failed], context.size, np.inf)
    after = (spans.start > 0) & at_most(first_failure[spans.lot], spans.start)
    found = np.minimum(spans.failures(context.size), spans.total(spans.count * after, context.size))
    return np.where(context.replaced, found, 0)
