"""JSON lines, or a JSON list of records. A number keeps its own digits, so that no name passes through a float."""

import codecs
import io
import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.lot_names import SPACES
from ...base.settings import Settings
from ...base.tables.cells import Column, is_blank
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..words.headers import same_name
from . import problems, stand_ins
from .decoding import to_utf8
from .problems import Unreadable, check_columns, check_sparse_cells
from .sheet import Origin, Sheet

_SPACE = re.compile(r"\s*")
_DEEPEST = 20
_ROWS_A_BATCH = 10_000


class _Number(str):
    __slots__ = ()


@dataclass(frozen=True)
class _Stretch:
    """Some consecutive cells of one column."""

    first: int
    cells: pa.Array
    is_number: Array


@dataclass
class _Nesting:
    """What becomes of the lists and records inside a record."""

    expected: Collection[str]
    """The headers that the config names."""
    own_columns: set[str]
    """The keys that are columns themselves, as `_squeezed` spells them. A record under one fills its cell."""
    record_keys: set[str] = field(default_factory=set)
    """The keys under which a record was met."""


@lru_cache(maxsize=1 << 12)
def _squeezed(key: str) -> str:
    return same_name(key).replace(" ", "")


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r:.60} stands twice")
    return record


def headers_named(keys: InputKeys) -> list[str]:
    mapped = [header for headers in keys.mapped.values() for header in headers]
    return [*mapped, *keys.unused, *keys.ignore, *keys.checks, *keys.skip_rows]


def read_records(data: bytes, expected: Collection[str] = ()) -> Sheet:
    """A record of a list is numbered from 1, and one of JSON lines by its line. A key that it lacks is a blank cell.

    `expected` has the headers that the config names.
    """
    problems.check_json_size(len(data))
    text, encoding, _ = to_utf8(data, None)
    try:
        stretches, numbers = _columns(text, len(data), expected)
        keys = [key.encode().decode() for key in stretches]
    except UnicodeError:
        raise Unreadable("a text in it has half of a \\u escape pair. Export it again.") from None
    except RecursionError:
        raise _too_deep("a record") from None

    @cache
    def whole(key: str) -> tuple[Column, Array]:
        return _joined(stretches.get(key, []), len(numbers))

    blank = [key for key in keys if is_blank(whole(key)[0][:100]).all() and is_blank(whole(key)[0]).all()]
    keys = _with_null_records_opened(keys, blank, expected)

    def is_number(place: int, chosen: Array) -> list[bool]:
        return whole(keys[place])[1][np.searchsorted(numbers, chosen)].tolist()

    names = [key.strip(SPACES) for key in keys]
    return Sheet(names, lambda place: whole(keys[place])[0], numbers, Origin("json", encoding), is_number=is_number)


def _with_null_records_opened(keys: list[str], blank: list[str], expected: Collection[str]) -> list[str]:
    """`"fa": null` is no column of its own where `fa` stands for a record: it leaves `fa.mode` blank."""
    keys = list(keys)
    for key in blank:
        inside = [name for name in dict.fromkeys([*keys, *expected]) if name.startswith(f"{key}.")]
        keys += [name for name in inside if name not in keys]
        if inside and key not in expected:
            keys.remove(key)
    return keys


def _columns(text: bytes, size: int, expected: Collection[str]) -> tuple[dict[str, list[_Stretch]], Array]:
    """A key that has values in some rows and records in others shows only at the end, and takes a second pass."""
    nesting = _Nesting(expected, set(map(_squeezed, expected)))
    stretches, numbers = _gather(_records(text), size, nesting)
    mixed = {
        _squeezed(key)
        for key in nesting.record_keys
        if not all(is_blank(stretch.cells).all() for stretch in stretches.get(key, []))
    }
    if mixed <= nesting.own_columns:
        return stretches, numbers
    nesting.own_columns |= mixed
    return _gather(_records(text), size, nesting)


def _gather(
    records: Iterator[tuple[int, Any]], size: int, nesting: _Nesting
) -> tuple[dict[str, list[_Stretch]], Array]:
    """Return each key's cells, and each row's number. Only one batch at a time is held as Python's strings."""
    stretches: dict[str, list[_Stretch]] = {}
    numbers, count = [np.zeros(0, np.int32)], 0
    while True:
        columns: dict[str, list[str]] = {}
        rows: list[int] = []
        for row, record in islice(records, _ROWS_A_BATCH):
            for name, cell in _cells(record, row, nesting):
                if name not in columns:
                    columns[name] = []
                    stretches.setdefault(name, [])
                    check_columns(len(stretches))
                if len(cells := columns[name]) != len(rows):
                    if len(cells) > len(rows):
                        raise Unreadable(f"row {row} has {name!r} twice. Keep one.")
                    cells += [""] * (len(rows) - len(cells))
                cells.append(cell)
            rows.append(row)
            check_sparse_cells((count + len(rows)) * len(stretches), size)
        if not rows:
            return stretches, np.concatenate(numbers)
        for name, cells in columns.items():
            stretches[name].append(_as_stretch(count, cells))
        numbers.append(np.array(rows, np.int32))
        count += len(rows)


