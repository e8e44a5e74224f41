"""Running units differ in age, so they may have begun on different days, and the lot's verdict holds only if they
did not."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.file_format import FileFormat
from ..views import AtRows, VerdictView

ID = "running_units_differ_in_age"
CODE = WarningCode.UNCLEAR_LAYOUT
WHEN_DECLARED = True


def in_verdicts(decided: VerdictView) -> Iterator[AtRows]:
    records = decided.lots.records
    lots = decided.needs_one_clock

    def question(file_format: FileFormat) -> Doubt:
        evidence = (
            "Its running units differ in age, so they may have begun on different days, and the end of its log "
            "does not bear out its verdict. If they did, give each unit's start and time on one clock, and "
            "call those that left withdrawn."
        )
        answer = Answer(file_format.keys.columns_line(start=""), "they all began together")
        if "start" in file_format.headers:
            answer = Answer('start_is = "clock"', "start and time are on one clock")
        return Doubt(evidence, (answer,) * (file_format.keys.start_is != "age"), holds="all")

    if lots.any():
        yield AtRows(question, np.flatnonzero(lots[records.lot] & ~records.failed))
