"""An unused column repeats the header of a used one, as where a second table stands beside the first."""

import re
from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.tables.cells import is_blank
from ....ingest.words.headers import header_words
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "second_block"
CODE = WarningCode.IGNORED_COLUMN


def _stem(header: str) -> str:
    return re.sub(r" ?\d+$", "", header_words(header).plain)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table
    for role in ("time", "total_life", "status", "failures"):
        if table.has(role) and _stem(table.label(role)) == _stem(column.header):
            what = f"repeats the header {table.label(role)!r}. If it holds more units, move them under it"
            yield column.shows(~is_blank(table.sheet.column(column.place)), what)
            return
