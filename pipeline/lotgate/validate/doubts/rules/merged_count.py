"""A workbook's count is merged over several rows, so it may count them all together."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....ingest.words.statuses import SURVIVED
from ..counting import is_it_the_count
from ..views import Evidence, FileView

ID = "merged_count"
CODE = WarningCode.COUNTED_TWICE


def in_file(file: FileView) -> Iterator[Evidence]:
    table, count = file.table, file.columns.count
    if (
        count is not None
        and table.has("count")
        and table.place("count") in table.sheet.merged
        and file.keys.columns.count is None
    ):
        evidence = f"A cell of {table.label('count')!r} is merged over several rows, so it may count them all together."
        yield Evidence(is_it_the_count(evidence, table.file_format), (file.columns.status == SURVIVED) & (count > 1))
