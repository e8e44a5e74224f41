"""Failures have the time of the whole test, and an unused column gives an earlier one for them alone."""

from collections.abc import Iterator

from ...findings import Caution
from ...spans import any_of, greatest
from ...words import topics
from ..unused_column import UnusedColumn
from ..views import Evidence

CODE = Caution.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("second_block",)
_CODES = 20
"""Under a header that says nothing, numbers up to this are more likely the codes of causes."""


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    is_other = column.is_about(
        rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.COUNTING}|{topics.LAST_LOOK}|{topics.DOWNTIME}|repair\w*"
    )
    if table.reading.form != "unit rows" or table.has("failed_at") or not file.has_plain_times or is_other:
        return
    failed = column.failures > 0
    if not (failed.any() and (rows := failed & (column.numbers < column.time)).any()):
        return
    size = file.lot.max() + 1
    rows &= column.time >= greatest(file.lot, column.time, size, 0.0)[file.lot]
    rows &= ~any_of(file.lot, column.survived & (column.numbers > 0) & (column.numbers < column.time), size)[file.lot]
    if not column.is_time and not column.is_about(f"{topics.FAILING}|at|when|found"):
        rows &= file.anywhere(column.survived) & file.anywhere(column.numbers > _CODES)
    yield column.shows(rows, "may give each failure's own time", column.as_role("failed_at", "it does"))
