"""Failed units were replaced: a survived row is a socket's or a system's whole run, and a failed row an event in it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.findings import Error
from ...base.findings.doubt import Answer
from ...base.settings import Settings
from ...base.spans import Facts, Spans, any_of, greatest
from ...stats.arrays import Array, at_most
from ...stats.segments import sort_into_runs
from ..words.statuses import END
from . import inspections
from .layout import Layout, LotContext, LotSpans
from .records import Records


def as_sockets(spans: Spans, context: LotContext, own: Array) -> LotSpans:
    size = context.size
    template = "Its log is of a test with replacement, and this plan is for one without. Change the plan."
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, own & (context.by_count | context.by_weibull), template)
    spans, inspected = inspections.settle(spans, context)
    template = (
        "A failure comes when no socket is running. With replacement, log a survived row for each socket, or give "
        "each unit its start."
    )
    last_failure = spans.latest(spans.failed, size)
    outlived = (last_failure >= 0) & ~at_most(last_failure, spans.latest(~spans.failed, size))
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, outlived, template)
    units = spans.total(spans.count * ~spans.failed, size).astype(float)
    spans = replace(spans, start=np.where(spans.failed, spans.time, spans.start))
    return LotSpans(spans, Facts.plain(units, replaced=np.ones(size, bool), inspected=inspected), units)


def _claims(records: Records, context: LotContext) -> Array:
    """With `start`, each replacement unit has a row of its own instead, unless the config says otherwise."""
    by_rows = records.lots_with("start", context.size) | context.of_format(
        lambda file_format: file_format.keys.layout == "units"
    )
    return context.of_format(lambda file_format: file_format.keys.layout == "sockets") | (context.replaced & ~by_rows)


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    if records.has("count") and records.has("note"):
        # Where the count is of repairs, a system's End row has none.
        records = records.replacing(count=np.where(is_end(records) & (records.count == 0), 1, records.count))
    return as_sockets(Spans.join([records.as_spans(), *_unended(records), _one_system(records, context)]), context, own)


def is_one_system(context: LotContext) -> Array:
    """Whether the config says that the rows are a system's, and that no column tells systems apart."""
    return context.of_format(lambda one: one.keys.columns.position == "" and one.keys.layout == "sockets")


def _one_system(records: Records, context: LotContext) -> Spans:
    """With no survived row, it was watched until its last row, which may count no failure."""
    chosen = is_one_system(context)
    lots = (
        np.flatnonzero(
            chosen
            & any_of(records.lot, records.failed, context.size)
            & ~any_of(records.lot, ~records.failed, context.size)
        )
        if chosen.any()
        else records.lot[:0]
    )
    ends = greatest(records.lot, records.time, context.size, 0.0)[lots] if lots.size else np.zeros(0)
    return Spans.of(lots, ends, failed=False, count=1)


def _unended(records: Records) -> Iterator[Spans]:
    """A system that `position` names, and that has no survived row, was watched until its last failure."""
    if records.has("position") and (rows := np.flatnonzero((position := records.names("position")[0]) >= 0)).size:
        order, systems = sort_into_runs([records.lot[rows], position[rows]], [records.time[rows]])
        lasts = rows[order[systems.last[systems.sum(~records.failed[rows[order]]) == 0]]]
        yield Spans.of(
            records.lot[lasts], records.time[lasts], failed=False, count=1, start=np.nan_to_num(records.start[lasts])
        )


def is_end(records: Records) -> Array:
    return (records.note == END) & ~records.failed


def answer(context: LotContext) -> Answer:
    """`replacement` also tells the plans, so it serves only where all of them would take it."""
    tables = context.config.plan_tables.values()
    suits = all(
        one.get("replacement", True) and "weibull_shape" not in one and one["kind"] != "nonparametric" for one in tables
    )
    settings = Settings(replacement=True) if suits else Settings(layout="sockets")
    return Answer(settings, "each survived row is a socket or system")


LAYOUT = Layout("sockets", _claims, _lay, takes=("start", "last_good"), has_sockets=True)
