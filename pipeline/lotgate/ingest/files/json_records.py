"""JSON lines, or a JSON list of records. A number keeps its own digits, so that no name passes through a float."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.lot_names import SPACES
from ...stats.arrays import Array
from .decoding import to_utf8
from .problems import MOST_JSON_BYTES, Unreadable, check_columns, check_sparse_cells
from .sheet import Origin, Sheet

_SPACE = re.compile(r"\s*")
_DEEPEST = 20


class _Number(str):
    __slots__ = ()


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r:.60} stands twice")
    return record


def read_records(data: bytes) -> Sheet:
    """A record of a list is numbered from 1, and one of JSON lines by its line. A key that it lacks is a blank cell."""
    if len(data) > MOST_JSON_BYTES:
        raise Unreadable(
            f"it is over the limit of {MOST_JSON_BYTES >> 20} MiB for JSON. Save it as CSV or Parquet, or split it."
        )
    text, encoding, _ = to_utf8(data, None)
    columns: dict[str, list[str]] = {}
    rows: list[int] = []
    for row, record in _records(text.decode()):
        for name, cell in _cells(record, row):
            if name not in columns:
                columns[name] = []
                check_columns(len(columns))
            if len(cells := columns[name]) != len(rows):
                if len(cells) > len(rows):
                    raise Unreadable(f"row {row} has {name!r} twice. Keep one.")
                cells += [""] * (len(rows) - len(cells))
            cells.append(cell)
        rows.append(row)
        check_sparse_cells(len(rows) * len(columns), len(data))
    padded, numbers = [cells + [""] * (len(rows) - len(cells)) for cells in columns.values()], np.array(rows, np.int32)

    def is_number(place: int, chosen: Array) -> list[bool]:
        return [isinstance(padded[place][at], _Number) for at in np.searchsorted(numbers, chosen).tolist()]

    try:
        arrays = [pa.chunked_array([pa.array(cells, pa.string())]) for cells in padded]
        names = [name.encode().decode().strip(SPACES) for name in columns]
    except UnicodeError:
        raise Unreadable("a text in it has half of a \\u escape pair. Export it again.") from None
    return Sheet(names, arrays.__getitem__, numbers, Origin("json", encoding), is_number=is_number)


def _records(text: str) -> Iterator[tuple[int, Any]]:
    decoder = json.JSONDecoder(
        object_pairs_hook=_record, parse_int=_Number, parse_float=_Number, parse_constant=_Number
    )

    def after_space(at: int) -> int:
        found = _SPACE.match(text, at)
        return found.end() if found else at

    is_list = text.startswith("[", at := after_space(0))
    at, since, line, count = after_space(at + is_list), 0, 1, 0
    while at < len(text) or is_list:
        line, since, count = line + text.count("\n", since, at), at, count + 1
        try:
            record, at = decoder.raw_decode(text, at)
            at = after_space(at)
            is_last = is_list and text[at : at + 1] == "]" and after_space(at + 1) == len(text)
            if is_list and not is_last and not text.startswith(",", at):
                raise ValueError("a comma, or the list's closing bracket and the end of the file, must follow it")
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "it is nested too deeply" if isinstance(error, RecursionError) else error)
            raise Unreadable(
                f"record {count}, on line {line}, is not valid JSON: {cause}. The file may be cut off. Export it again."
            ) from None
        yield count if is_list else line, record
        if is_last:
            return
        at = after_space(at + is_list)


def _cells(record: Any, row: int, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """A record inside a record gives columns such as `unit.serial`."""
    if not isinstance(record, dict) or depth > _DEEPEST:
        raise Unreadable(
            f"row {row} is not a record of names and values, or is nested past the limit of {_DEEPEST}. Correct it."
        )
    for name, value in record.items():
        if isinstance(value, str):
            yield prefix + name, value
        elif isinstance(value, dict):
            yield from _cells(value, row, f"{prefix}{name}.", depth + 1)
        elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
            raise Unreadable(
                f"row {row} holds further records under {name!r}. Export those as the list, with one record "
                f"for each row."
            )
        else:
            yield (
                prefix + name,
                "" if value is None else ", ".join(map(str, value)) if isinstance(value, list) else str(value).lower(),
            )
