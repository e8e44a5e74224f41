"""There is no status column, so every row was read as a failure, but an unused column could be the status. This holds
back any verdict but an accept.
"""

from collections.abc import Iterator

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...words.statuses import SURVIVED, are, meanings_of
from ..unused_column import UnusedColumn
from ..views import Evidence

CODE = Caution.NO_STATUS


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, keys = column.table, column.table.keys
    if table.has("status") or table.has("failed_at") or "status" in keys.mapped or keys.failures_only:
        return
    if table.reading.form != "unit rows" or not column.is_unexplained or not column.holds_words:
        return
    is_word, is_flag = meanings_of(column.words) >= SURVIVED, are(column.words, "[01yn]|yes|no|true|false")
    rows = column.everywhere(is_word) & column.rows(meanings_of(column.words) == SURVIVED)
    rows |= column.everywhere(is_flag) & column.anywhere(are(column.words, "0|n|no|false"))
    answers = (
        Answer(keys.columns_line(status=""), "every row is a failure"),
        Answer(keys.columns_line(status=column.header), "it is the status"),
    )
    evidence = f"Every row was read as a failure, but the column {column.header!r} could be the status."
    yield Evidence(
        Doubt(evidence, answers, column.header, holds="others"), rows & column.file.everywhere(column.failures > 0)
    )
