"""No column names the lots, so the file was read as one. An unused column could name them, and one of its groups
would not be accepted alone.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of
from ....base.tables.cells import matches
from ....base.verdicts import ACCEPT
from ....ingest.columns.dates import holds_dates
from ....ingest.columns.names import read_names
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..views import AtRows, FileView, LotsView, VerdictView

ID = "lots_pooled"
CODE = WarningCode.SPLIT_LOT
_NO_LOT = (
    rf"{topics.PEOPLE_AND_PLACES}|{topics.MODES}|{topics.CONDITIONS}|{topics.FAILING}|{topics.ALLOWANCE}|{topics.TIME}|"
    r"deg\w*|stress|load|current|speed|power|notes?|comments?|remarks?|sex|gender|indicator|flag|status|result|"
    r"socket|slot|position|channel|station|shelf|bay|cell|zone|cost|machine|engine|vehicle|system|serial\w*"
)
"""These say how or where units were tested, or what became of them. They do not say which were made together."""
_MOST_COLUMNS = 4


def keeps(file: FileView) -> dict[str, pa.Array]:
    table, sheet = file.table, file.table.sheet
    if table.has("lot") or "lot" in file.keys.mapped:
        return {}
    places = [
        place
        for place in table.file_format.watched
        if place not in sheet.fractional
        and not topics.is_about(sheet.names[place], _NO_LOT)
        and header_words(sheet.names[place]).unit is None
        and not matches(sheet.distinct(place)[1], r"^-?\d*[.,]\d+$").any()
        and not holds_dates(sheet.column(place))
    ]
    return {sheet.names[place]: read_names(sheet, [place]) for place in places[:_MOST_COLUMNS]}


def could_be_lots(lots: LotsView) -> Iterator[tuple[str, Array, Array]]:
    """Each header, each record's group under it, and the lots that it splits into groups of two units or more."""
    records, size = lots.records, lots.context.size
    for header, column in lots.kept(ID, records).items():
        group, _ = records.names(column)
        order, groups = sort_into_runs([records.lot, group])
        count = np.bincount(records.lot[order[groups.starts]], minlength=size)
        units = np.bincount(records.lot, np.nan_to_num(records.count, nan=2), size)
        yield header, group, (count > 1) & (2 * count <= units) & ~any_of(records.lot, group < 0, size)


def question(headers: list[str], file_format: FileFormat) -> Doubt:
    answers = [Answer(file_format.keys.columns_line(lot=header), f"{header!r} names the lots") for header in headers]
    answers.append(Answer(file_format.keys.columns_line(lot=""), "each file is one lot"))
    evidence = f"The file was read as one lot, but the column {' or '.join(map(repr, headers))} could name its lots."
    return Doubt(evidence, tuple(answers), headers[0])


def in_verdicts(decided: VerdictView) -> Iterator[AtRows]:
    # A lot that has just its stated number of units is one lot.
    is_open = decided.accepted & (decided.units != decided.lots.context.stated_units)
    for header, group, is_split in could_be_lots(decided.lots):
        firsts, verdict = decided.decide_parts(is_open & is_split, group)
        yield AtRows(partial(question, [header]), firsts[verdict != ACCEPT])
