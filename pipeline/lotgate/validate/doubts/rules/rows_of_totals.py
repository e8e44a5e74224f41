"""An unused column marks some rows as totals of the others, such as "All" among ovens."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.columns.totals_row import SUM
from ....ingest.words import topics
from ....ingest.words.statuses import are
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "rows_of_totals"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    is_place = topics.is_only(column.header, topics.PLACES)
    is_sum = are(column.words, rf"\W*({SUM})\W*") | (are(column.words, "all|both|combined") & is_place)
    if is_sum.any():
        rows = column.rows(is_sum)
        smallest = column.file.each(np.fmin, np.where(rows, np.nan, column.units))
        yield column.shows(
            rows & (column.units > smallest), "marks rows that may be totals of the others. If they are, remove them"
        )
