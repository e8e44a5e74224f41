"""A unit's end is a date that has not come yet, so it is planned time, not life."""

from collections.abc import Iterator

import numpy as np

from ...columns.dates import EPOCH
from ...findings import Caution
from ...findings.doubt import Doubt
from ..views import AtLots, LotsView

CODE = Caution.ODD_TIMES
WHEN_DECLARED = True
_ANY_ZONE = 86_400
"""A date-time may have no zone, and a date no time of day."""


def in_lots(lots: LotsView) -> Iterator[AtLots]:
    records = lots.logged
    if records.has("unit_seconds"):
        now = lots.context.config.now.timestamp() + EPOCH
        is_ahead = ~np.isnan(records.unit_seconds) & (records.time > now + _ANY_ZONE)
        evidence = (
            "It has a date-time in the future. Give each running unit the time at which it was last seen working."
        )
        yield AtLots(Doubt(evidence), np.unique(records.lot[is_ahead]))
