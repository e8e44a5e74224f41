"""There is no status column, so every row was read as a failure, but an unused column could be the status. This holds
back any verdict but an accept.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.words import topics
from ....ingest.words.statuses import SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "unused_status"
CODE = WarningCode.NO_STATUS


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, keys = column.table, column.table.keys
    if table.has("status") or table.has("failed_at") or "status" in keys.mapped or keys.failures_only:
        return
    is_result = topics.is_only(column.header, topics.RESULTS, "test|final|unit|bin|nogo") and column.is_about(
        "results?|outcome|verdict|judge?ment|disposition|go|ergebnis"
    )
    if table.file_format.form != "unit rows" or not (column.is_unexplained or is_result) or not column.holds_words:
        return
    is_word, is_flag = meanings_of(column.words) >= SURVIVED, are(column.words, "[01yn]|yes|no|true|false")
    rows = column.everywhere(is_word) & column.rows(meanings_of(column.words) == SURVIVED)
    rows |= column.everywhere(is_flag) & column.anywhere(are(column.words, "0|n|no|false"))
    if is_result:
        rows |= _end_together(column)
    answers = (
        Answer(keys.columns_line(status=""), "every row is a failure"),
        Answer(keys.columns_line(status=column.header), "it is the status"),
    )
    evidence = f"Every row was read as a failure, but the column {column.header!r} could be the status."
    yield Evidence(
        Doubt(evidence, answers, column.header, holds="others"), rows & column.file.everywhere(column.failures > 0)
    )


def _end_together(column: UnusedColumn) -> Array:
    """Survivors share the time at which the test stopped, and failures seldom do: here half a lot or more."""
    lot, is_last = column.file.lot, column.is_at_last_time
    last, units = (np.bincount(lot, column.units * rows) for rows in (is_last, True))
    return is_last & ((last > 2) & (2 * last >= units))[lot]
