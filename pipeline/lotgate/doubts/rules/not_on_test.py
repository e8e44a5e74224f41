"""An unused column marks survivors that were not on test, such as unstressed controls or rows that are not valid."""

from collections.abc import Iterator

from ...findings import Caution
from ...words import topics
from ...words.statuses import are
from ..unused_column import UnusedColumn
from ..views import Evidence

CODE = Caution.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("odd_survivors",)
_NOT_ON_TEST = (
    r"(.*\W)?(un ?stressed|not stressed|unpowered|(control|reference) (unit|sample|part)s?)\W*|"
    r"excluded?|void(ed)?|dummy|not (on test|loaded|started|run)"
)


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    marked = are(column.words, _NOT_ON_TEST)
    if topics.is_only(column.header, "valid|included?|use|on test|is"):
        marked |= are(column.words, "no|n|false|0")
    if topics.is_only(column.header, "excluded?|void|invalid|omit|is"):
        marked |= are(column.words, "yes|y|true|x|1")
    if marked.any():
        what = "marks units that may not count as tested. If so, remove their rows"
        yield column.shows(column.rows(marked) & column.survived, what)
