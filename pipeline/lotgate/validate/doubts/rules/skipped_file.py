"""The logs list only failures, and a file was passed over for its ending. Its failures would count as survivors."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ..views import InFile, RunView

ID = "skipped_file"
CODE = WarningCode.SKIPPED_FILE
WHEN_DECLARED = True
_MOST_NAMED = 20


def in_run(run: RunView) -> Iterator[InFile]:
    for name in run.passed_over[:_MOST_NAMED]:
        answers = (Answer(run.keys.files_line(name), "it is a log"), Answer(run.keys.ignore_line(name), "it is not"))
        yield InFile(Doubt(f"The logs list only failures, and {name} was passed over for its ending.", answers), None)
