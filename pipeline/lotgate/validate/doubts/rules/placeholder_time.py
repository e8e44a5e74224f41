"""A survivor has a time of all nines, far beyond the rest, which may only mean that it did not fail."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.words.statuses import SURVIVED
from ..views import Evidence, FileView

ID = "placeholder_time"
CODE = WarningCode.ODD_TIMES
_FAR_BEYOND = 5
"""Times the next longest. A true time of nines lies among the others."""
_NINES = 10.0 ** np.arange(4, 10) - 1


def in_file(file: FileView) -> Iterator[Evidence]:
    time, keys = file.columns.time, file.keys
    if time is None or not file.has_plain_times or keys.columns.time is not None or np.fmax.reduce(time) < _NINES[0]:
        return
    if not (rows := np.isin(time, _NINES) & (file.columns.status == SURVIVED)).any():
        return
    longest, header = file.each(np.fmax, time), file.table.label("time")
    rows &= (time == longest) & (_FAR_BEYOND * file.each(np.fmax, np.where(time < longest, time, 0)) < longest)
    evidence = (
        f"The column {header!r} has a time of all nines, far beyond the rest. If it only means no failure, give the "
        "true time."
    )
    yield Evidence(
        Doubt(evidence, (Answer(keys.columns_line(time=header), "it is each unit's own time on test"),), header), rows
    )
