"""The logs list only failures, and a sheet of a workbook was not read."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ..views import InFile, RunView

ID = "skipped_sheet"
CODE = WarningCode.SKIPPED_SHEET
WHEN_DECLARED = True
_MOST_NAMED = 20


def in_run(run: RunView) -> Iterator[InFile]:
    for log in [log for log in run.logs if log.skipped_sheets and log.file_format.keys.failures_only][:_MOST_NAMED]:
        answer = Answer(run.keys.files_line(log.name, sheet=log.origin.sheet), "no other sheet holds failures")
        evidence = f"The logs list only failures, and the sheet {log.skipped_sheets[0]!r} of {log.name} was not read."
        yield InFile(Doubt(evidence, (answer,)), None)
