"""Inspections: a failure came after `last_good`, and no later than `time`. Other layouts take this on."""

from dataclasses import replace

import numpy as np

from ...base.findings import WarningCode
from ...base.spans import Spans, any_of, is_constant
from ...stats.arrays import Array
from ..columns.mapped_sheet import MappedSheet
from ..words.statuses import FAILED, FAILED_BEFORE, FAILED_BETWEEN, SURVIVED
from .layout import LotContext


def read_bounds(
    table: MappedSheet, time: Array, last_good: Array | None, meanings: Array
) -> tuple[Array, Array | None]:
    """A file's `time` and `last_good`, with what its statuses imply for them."""
    if last_good is None and not (meanings > FAILED).any():
        return time, None
    lower = np.full(len(time), np.nan) if last_good is None else last_good
    is_open = (meanings == SURVIVED) & has_no_end(time, lower)
    time = np.where(is_open, lower, time)
    lacking = (meanings == FAILED_BETWEEN) & np.isnan(lower)
    # Some tools give a left-censored failure its one bound twice.
    lower = np.where((meanings == FAILED_BEFORE) & (np.isnan(lower) | (lower == time)), 0, lower)
    return time, table.refuse(
        "last_good", lower, lacking, "A failure between inspections needs the last one that it passed."
    )


def has_no_end(time: Array, last_good: Array) -> Array:
    """A survivor's interval is open at the top: it was last seen at its last inspection."""
    return (np.isnan(time) | (time == np.inf)) & (last_good >= 0)


def settle(spans: Spans, context: LotContext) -> tuple[Spans, Array]:
    """Keep `last_good` only where it leaves a failure's time open, and say which lots have such a failure."""
    if is_constant(spans.last_good) and np.isnan(spans.last_good[0]):
        return spans, np.zeros(context.size, bool)
    given = spans.failed & ~np.isnan(spans.last_good)
    has_bounds = any_of(spans.lot, ~np.isnan(spans.last_good), context.size)
    has_bounds |= context.of_format(lambda file_format: "last_good" in file_format.headers)
    blank = spans.failed & ~given & has_bounds[spans.lot]
    template = (
        "Some of its failures have no last_good, and are taken to have passed no inspection. For one that was seen "
        "as it happened, copy its time to last_good."
    )
    context.by_lot.warn(WarningCode.BLANK_LAST_GOOD, any_of(spans.lot, blank, context.size), template)
    earliest = np.fmax(spans.last_good, spans.start)
    is_open = (given | blank) & (earliest < spans.time)
    return replace(spans, last_good=np.where(is_open, earliest, np.nan)), any_of(spans.lot, is_open, context.size)
