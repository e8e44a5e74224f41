"""Unused dates of the start and the end leave no room for the times."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import least
from ....ingest.words import topics
from ..unused_column import unused_dates
from ..views import Evidence, FileView

ID = "times_outrun_dates"
CODE = WarningCode.ODD_TIMES
WHEN_DECLARED = True
_BEGINS, _ENDS = r"start(ed)?|begin|in", r"end(ed)?|stop(ped)?|finish(ed)?|out|completed"
_DATED = r"date|time|test|at|on"
_SLACK, _TWO_DAYS = 1.1, 2 * 86_400
"""Meters drift, and a date may have no time of day."""


def in_file(file: FileView) -> Iterator[Evidence]:
    table, columns, unit = file.table, file.columns, file.times.unit
    sheet, keys = table.sheet, file.keys
    dated = [at for at in table.file_format.watched if topics.is_only(sheet.names[at], _BEGINS, _ENDS, _DATED)]
    begins, ends = ([at for at in dated if topics.is_about(sheet.names[at], topic)] for topic in (_BEGINS, _ENDS))
    places = begins[:1] + ends[:1]
    if columns.time is None or not file.has_plain_times or len(places) < 2 or not unit or unit.measure != "time":
        return
    if (dates := unused_dates(table, places)) is None:
        return
    (start, end), lot = dates, file.lot
    is_dated = np.isfinite(start) & np.isfinite(end)
    # A unit's time is its own. A readpoint's, a socket's or a snapshot's may count from rows that are elsewhere.
    is_own = (
        table.file_format.form == "unit rows"
        and keys.repeats != "latest"
        and not (keys.replacement or keys.layout == "sockets")
    )
    first = start if is_own else least(lot[is_dated], start[is_dated], lot.max() + 1, np.nan)[lot]
    ran = (columns.time - (0 if columns.start is None else np.nan_to_num(columns.start, neginf=0))) * unit.size
    header = sheet.names[places[1]]
    evidence = f"The times do not fit between the dates in {sheet.names[places[0]]!r} and {header!r}. Correct one."
    answer = Answer(keys.ignore_line(header), "the dates do not matter")
    with np.errstate(invalid="ignore"):
        yield Evidence(Doubt(evidence, (answer,), header), is_dated & (ran > _SLACK * (end - first) + _TWO_DAYS))
