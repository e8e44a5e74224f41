"""One row a lot, with its failures and its total life. It has no failure times."""

import numpy as np

from ..columns.headers import Headers
from ..columns.labelled import Labelled
from ..columns.numbers import read_counts
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..findings import Error
from ..plans.rules import GoalRule
from ..schemas.inputs import SUMMARY
from ..spans import Facts, Spans
from ..stats.arrays import Array
from . import unit_rows
from .layout import Form, Laid, Layout, Terms
from .records import Records

_ROLES = ("total_life", "failures", "lot", "units", "plan")


def _fits(headers: Headers) -> bool:
    if headers.has_mapped("time") or headers.keys.layout in ("readpoints", "life_table", "wide"):
        return False
    totals, failures = headers.candidates("total_life", _ROLES), headers.candidates("failures", _ROLES)
    times = set(headers.candidates("time", unit_rows.ROLES)) - set(totals)
    if headers.mapped.get("total_life"):
        return bool(totals or not times)
    # "Total hours" beside "Failed" is a row a unit.
    could_be_time = all("time" in headers.read[place].clear for place in totals)
    could_be_status = all("status" in headers.read[place].clear for place in failures)
    return bool(totals and failures and not times and not (could_be_time and could_be_status))


def _read(table: Labelled, reader: TimeReader) -> LogColumns:
    unknown = np.full(len(table.sheet.rows), np.nan)
    return LogColumns(
        total_life=reader.read(table.place("total_life")).values,
        failures=read_counts(table.context, table.place("failures")),
        units=read_counts(table.context, table.place("units")) if table.has("units") else unknown,
    )


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    """One socket holds the total life, and has every failure at its end."""
    size = terms.size
    template = (
        'It has several summary rows. Keep one; or, under [input], set `repeats = "latest"` if the longest replaces '
        'the others, or `repeats = "add"` if they are of different units.'
    )
    rows, adds = np.bincount(records.lot, minlength=size), terms.of_habit(lambda habit: habit.keys.repeats == "add")
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, (rows > 1) & ~adds, template)
    template = (
        "A summary row suits only a demonstration plan, without weibull_shape. Log each unit, or change the plan."
    )
    unsuited = terms.by_weibull | terms.plan_is(lambda plan: not isinstance(plan.rule, GoalRule))
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, own & unsuited, template)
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
    all_failed = ~terms.replaced & (failures == units)
    return Laid(spans, Facts.plain(units, replaced=terms.replaced, all_failed=all_failed, untimed=own), units)


FORM = Form(name="summaries", rows_are="summaries", roles=_ROLES, required=2, fits=_fits, schema=SUMMARY, read=_read)
LAYOUT = Layout("summaries", claims=lambda _, terms: terms.rows_are("summaries"), lay=_lay)
