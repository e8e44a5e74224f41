"""Each time counts from the previous row of the same `position`, which is a socket or a system."""

from dataclasses import replace

import numpy as np

from ...base.spans import Spans, any_of
from ...stats.arrays import Array
from ...stats.segments import Segments, run_sizes
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.times import TimeReader
from ..files.problems import Unreadable
from . import sockets, unit_rows
from .layout import Form, Layout, LotContext, LotSpans
from .records import Records


def _read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    for role in ("start", "last_good"):
        if table.has(role) and not table.sheet.is_empty(table.place(role)):
            raise Unreadable(f'a {role} column conflicts with time_is = "gap".', table.keys.columns_line(**{role: ""}))
    columns = unit_rows.read(table, reader)
    if columns.count is not None:
        cause = "A gap cannot have a count. Give each gap its own row."
        columns.count = table.refuse("count", columns.count, columns.count > 1, cause)
    return columns


def _lay(records: Records, context: LotContext, own: Array) -> LotSpans:
    """Each position becomes a socket that ran to the sum of its gaps."""
    records = records.where(records.count != 0)
    position, names = records.names("position")
    system = records.lot.astype(np.int64) * (len(names) + 1) + position + 1
    order = np.lexsort((records.row, records.file, system))
    systems = Segments(run_sizes(system[order]))
    lot, failed, time = records.lot[order], records.failed[order], systems.cumsum(records.time[order])
    failures = Spans.of(lot[failed], time[failed], failed=True, count=1, record=records.place[order][failed])
    runs = Spans.of(
        lot[systems.last], time[systems.last], failed=False, count=1, fate=records.fate[order[systems.last]]
    )
    laid = sockets.as_sockets(Spans.join([failures, runs]), context, own)
    return replace(laid, facts=replace(laid.facts, all_failed=~any_of(lot, ~failed, context.size)))


FORM = Form(
    name="gaps",
    rows_are="gaps",
    roles=(*unit_rows.ROLES, "position"),
    required=1,
    read=_read,
)
LAYOUT = Layout("gaps", claims=lambda _, context: context.rows_are("gaps"), lay=_lay, has_sockets=True)
