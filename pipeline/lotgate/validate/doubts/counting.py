"""What the rules on unused counts share."""

import numpy as np

from ...base.findings.doubt import Answer, Doubt
from ...base.settings import Settings
from ...ingest.file_format import FileFormat
from ...ingest.words import topics
from .unused_column import UnusedColumn

DERIVED = r"cum\w*|percent\w*|pct|fraction|d?ppm"
MORE_FAILURES = "may show more failures than were read. If it does, correct the log"
FEWER_GOOD = "shows fewer good units than were read. If it is right, correct the log"
LEAST_SAMPLE = 4
"""In a row of fewer units, almost any small number could be a tally."""


def ways_to_count(column: UnusedColumn) -> list[Answer]:
    table, keys = column.table, column.table.keys
    if table.file_format.form in ("readpoints", "summaries"):
        answers = [column.as_role("failures", "it counts all the failures")]
        if (
            table.file_format.form == "readpoints"
            and not table.has("withdrawn")
            and not column.is_about(topics.FAILING)
        ):
            answers.append(column.as_role("withdrawn", "it counts units that were taken off"))
        return answers
    if table.file_format.form != "unit rows" or keys.failures_only:
        return []
    answers, is_flag = [], np.isin(column.numbers, (0, 1)).all()
    if not table.has("count") and (not is_flag or not table.has("status")):
        answers.append(column.as_role("count", "it counts the like units of each row"))
    if table.has("count") and (column.units > 1).any():
        columns = keys.columns_line(
            failures=column.header, units=table.label("count") if table.has("count") else "", **_no_status(column)
        )
        answers.append(Answer(Settings(layout="readpoints") | columns, "it counts the failures among each row's units"))
    if is_flag and table.has("status") and not keys.failed and not keys.survived:
        answers.append(
            Answer(keys.columns_line(status=column.header) | Settings(failed=["1"], survived=["0"]), "1 is a failure")
        )
    return answers


def _no_status(column: UnusedColumn) -> dict[str, str]:
    """A strict format would refuse roles that readpoints lack."""
    return {role: "" for role in ("status", "count") if column.table.keys.mapped.get(role)}


def is_it_the_count(evidence: str, file_format: FileFormat) -> Doubt:
    header = file_format.headers["count"]
    answers = (
        Answer(file_format.keys.columns_line(count=""), "each row is one unit"),
        Answer(file_format.keys.columns_line(count=header), "it counts the like units of each row"),
    )
    return Doubt(evidence, answers, header)
