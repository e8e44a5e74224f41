"""A column that gives each row's unit of time, as in `500,min`. Ignored, it would let minutes pass for hours."""

import re
from dataclasses import replace
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from ..files.problems import Unreadable
from ..tables.cells import Column, as_text, distinct, is_text, sample_text, trim
from ..units import known_unit
from .dates import holds_dates
from .labelled import Labelled
from .roles import TIME_ROLES
from .vocabulary import RESEMBLES, read_header

_HEADER = f"units?|{RESEMBLES['time_unit']}"
_SAMPLED_ROWS = 1_000


def apply_unit_column(table: Labelled) -> None:
    """If the file has such a column, write its units into the time cells, from where they are read like any other."""
    sheet, roles, expected = table.sheet, table.roles, table.expected
    serials = [] if "unit" in expected.mapped else roles.places.get("unit", [])
    times = roles.of(*TIME_ROLES)
    named = [at for at in (*roles.ignored, *serials) if re.fullmatch(_HEADER, read_header(sheet.names[at]).plain)]
    if not named or not times or _has_own_unit(sheet.column(times[0])):
        return
    found = [place for place in named if _is_mostly_units(sheet.column(place))]
    roles.rests_on_values |= bool(found)
    table.account.how["units from"] = sheet.label(found[0]) if found else None
    if not found:
        return
    place, label = found[0], sheet.label(found[0])
    codes, text = distinct(sheet.column(place))
    words = [word.strip("()[].") for word in trim(text).to_pylist()]
    if len(found) > 1:
        raise Unreadable(
            f"{label!r} and {sheet.label(found[1])!r} could each be the unit of time. Rename the other one."
        )
    if place in serials and max(map(len, words)) == 1 and set(words) - {"h", ""}:
        cause = f"the column {label!r} may name the units on test, or the unit of time."
        raise Unreadable(cause, expected.line(unit=label), expected.line(unit=""))
    stated = read_header(sheet.label(times[0])).unit
    if stated and {known_unit(word) for word in words} - {stated, None}:
        raise Unreadable(
            f"the header {sheet.label(times[0])!r} and the column {label!r} name different units. Correct one."
        )
    suffixes = pa.array([word if word.isalpha() else f"(unit {word!r})" for word in words]).take(codes)

    @cache
    def column(at: int) -> Column:
        cells = sheet.column(at)
        return cells if at not in times or _has_own_unit(cells) else _with_units(cells, suffixes, expected.keys.decimal)

    table.sheet = replace(sheet, column=column)
    roles.ignored = [other for other in roles.ignored if other != place]
    roles.cautions = [caution for caution in roles.cautions if caution[2] != sheet.names[place]]
    if place in serials:
        del roles.places["unit"]


def _has_own_unit(column: Column) -> bool:
    return pa.types.is_duration(column.type) or holds_dates(column)


def _is_mostly_units(column: Column) -> bool:
    words = sample_text(column, _SAMPLED_ROWS)
    units = {word for word in set(words) if known_unit(word)}
    return 2 * sum(word in units for word in words) > len(words)


def _with_units(cells: Column, suffixes: pa.Array, decimal: str | None) -> Column:
    """`2500` and `2500+` gain the unit. A blank, an h:mm:ss or a cell with its own unit stays as it is."""
    text = trim(as_text(cells))
    if decimal == "," and not is_text(getattr(cells.type, "value_type", cells.type)):
        text = pc.replace_substring(text, ".", ",")
    plus = pc.if_else(pc.ends_with(text, "+"), "+", "")
    joined = pc.binary_join_element_wise(pc.utf8_rtrim(text, "+ "), suffixes, plus, " ")
    return pc.if_else(pc.match_substring_regex(text, r"^[^:]*\d[.,]?\s*\+?$"), joined, text)
