"""Two files write one lot number differently, as 007 and 7, and the other spelling has failures."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of, varies
from ....base.tables.cells import distinct
from ....ingest.columns.names import as_plain_numerals
from ..views import AtLots, LotsView

ID = "lot_number_spelt_twice"
CODE = WarningCode.SPLIT_LOT
WHEN_DECLARED = True


def in_lots(lots: LotsView) -> Iterator[AtLots]:
    """A spreadsheet drops the zeros of 007, and a data frame writes 101 as 101.0. One file would do so throughout."""
    records, context = lots.logged, lots.context
    by_lot = context.by_lot
    if len(by_lot.files) < 3 or not context.config.input.merge_lots:
        return
    if (plain := as_plain_numerals(by_lot.lots)) is by_lot.lots:
        return
    number, numbers = distinct(pa.chunked_array([plain]))
    has_failure = any_of(records.lot, records.failed | (records.failures > 0), context.size)
    others_failed = np.bincount(number, has_failure)[number] > has_failure
    evidence = "A lot with failures, in another file, has the same number, as 007, 7 and 7.0 do. Spell it one way."
    answer = Answer("merge_lots = false", "they are different lots")
    chosen = np.flatnonzero(others_failed & varies(number, by_lot.home, len(numbers))[number])
    yield AtLots(Doubt(evidence, (answer,), section="[input]"), chosen)
