"""An unused column of good units, such as Passed, has fewer than were read as survivors."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ..counting import FEWER_GOOD
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "too_few_passed"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("failure_counts", "failure_words")


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    beside = (topics.PASSING, topics.COUNTING, topics.COUNTED, "is|still|test")
    if not column.is_about(topics.PASSING) or not topics.is_only(column.header, *beside):
        return
    survivors = column.least_good
    expected = np.where(column.file.anywhere(column.numbers > 1), survivors, np.minimum(survivors, 1))
    rows = (column.says("no|n|false|nein") & (survivors > 0)) | (column.is_whole & (column.numbers < expected))
    yield column.shows(rows, FEWER_GOOD)
