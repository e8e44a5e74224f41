"""An unused yield is a whole number of units short of 100%, in a row that was read as all good."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ..counting import FEWER_GOOD
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "low_yield"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
_HALF_A_PERCENT = 0.005
"""Yields are often rounded to whole percents."""
_YIELD = r"yield|ausbeute|pass rate"


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.is_about(_YIELD) or not topics.is_only(column.header, _YIELD, "test|final|percent|pct"):
        return
    lost = column.units * (1 - np.where(column.numbers > 1, column.numbers / 100, column.numbers))
    is_whole = (np.round(lost) >= 1) & (np.abs(lost - np.round(lost)) <= _HALF_A_PERCENT * column.units)
    yield column.shows(is_whole & (column.least_good == column.units) & (column.units > 1), FEWER_GOOD)
