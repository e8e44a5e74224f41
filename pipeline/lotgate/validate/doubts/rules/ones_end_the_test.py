"""Under Status, 1 was read as a failure, but only the rows with 1 last to the end of the test, as survivors do."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of, greatest
from ....ingest.file_format import FileFormat
from ..views import AtRows, LotsView

ID = "ones_end_the_test"
CODE = WarningCode.STATUS_CONFLICT


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.records, lots.context.size
    if not (chosen := lots.as_unit_rows & lots.context.of_format(lambda one: one.words.codes == "assumed")).any():
        return
    lot = records.lot
    at_end = records.time == greatest(lot, records.time, size, 0.0)[lot]
    chosen &= ~any_of(lot, records.failed != at_end, size) & (np.bincount(lot, records.count * at_end, size) > 1)

    def question(file_format: FileFormat) -> Doubt:
        answers = (
            Answer('failed = ["0"]\nsurvived = ["1"]', "1 is a survivor"),
            Answer('failed = ["1"]\nsurvived = ["0"]', "1 is a failure"),
        )
        header = file_format.headers["status"]
        evidence = f"Under {header!r}, 1 was read as a failure, but the rows with 1 all end the test, as survivors do."
        return Doubt(evidence, answers, header)

    yield AtRows(question, np.flatnonzero(chosen[lot] & ~at_end))
