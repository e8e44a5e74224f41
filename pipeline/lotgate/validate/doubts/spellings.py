"""One lot under two names that are not merged, so that its failures stand apart from its survivors."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.lot_names import SPACES, fold
from ...base.settings import Settings
from ...base.spans import any_of, varies
from ...base.tables.cells import distinct, matches
from ...ingest.columns.names import as_plain_numerals
from ...stats.arrays import Array
from .rule import Rule
from .views import AtLots, LotsView

_ODD_SPACE = f"  |[{SPACES.replace(' ', '')}]"
_NO_WIDTH = "[\u200b\ufeff]"


def _other_spelling_failed(lots: LotsView, same_name: Array) -> Array:
    """`same_name` has a number for each lot, which its other spellings share."""
    records = lots.logged
    has_failure = any_of(records.lot, records.failed | (records.failures > 0), lots.context.size)
    return np.bincount(same_name, has_failure)[same_name] > has_failure


def _spell_it_one_way(evidence: str) -> Doubt:
    answer = Answer(Settings(merge_lots=False), "they are different lots")
    return Doubt(f"{evidence} Spell it one way.", (answer,), section="[input]")


def _lot_number_spelt_twice(lots: LotsView) -> Iterator[AtLots]:
    """A spreadsheet drops the zeros of 007, and a data frame writes 101 as 101.0. One file would do so throughout."""
    context = lots.context
    by_lot = context.by_lot
    has_several_logs = len(by_lot.files) > 2  # The last entry is for the lots file.
    if not (has_several_logs or lots.is_finished.any()) or not context.config.input.merge_lots:
        return
    plain_names = as_plain_numerals(by_lot.lots)
    if plain_names is by_lot.lots:
        return
    number, numbers = distinct(pa.chunked_array([plain_names]))
    is_in_several_files = varies(number, by_lot.home, len(numbers))[number]
    doubt = _spell_it_one_way("Another lot, which has failures, has the same number, as 007, 7 and 7.0 do.")
    yield AtLots(doubt, np.flatnonzero(_other_spelling_failed(lots, number) & (is_in_several_files | lots.is_finished)))


LOT_NUMBER_SPELT_TWICE = Rule(
    id="lot_number_spelt_twice",
    code=WarningCode.SPLIT_LOT,
    looks_for=(
        "One lot number is written in two ways, as 007 and 7, and the other spelling has failures. With no finished "
        "format, this counts only between files."
    ),
    under_strict=True,
    in_lots=_lot_number_spelt_twice,
)


def _lot_name_spaced_twice(lots: LotsView) -> Iterator[AtLots]:
    names = lots.context.by_lot.lots
    if not lots.context.config.input.merge_lots or not matches(names, _ODD_SPACE).any():
        return
    as_seen = pc.replace_substring_regex(pc.replace_substring_regex(names, _NO_WIDTH, ""), f"[{SPACES}]+", " ")
    same_name, _ = distinct(pa.chunked_array([fold(as_seen, merge=True)]))
    doubt = _spell_it_one_way("Another lot, which has failures, has the same name but for a doubled or unusual space.")
    yield AtLots(doubt, np.flatnonzero(_other_spelling_failed(lots, same_name)))


LOT_NAME_SPACED_TWICE = Rule(
    id="lot_name_spaced_twice",
    code=WarningCode.SPLIT_LOT,
    looks_for="Two lots' names differ only by a doubled, no-break or invisible space, and the other lot has failures.",
    under_strict=True,
    in_lots=_lot_name_spaced_twice,
)
