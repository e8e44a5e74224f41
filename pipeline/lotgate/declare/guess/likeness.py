"""Which files of a bundle would be understood alike, each taken alone.

Most choices about a column rest on the kinds of cell that it has: a blank, a decimal comma, the code 2, the word
"censored". So files are alike if each column has the same kinds in them. For any other choice, the guide
gives each file's `traits`. Rules need neither: they look at each stacked file by itself.
"""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import Column, distinct, is_blank, mask, matches
from ...base.units import KNOWN
from ...ingest.columns.dates import DATE, order_signs
from ...ingest.columns.numbers import MISSING
from ...ingest.columns.skipping import split_skipped
from ...ingest.columns.totals_row import LABEL
from ...ingest.file_format import NUMBER_ROLES, FileFormat
from ...ingest.files.guide import HeaderGuide
from ...ingest.files.sheet import Sheet
from ...ingest.words.statuses import UNKNOWN, clean_words, meanings_of
from ...stats.arrays import Array

_CODED = (r"0", r"1", r"2", r"0[.,]0?", r"1[.,]0?", r"2[.,]0?", r"\d{1,3}|1000", r"\d+\.0?0?", r"\d+,0?0?")
"""Kinds that matter in a status or an unused column, but not in a time or a count."""
_NUMERALS = (
    *_CODED,
    r"\d+",
    r"[1-9]\d{0,2}\.\d{3}",
    r"\d+\.\d+",
    r"[1-9]\d{0,2},000",
    r"[1-9]\d{0,2},\d{3}",
    r"\d+,\d+",
    r"\d+(\.\d\d?)?\+",
    r"0/\d+",
    r"\d+/\d+",
    r"\d{4}-\d\d-\d\d([T ][\d:.]+)?",
    r"\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[-+]\d\d:?\d\d)",
)
"""The first that a cell fits is its kind."""
_BLANK, _DATE, _OTHER, _FOOTER, _UNIT, _FIRST_WORD = range(len(_NUMERALS), len(_NUMERALS) + 6)
_IS_NUMERAL = (1 << _BLANK) - 1
_MOST_KINDS = 62
_CODES = r"^(\pL|true|false|yes|no|none|nein)$"
_NAME_ROLES = ("lot", "unit", "plan", "position")


def alike(sheet: Sheet, file: Array, guide: HeaderGuide) -> list[Array]:
    """Groups of files. `file` numbers the rows' files from 0, in order. An odd file is in no group."""
    places = partial(guide.likely_places, sheet.names)
    names, amounts = places(*_NAME_ROLES), places("time", "total_life", "start", "last_good", "count", "units")
    coded = places("status", "failures")
    starts, kinds = np.flatnonzero(np.diff(file, prepend=-1)), []
    is_odd = np.zeros(len(starts), bool)
    for place in range(len(sheet.names)):
        is_name, is_amount = place in names - coded, place in amounts - coded
        own = np.bitwise_or.reduceat(1 << _kinds(sheet.column(place), is_name, is_amount).astype(np.int64), starts)
        # Where numerals stand among words, a majority may decide.
        is_odd |= ((own & _IS_NUMERAL > 0) & (own >> _DATE > 0)) | (own >> _FOOTER & 1 > 0) | (own >> _MOST_KINDS > 0)
        is_odd |= (own >> _UNIT & 1 > 0) & (own >> _OTHER & 1 > 0)
        kinds.append(own)
    is_stated = guide.keys.day_first is not None or bool(guide.keys.date_format)
    kinds += [
        _day_orders(sheet, place, starts, is_stated)
        for place in range(len(sheet.names))
        if (kinds[place] >> _DATE & 1).any()
    ]
    if guide.keys.skip_rows:  # Whatever is left of a file could have other kinds.
        is_skipped = np.ones(len(file), bool)
        is_skipped[np.searchsorted(sheet.rows, split_skipped(sheet, guide.keys)[0].rows)] = False
        is_odd |= np.logical_or.reduceat(is_skipped, starts) & (not guide.keys.strict)
    kinds += guide.traits(sheet, file)
    group = np.where(is_odd, -1, np.unique(np.c_[*kinds], axis=0, return_inverse=True)[1].ravel())
    order = np.argsort(group, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    return [files for files in groups if len(files) > 1 and group[files[0]] >= 0]


def has_plain_numbers(sheet: Sheet, file_format: FileFormat) -> bool:
    """Whether the columns that were read as numbers hold only numerals, and so no units or dates of unknown order."""
    columns = map(sheet.column, file_format.of(*NUMBER_ROLES))
    return all((_kinds(column, False, True) <= _BLANK).all() for column in columns)


def _kinds(column: Column, is_name: bool, is_amount: bool) -> Array:
    if pa.types.is_temporal(column.type) or (is_amount and pa.types.is_floating(column.type)):
        return np.where(is_blank(column), _BLANK, 0)
    codes, text = distinct(column)
    kinds, open_places = np.full(len(text), _OTHER), np.arange(len(text))
    for kind, pattern in list(enumerate(_NUMERALS))[len(_CODED) * is_amount :] if not is_name else ():
        if open_places.size:
            fits = matches(text.take(open_places), f"^({pattern})$")
            kinds[open_places[fits]] = kind
            open_places = open_places[~fits]
    words = clean_words(text.take(open_places))
    is_unit = mask(pc.is_in(words, pa.array(list(KNOWN))))
    is_telling = is_unit.copy()
    if not is_name:
        is_telling |= (meanings_of(words) != UNKNOWN) | matches(words, _CODES) | matches(words, MISSING)
    own = np.where(matches(words, DATE) & (not is_name), _DATE, _OTHER)
    own[is_telling] = np.minimum(_FIRST_WORD + distinct(pa.chunked_array([words.filter(is_telling)]))[0], _MOST_KINDS)
    own[is_unit & ~matches(words, "^.$")] = _UNIT
    own[matches(words, f"^({LABEL})$")] = _FOOTER
    own[mask(pc.equal(words, ""))] = _BLANK
    kinds[open_places] = own
    return kinds[codes]


def _day_orders(sheet: Sheet, place: int, starts: Array, is_stated: bool) -> Array:
    """For each file, what its dates show of the order of day and month, and whether one cannot be read."""
    signs = np.bitwise_or.reduceat(order_signs(sheet.column(place)), starts)
    # Whether a short year comes first rests on the dates themselves, so such files are alike only if that is stated.
    return signs + np.where(signs & 8 * (not is_stated), 64 * np.arange(len(starts)), 0)
