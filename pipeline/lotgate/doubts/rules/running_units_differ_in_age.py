"""Running units differ in age, and a sequential plan accepts the lot only if they all began together."""

from collections.abc import Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...reading import Reading
from ..views import AtRows, VerdictView

CODE = Caution.UNCLEAR_LAYOUT
WHEN_DECLARED = True


def in_verdicts(decided: VerdictView) -> Iterator[AtRows]:
    records, context = decided.lots.records, decided.lots.context
    lots = decided.needs_one_clock & context.of_reading(
        lambda reading: "start" not in reading.headers and reading.keys.columns.start is None
    )

    def question(reading: Reading) -> Doubt:
        evidence = (
            "Its running units differ in age, so they may have begun on different days, and it is not above the "
            "accept line at the end of its log. If they did, add a column of starts, and give the times on that clock."
        )
        answer = Answer(reading.keys.columns_line(start=""), "they all began together")
        return Doubt(evidence, (answer,))

    if lots.any():
        yield AtRows(question, np.flatnonzero(lots[records.lot] & ~records.failed))
