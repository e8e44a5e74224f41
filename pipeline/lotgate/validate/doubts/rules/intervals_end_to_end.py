"""Start and End meet end to end, so they may be the inspections between which each failure came."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.file_format import FileFormat
from ....stats.segments import runs_of, sort_into_runs
from ..views import AtRows, LotsView

ID = "intervals_end_to_end"
CODE = WarningCode.UNCLEAR_LAYOUT


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    """Start and End may be the bounds of each failure. Then the intervals meet end to end, and never overlap."""
    records, context = lots.records, lots.context
    if not records.has("start"):
        return

    def is_open(file_format: FileFormat) -> bool:
        keys = file_format.keys
        is_stated = keys.start_is or keys.layout or keys.columns.start or "last_good" in file_format.headers
        return "start" in file_format.headers and not is_stated

    chosen = (context.of_format(is_open) & lots.as_unit_rows & ~context.replaced)[records.lot]
    rows = np.flatnonzero(chosen & records.failed & (records.start < records.time))
    order, same = sort_into_runs([records.lot[rows], records.start[rows], records.time[rows]])
    firsts, counts = rows[order[same.starts]], same.sum(records.count[rows[order]])
    runs = runs_of(records.lot[firsts])
    gap = records.start[firsts] - runs.previous(records.time[firsts], np.nan)
    # One socket's units also follow each other, but one at a time.
    is_tiled = (runs.sum(gap == 0) > 0) & (runs.sum(gap < 0) == 0) & (runs.max(counts) > 1)

    def question(file_format: FileFormat) -> Doubt:
        start = file_format.headers["start"]
        answers = (
            Answer(file_format.keys.columns_line(last_good=start, start=""), "the failures came between the two times"),
            Answer(file_format.keys.columns_line(start=start), "the units went on test then"),
        )
        evidence = f"Each failure's {start!r} is the end of the interval before it, as in a table of inspections."
        return Doubt(evidence, answers, start)

    yield AtRows(question, firsts[runs.starts[is_tiled]])
