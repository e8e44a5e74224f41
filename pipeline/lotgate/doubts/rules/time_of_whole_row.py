"""A "total" time beside a count may be the time of all the row's units together."""

from collections.abc import Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...words import topics
from ..counting import LEAST_SAMPLE
from ..views import Evidence, FileView

CODE = Caution.ODD_TIMES


def in_file(file: FileView) -> Iterator[Evidence]:
    time, count, keys = file.columns.time, file.columns.count, file.keys
    if time is None or count is None or not file.has_plain_times or keys.columns.time is not None:
        return
    if not topics.is_about(header := file.table.label("time"), "total"):
        return
    rows = (count >= LEAST_SAMPLE) & np.isfinite(time + count)
    is_multiple = np.mod(time, count, out=np.zeros(len(time)), where=rows) == 0
    evidence = f"The column {header!r} may be the time of all of a row's units together. If so, divide it by them."
    answer = Answer(keys.columns_line(time=header), "it is each unit's own time on test")
    yield Evidence(Doubt(evidence, (answer,), header), rows & file.everywhere(is_multiple))
