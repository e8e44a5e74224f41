"""An unused column takes time away: downtime, hours from before the test, the hours really run, or the last
inspection before a failure.
"""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....ingest.words import topics
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "shorter_times"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("second_block",)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table
    is_time = column.is_time or topics.is_only(column.header, topics.ENTRY, topics.LAST_LOOK, topics.METERS, "at|seen")
    is_time |= topics.is_only(column.header, topics.TRUE_TIME, "so far|to date|elapsed|run|done")
    if not table.has("time") or not is_time:
        return

    def lacks(role: str) -> bool:
        return table.file_format.form == "unit rows" and not table.has(role) and role not in table.keys.mapped

    if column.is_about(topics.DOWNTIME):
        yield column.shows(column.numbers > 0, "may be time that the units did not run. If so, take it off their times")
    elif column.is_about(f"{topics.TRUE_TIME}|so far|to date"):
        yield column.shows(
            (column.numbers < column.time) & column.file.anywhere(column.numbers > 1),
            "has shorter times",
            column.as_role("time", "it is the time on test"),
        )
    else:
        is_last_look = np.zeros(len(column.time), bool)
        if column.is_about(topics.LAST_LOOK) and lacks("last_good") and not column.is_about("next|interval|every"):
            is_last_look = (column.numbers < column.time) & (column.failures > 0)
            yield column.shows(
                is_last_look, "may be the last look before each failure", column.as_role("last_good", "it is")
            )
        if column.is_about(topics.ENTRY) and lacks("start"):
            rows = (column.numbers > 0) & ~column.file.anywhere(is_last_look | (column.numbers > column.time))
            yield column.shows(
                rows, "may be time from before the test", column.as_role("start", "the times include it")
            )
