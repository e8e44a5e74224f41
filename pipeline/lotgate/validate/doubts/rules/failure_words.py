"""An unused column, such as a comment, says that a unit failed which was read as a survivor."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.tables.cells import matches
from ....ingest.columns.numbers import MISSING
from ....ingest.words import topics
from ....ingest.words.statuses import FAILURE, NEGATION, SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "failure_words"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("second_block", "failure_counts")
_FAILED = rf"{FAILURE}|reject(s|ed)|shorted|(open|short) circuit|burn(t|ed) out|seized|inoperative|non ?functional"
_EQUIPMENT = r"oven|chamber|power|supply|logger|sensor|fixture|tester|mains|thermocouple"
_INNOCENT = (
    rf"\b({NEGATION})( [a-z]+){{0,3}} ({_FAILED})\b",
    rf"\b(run|ran|time|hours|cycles|test|tested|cycled) to ({_FAILED})\b",
    rf"\b({_EQUIPMENT})( [a-z0-9]+)? ({_FAILED})\b",
    rf"\b({_FAILED}) (of|in) (the )?({_EQUIPMENT})\b",
    rf"\b({_FAILED})[ :=]+(0|no|none|nil|free|safe|criteri\w+|rate|screen\w*|study)\b",
    rf"\b({_FAILED}) not (seen|found|observed|confirmed)\b",
)
"""Phrases that hold a word for failing, and say that no unit failed."""
_SAYS_FAILED = "says that units failed which were read as survivors. If it is right, correct the log"


def _mentions_failure(words: pa.Array) -> Array:
    pattern = rf"(^|[^a-z0-9])({_FAILED})($|[^a-z0-9])"
    if not (found := matches(words, pattern)).any():
        return found
    return matches(pc.replace_substring_regex(words, "|".join(_INNOCENT), " "), pattern)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.may_speak_of_units:
        return
    words, meanings = column.words, meanings_of(column.words)
    is_status = column.everywhere((meanings >= SURVIVED) | matches(words, MISSING))
    rows = column.rows((are(words, FAILURE) | _mentions_failure(words)) & (meanings != SURVIVED))
    if not column.is_about(topics.HARMLESS):
        rows |= column.says("f") & is_status
        is_fraction = column.anywhere(are(words, r"0 ?/ ?\d+")) | column.is_about("results?")
        rows |= is_fraction & column.says(r"[1-9]\d* ?/ ?\d+")
    answers = [column.as_role("status", "it is the status")] if is_status.all() and column.table.has("status") else []
    yield column.shows(rows & column.survived, _SAYS_FAILED, *answers)
