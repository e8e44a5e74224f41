"""The doubt that two lots are one, whose name was written in two ways."""

import numpy as np
import pyarrow as pa

from ..columns.names import as_plain_numerals
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..layouts.layout import Terms
from ..layouts.records import Records
from ..spans import any_of, varies
from ..tables.cells import distinct


def doubt_numerals(records: Records, terms: Terms) -> None:
    """A spreadsheet drops the zeros of 007, and a data frame writes 101 as 101.0. One file would do so throughout."""
    ledger = terms.ledger
    if len(ledger.files) < 3 or not terms.config.input.merge_lots:
        return
    if (plain := as_plain_numerals(ledger.lots)) is ledger.lots:
        return
    number, numbers = distinct(pa.chunked_array([plain]))
    has_failure = any_of(records.lot, records.failed | (records.failures > 0), terms.size)
    others_failed = np.bincount(number, has_failure)[number] > has_failure
    evidence = "A lot with failures, in another file, has the same number, as 007, 7 and 7.0 do. Spell it one way."
    answer = Answer("merge_lots = false", "they are different lots")
    lots = np.flatnonzero(others_failed & varies(number, ledger.home, len(numbers))[number])
    ledger.doubt(Doubt(Caution.SPLIT_LOT, evidence, (answer,), first_is_cautious=False), lots)
