"""A number that changes when a lot's data does, by which `diff` tells new data from a new plan."""

import zlib
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.report_files import LISTED_CELLS
from ...base.tables.cells import distinct, is_text, mask, numbers, text_hashes
from ...ingest.layouts.records import Records
from ...stats.arrays import Array
from .roster import Roster

_CHUNK = 1 << 17
_SALTS = {"temperature": 9, "voltage": 10, "humidity": 11, "swing": 12}
_IN_FIRST = (
    "lot",
    "time",
    "failed",
    "count",
    "start",
    "last_good",
    "failures",
    "file",
    "row",
    "unit_seconds",
    "weight",
    "place",
)


def fingerprints(records: Records, roster: Roster, conditions: dict[str, Array]) -> Array:
    """A sum over units, so it ignores row order, the split over files, and whether like units share a row.

    Stored reports hold these values, so the recipe must not change. `whole_fingerprints` covers the rest.
    """
    table = records.table
    total = _mix(roster.units, 1) + _mix(roster.elapsed, 2)
    for name, values in conditions.items():
        total += _mix(values, _SALTS[name])
    for first in range(0, len(table), _CHUNK):
        part = table.slice(first, _CHUNK)
        hashed = _mix(part["time"].to_numpy(), 3) + part["failed"].to_numpy()
        for salt, name in enumerate(("start", "last_good", "failures"), 4):
            if name in part.column_names:
                hashed += _mix(numbers(part, name, np.nan), salt)
        hashed = _scramble(hashed)
        if "count" in part.column_names:
            hashed *= np.clip(np.nan_to_num(numbers(part, "count", 1.0), nan=1), 0, 1e15).astype(np.uint64)
        np.add.at(total, records.lot[first : first + _CHUNK], hashed)
    return total.view(np.int64)


def _mix(values: Array, salt: int) -> Array:
    """A blank adds nothing, like a column that is not there."""
    return _scramble((values + 0.0).view(np.uint64) + np.uint64(salt)) * ~np.isnan(values)


def _scramble(bits: Array) -> Array:
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return bits ^ (bits >> np.uint64(29))


def whole_fingerprints(records: Records, roster: Roster, clues: Mapping[str, object], first: Array) -> Array:
    """The first fingerprint, with every other column that was read. Each is salted by its name, not by its place."""
    total = first.view(np.uint64).copy()
    for source in (records, Records(roster.listed, roster.of_listing)):
        others = [
            name
            for name in source.table.column_names
            if name not in (*_IN_FIRST, "recorded", "decided", "by", "reason", "shown", LISTED_CELLS, "plan")
        ]
        # A doubt's name follows its wording, and a clue's values may be those of a whole file.
        others = [name for name in others if name not in clues or pa.types.is_boolean(source.table[name].type)]
        if not others or not len(source):
            continue
        hashed = np.zeros(len(source), np.uint64)
        for name in others:
            hashed += _of_column(source, name, zlib.crc32(b"doubt" if name in clues else name.encode()))
        if source is records:  # It matters which row a name or a note belongs to.
            hashed = _scramble(hashed + _mix(source.time, 3) + source.failed) * (hashed != 0)
            hashed *= np.clip(np.nan_to_num(source.count, nan=1), 0, 1e15).astype(np.uint64)
        np.add.at(total, source.lot, hashed)
    return total.view(np.int64)


def _of_column(source: Records, name: str, salt: int) -> Array:
    """A blank, a zero that is a code, and false all add nothing, like a column that is not there."""
    column = source.table[name]
    if pa.types.is_dictionary(column.type) or is_text(column.type):
        codes, text = distinct(column)
        return (_scramble(text_hashes(text) + np.uint64(salt)) * mask(pc.not_equal(text, "")))[codes]
    values = column.cast(pa.float64()).fill_null(np.nan).to_numpy()
    return _mix(values if pa.types.is_floating(column.type) else np.where(values > 0, values, np.nan), salt)
