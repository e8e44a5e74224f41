"""The ways to read an unused column of counts, as answers to a doubt."""

import numpy as np

from ....base.findings.doubt import Answer
from ....base.settings import Settings
from ....ingest.words import topics
from ..unused_column import UnusedColumn


def ways_to_count(column: UnusedColumn) -> list[Answer]:
    form = column.table.file_format.form
    if form in ("readpoints", "summaries"):
        return _beside_failures(column)
    if form == "unit rows" and not column.table.keys.failures_only:
        return _in_unit_rows(column)
    return []


def _beside_failures(column: UnusedColumn) -> list[Answer]:
    table = column.table
    answers = [column.as_role("failures", "it counts all the failures")]
    if table.file_format.form == "readpoints" and not table.has("withdrawn") and not column.is_about(topics.FAILING):
        answers.append(column.as_role("withdrawn", "it counts units that were taken off"))
    return answers


def _in_unit_rows(column: UnusedColumn) -> list[Answer]:
    table, keys = column.table, column.table.keys
    may_be_status = table.has("status") and np.isin(column.numbers, (0, 1)).all()
    answers = []
    if not table.has("count") and not may_be_status:
        answers.append(column.as_role("count", "it counts the like units of each row"))
    if table.has("count") and (column.units > 1).any():
        # A strict format would refuse roles that readpoints lack.
        dropped = {role: "" for role in ("status", "count") if keys.mapped.get(role)}
        columns = keys.columns_line(failures=column.header, units=table.label("count"), **dropped)
        answers.append(Answer(Settings(layout="readpoints") | columns, "it counts the failures among each row's units"))
    if may_be_status and not keys.failed and not keys.survived:
        columns = keys.columns_line(status=column.header)
        answers.append(Answer(columns | Settings(failed=["1"], survived=["0"]), "1 is a failure"))
    return answers
