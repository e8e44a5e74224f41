"""Columns of cells of any Arrow type, as text and as codes into their distinct values."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...stats.arrays import Array
from ..lot_names import SPACES

Column: TypeAlias = pa.ChunkedArray
_MANY, _FEW = 10_000, 4

_HASHED_BYTES = 256
_AS_TWOS = bytes.maketrans(b"3456789", b"2222222")


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def as_text(values: Any) -> Any:
    """Each value as it would be written, and null as the empty string."""
    return values.cast(pa.string()).fill_null("")


def as_clock(durations: Any) -> Any:
    """Durations as h:mm:ss.ffffff, which no unit or decimal mark of a format can change. Null stays null."""
    ticks = durations.cast(pa.duration("us"), safe=False).cast(pa.int64())
    rest, parts = np.abs(np.asarray(ticks.fill_null(0))), []
    for size, digits in ((3_600_000_000, 1), (60_000_000, 2), (1_000_000, 2), (1, 6)):
        count, rest = np.divmod(rest, size)
        parts.append(pc.utf8_lpad(pa.array(count).cast(pa.string()), digits, "0"))
    hours, minutes, seconds, fraction = parts
    sign = pc.if_else(pc.less(ticks, 0), "-", "")
    return pc.binary_join_element_wise(sign, hours, ":", minutes, ":", seconds, ".", fraction, "")


def trim(text: Any) -> Any:
    if is_text(text.type) and not isinstance(text, pa.Scalar) and len(text) >= _MANY and _bytes_within(text, "!", "~"):
        return text
    return pc.utf8_trim(text, SPACES)


def has_only_numerals(column: Column) -> bool:
    """Whether no cell has anything but digits, signs and decimal marks. This looks at the bytes, and parses nothing."""
    if not is_text(column.type):
        return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))
    return _bytes_within(column, "+", "9") and not any((data == ord("/")).any() for data in _bytes_of(column))


def _bytes_within(text: Column | pa.Array, lowest: str, highest: str) -> bool:
    return all(data.min() >= ord(lowest) and data.max() <= ord(highest) for data in _bytes_of(text))


def _bytes_of(text: Column | pa.Array) -> Iterator[Array]:
    """Yield the bytes of the cells of each chunk that has any."""
    for chunk in text.chunks if isinstance(text, pa.ChunkedArray) else [text]:
        offsets = _offsets_of(chunk)
        if offsets[0] < offsets[-1]:
            yield np.frombuffer(chunk.buffers()[2], np.uint8)[offsets[0] : offsets[-1]]


def _offsets_of(text: pa.Array) -> Array:
    """Return where each string begins among the array's bytes, and where the last one ends."""
    if not len(text):
        return np.zeros(1, np.int32)
    kind = np.dtype(np.int64 if pa.types.is_large_string(text.type) else np.int32)
    return np.frombuffer(text.buffers()[1], kind, len(text) + 1, kind.itemsize * text.offset)


def mask(truth: Any) -> Array:
    return np.asarray(truth.fill_null(False))


def matches(text: Any, pattern: str) -> Array:
    return mask(pc.match_substring_regex(text, pattern))


def is_blank(column: Any) -> Array:
    if pa.types.is_floating(column.type):
        return mask(pc.is_null(column, nan_is_null=True))
    if pa.types.is_dictionary(column.type) or is_text(column.type):
        return mask(pc.equal(trim(as_text(column)), ""))
    return mask(column.is_null())


def sample_text(column: Column, rows: int) -> list[str]:
    """The filled cells among the first rows; or, if those are all blank, the first that are filled."""
    sample = [text for text in trim(as_text(column[:rows])).to_pylist() if text]
    return sample or trim(as_text(column.filter(~is_blank(column))[:rows])).to_pylist()


def distinct(column: Column) -> tuple[Array, pa.Array]:
    """A code for each row, and the text of each code. Cleaning then costs once a value, not once a row."""
    if not len(column):
        return np.zeros(0, np.int32), pa.array([], pa.string())
    if not pa.types.is_dictionary(column.type):
        plain = column if is_text(column.type) or pa.types.is_integer(column.type) else as_text(column)
        if len(plain) >= _MANY and (found := _distinct_if_in_runs(plain) or _distinct_if_few(plain)):
            return found
        return _distinct_by_hash(plain)
    if column.num_chunks == 1 and _is_coded_plainly(chunk := column.chunk(0)):
        return np.asarray(chunk.indices), chunk.dictionary
    # Each chunk has its own dictionary, which may repeat values or hold some that no row uses.
    places = [np.asarray(_with_null_last(chunk)) for chunk in column.chunks]
    used = [np.zeros(len(chunk.dictionary) + 1, bool) for chunk in column.chunks]
    parts = []
    for chunk, place, is_used in zip(column.chunks, places, used, strict=True):
        is_used[place] = True
        parts.append(pa.concat_arrays([as_text(chunk.dictionary), pa.array([""])]).filter(is_used))
    recode, values = distinct(pa.chunked_array(parts))
    codes, row, entry = np.empty(len(column), np.int32), 0, 0
    for place, is_used, part in zip(places, used, parts, strict=True):
        lookup = np.zeros(len(is_used), np.int32)
        lookup[is_used] = recode[entry : entry + len(part)]
        codes[row : row + len(place)] = lookup[place]
        row, entry = row + len(place), entry + len(part)
    return codes, values


