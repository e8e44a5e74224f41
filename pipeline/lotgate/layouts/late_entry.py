"""Late entry: a row runs from `start`, not from 0. Other layouts take this on."""

import numpy as np

from ..findings import Caution, Error
from ..findings.doubt import Answer, Doubt
from ..plans.resolved import ResolvedPlan
from ..plans.rules import GoalRule
from ..spans import Spans, any_of, least
from ..stats.arrays import Array, at_most
from .layout import Habit, Terms
from .records import Records


def settle(spans: Spans, terms: Terms) -> tuple[Spans, Array, Array]:
    """The spans on the clock that each lot's plan needs, which lots still have a late unit, and which have ages."""
    if not spans.has_starts:
        return spans, np.zeros(terms.size, bool), np.ones(terms.size, bool)
    late = any_of(spans.lot, spans.start > 0, terms.size)
    was_new = terms.of_habit(lambda habit: habit.keys.start_is == "clock")
    was_old = terms.of_habit(lambda habit: habit.keys.start_is == "age")
    from_zero = terms.by_count & (terms.by_weibull | terms.plan_is(_assumes_no_law))
    template = (
        'A unit has a late start, and this plan needs each unit\'s age. Under [input], set `start_is = "clock"` if '
        "each unit was new at its start."
    )
    unknown = late & ~was_new & ~was_old
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, unknown & from_zero, template)
    template = template.removesuffix(".") + '; or `start_is = "age"` if it was already that old.'
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, unknown & terms.by_weibull, template)
    template = "A unit was already old at its start, and this plan needs every unit from age 0. Use a demonstration."
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, late & was_old & from_zero, template)
    template = "A unit has a late start. This plan counts failures by age, so each unit is timed from its own start."
    terms.ledger.warn(Caution.LATE_ENTRY, unknown & terms.by_count, template)
    # A count plan is shifted whatever `start_is` says: at a constant failure rate, an old unit is as good as new.
    by_age = terms.by_count | (was_new & (terms.by_weibull | terms.plan_is(_demonstrates_a_shape)))
    spans = spans.shifted(np.where(by_age[spans.lot], spans.start, 0))
    return spans, late & ~(by_age & was_new), ~late | was_new


def _assumes_no_law(plan: ResolvedPlan) -> bool:
    return not plan.has_curve or "reliability" in plan.constants


def _demonstrates_a_shape(plan: ResolvedPlan) -> bool:
    return isinstance(plan.rule, GoalRule) and plan.limits.shape != "exponential"


def replacements(spans: Spans, terms: Terms) -> Array:
    """Where replacement units have their own rows, they are the late ones that began once something had failed."""
    if not spans.has_starts or not terms.replaced.any():
        return np.zeros(terms.size)
    first_failure = least(spans.lot[spans.failed], spans.time[spans.failed], terms.size, np.inf)
    after = (spans.start > 0) & at_most(first_failure[spans.lot], spans.start)
    found = np.minimum(spans.failures(terms.size), spans.total(spans.count * after, terms.size))
    return np.where(terms.replaced, found, 0)


def doubt_ages(records: Records, terms: Terms, lots: Array) -> None:
    """For lots whose accept holds only if all their units began together."""
    lots = lots & terms.of_habit(lambda habit: "start" not in habit.headers and habit.keys.columns.start is None)

    def question(habit: Habit) -> Doubt:
        evidence = (
            "Its running units differ in age, so they may have begun on different days, and it is not above the "
            "accept line at the end of its log. If they did, add a column of starts, and give the times on that clock."
        )
        answer = Answer(habit.keys.columns_line(start=""), "they all began together")
        return Doubt(Caution.UNCLEAR_LAYOUT, evidence, (answer,), habit.keys.section, first_is_cautious=False)

    if lots.any():
        terms.ask(question, records, np.flatnonzero(lots[records.lot] & ~records.failed))
