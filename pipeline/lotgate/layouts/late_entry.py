"""Late entry: a row runs from `start`, not from 0. Other layouts take this on."""

from dataclasses import replace

import numpy as np

from ..findings import Caution, Error
from ..spans import Spans, any_of, least
from ..stats.arrays import Array, at_most
from .layout import Terms


def settle(spans: Spans, terms: Terms) -> tuple[Spans, Array]:
    """The spans on the clock that each lot's plan needs, and which lots have a late unit."""
    if not spans.has_starts:
        return spans, np.zeros(terms.size, bool)
    late = any_of(spans.lot, spans.start > 0, terms.size)
    needs_ages = terms.by_weibull | (terms.by_count & terms.plan_is(lambda plan: not plan.has_curve))
    template = (
        "A unit has a late start, and this plan needs every unit from age 0. Log each unit's own age, without start."
    )
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, late & needs_ages, template)
    template = "A unit has a late start. This plan counts failures by age, so each unit is timed from its own start."
    terms.ledger.warn(Caution.LATE_ENTRY, late & terms.by_count, template)
    # At a constant failure rate, a late unit is as good as new.
    shift = np.where(terms.by_count[spans.lot], spans.start, 0)
    return replace(spans, time=spans.time - shift, last_good=spans.last_good - shift, start=spans.start - shift), late


def replacements(spans: Spans, terms: Terms) -> Array:
    """Where replacement units have their own rows, they are the late ones that began once something had failed."""
    if not spans.has_starts or not terms.replaced.any():
        return np.zeros(terms.size)
    first_failure = least(spans.lot[spans.failed], spans.time[spans.failed], terms.size, np.inf)
    after = (spans.start > 0) & at_most(first_failure[spans.lot], spans.start)
    found = np.minimum(spans.failures(terms.size), spans.total(spans.count * after, terms.size))
    return np.where(terms.replaced, found, 0)
