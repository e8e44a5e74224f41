"""An unused column about failures, such as Rejects, counts more of them than were read, or is filled in for a
survivor.
"""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.tables.cells import matches
from ....ingest.columns.numbers import MISSING
from ....ingest.words import topics
from ....ingest.words.statuses import NOTHING, SURVIVED, are, meanings_of
from ..counting import DERIVED, MORE_FAILURES, ways_to_count
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "failure_counts"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("second_block",)
_SMALL = 1000
"""A larger number is a time or a code."""


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    is_sure = column.is_about(topics.FAILING)
    is_possible = column.is_about(topics.MAYBE_FAILING) or column.place in column.table.file_format.among_failures
    is_derived = column.table.file_format.form != "unit rows" and column.is_about(DERIVED)
    if not (is_sure or is_possible) or is_derived or column.is_about(topics.ALLOWANCE):
        return
    is_tally = column.is_whole & ~column.file.anywhere(column.numbers > _SMALL)
    is_tally &= not column.is_measured and not column.is_about(rf"{topics.HARMLESS}|id|d?ppm")
    says_nothing = matches(column.words, MISSING) | are(column.words, NOTHING) | (meanings_of(column.words) == SURVIVED)
    says_yes = are(column.words, r"yes|y|true|x|ja|oui|si")
    rows = column.rows(~says_nothing if is_sure else says_yes) & column.survived
    rows |= is_tally & (column.numbers > column.failures)
    yield column.shows(rows, MORE_FAILURES, *(ways_to_count(column) if is_tally.all() else []))
