"""The log leaves out the survivors. They ran to the lots file's `elapsed`, or else to the last failure."""

import numpy as np

from ...base.findings import Error, WarningCode
from ...base.spans import Spans, any_of, greatest, least
from ...stats.arrays import Array, at_most
from . import sockets, unit_rows
from .layout import Layout, LotContext, LotSpans
from .records import Records


def _with_survivors(records: Records, context: LotContext, own: Array) -> Spans:
    spans, by_lot, n = records.as_spans(), context.by_lot, context.stated_units
    failures, last = spans.failures(context.size), np.maximum(spans.latest(spans.failed, context.size), 0)
    template = "The log has survivors, but the config says failures_only. Remove that key, or those rows."
    by_lot.refuse(Error.LAYOUT_CONFLICT, any_of(spans.lot, ~spans.failed, context.size), template)
    template = "With failures_only, the number of units must be stated. Give the plan n, or the lots file units."
    by_lot.refuse(Error.BAD_UNITS, own & np.isnan(n), template)
    template = "The log has {failures} failures, but only {n} units were on test. Correct n or units."
    by_lot.refuse(Error.BAD_UNITS, own & ~context.replaced & (failures > n), template, failures=failures, n=n)
    template = "A failure at {last} comes after the lot's elapsed time, {elapsed}. Correct one of them."
    too_short = own & (context.elapsed >= 0) & ~at_most(last, context.elapsed)
    by_lot.refuse(Error.BAD_ELAPSED, too_short, template, last=last, elapsed=context.elapsed)
    if context.is_listed.any():
        template = "The lots file lacks this lot. If its name is misspelt, its failures are missing from another lot."
        by_lot.warn(WarningCode.UNLISTED_LOT, own & ~context.is_listed, template)
    others = np.where(context.replaced, n, n - failures)
    lots = np.flatnonzero(own & ~by_lot.invalid & (others > 0))
    # Nobody saw the survivors begin. They began no sooner than the last unit that failed; sockets, than the first.
    first_start = np.nan_to_num(least(spans.lot, spans.start, context.size, np.inf), posinf=0)
    start = np.where(context.replaced, first_start, greatest(spans.lot, spans.start, context.size, 0.0))
    end = np.fmax(context.elapsed, last)
    survivors = Spans.of(lots, end[lots], failed=False, count=others[lots], start=start[lots])
    return Spans.join([spans, survivors])


def _lay_units(records: Records, context: LotContext, own: Array) -> LotSpans:
    return unit_rows.as_units(_with_survivors(records, context, own), context)


def _lay_sockets(records: Records, context: LotContext, own: Array) -> LotSpans:
    return sockets.as_sockets(_with_survivors(records, context, own), context, own)


def _claims(records: Records, context: LotContext) -> Array:
    return context.of_format(lambda file_format: file_format.keys.failures_only)


IN_SOCKETS = Layout(
    "failures only, with replacement",
    claims=lambda records, context: _claims(records, context) & context.replaced,
    lay=_lay_sockets,
    takes=("start", "last_good"),
    has_sockets=True,
)
LAYOUT = Layout("failures only", _claims, _lay_units, takes=("start", "last_good"))
