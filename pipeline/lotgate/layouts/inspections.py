"""Inspections: a failure came after `last_good`, and no later than `time`. Other layouts take this on."""

from dataclasses import replace

import numpy as np

from ..columns import status
from ..columns.labelled import Labelled
from ..findings import Caution
from ..spans import Spans, any_of, is_constant
from ..stats.arrays import Array
from .layout import Terms


def read_bounds(table: Labelled, time: Array, last_good: Array | None, meanings: Array) -> tuple[Array, Array | None]:
    """A file's `time` and `last_good`, with what its statuses imply for them."""
    if last_good is None and not (meanings > status.FAILED).any():
        return time, None
    lower = np.full(len(time), np.nan) if last_good is None else last_good
    # A survivor's interval is open at the top: it was last seen at its last inspection.
    is_open = (meanings == status.SURVIVED) & (np.isnan(time) | (time == np.inf)) & (lower >= 0)
    time = np.where(is_open, lower, time)
    lacking = (meanings == status.FAILED_BETWEEN) & np.isnan(lower)
    lower = np.where((meanings == status.FAILED_BEFORE) & np.isnan(lower), 0, lower)
    return time, table.refuse(
        "last_good", lower, lacking, "A failure between inspections needs the last one that it passed."
    )


def settle(spans: Spans, terms: Terms) -> tuple[Spans, Array]:
    """Keep `last_good` only where it leaves a failure's time open, and say which lots have such a failure."""
    if is_constant(spans.last_good):
        return spans, np.zeros(terms.size, bool)
    given = spans.failed & ~np.isnan(spans.last_good)
    blank = spans.failed & ~given & any_of(spans.lot, given, terms.size)[spans.lot]
    template = (
        "Some of its failures have no last_good, and are taken to have passed no inspection. For one that was seen "
        "as it happened, copy its time to last_good."
    )
    terms.ledger.warn(Caution.BLANK_LAST_GOOD, any_of(spans.lot, blank, terms.size), template)
    earliest = np.fmax(spans.last_good, spans.start)
    is_open = (given | blank) & (earliest < spans.time)
    return replace(spans, last_good=np.where(is_open, earliest, np.nan)), any_of(spans.lot, is_open, terms.size)