def _as_stretch(first: int, cells: list[str]) -> _Stretch:
    """2610.0 is the number 2610, which pandas writes so whenever its column has a blank."""
    is_number, text = np.array([type(cell) is _Number for cell in cells], bool), pa.array(cells, pa.string())
    if is_number.any():
        text = pc.if_else(is_number, pc.replace_substring_regex(text, r"\.0+$", ""), text)
    return _Stretch(first, text, is_number)


def _joined(stretches: list[_Stretch], count: int) -> tuple[Column, Array]:
    chunks, is_number, end = [], np.zeros(count, bool), 0
    for stretch in stretches:
        chunks += [pa.repeat("", stretch.first - end), stretch.cells]
        end = stretch.first + len(stretch.cells)
        is_number[stretch.first : end] = stretch.is_number
    chunks.append(pa.repeat("", count - end))
    return pa.chunked_array([chunk for chunk in chunks if len(chunk)], pa.string()), is_number


class _Window:
    """The text around the place that is being read. The parser never sees more, however long a record is."""

    def __init__(self, data: bytes) -> None:
        self._file, self._size = io.BytesIO(data), len(data)
        self._decoder = codecs.getincrementaldecoder("utf-8")()
        self.text, self.at, self.line = "", 0, 1

    @property
    def is_last(self) -> bool:
        return self._file.tell() == self._size

    def move_to(self, at: int) -> None:
        """Go to the first character from there on that is no space, with a whole record's length in view."""
        while True:
            space = _SPACE.match(self.text, at)
            at = space.end() if space else at
            self.line += self.text.count("\n", self.at, at)
            self.at = at
            if len(self.text) - at > problems.LONGEST_RECORD or self.is_last:
                return
            self.text = self.text[at:] + self._decoder.decode(self._file.read(problems.LONGEST_RECORD // 4 + 1))
            at = self.at = 0

    def skips(self, mark: str) -> bool:
        if found := self.text.startswith(mark, self.at):
            self.move_to(self.at + 1)
        return found

    @property
    def is_at_end(self) -> bool:
        return self.at == len(self.text)


def _records(data: bytes) -> Iterator[tuple[int, Any]]:
    decoder = json.JSONDecoder(
        object_pairs_hook=_record, parse_int=_Number, parse_float=_Number, parse_constant=_Number
    )
    window, count = _Window(data), 0
    window.move_to(0)
    is_list = window.skips("[")
    while is_list or not window.is_at_end:
        line, count = window.line, count + 1
        try:
            record, end = decoder.raw_decode(window.text, window.at)
            window.move_to(end)
            is_last = is_list and not window.skips(",")
            if is_last and not (window.skips("]") and window.is_at_end):
                raise ValueError("a comma, or the list's closing bracket and the end of the file, must follow it")
        except (ValueError, RecursionError) as error:
            raise _bad_record(f"record {count}, on line {line},", error, window) from None
        yield count if is_list else line, record
        if is_last:
            return


def _too_deep(where: str) -> Unreadable:
    return Unreadable(f"{where} is nested past the limit of {_DEEPEST} levels. Export one flat record for each row.")


def _bad_record(where: str, error: Exception, window: _Window) -> Unreadable:
    if isinstance(error, RecursionError):
        return _too_deep(where)
    cause = getattr(error, "msg", str(error))
    got_far = getattr(error, "pos", 0) - window.at > problems.LONGEST_RECORD - len("-Infinity")
    if not window.is_last and (got_far or cause.startswith("Unterminated string")):
        return Unreadable(
            f"{where} is over the limit of {problems.LONGEST_RECORD >> 20} MiB for a record. Export one record for "
            "each row, without long lists such as waveforms."
        )
    return Unreadable(f"{where} is not valid JSON: {cause}. The file may be cut off. Export it again.")


def _list_cell(items: list[Any], name: str, row: int, expected: Collection[str]) -> str:
    """Records in a list may be rows of the log, so they are passed over only under a key that the config names."""
    if not any(isinstance(item, dict | list) for item in items):
        return ", ".join(map(str, items))
    if name not in expected:
        raise Unreadable(
            f"row {row} holds further records under {name!r}. If they are the log, export them as the list, with one "
            "record for each row.",
            Settings(ignore=[name]).when("they do not matter"),
        )
    return stand_ins.of_type("list of records")


def _cells(record: Any, row: int, nesting: _Nesting, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """A record inside a record gives columns such as `unit.serial`."""
    if not isinstance(record, dict):
        raise Unreadable(f"row {row} is not a record of names and values. Correct it.")
    if depth > _DEEPEST:
        raise _too_deep(f"row {row}")
    for name, value in record.items():
        if isinstance(value, str):
            yield prefix + name, value
        elif isinstance(value, dict):
            yield from _cells(value, row, nesting, f"{prefix}{name}.", depth + 1)
            nesting.record_keys.add(prefix + name)
            if _squeezed(prefix + name) in nesting.own_columns:
                yield prefix + name, str(value)
        elif isinstance(value, list):
            yield prefix + name, _list_cell(value, prefix + name, row, nesting.expected)
        else:
            yield prefix + name, "" if value is None else str(value).lower()
