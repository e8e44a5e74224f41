"""Files that name their own lots are called as K1_failures and K1_survivors, so they may be two halves of one lot."""

import re
from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.words.statuses import CENSORING, FAILURE
from ..views import InFile, RunView

ID = "failures_in_another_file"
CODE = WarningCode.SPLIT_LOT
WHEN_DECLARED = True
_SURVIVORS, _FAILURES = (
    re.compile(rf"(?<![a-z])({words})(?![a-z])") for words in (f"{CENSORING}|pass(ed|es)?", FAILURE)
)


def in_run(run: RunView) -> Iterator[InFile]:
    """Files that name their own lots, and whose names differ only by a word for failures and one for survivors."""
    logs, keys = run.logs, run.keys

    def named(pattern: re.Pattern[str]) -> dict[str, int]:
        own = [(place, log.name.casefold()) for place, log in enumerate(logs) if log.lot is not None]
        return {pattern.sub("*", name): place for place, name in own if pattern.search(name)}

    survivors = named(_SURVIVORS)
    failures = named(_FAILURES) if survivors else {}
    for name, place in survivors.items():
        own = keys.under(logs[place].entry)
        if name in failures and own.columns.lot is None:
            evidence = (
                f"{logs[place].name} was read as a lot of its own, but {logs[failures[name]].name} may hold its "
                "failures. If so, give both a column of lots."
            )
            answer = Answer(own.columns_line(lot=""), "each file is a lot")
            yield InFile(Doubt(evidence, (answer,), section=own.section), place)
