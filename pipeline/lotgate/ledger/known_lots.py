"""The lots that a feed has so far, as columns, to hold against all of tonight's at once."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold
from ..base.tables.cells import mask
from ..stats.arrays import Array
from .notes import Note
from .store import Store
from .tables import unescaped


class KnownLots:
    def __init__(self, store: Store, feed: str) -> None:
        rows = store.lots(feed)
        self.rows = {row.lot: row for row in rows}
        with store.damage():
            self.notes: dict[str, Note] = {unescaped(row.name): json.loads(row.note) for row in rows if row.note}
            self._keys = pa.array(self.rows, pa.string(), size=len(rows))
            self._names = pa.array([unescaped(row.name) for row in rows], pa.string())
            self._plans = pa.array([row.plan for row in rows], pa.string())
            self._fingerprints = pa.array([row.fingerprint for row in rows], pa.int64())

    @property
    def plan_ids(self) -> set[str]:
        return set(pc.unique(self._plans.drop_null()).to_pylist())

    def pins(self, plan_ids: list[str]) -> tuple[pa.Array, Array]:
        """Return the names of the lots that keep a plan, and that plan's place among these ids."""
        has_plan = self._plans.is_valid()
        places = pc.index_in(self._plans.filter(has_plan), pa.array(plan_ids, pa.string()))
        return self._names.filter(has_plan), places.to_numpy()

    def keys_of(self, names: pa.ChunkedArray, merge: bool) -> pa.Array:
        """Return each lot's key, or null for a new one. Its own spelling goes before any other."""
        names = names.combine_chunks()
        places = pc.index_in(names, self._names)
        if places.null_count and len(self._names):
            places = pc.coalesce(places, pc.index_in(fold(names, merge), fold(self._names, merge)))
        return self._keys.take(places)

    def other_than(self, keys: pa.Array) -> list[str]:
        return self._keys.filter(pc.invert(pc.is_in(self._keys, keys.drop_null()))).to_pylist()

    def keys_with_review(self, action: str) -> list[str]:
        names = [
            name
            for name, note in self.notes.items()
            if any(review["action"] == action for review in note.get("reviews", ()))
        ]
        return self._keys.filter(pc.is_in(self._names, pa.array(names, pa.string()))).to_pylist()

    def look_afresh_at(self, folded_names: list[str]) -> None:
        if folded_names:
            is_chosen = pc.is_in(fold(self._names, merge=True), pa.array(folded_names))
            self._fingerprints = pc.if_else(is_chosen, None, self._fingerprints)

    def differs(self, keys: pa.Array, fingerprints: Array) -> Array:
        known = self._fingerprints.take(pc.index_in(keys, self._keys))
        return ~mask(pc.equal(known, pa.array(fingerprints)))

    def absent(self, keys: pa.Array, fingerprint: int) -> list[str]:
        """Return the keys of the lots that are not among these, and were not already absent in the same way."""
        is_absent = ~mask(pc.is_in(self._keys, keys.drop_null()))
        is_news = ~mask(pc.equal(self._fingerprints, fingerprint))
        return self._keys.take(np.flatnonzero(is_absent & is_news)).to_pylist()
