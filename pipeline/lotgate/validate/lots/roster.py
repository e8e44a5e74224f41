"""The lots of a run: their names in order, the lot of each row, and what the lots file says of each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import WarningCode
from ...base.findings.by_lot import LotFindings
from ...base.lot_names import fold
from ...base.tables.cells import distinct, trim
from ...ingest.file_index import Files
from ...stats.arrays import Array


@dataclass(frozen=True)
class Roster:
    names: pa.Array
    of_row: Array
    in_log: Array
    is_listed: Array
    """In the lots file, from which the rest comes."""
    plan: pa.Array
    units: Array
    elapsed: Array
    recorded: Array
    listed: pa.Table
    """The lots file's rows, of which there may be none."""
    of_listing: Array

    def as_listed(self, name: str, kind: pa.DataType) -> pa.Array:
        """A column of the lots file, for every lot."""
        if name not in self.listed.column_names:
            return pa.nulls(len(self.names), kind)
        place = np.full(len(self.names), -1)
        place[self.of_listing] = np.arange(len(self.of_listing))
        return self.listed[name].cast(kind).combine_chunks().take(pa.array(place, mask=place < 0))

    def places_of(self, names: Any, merge: bool) -> Array:
        """Where these lots stand, in any spelling; or -1."""
        names = names if isinstance(names, pa.Array) else pa.array(names, pa.string())
        return np.asarray(pc.index_in(fold(names, merge), fold(self.names, merge)).fill_null(-1))


def enrol(rows: pa.Table, listed: pa.Table | None, files: Files, merge: bool) -> tuple[Roster, LotFindings]:
    """Number the lots in the order of their names."""
    columns = [rows["lot"], *([] if listed is None else [listed["lot"]])]
    spelling, spellings = distinct(pa.chunked_array([chunk for c in columns for chunk in c.chunks], rows["lot"].type))
    names, lot_of_spelling = _merge(spellings, merge)
    of_row, of_listing = np.split(lot_of_spelling[spelling], [len(rows)])
    last = len(files.names) - 1
    home = np.full(len(names), last, np.int32)
    np.minimum.at(home, of_row, rows["file"].to_numpy())
    by_lot = LotFindings(names, files.names, home)
    if len(names) < len(spellings):
        _warn_of_merging(by_lot, spellings, lot_of_spelling)

    def from_listing(name: str, absent: float) -> Array:
        values = np.full(len(names), absent)
        if listed is not None:
            values[of_listing] = listed[name].to_numpy()
        return values

    place = np.full(len(names), -1)
    place[of_listing] = np.arange(len(of_listing))
    plan = pa.nulls(len(names), pa.string())
    if listed is not None:
        plan = listed["plan"].cast(pa.string()).combine_chunks().take(pa.array(place, mask=place < 0))
        fault = from_listing("fault", 0)
        # Of two rows for one lot the later is kept above, and both have a fault.
        bad = np.flatnonzero(fault)
        by_lot.refuse_for_rows(bad, fault[bad], np.full(len(bad), last), from_listing("row", 0)[bad])
    units, elapsed = from_listing("units", np.nan), from_listing("elapsed", np.nan)
    recorded, rows = from_listing("recorded", -1), pa.table({}) if listed is None else listed
    return Roster(names, of_row, home < last, place >= 0, plan, units, elapsed, recorded, rows, of_listing), by_lot


def _merge(spellings: pa.Array, merge: bool) -> tuple[pa.Array, Array]:
    """The sorted names, and each spelling's place among them. A lot is called by its shortest, then first, spelling."""
    group, keys = distinct(pa.chunked_array([fold(spellings, merge)]))
    names = trim(spellings) if merge else spellings
    if len(keys) < len(spellings):
        table = pa.table({"group": group, "length": pc.binary_length(names), "name": names})
        order = np.asarray(pc.sort_indices(table, [(column, "ascending") for column in table.column_names]))
        names = names.take(order[np.flatnonzero(np.diff(group[order], prepend=-1))])
    order = np.asarray(pc.sort_indices(names))
    rank = np.empty(len(names), np.int32)
    rank[order] = np.arange(len(names))
    return names.take(order), rank[group]


def _warn_of_merging(by_lot: LotFindings, spellings: pa.Array, lot: Array) -> None:
    sizes = np.bincount(lot)
    order = pc.sort_indices(pa.table({"lot": lot, "name": spellings}), [("lot", "ascending"), ("name", "ascending")])
    lists = pa.ListArray.from_arrays(np.append(0, np.cumsum(sizes)), spellings.take(order))
    by_lot.warn(
        WarningCode.MERGED_LOTS,
        sizes > 1,
        "'{spellings}' differ only in case, outer spaces or Unicode form, and count as one lot. To keep them apart, "
        "set [input] merge_lots = false.",
        spellings=pc.binary_join(pc.list_slice(lists, 0, 5), "', '"),
    )
