"""The gaps of one position are in several files, and the verdict depends on their order."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....stats.segments import sort_into_runs
from ..views import AtRows, LotsView

ID = "gaps_in_several_files"
CODE = WarningCode.UNCLEAR_LAYOUT
WHEN_DECLARED = True
_QUESTION = Doubt(
    "The gaps of one position are in several files, and the verdict depends on their order. Put them in one file, or "
    "name the files so that they sort in order of time.",
    (Answer('repeats = "add"', "the files, as lotgate check lists them, follow each other"),),
)


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    # Files are joined in the order of their names, in which week10 comes before week9.
    is_open = context.of_format(lambda one: one.rows_are == "gaps" and one.keys.repeats is None)
    if not (is_open := is_open & context.plan_is(lambda plan: plan.has_path)).any():
        return
    rows = np.flatnonzero(is_open[records.lot] & (records.count != 0))
    order, systems = sort_into_runs(
        [records.lot[rows], records.names("position")[0][rows]], [records.file[rows], records.row[rows]]
    )
    rows = rows[order]
    is_split = records.file[rows[systems.starts]] != records.file[rows[systems.last]]
    yield AtRows(_QUESTION, rows[systems.last[is_split & (systems.sum(records.failed[rows]) > 0)]])
