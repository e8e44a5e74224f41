"""A row is one measurement of a unit. The unit failed between its last good reading and its first bad one."""

import numpy as np

from ...base.spans import Spans
from ...base.tables.cells import is_blank, narrow, numbers
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.numbers import parse_numbers, plain_numbers
from ..columns.times import TimeReader
from ..words.statuses import FAILED, SURVIVED
from . import unit_rows
from .layout import Form, Layout, LotContext, LotSpans
from .records import Records


def _read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    keys, place = table.keys, table.place("reading")
    values = plain_numbers(table.context, place, table.sheet.column(place))
    if values is None:
        codes, text = table.sheet.distinct(place)
        values = parse_numbers(table.context, place, codes, narrow(text))[codes]
    is_bad = (values > (np.inf if keys.fails_above is None else keys.fails_above)) | (
        values < (-np.inf if keys.fails_below is None else keys.fails_below)
    )
    time = reader.read(table.place("time")).values
    for rows, cause in (
        (
            np.isinf(values),
            f"The reading under {table.label('reading')!r} is no number. Correct it, or leave it blank if "
            f"none was taken.",
        ),
        (
            is_blank(table.sheet.column(table.place("unit"))),
            f"This reading names no unit under {table.label('unit')!r}. Fill that in.",
        ),
    ):
        time = table.refuse("time", time, rows, cause)
    # A missing reading stands for no unit, and so earns no life.
    return LogColumns(
        time=time, status=np.where(is_bad, FAILED, SURVIVED).astype(np.int8), count=1.0 - np.isnan(values)
    )


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    """A unit that recovers has still failed."""
    order, units = sort_into_runs([records.lot, records.names("unit")[0]], [records.time])
    time, is_bad = records.time[order], records.failed[order]
    first_bad, failed = units.first(is_bad)
    is_good = (records.count[order] > 0) & ~is_bad & (time < units.spread(np.where(failed, time[first_bad], np.inf)))
    last_good = units.max(np.where(is_good, time, 0))
    rows = order[first_bad]
    spans = Spans.of(
        records.lot[rows],
        np.where(failed, time[first_bad], last_good),
        failed=failed,
        count=1,
        last_good=np.where(failed, last_good, np.nan),
        record=records.place[rows],
        weight=units.min(numbers(records.table, "weight", 1.0)[order]),
    )
    return unit_rows.as_units(spans, context)


FORM = Form(
    name="readings",
    rows_are="readings",
    roles=("time", "reading", "unit", "lot", "plan"),
    required=3,
    read=_read,
)
LAYOUT = Layout("readings", claims=lambda _, context: context.rows_are("readings"), lay=_lay)
