"""Numbers written with either decimal mark, and with thousands separators."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.settings import Settings
from ...base.tables.cells import Column, distinct, filled, is_text, mask, matches, narrow, on_all_cores
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..files.problems import Unreadable
from ..files.sheet import Sheet

UNREADABLE = -np.inf
"""Every schema refuses this, so a cell that cannot be parsed becomes a finding like any other bad value."""

MISSING = r"(?i)^(|na|n/a|#n/a|nan|nat|null|none|-|–|\.|\*)$"
_GAP = "[ '’\u00a0\u2009\u202f]"


def _written_with(mark: str, other: str) -> str:
    groups = rf"[1-9]\d{{0,2}}(({_GAP}\d{{3}})+|([{other}]\d{{3}})+)|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}}"
    return rf"^[-+]?((\d+|{groups})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$"


@dataclass
class Context:
    """One file while its cells are parsed: the config's word on it, and what its own columns have settled."""

    keys: InputKeys
    sheet: Sheet
    settled: dict[str, str] = field(default_factory=dict)
    """Each choice that rested on a whole column. Parts of one file, read apart, must agree on these."""
    starts: Array = field(default_factory=lambda: np.zeros(1, int))
    """Where several small files are stacked, the place of each one's first row."""

    def example(self, place: int, codes: Array, values: pa.Array, chosen: Array) -> str:
        """The first row whose distinct value is among the chosen, for a message."""
        row = int(chosen[codes].argmax())
        return (
            f"{values[int(codes[row])].as_py()[:60]!r} in row {self.sheet.rows[row]} of column "
            f"{self.sheet.label(place)!r}"
        )


def plain_numbers(context: Context, place: int, column: Column) -> Array | None:
    """The quick way, for typed numbers and clean text. None if the column needs a closer look."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return filled(column.cast(pa.float64(), safe=False), np.nan)
    if not is_text(column.type):
        return None
    try:
        column[:100].cast(pa.float64())
        values = filled(on_all_cores(lambda part: part.cast(pa.float64()), column), np.nan)
    except pa.ArrowInvalid:
        return None
    head = column[:1000]
    if matches(head, r"\.").any() or mask(pc.match_substring(column, ".")).any():
        is_plain = _point_is_usual(context) or matches(head, r"\.(\d{0,2}|\d{4,})$|^0?\.|\d{4}\.").any()
        if context.keys.decimal == "," or not (is_plain or context.keys.decimal):
            return None
        if not context.keys.settles_every_cell:
            context.settled[f"decimal mark in {context.sheet.label(place)}"] = "point"
    return values


def _point_is_usual(context: Context) -> bool:
    return context.sheet.origin.delimiter in (None, "comma")


def parse_numbers(context: Context, place: int, codes: Array, text: pa.Array, whole: bool = False) -> Array:
    """The value of each distinct text. `1,200` is settled by the rest of its column, or else asked about."""
    fits = {".": matches(text, _written_with(".", ",")), ",": matches(text, _written_with(",", "."))}
    has_mark = matches(text, "[.,]")
    mark: str = context.keys.decimal or "."
    if not context.keys.decimal and (has_mark & (fits["."] | fits[","])).any():
        mark = _settle_mark(context, place, codes, text, fits, fits["."] & fits[","] & has_mark, whole)
    digits = pc.replace_substring_regex(text.filter(fits[mark]), f"{_GAP}|[{',' if mark == '.' else '.'}]", "")
    values = np.where(matches(text, MISSING), np.nan, UNREADABLE)
    values[fits[mark]] = np.asarray(pc.replace_substring(digits, ",", ".").cast(pa.float64()))
    return values


def _settle_mark(
    context: Context, place: int, codes: Array, text: pa.Array, fits: dict[str, Array], either: Array, whole: bool
) -> str:
    rows = np.bincount(codes, minlength=len(text))
    points, commas = int(rows[fits["."] & ~fits[","]].sum()), int(rows[fits[","] & ~fits["."]].sum())
    elsewhere = {mark for choice, mark in context.settled.items() if choice.startswith("decimal")}
    has_comma = matches(text, ",")
    mark = None
    if points or commas:
        # The odd ones out become findings. They also leave an ambiguous value unsettled.
        mark = None if points and commas and either.any() else "." if points >= commas else ","
    elif not (either & has_comma).any() and _point_is_usual(context):
        mark = "."
    elif elsewhere in ({"point"}, {"comma"}):
        mark = "." if "point" in elsewhere else ","
    elif whole and (either & has_comma & ~matches(text, ",000$")).any():
        mark = "."
    elif not has_comma.any() and context.sheet.origin.delimiter != "semicolon" and not whole:
        # Three decimals throughout is a fixed format. Beside bare integers, 1.200 may well be twelve hundred.
        mark = "." if not (fits["."] & ~either).any() else None
    if mark is None:
        raise Unreadable(
            f"{context.example(place, codes, text, either)} could have a decimal mark or a thousands separator.",
            Settings(decimal="."),
            Settings(decimal=","),
        )
    name = "point" if mark == "." else "comma"
    context.settled[f"decimal mark in {context.sheet.label(place)}"] = f"mostly {name}" if points and commas else name
    return mark


def read_counts(context: Context, place: int) -> Array:
    column = context.sheet.column(place)
    if (values := plain_numbers(context, place, column)) is not None:
        return values
    codes, text = distinct(column)
    return parse_numbers(context, place, codes, narrow(text), whole=True)[codes]
