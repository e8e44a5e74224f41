"""A file has no column of lots, though another file with the same times and statuses has one."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.files.file_summary import FileSummary
from ....ingest.words.headers import same_name
from ..views import InFile, RunView

ID = "lot_column_lost"
CODE = WarningCode.SPLIT_LOT


def in_run(run: RunView) -> Iterator[InFile]:
    def others(log: FileSummary) -> frozenset[str]:
        return frozenset(same_name(header) for role, header in log.file_format.headers.items() if role != "lot")

    if all(log.lot is None for log in run.logs):
        return
    with_lots = {
        others(log): log
        for log in reversed(run.logs)
        if log.lot is None and log.file_format.places["lot"][0] < log.file_format.own_columns
    }
    for place, log in enumerate(run.logs):
        keys = log.file_format.keys
        if log.lot is not None and "lot" not in keys.mapped and (like := with_lots.get(others(log))):
            evidence = (
                f"{log.name} lacks the column {like.file_format.headers['lot']!r} that {like.name} has, "
                "so it was read as "
                "one lot. If it holds several, restore that column."
            )
            answer = Answer(
                run.keys.files_line(log.name, columns=keys.columns.model_dump(exclude_none=True) | {"lot": ""}),
                "it is one lot",
            )
            yield InFile(Doubt(evidence, (answer,)), place)
