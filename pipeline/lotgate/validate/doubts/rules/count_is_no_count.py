"""Every row of a lot has the same count, which may be the size of the sample, or the frequency of a fatigue test."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Doubt
from ....base.spans import greatest, least, varies
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ..counting import is_it_the_count
from ..repeats import unsettled
from ..views import AtRows, LotsView

ID = "count_is_no_count"
CODE = WarningCode.COUNTED_TWICE
YIELDS_TO = ("repeated_names",)
_SLOWEST = 5
"""In Hz. Lives in cycles are seldom shared by so many units in every row."""


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    """One count in every row may be the size of the sample, or the speed of a fatigue test."""
    records, context = lots.records, lots.context
    size, lot = context.size, records.lot
    chosen = lots.may_repeat & context.of_format(
        lambda file_format: (
            "count" in file_format.headers
            and file_format.keys.columns.count is None
            and file_format.keys.layout is None
        )
    )
    if not records.has("count") or not chosen.any():
        return
    chosen &= unsettled(lots)
    count, rows = greatest(lot, records.count, size, 0.0), np.bincount(lot, minlength=size)
    is_size = (rows > 2) & (count == rows)

    def may_be_speed(file_format: FileFormat) -> bool:
        unit = header_words(file_format.headers.get("time", "")).unit
        return topics.is_about(file_format.headers.get("count", ""), "freq|frequency") and bool(
            unit and unit.measure != "time"
        )

    is_speed = context.of_format(may_be_speed)
    is_same = ~varies(lot, records.count, size) & (count > 1) & (is_size | is_speed)
    chosen &= is_same | (is_speed & (least(lot, records.count, size, np.inf) >= _SLOWEST) if is_speed.any() else False)

    def question(file_format: FileFormat) -> Doubt:
        header = file_format.headers["count"]
        evidence = f"{header!r} is never 1 in this lot, and may be a sample size or a speed, not a count of like units."
        return is_it_the_count(evidence, file_format)

    yield AtRows(question, np.flatnonzero(chosen[lot]))
