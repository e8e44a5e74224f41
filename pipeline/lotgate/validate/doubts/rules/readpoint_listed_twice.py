"""A lot has two rows for one readpoint, and nothing says that they are different samples."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import least
from ....stats.segments import sort_into_runs
from ..views import AtRows, LotsView

ID = "readpoint_listed_twice"
CODE = WarningCode.COUNTED_TWICE
_QUESTION = Doubt(
    "A readpoint is listed twice.",
    (
        Answer('repeats = "latest"', "the later row replaces the earlier"),
        Answer('repeats = "add"', "they are of different units"),
    ),
)


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    if not (is_open := context.rows_are("readpoints") & context.of_format(lambda one: one.keys.repeats is None)).any():
        return
    lot, oven = records.lot, records.names("oven")[0]
    is_first = records.time == least(lot, records.time, context.size, np.inf)[lot]
    is_open &= np.bincount(lot, np.nan_to_num(records.count) * is_first, context.size) != context.stated_units
    order, same = sort_into_runs([lot, records.time, oven], [records.file, records.row])
    yield AtRows(_QUESTION, order[(same.rank > 0) & is_open[lot[order]]])
