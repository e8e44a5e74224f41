"""An unused column of the lots file counts more failures than the logs have."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.words import topics
from ....ingest.words.statuses import are, clean_words
from ..views import AtLots, LotsView

ID = "failures_in_lots_file"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
_FAILING = rf"{topics.FAILING}|rejects?|rej"


def keeps_of_lots_file(table: MappedSheet) -> dict[str, pa.Array]:
    found = {}
    for place in table.file_format.watched:
        header = table.sheet.names[place]
        if topics.is_about(header, _FAILING) and topics.is_only(header, _FAILING, topics.COUNTING, topics.COUNTED):
            codes, text = table.sheet.distinct(place)
            words = clean_words(text)
            found[header] = pc.if_else(are(words, r"\d{1,9}"), words, "0").cast(pa.float64()).take(codes)
    return found


def in_lots(lots: LotsView) -> Iterator[AtLots]:
    keys, listed = lots.context.config.input, lots.listed
    for header, column in lots.kept(ID, listed).items():
        evidence = (
            f"The lots file's column {header!r} counts more failures than the logs have. If it is right, log them."
        )
        doubt = Doubt(evidence, (Answer(keys.ignore_line(header), "it does not matter"),), header, section="[input]")
        logged = lots.spans.failures(lots.context.size)
        yield AtLots(doubt, listed.lot[listed.table[column].to_numpy() > logged[listed.lot]])
