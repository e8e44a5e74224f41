"""The kinds of cell that stacked files have. Only files with the same kinds in each column are parsed as one.

Unless a finished format states it, the parsers settle the decimal mark for a whole column. The rules that raise doubts
look at each stacked file by itself.

The order of the kinds is the order of the groups, and so that of the spans of a lot that is in several files.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import Column, distinct, is_blank, is_text, mask, matches
from ...base.units import KNOWN
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..columns.dates import DATE, SHORT_YEAR, order_signs, read_dates
from ..columns.numbers import MISSING, Context
from ..columns.particulars import EARLIEST_DATE
from ..columns.skipping import split_skipped
from ..columns.totals_row import LABEL
from ..file_format import NUMBER_ROLES, FileFormat
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..words.statuses import UNKNOWN, clean_words, meanings_of

_CODES = (r"0", r"1", r"2", r"0[.,]0?", r"1[.,]0?", r"2[.,]0?", r"\d{1,3}|1000", r"\d+\.0?0?", r"\d+,0?0?")
"""Numerals that matter in a status or an unused column, but not in a time or a count."""
_AMOUNTS = (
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
_NUMERALS = list(enumerate((*_CODES, *_AMOUNTS)))
"""Each kind of numeral, and its pattern. A cell is of the first that it fits."""
_LETTER_CODES = r"^(\pL|true|false|yes|no|none|nein)$"

# The kinds that follow the numerals. From `_FIRST_WORD` on, each status word or code is a kind of its own.
_BLANK, _DATE, _OTHER, _FOOTER, _UNIT, _FIRST_WORD = range(len(_NUMERALS), len(_NUMERALS) + 6)
_TOO_MANY_WORDS = 62
"""The last kind, since a file's kinds in a column are the bits of one integer."""


