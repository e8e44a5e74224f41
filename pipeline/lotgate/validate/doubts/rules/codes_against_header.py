"""The config's codes 0 and 1 suit one file, and go against the header of another."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ..views import InFile, RunView

ID = "codes_against_header"
CODE = WarningCode.STATUS_CONFLICT


def in_run(run: RunView) -> Iterator[InFile]:
    """Codes that go against a header were chosen for that header, unless they suit some other file."""
    logs, keys = run.pieces, run.keys
    uses = [{file_summary.file_format.words.codes for file_summary in file_summaries} for file_summaries in logs]
    suited = {file_summaries[0].entry for file_summaries, use in zip(logs, uses, strict=True) if "as configured" in use}
    suited = {entry if keys.under(entry).entry_sets("failed", "survived") else None for entry in suited}
    for place, (log, *_) in enumerate(logs):
        if "against the header" not in uses[place]:
            continue
        own = keys.under(log.entry)
        if (log.entry if own.entry_sets("failed", "survived") else None) in suited:
            header = log.file_format.headers["status"]
            answers = (
                Answer(keys.files_line(log.name, failed=own.survived, survived=own.failed), "its header is right"),
                Answer(keys.files_line(log.name, failed=own.failed, survived=own.survived), "the codes are"),
            )
            evidence = f"The config's status codes say the opposite of the header {header!r} in {log.name}."
            yield InFile(Doubt(evidence, answers, column=header), place)
