"""Each lot's disposition when tonight's files are all that is known of it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import distinct
from .disposition import judge
from .facts import Entry, Fact, Listed, Seen, Sighting


def words_in(lots: pa.Table) -> pa.ChunkedArray:
    """Return the lots file's word on each lot. That a lot is still running is no decision."""
    verdicts_on_record = pc.if_else(pc.equal(lots["recorded"], "continue"), None, lots["recorded"])
    return pc.coalesce(lots["decided"], verdicts_on_record)


def first_dispositions(lots: pa.Table) -> pa.Array:
    """Judge each pair of a verdict and a word once, as a lot's first night."""
    verdict_codes, verdicts = distinct(lots["verdict"])
    word_codes, words = distinct(words_in(lots))
    table = [_first_night(verdict, word or None) for verdict in verdicts.to_pylist() for word in words.to_pylist()]
    return pa.array(table, pa.string()).take(verdict_codes.astype(np.int64) * len(words) + word_codes)


def _first_night(verdict: str, word: str | None) -> str:
    facts: tuple[Fact, ...] = (Seen(Sighting(verdict, verdict)), Listed(word))
    return judge([Entry(facts)])[1].disposition
