"""One row a lot, with its failures and its total life. It has no failure times."""

import numpy as np

from ...base.findings import Error
from ...base.spans import Facts, Spans
from ...plans.rules import GoalRule
from ...stats.arrays import Array
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.numbers import read_counts
from ..columns.times import TimeReader
from .layout import Form, Layout, LotContext, LotSpans
from .records import Records

_ROLES = ("total_life", "failures", "lot", "units", "plan")


def _read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    unknown = np.full(len(table.sheet.rows), np.nan)
    return LogColumns(
        total_life=reader.read(table.place("total_life"), is_total=True).values,
        failures=read_counts(table.context, table.place("failures")),
        units=read_counts(table.context, table.place("units")) if table.has("units") else unknown,
    )


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    """One socket holds the total life, and has every failure at its end."""
    size = context.size
    template = (
        'It has several summary rows. Keep one; or, under [input], set `repeats = "latest"` if the longest replaces '
        'the others, or `repeats = "add"` if they are of different units.'
    )
    rows, adds = (
        np.bincount(records.lot, minlength=size),
        context.of_format(lambda file_format: file_format.keys.adds_up),
    )
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, (rows > 1) & ~adds, template)
    template = (
        "A summary row suits only a demonstration plan, without weibull_shape. Log each unit, or change the plan."
    )
    unsuited = context.by_weibull | context.plan_is(lambda plan: not isinstance(plan.rule, GoalRule))
    context.by_lot.refuse(Error.LAYOUT_CONFLICT, own & unsuited, template)
    units, failures, lives = (
        np.bincount(records.lot, one, size) for one in (records.count, records.failures, records.time)
    )
    lot = np.flatnonzero(rows)
    life = lives[lot]
    spans = Spans.join(
        [
            Spans.of(lot, life, failed=False, count=1),
            Spans.of(lot, life, failed=True, count=failures[lot], start=life),
        ]
    )
    all_failed = ~context.replaced & (failures == units)
    return LotSpans(spans, Facts.plain(units, replaced=context.replaced, all_failed=all_failed, untimed=own), units)


FORM = Form(name="summaries", rows_are="summaries", roles=_ROLES, required=2, read=_read)
LAYOUT = Layout("summaries", claims=lambda _, context: context.rows_are("summaries"), lay=_lay)
