"""A line above the header counts failures, and no row has one."""

import re
from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.words.statuses import FAILED, FAILURE
from ..views import Evidence, FileView

ID = "failures_in_title"
CODE = WarningCode.UNCLEAR_LAYOUT
WHEN_DECLARED = True
_COUNT = re.compile(
    rf"^\W*(?:(?:total|number of|no\.? of|units) )?(?:{FAILURE})[ :=]+[1-9]\d*$|\b[1-9]\d* (?:units? |parts? )failed\b"
)


def in_file(file: FileView) -> Iterator[Evidence]:
    sheet, columns = file.table.sheet, file.columns
    rows = np.zeros(len(sheet.rows), bool)
    for lines, own in sheet.titled():
        rows[own] = any(_COUNT.search(line.casefold()) for line in lines)
    if file.keys.header_row is None and rows.any():
        has_failed = np.asarray(columns.status == FAILED) if columns.failures is None else columns.failures > 0
        answer = Answer(f"header_row = {sheet.origin.header_row}", "nothing above the header matters")
        evidence = "A line above the header counts failures, but no row has one. If it is right, add their rows."
        yield Evidence(Doubt(evidence, (answer,)), rows & ~file.anywhere(has_failed))
