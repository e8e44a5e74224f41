"""Which lots a scorecard is about, and the columns by which they are added up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import LotgateError, nearest
from ...base.lot_names import fold, fold_name
from ...base.period import Period
from ...stats.arrays import Array
from .lots import ScoredLots

UNKNOWN = "unknown"
_OWN_COLUMNS = ("group", "plan", "feed", "month", "quarter", "lot")


@dataclass(frozen=True)
class Choice:
    by: Sequence[str]
    where: Mapping[str, str]
    period: Period

    @property
    def words(self) -> str:
        conditions = "".join(f" with {column} = {value}" for column, value in self.where.items())
        return (
            f"Lots{conditions}, {self.period.words}"
            if self.period != Period()
            else f"Lots{conditions or ' of every date'}"
        )


def column_of(lots: ScoredLots, name: str) -> pa.Array:
    """Return each lot's value under a column of the lots file or one of lotgate's own. No lot is left without."""
    key, table = fold_name(name), lots.table
    if name != key and name in lots.cells:  # The lots file's own Month, say.
        return _listed(lots, name)
    if key == "month":
        return pc.utf8_slice_codeunits(table["day"], 0, 7).combine_chunks()
    if key == "quarter":
        month = pc.utf8_slice_codeunits(table["day"], 5, 7).cast(pa.int8())
        quarter = pc.divide(pc.add(month, 2), 3).cast(pa.string())
        return pc.binary_join_element_wise(pc.utf8_slice_codeunits(table["day"], 0, 4), quarter, "-Q").combine_chunks()
    if key == "group":
        return _in_one_spelling(table[key].fill_null(UNKNOWN).combine_chunks())
    if key in _OWN_COLUMNS:
        return table[key].fill_null("none" if key == "feed" else UNKNOWN).combine_chunks()
    return _listed(lots, name)


def _listed(lots: ScoredLots, name: str) -> pa.Array:
    """A header that was once spelt in another way is still the same column."""
    key = fold_name(name)
    columns = [cells.cast(pa.string()) for header, cells in lots.cells.items() if fold_name(header) == key]
    if not columns:
        known = list(dict.fromkeys([*_OWN_COLUMNS, *lots.cells]))
        raise LotgateError(
            f"{lots.source} has no column {name!r}.{nearest(name, known)} The columns are {', '.join(known[:40])}. "
            "Those of the lots file are kept by each audit that is given --lots."
        )
    return _in_one_spelling(pc.coalesce(*columns, UNKNOWN))


def _in_one_spelling(values: pa.Array) -> pa.Array:
    """Acme and ACME are one supplier, which is called by the spelling that sorts first."""
    spellings = pc.unique(values).sort()
    keys = fold(spellings, merge=True)
    return spellings.take(pc.index_in(keys, keys)).take(pc.index_in(values, spellings))


def chosen_rows(lots: ScoredLots, choice: Choice) -> tuple[Array, int]:
    """Return the rows of the chosen lots, and how many more in the period could not be told in or out."""
    first, last = choice.period.bounds
    day = lots.table["day"]
    in_period = pc.and_(pc.greater_equal(day, first), pc.less_equal(day, last)).to_numpy()
    if not in_period.any():
        span = pc.min_max(day).as_py()
        raise LotgateError(
            f"no lot is dated {choice.period.words}. Their dates run from {span['min']} to {span['max']}. Check --from "
            "and --to."
        )
    is_chosen, may_be_chosen = in_period.copy(), in_period.copy()
    for name, value in choice.where.items():
        values = column_of(lots, name)
        fits = np.asarray(pc.equal(fold(values, merge=True), fold_name(value)))
        if not fits.any():
            known = pc.unique(values)[:1000].to_pylist()
            raise LotgateError(f"no lot has {name} = {value!r}.{nearest(value, known)} Check --where.")
        is_chosen &= fits
        may_be_chosen &= fits | np.asarray(pc.equal(values, UNKNOWN))
    if not is_chosen.any():
        raise LotgateError(f"there is no lot{choice.words.removeprefix('Lots')}. Check --where, --from and --to.")
    return np.flatnonzero(is_chosen), int((may_be_chosen & ~is_chosen).sum())
