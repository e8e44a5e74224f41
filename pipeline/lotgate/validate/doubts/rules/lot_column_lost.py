"""A file has no column of lots, though another file with the same times and statuses has one."""

from collections.abc import Iterator

from ....base.findings import Caution
from ....base.findings.doubt import Answer, Doubt
from ....ingest.files.file_summary import Account
from ....ingest.words.headers import same_name
from ..views import InFile, RunView

ID = "lot_column_lost"
CODE = Caution.SPLIT_LOT


def in_run(run: RunView) -> Iterator[InFile]:
    def others(log: Account) -> frozenset[str]:
        return frozenset(same_name(header) for role, header in log.reading.headers.items() if role != "lot")

    if all(log.lot is None for log in run.logs):
        return
    with_lots = {
        others(log): log
        for log in reversed(run.logs)
        if log.lot is None and log.reading.places["lot"][0] < log.reading.own_columns
    }
    for place, log in enumerate(run.logs):
        keys = log.reading.keys
        if log.lot is not None and "lot" not in keys.mapped and (like := with_lots.get(others(log))):
            evidence = (
                f"{log.name} lacks the column {like.reading.headers['lot']!r} that {like.name} has, so it was read as "
                "one lot. If it holds several, restore that column."
            )
            answer = Answer(
                run.keys.files_line(log.name, columns=keys.columns.model_dump(exclude_none=True) | {"lot": ""}),
                "it is one lot",
            )
            yield InFile(Doubt(evidence, (answer,)), place)
