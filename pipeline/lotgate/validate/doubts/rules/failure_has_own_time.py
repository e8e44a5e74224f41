"""Failures have the time of the whole test, and an unused column gives an earlier one for them alone: as a number, or
in a remark such as "failed at 24 h".
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.spans import any_of
from ....base.tables.cells import matches
from ....base.units import KNOWN
from ....ingest.words import topics
from ....stats.arrays import Array
from ..unused_column import UnusedColumn
from ..views import Evidence

ID = "failure_has_own_time"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("second_block",)
_CODES = 20
"""Under a header that says nothing, numbers up to this are more likely the codes of causes."""
_REMARK = r"(?i)(?:\b(?:at|after|bei|nach)\b|@) ?~?(?P<number>\d+(?:\.\d+)?) ?(?P<unit>[a-z]+)"


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    table, file = column.table, column.file
    if table.file_format.form != "unit rows" or table.has("failed_at") or not file.has_plain_times:
        return
    if column.holds_words and not table.has("last_good") and matches(column.words, _REMARK).any():
        what = "gives an earlier time for a failure. If it failed then, correct the log"
        yield column.shows(_earlier_failures(column, _in_remarks(column)), what)
    if column.is_about(
        rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.COUNTING}|{topics.LAST_LOOK}|{topics.DOWNTIME}|repair\w*"
    ):
        return
    rows = _earlier_failures(column, column.numbers)
    if rows.any() and not column.is_time and not column.is_about(f"{topics.FAILING}|at|when|found"):
        rows &= file.anywhere(column.survived) & file.anywhere(column.numbers > _CODES)
    yield column.shows(rows, "may give each failure's own time", column.as_role("failed_at", "it does"))


def _earlier_failures(column: UnusedColumn, own: Array) -> Array:
    """The failures at their lot's last time that have an earlier one in `own`, in lots where no survivor has."""
    if not (rows := column.failures > 0).any() or not (rows := rows & (own < column.time)).any():
        return rows
    lot = column.file.lot
    has_survivor = any_of(lot, column.survived & (own > 0) & (own < column.time), lot.max() + 1)
    return rows & column.is_at_last_time & ~has_survivor[lot]


def _in_remarks(column: UnusedColumn) -> Array:
    """Times in the plans' unit. A remark may round, so each is given a tenth more."""
    codes, text = column.table.sheet.distinct(column.place)
    found, ours = pc.extract_regex(text, _REMARK), column.file.times.unit
    words = pc.utf8_lower(pc.struct_field(found, "unit")).fill_null("").dictionary_encode()
    factors = [
        np.nan if not unit or (ours and ours.measure != unit.measure) else unit.size / (ours or unit).size
        for unit in map(KNOWN.get, words.dictionary.to_pylist())
    ]
    number = pc.struct_field(found, "number").cast(pa.float64()).to_numpy(zero_copy_only=False)
    return (1.1 * number * np.array(factors)[words.indices.to_numpy()])[codes]
