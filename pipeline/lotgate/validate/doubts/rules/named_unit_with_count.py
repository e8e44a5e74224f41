"""A survivor has both a unit's name and a count above 1."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.tables.cells import is_blank
from ....ingest.words.statuses import SURVIVED
from ..counting import is_it_the_count
from ..views import Evidence, FileView

ID = "named_unit_with_count"
CODE = WarningCode.UNIT_WITH_COUNT


def in_file(file: FileView) -> Iterator[Evidence]:
    table, count = file.table, file.columns.count
    if count is not None and table.has("count") and table.has("unit") and file.keys.columns.count is None:
        rows = (count > 1) & ~is_blank(table.sheet.column(table.place("unit"))) & (file.columns.status == SURVIVED)
        yield Evidence(is_it_the_count("A row names one unit, but has a count above 1.", table.file_format), rows)
