"""A column that gives each row's unit of time, as in `500,min`. Ignored, it would let minutes pass for hours."""

from dataclasses import replace
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import Column, as_text, is_text, trim
from ...base.units import known_unit
from ..file_format import TIME_ROLES, FileFormat
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..words.headers import header_words
from .dates import holds_dates


def with_units_in_cells(sheet: Sheet, file_format: FileFormat) -> Sheet:
    """Write that column's units into the time cells, from where they are read like any other."""
    if file_format.unit_column is None:
        return sheet
    times, (codes, text) = file_format.of(*TIME_ROLES), sheet.distinct(file_format.unit_column)
    words = [word.strip("()[].") for word in trim(text).to_pylist()]
    stated = header_words(sheet.label(times[0])).unit
    if stated and {known_unit(word) for word in words} - {stated, None}:
        raise Unreadable(
            f"the header {sheet.label(times[0])!r} and the column {sheet.label(file_format.unit_column)!r} "
            "name different "
            "units. Correct one."
        )
    suffixes = pa.array([word if word.isalpha() else f"(unit {word!r})" for word in words], pa.string()).take(codes)

    @cache
    def column(at: int) -> Column:
        cells = sheet.column(at)
        return (
            cells if at not in times or has_own_unit(cells) else _with_units(cells, suffixes, file_format.keys.decimal)
        )

    return replace(sheet, column=column)


def has_own_unit(column: Column) -> bool:
    return pa.types.is_duration(column.type) or holds_dates(column)


def _with_units(cells: Column, suffixes: pa.Array, decimal: str | None) -> Column:
    """`2500` and `2500+` gain the unit. A blank, an h:mm:ss or a cell with its own unit stays as it is."""
    text = trim(as_text(cells))
    if decimal == "," and not is_text(getattr(cells.type, "value_type", cells.type)):
        text = pc.replace_substring(text, ".", ",")
    plus = pc.if_else(pc.ends_with(text, "+"), "+", "")
    joined = pc.binary_join_element_wise(pc.utf8_rtrim(text, "+ "), suffixes, plus, " ")
    return pc.if_else(pc.match_substring_regex(text, r"^[^:]*\d[.,]?\s*\+?$"), joined, text)
