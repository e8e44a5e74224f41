"""An unused column marks survivors that were not on test, such as unstressed controls or rows that are not valid."""

from collections.abc import Iterator

from ...findings import Caution
from ...findings.doubt import Answer
from ...tables.cells import distinct, trim
from ...text import toml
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
_CONTROL = r"controls?|ctrl|reference|baseline|golden|witness|kontrolle|referenz|temoin"
_MOST_WORDS = 10


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    marked = are(column.words, _NOT_ON_TEST)
    if topics.is_only(column.header, "valid|included?|use|on test|is"):
        marked |= are(column.words, "no|n|false|0")
    if topics.is_only(column.header, "excluded?|void|invalid|omit|is"):
        marked |= are(column.words, "yes|y|true|x|1")
    rows = column.rows(marked) if marked.any() else None
    if (is_control := are(column.words, _CONTROL)).any() and not column.is_about(topics.PEOPLE_AND_PLACES):
        # Where every row says Control, it is the name of the product. A strict format has had a person's look.
        marked = marked | is_control
        rows = column.rows(marked) & (~column.everywhere(is_control) | column.table.keys.strict)
    if rows is not None:
        keys, cells = column.table.keys, column.table.sheet.column(column.place).filter(column.rows(marked))
        skipping = keys.skip_rows | {column.header: sorted(set(trim(distinct(cells)[1]).to_pylist()))[:_MOST_WORDS]}
        answer = Answer(f"skip_rows = {toml(skipping)}", "they were not on test")
        yield column.shows(rows & column.survived, "marks units that may not count as tested", answer)
