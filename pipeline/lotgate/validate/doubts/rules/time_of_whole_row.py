"""A total or cumulative time beside a count may be the time of all the row's units together."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import greatest
from ....ingest.words import topics
from ....ingest.words.statuses import FAILED
from ..counting import LEAST_SAMPLE
from ..views import Evidence, FileView

ID = "time_of_whole_row"
CODE = WarningCode.ODD_TIMES


def in_file(file: FileView) -> Iterator[Evidence]:
    time, count, keys = file.columns.time, file.columns.count, file.keys
    if time is None or count is None or not file.has_plain_times or keys.columns.time is not None:
        return
    if not topics.is_about(header := file.table.label("time"), r"total|cum\w*|accum\w*|sum|combined|aggregate"):
        return
    rows = (count >= LEAST_SAMPLE) & np.isfinite(time + count)
    is_multiple = np.mod(time, count, out=np.zeros(len(time)), where=rows) == 0
    # A test is stopped at a round time, at the end of a day, or at a failure. A sum of times is seldom any of those.
    step = 10.0 ** (np.floor(np.log10(np.where(rows, np.maximum(time, 1), 1))) - 1)
    is_stop = (np.mod(time, step, out=np.zeros(len(time)), where=rows) == 0) | (np.where(rows, time, 0) % 24 == 0)
    is_stop |= (
        time == greatest(file.lot, np.where(file.columns.status == FAILED, time, 0), file.lot.max() + 1, 0.0)[file.lot]
    )
    is_total = file.everywhere(is_multiple) | ~is_stop
    evidence = f"The column {header!r} may be the time of all of a row's units together. If so, divide it by them."
    answer = Answer(keys.columns_line(time=header), "it is each unit's own time on test")
    yield Evidence(Doubt(evidence, (answer,), header), rows & is_total)
