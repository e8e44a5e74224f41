"""A unit's end is a date that has not come yet, or a running unit has more time than has passed since its start. So
it is planned time, not life.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Doubt
from ....base.spans import RUNNING
from ....base.tables.cells import numbers
from ....ingest.columns.dates import EPOCH
from ....ingest.words import topics
from ....stats.arrays import Array
from ..unused_column import not_used, unused_dates
from ..views import AtLots, FileView, LotsView

ID = "end_in_the_future"
CODE = WarningCode.ODD_TIMES
WHEN_DECLARED = True
_ANY_ZONE = 86_400
"""A date-time may have no zone, and a date no time of day."""


def keeps(file: FileView) -> dict[str, Array]:
    """When each running unit will have its time, by an unused date of its start."""
    table, columns, unit = file.table, file.columns, file.times.unit
    if columns.time is None or columns.note is None or not file.has_plain_times or not unit or unit.measure != "time":
        return {}
    names, begins = table.sheet.names, "start(ed)?|begin|loaded"
    places = [
        at
        for at in table.file_format.watched
        if topics.is_about(names[at], begins) and topics.is_only(names[at], begins, "date|time|test|at|on")
    ][:1]
    is_own = table.file_format.form == "unit rows" and not (table.has("start") or file.keys.replacement)
    if not (places and is_own and (columns.note == RUNNING).any() and (dates := unused_dates(table, places))):
        return {}
    is_dated = (columns.note == RUNNING) & np.isfinite(dates[0])
    return {names[places[0]]: np.where(is_dated, dates[0] + 0.9 * columns.time * unit.size, np.nan)}  # Meters drift.


def in_lots(lots: LotsView) -> Iterator[AtLots]:
    records, job = lots.logged, lots.context.job
    for header, column in lots.kept(ID, records).items():
        latest = max(job.now.timestamp(), job.moment.timestamp()) + EPOCH + _ANY_ZONE
        what = "shows that running units have more time than has passed. If that is planned time, correct the log"
        yield AtLots(
            partial(not_used, header, what), np.unique(records.lot[numbers(records.table, column, np.nan) > latest])
        )
    if records.has("unit_seconds"):
        now = job.now.timestamp() + EPOCH
        is_ahead = ~np.isnan(records.unit_seconds) & (records.time > now + _ANY_ZONE)
        evidence = (
            "It has a date-time in the future. Give each running unit the time at which it was last seen working."
        )
        yield AtLots(Doubt(evidence), np.unique(records.lot[is_ahead]))
