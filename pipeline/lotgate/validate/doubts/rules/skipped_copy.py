"""A file was passed over as a copy of another, though the logs list only failures, or it lies in another partition."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ..views import InFile, RunView

ID = "skipped_copy"
CODE = WarningCode.DUPLICATE_FILE
WHEN_DECLARED = True


def in_run(run: RunView) -> Iterator[InFile]:
    logs, keys, copies = run.logs, run.keys, run.copies
    for name, original, is_in_other_partition in copies:
        own = keys.under(logs[original].entry)
        if (own.failures_only or is_in_other_partition) and own.repeats is None:
            answers = (
                Answer('repeats = "add"', "its failures are further ones"),
                Answer('repeats = "latest"', "it is a copy"),
            )
            sign = "the logs list only failures" if own.failures_only else "it lies in another partition"
            evidence = f"{name} was passed over as a copy of {logs[original].name}, but {sign}."
            doubt = Doubt(evidence, answers, section=own.section)
            yield InFile(doubt, original, only_failures=True)
