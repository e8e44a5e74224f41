"""A 1 under Failed stands beside a whole sample's count, and was read as that many failures. On a sheet of readpoints
it is one.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of, greatest
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ..views import AtRows, LotsView

ID = "one_failure_or_all"
CODE = WarningCode.UNCLEAR_LAYOUT
_LEAST_SAMPLE = 10
"""Fewer units may well fail together."""


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    """Under Failed, 1 beside a count of 77 is read as 77 failures. On a sheet of readpoints it is one."""
    records, context = lots.records, lots.context
    chosen = lots.as_unit_rows & context.of_format(
        lambda file_format: (
            file_format.may_be_readpoints
            and topics.is_about(file_format.headers.get("status", ""), "failures|failed|fails")
        )
    )
    if not chosen.any():
        return
    lot, count = records.lot, records.count
    largest = greatest(lot, count, context.size, 0.0)
    is_whole_sample = chosen[lot] & (count >= _LEAST_SAMPLE) & (count >= 0.9 * largest[lot])
    has_smaller = any_of(lot, records.failed & ~is_whole_sample, context.size)

    def question(file_format: FileFormat) -> Doubt:
        answers = (
            Answer('layout = "readpoints"', "1 is one failure among them"),
            Answer('layout = "units"', "they all failed"),
        )
        evidence = (
            f"A 1 under {file_format.headers['status']!r} stands beside a whole sample's count, "
            "and was read as that many "
            "failures."
        )
        return Doubt(evidence, answers, file_format.headers["status"])

    yield AtRows(question, np.flatnonzero(is_whole_sample & records.failed & ~has_smaller[lot]))
