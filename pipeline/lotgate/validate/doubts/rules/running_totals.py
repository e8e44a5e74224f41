"""The failures never fall from one readpoint to the next, so they may be running totals. Neither reading is the usual
one, so this holds back every verdict.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.layouts import readpoints
from ..views import AtRows, LotsView

ID = "running_totals"
CODE = WarningCode.UNCLEAR_LAYOUT
WHEN_DECLARED = True
_QUESTION = Doubt(
    "The failures never fall from one readpoint to the next, so they may be running totals.",
    (
        Answer('failures_are = "new"', "each readpoint has only the failures since the last"),
        Answer('failures_are = "cumulative"', "it has all so far"),
    ),
    holds="all",
)


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    if (own := context.rows_are("readpoints")).any():
        looks = readpoints.arrange(records.where(chosen := own[records.lot]), context)
        yield AtRows(_QUESTION, np.flatnonzero(chosen)[looks.rows[looks.may_be_totals]])
