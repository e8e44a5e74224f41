"""A number that changes when a lot's data does, by which `diff` tells new data from a new plan."""

import zlib
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyarrow as pa

from ...base.report_files import LISTED_CELLS
from ...base.tables.cells import filled, is_text, numbers, text_hashes
from ...ingest.layouts.records import Records
from ...stats.arrays import Array
from .roster import Roster

_CHUNK = 1 << 15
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
    for rows in _chunks(len(table)):
        part = table[rows]
        hashed = _mix(part["time"].to_numpy(), 3) + part["failed"].to_numpy()
        for salt, name in enumerate(("start", "last_good", "failures"), 4):
            if name in part.column_names:
                hashed += _mix(numbers(part, name, np.nan), salt)
        hashed = _scramble(hashed)
        if "count" in part.column_names:
            hashed *= _as_weights(numbers(part, "count", 1.0))
        np.add.at(total, records.lot[rows], hashed)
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
        hashers = [_hasher(source, name, zlib.crc32(b"doubt" if name in clues else name.encode())) for name in others]
        for rows in _chunks(len(source)):
            hashed = np.sum([hashes_of(rows) for hashes_of in hashers], axis=0, dtype=np.uint64)
            if source is records:  # It matters which row a name or a note belongs to.
                hashed = _scramble(hashed + _mix(source.time[rows], 3) + source.failed[rows]) * (hashed != 0)
                if source.has("count"):
                    hashed *= _as_weights(source.count[rows])
            np.add.at(total, source.lot[rows], hashed)
    return total.view(np.int64)


def _hasher(source: Records, name: str, salt: int) -> Callable[[slice], Array]:
    """Return what hashes some rows of a column. A blank, a zero that is a code, and false all add nothing."""
    column = source.table[name]
    if pa.types.is_dictionary(column.type) or is_text(column.type):
        codes, text = source.names(name)
        of_text = _scramble(text_hashes(text) + np.uint64(salt))
        of_code = np.append(of_text, np.uint64(0))  # A blank has the code -1.
        return lambda rows: of_code[codes[rows]]
    values = filled(column.cast(pa.float64()), np.nan)
    if not pa.types.is_floating(column.type):
        values = np.where(values > 0, values, np.nan)
    return lambda rows: _mix(values[rows], salt)


def _chunks(size: int) -> Iterator[slice]:
    """Yield stretches of rows that fit the processor's cache."""
    return (slice(first, first + _CHUNK) for first in range(0, size, _CHUNK))


def _as_weights(counts: Array) -> Array:
    return np.clip(np.nan_to_num(counts, nan=1), 0, 1e15).astype(np.uint64)
