"""Columns of names."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import as_text, distinct, mask, matches, trim
from ...config.input_keys import InputKeys
from ..files.sheet import Sheet
from ..files.stand_ins import NO_UTF8

_DITTO = r"""(?i)^(["'`´“”„″〃^↑|.…=–—-]{1,5}|-?(["″]|do)-|dit?to|do\.|idem|(same )?as above|s\.o\.)$"""
"""These stand for the name above, and so name no lot of their own."""


def read_names(
    sheet: Sheet, places: Sequence[int], fill_down: bool = False, keep_spaces: bool = False
) -> pa.DictionaryArray:
    """One column, or several joined by `/`. A row with any part blank has no name."""
    parts = [_read_part(sheet, place, fill_down, keep_spaces and len(places) == 1) for place in places]
    if len(parts) == 1:
        return parts[0]
    joined = pc.binary_join_element_wise(*(part.cast(pa.string()) for part in parts), "/")
    return joined.dictionary_encode()


def _read_part(sheet: Sheet, place: int, fill_down: bool, keep_spaces: bool) -> pa.DictionaryArray:
    column = sheet.column(place)
    if pa.types.is_floating(column.type):
        column = _whole_floats_as_written(column)
    codes, text = distinct(column) if pa.types.is_floating(sheet.column(place).type) else sheet.distinct(place)
    trimmed = trim(text)
    is_empty = mask(pc.equal(trimmed, ""))
    if keep_spaces or fill_down:
        is_empty = is_empty | matches(trimmed, _DITTO)
    blank = is_empty[codes] if is_empty.any() else None
    if fill_down and blank is not None:
        source = np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))
        codes, blank = codes[source], blank[source]
    if keep_spaces and pc.any(pc.starts_with(trimmed, "#")).as_py():  # A spreadsheet's error names no lot.
        is_error = matches(trimmed, r"^#([A-Z/0]+[!?]|N/A)$")[codes]
        blank = is_error if blank is None else blank | is_error
    if keep_spaces and (is_garbled := mask(pc.starts_with(trimmed, NO_UTF8))).any():
        blank = is_garbled[codes] if blank is None else blank | is_garbled[codes]
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=blank), text if keep_spaces else trimmed, safe=False)


def _whole_floats_as_written(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """One blank cell turns a column of integers to floats, and 20240115001 must not become 2.0240115001e+10."""
    is_whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**62))
    whole = pc.if_else(is_whole, column, None).cast(pa.int64(), safe=False).cast(pa.string())
    return as_text(pc.coalesce(whole, pc.if_else(pc.is_nan(column), None, column).cast(pa.string())))


def as_plain_numerals(names: pa.Array) -> pa.Array:
    """007 and 7.0 as 7. Other names stay as they are."""
    if not matches(names, r"^(0\d+|\d+\.0)$").any():
        return names
    return pc.replace_substring_regex(names, r"^0*(\d+?)(\.0)?$", r"\1")


def filled_roles(keys: InputKeys) -> Sequence[str]:
    """Those whose blank cells `fill_down` takes from the row above."""
    return ["lot"] if keys.fill_down is True else keys.fill_down or []
