"""An unused column, or a name such as CTRL-1 among serial numbers, marks survivors that were not on test: unstressed
controls, or rows that are not valid.
"""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.tables.cells import distinct, matches, trim
from ....base.text import toml
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.words import topics
from ....ingest.words.statuses import SURVIVED, are
from ....stats.arrays import Array
from ..unused_column import UnusedColumn
from ..views import Evidence, FileView

ID = "not_on_test"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("odd_survivors",)
_NOT_ON_TEST = (
    r"(.*\W)?((un ?stressed|not stressed|unpowered)( control| reference)?|not (on test|loaded)|"
    r"(control|reference|correlation) (unit|sample|part)s?)\W*|excluded?|void(ed)?|dummy|not (started|run)"
)
_CONTROL = r"controls?|ctr?l|cntr?l|ref|reference|baseline|golden|witness|kontrolle|referenz|temoin"
_A_CONTROL = rf"({_CONTROL})( ?#?\d{{1,2}}| group| leg| cell)?|(golden|witness) (unit|sample|part|device)s?\b.*"
_TESTED = r"valid|included?|use|(on|under) test|stressed|powered|biased|energi[sz]ed|exposed"
_LEFT_OUT = r"excluded?|void|invalid|omit|unstressed|dummy"
_YES = "yes|y|true|x|1"
_MOST_WORDS = 10


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    marked, is_control = are(column.words, _NOT_ON_TEST), are(column.words, _A_CONTROL)
    if column.is_about(topics.PEOPLE_AND_PLACES) and not topics.is_only(column.header, "test|leg"):
        is_control[:] = False
    if topics.is_only(column.header, _TESTED, "is"):
        flagged = are(column.words, "no|n|false|0")
        if column.is_about("powered|biased|energi[sz]ed"):  # A whole test may be one of storage.
            is_control |= flagged
        else:
            marked |= flagged
    if topics.is_only(column.header, _LEFT_OUT, "is"):
        marked |= are(column.words, _YES)
    if column.is_about(_CONTROL) and topics.is_only(column.header, _CONTROL, "is|unit|sample"):
        is_control |= are(column.words, _YES) & are(column.words, f"{_YES}|no|n|false|0|").all()
    if not (marked := marked | is_control).any():
        return
    rows = column.rows(marked)
    # Where every row says Control, it is the name of the product. A strict format has had a person's look.
    if is_control.any() and not (column.table.keys.strict and are(column.words, _CONTROL).any()):
        rows = rows & ~column.everywhere(is_control)
    answer = _skipping(column.table, column.place, column.rows(marked))
    yield column.shows(rows & column.survived, "marks units that may not count as tested", answer)


def in_file(file: FileView) -> Iterator[Evidence]:
    table, names, status = file.table, file.columns.unit, file.columns.status
    if names is None or status is None or not table.has("unit") or "unit" in file.keys.mapped:
        return
    codes, text = table.sheet.distinct(place := table.file_format.places["unit"][0])
    if not (is_control := matches(text, rf"(?i)^({_CONTROL}|dummy)[-_ #]*\d{{0,2}}$")).any():
        return
    rows, header = is_control[codes], table.label("unit")
    answers = _skipping(table, place, rows), Answer(file.keys.columns_line(unit=header), "they were on test")
    evidence = f"Some units in {header!r} are named as controls, which may not count as tested."
    yield Evidence(Doubt(evidence, answers, header), rows & (status == SURVIVED) & ~file.everywhere(rows))


def _skipping(table: MappedSheet, place: int, rows: Array) -> Answer:
    marks = sorted(set(trim(distinct(table.sheet.column(place).filter(rows))[1]).to_pylist()))[:_MOST_WORDS]
    return Answer(
        f"skip_rows = {toml(table.keys.skip_rows | {table.sheet.label(place): marks})}", "they were not on test"
    )
