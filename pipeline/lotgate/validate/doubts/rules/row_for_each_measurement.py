"""An unused column names several things measured, so that one sample may be listed once for each."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "row_for_each_measurement"
CODE = WarningCode.IGNORED_COLUMN
_MEASURES = r"param(eter)?s?|measurements?|measurand|metrics?|characteristics?|merkmal"


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if column.holds_words and not column.table.has("unit") and topics.is_only(column.header, _MEASURES, "test|name"):
        word = column.table.sheet.distinct(column.place)[0]
        is_several = column.file.each(np.minimum, word) != column.file.each(np.maximum, word)
        what = "may list the same units once for each thing measured. If so, keep one row for them"
        yield column.shows(column.survived & (column.units > 1) & is_several, what)