@dataclass
class Traits:
    """What tells stacked files apart. Each array has an entry for each file."""

    starts: Array
    """The place of each file's first row."""
    is_odd: Array
    """Whether the file must be read alone."""
    values: list[Array] = field(default_factory=list)

    def in_each_file(self, bits: Array) -> Array:
        """Return, for each file, all the bits that its rows have."""
        return np.bitwise_or.reduceat(bits, self.starts)

    def groups(self) -> list[Array]:
        """Return the groups of two or more files that agree on every trait."""
        group = np.unique(np.column_stack(self.values), axis=0, return_inverse=True)[1].ravel()
        group[self.is_odd] = -1
        order = np.argsort(group, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
        return [files for files in groups if len(files) > 1 and not self.is_odd[files[0]]]


def traits_of_cells(sheet: Sheet, file: Array, places_of: Callable[..., set[int]], keys: InputKeys) -> Traits:
    """`file` numbers the rows' files from 0, in order. `places_of` gives the columns of some roles."""
    coded = places_of("status", "failures")
    names = places_of("lot", "unit", "plan", "position") - coded
    amounts = places_of("time", "total_life", "start", "last_good", "count", "units") - coded
    starts = np.flatnonzero(np.diff(file, prepend=-1))
    traits = Traits(starts, np.zeros(len(starts), bool))

    _, skipped = split_skipped(sheet, keys)
    is_kept = None if skipped is None else ~np.isin(sheet.rows, skipped.rows)

    dated = []
    for place in range(len(sheet.names)):
        of_rows = _kinds(sheet.column(place), is_name=place in names, is_amount=place in amounts)
        kinds = traits.in_each_file(1 << of_rows.astype(np.int64))
        traits.values.append(kinds)
        if is_kept is not None:  # Only these rows will be parsed.
            traits.values.append(traits.in_each_file(np.where(is_kept, 1 << of_rows.astype(np.int64), 0)))
        traits.is_odd |= _needs_own_reading(kinds)
        if _has(kinds, _DATE).any():
            dated.append(place)

    is_order_stated = keys.day_first is not None or bool(keys.date_format)
    for place in dated:
        signs = traits.in_each_file(order_signs(sheet.column(place)))
        traits.values.append(signs)
        if not is_order_stated:  # Whether a short year comes first rests on each file's own dates.
            traits.is_odd |= (signs & SHORT_YEAR) > 0
    return traits


def without_odd_files(sheet: Sheet, file: Array, places_of: Callable[..., set[int]], keys: InputKeys) -> list[Array]:
    """Return one group, for files that need no telling apart. It lacks those that only reading alone can judge."""
    starts = np.flatnonzero(np.diff(file, prepend=-1))
    is_odd = np.zeros(len(file), bool)
    for place in places_of(*NUMBER_ROLES):
        is_odd |= _kinds(sheet.column(place), is_name=False, is_amount=True) > _BLANK
    for place in places_of("date"):  # The warning on a lot's date that cannot be read names its row.
        is_odd |= _are_unreadable_dates(sheet, place, keys)
    for column in map(sheet.column, range(len(sheet.names))):
        if is_text(column.type):
            codes, text = distinct(column)
            is_odd |= matches(text, f"(?i)^({LABEL})$")[codes]
    sound = np.flatnonzero(~np.logical_or.reduceat(is_odd, starts))
    return [sound] if len(sound) > 1 else []


def _are_unreadable_dates(sheet: Sheet, place: int, keys: InputKeys) -> Array:
    try:
        (seconds,), _ = read_dates(Context(keys.model_copy(update={"timezone": "UTC"}), sheet), [place])
    except Unreadable:
        return np.ones(len(sheet.rows), bool)
    return seconds < EARLIEST_DATE


def has_plain_numbers(sheet: Sheet, file_format: FileFormat) -> bool:
    """Return whether the columns of numbers hold only numerals, and so no units or dates of unknown order."""
    columns = map(sheet.column, file_format.of(*NUMBER_ROLES))
    return all((_kinds(column, is_name=False, is_amount=True) <= _BLANK).all() for column in columns)


def _has(kinds: Array, kind: int) -> Array:
    return (kinds & (1 << kind)) > 0


def _needs_own_reading(kinds: Array) -> Array:
    """Where numerals or units stand among words, a majority may decide. A footer is found only at a sheet's end."""
    has_numerals = (kinds & ((1 << _BLANK) - 1)) > 0
    has_words = kinds >= 1 << _DATE
    is_mixed = (has_numerals & has_words) | (_has(kinds, _UNIT) & _has(kinds, _OTHER))
    return is_mixed | _has(kinds, _FOOTER) | _has(kinds, _TOO_MANY_WORDS)


def _kinds(column: Column, is_name: bool, is_amount: bool) -> Array:
    """Return each cell's kind. A name is no numeral or date, whatever it looks like."""
    if pa.types.is_temporal(column.type) or (is_amount and pa.types.is_floating(column.type)):
        return np.where(is_blank(column), _BLANK, 0)
    numerals = _NUMERALS[len(_CODES) :] if is_amount else _NUMERALS
    codes, text = distinct(column)
    kinds, unsorted = np.full(len(text), _OTHER), np.arange(len(text))
    for kind, pattern in numerals:
        if is_name or not unsorted.size:
            break
        fits = matches(text.take(unsorted), f"^({pattern})$")
        kinds[unsorted[fits]] = kind
        unsorted = unsorted[~fits]
    kinds[unsorted] = _kinds_of_words(clean_words(text.take(unsorted)), is_name)
    return kinds[codes]


def _kinds_of_words(words: pa.Array, is_name: bool) -> Array:
    """Each step overrides those before it."""
    kinds = np.full(len(words), _OTHER)
    is_unit = mask(pc.is_in(words, pa.array(list(KNOWN))))
    has_own_kind = is_unit
    if not is_name:
        kinds[matches(words, DATE)] = _DATE
        is_status = (meanings_of(words) != UNKNOWN) | matches(words, _LETTER_CODES)
        has_own_kind = is_unit | is_status | matches(words, MISSING)
    word_numbers = distinct(pa.chunked_array([words.filter(has_own_kind)]))[0]
    kinds[has_own_kind] = np.minimum(_FIRST_WORD + word_numbers, _TOO_MANY_WORDS)
    kinds[is_unit & ~matches(words, "^.$")] = _UNIT
    kinds[matches(words, f"^({LABEL})$")] = _FOOTER
    kinds[mask(pc.equal(words, ""))] = _BLANK
    return kinds