def distinct_shapes(column: Column) -> tuple[Array, pa.Array]:
    """As `distinct`, for a search for words. Where there are many values, each digit above 2 stands as a 2.

    So a million serial numbers or numbered comments become a few thousand, and none gains or loses a 0 or a 1.
    """
    if not is_text(column.type) or len(column) < _MANY or len(pc.unique(column[:_MANY])) < _MANY // 100:
        return distinct(column)
    chunks = []
    for chunk in column.chunks:
        valid, offsets, data = chunk.buffers()
        shapes = pa.py_buffer(bytes(data or b"").translate(_AS_TWOS))
        chunks.append(pa.Array.from_buffers(chunk.type, len(chunk), [valid, offsets, shapes], offset=chunk.offset))
    return distinct(pa.chunked_array(chunks))


def on_all_cores(kernel: Callable[[Column], Column], column: Column) -> Column:
    """Arrow runs a kernel on one core, however long the column."""
    if len(column) < 100 * _MANY:
        return kernel(column)
    step = len(column) // pa.cpu_count() + 1
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        parts = pool.map(kernel, (column.slice(first, step) for first in range(0, len(column), step)))
        return pa.chunked_array([chunk for part in parts for chunk in part.chunks])


def _distinct_if_in_runs(column: Column) -> tuple[Array, pa.Array] | None:
    """Logs mostly come in order of lot, and comparing neighbours is several times as quick as hashing.

    That serves a column that is sorted, and one that seldom changes, as a lot's part number does.
    """

    def rises(values: Column) -> bool:
        return pc.all(pc.less_equal(values[:-1], values[1:]), min_count=0).as_py()

    def starts_run(values: Column) -> Array:
        return np.append(True, pc.not_equal(values[:-1], values[1:]).to_numpy())

    head = column[:1000]
    if column.null_count or not (rises(head) or starts_run(head).mean() < 1 / _FEW):
        return None
    is_new = starts_run(column)
    values = column if is_new.all() else column.filter(is_new)
    runs = np.cumsum(is_new, dtype=np.int32)
    runs -= 1
    if rises(values):
        return runs, as_text(values).combine_chunks()
    codes, text = _distinct_by_hash(values)
    return codes[runs], text


def _distinct_by_hash(column: Column) -> tuple[Array, pa.Array]:
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    codes = pa.chunked_array([chunk.indices for chunk in encoded.chunks]).to_numpy()
    return codes, as_text(encoded.chunks[-1].dictionary)


def _distinct_if_few(column: Column) -> tuple[Array, pa.Array] | None:
    """A status has a few words, which its first rows show. Looking them up can be shared among the cores."""
    values = pc.unique(column[:_MANY])
    if len(values) > _FEW or column.null_count:
        return None
    codes = on_all_cores(lambda part: pc.index_in(part, values), column)
    return None if codes.null_count else (codes.to_numpy(), as_text(values))


def _is_coded_plainly(chunk: pa.DictionaryArray) -> bool:
    """Whether its dictionary is in order, and each row has the next entry, as with serial numbers."""
    words = chunk.dictionary
    if chunk.null_count or words.null_count or words.type != pa.string() or not _MANY <= len(words) == len(chunk):
        return False
    return bool((np.diff(chunk.indices) == 1).all() and pc.all(pc.less(words[:-1], words[1:])).as_py())


def _with_null_last(chunk: pa.DictionaryArray) -> pa.Array:
    return chunk.indices.cast(pa.int32()).fill_null(len(chunk.dictionary)) if chunk.null_count else chunk.indices


def numbers(table: pa.Table, name: str, absent: float) -> Array:
    """A column of the canonical table. Rows from files that lack it, and all rows if none has it, get `absent`."""
    if name not in table.column_names:
        return np.broadcast_to(absent, table.num_rows)
    return filled(table[name], absent)


def filled(column: Column, absent: float) -> Array:
    return (column.fill_null(absent) if column.null_count else column).to_numpy()


def narrow(text: Any) -> Any:
    """Trimmed, with full-width digits and signs as plain ones. Other look-alikes stay: 10² is not 102."""
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        is_wide = pc.match_substring_regex(text, "^[ -~\uff01-\uff5e\u3000]*$")
        text = pc.if_else(is_wide, pc.utf8_normalize(text, "NFKC"), text)
    return trim(text)


def for_rows(texts: list[str], which: Array) -> pa.DictionaryArray:
    """For each row, one of a few texts."""
    encoded = pa.array(texts, pa.string()).dictionary_encode()
    return pa.DictionaryArray.from_arrays(np.asarray(encoded.indices)[which], encoded.dictionary)


def text_hashes(text: pa.Array) -> Array:
    """A number for each string, the same in every run: its bytes as the digits of a large odd base."""
    offsets = _offsets_of(text)
    data = np.frombuffer(text.buffers()[2] or b"", np.uint8)
    sizes = np.diff(offsets)
    shortest = int(sizes.min(initial=_HASHED_BYTES))
    if len(text) and sizes.max() == shortest:  # Serial numbers have one length, and so make a matrix.
        powers = np.uint64(0x100000001B3) ** np.arange(shortest, dtype=np.uint64)[::-1]
        return np.einsum("ij,j->i", data[offsets[0] : offsets[-1]].reshape(len(text), shortest), powers)
    rows, hashes = np.arange(len(text)), np.zeros(len(text), np.uint64)
    for place in range(min(int(sizes.max(initial=0)), _HASHED_BYTES)):
        rows = rows if place < shortest else rows[sizes[rows] > place]
        chosen = slice(None) if place < shortest else rows
        hashes[chosen] = hashes[chosen] * np.uint64(0x100000001B3) + data[offsets[:-1][chosen] + place]
    return hashes
