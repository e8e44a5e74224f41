"""Finding the header among the titles and comments at the top of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ...base.settings import Settings
from ...base.units import known_unit
from ..files.dialect import width
from ..files.problems import Unreadable
from .finder import FormatFinder

SEARCHED_ROWS = 200
SAMPLED_ROWS = 20

Rows = Sequence[Sequence[str]]
_NUMBER = re.compile(r"[-+>]?[\d.,]*\d[\d.,:]*\+?")
_UNIT_LIKE = re.compile(r"[(\[]\D*[)\]]|[°%#]\D?|pcs")
_VALUE = re.compile(r"[-+>≥= .,]*\d.*|[A-Za-z]{3,9}\.? \d.*\d")


@dataclass(frozen=True)
class Found:
    place: int
    last: int
    """The place of the header's last line."""
    names: list[str]
    has_key: bool
    fits: bool
    """Whether most of the rows below have its width, and a value under its key column."""
    roles: int
    agreeing: float
    """The share of the rows below that have its width."""

    @property
    def rank(self) -> tuple[bool, bool, int, float]:
        return self.has_key, self.fits, self.roles, self.agreeing


def rows_needed(finder: FormatFinder) -> int:
    """How many of a file's first rows the search may look at."""
    return (finder.keys.header_row or SEARCHED_ROWS) + 3 * SAMPLED_ROWS


def header_height(finder: FormatFinder) -> int:
    return finder.keys.header_rows if finder.is_log else 1


def _names_at(rows: Rows, place: int, finder: FormatFinder) -> list[str]:
    """Return the header that begins in this row, with the lines of each column joined by a space."""
    lines = rows[place : place + header_height(finder)]
    if len(lines) == 1:
        return list(lines[0])
    return [" ".join(filter(None, cells)) for cells in zip_longest(*lines, fillvalue="")]


def rows_below(rows: Rows, place: int) -> Rows:
    below = rows[place + 1 : place + 1 + 3 * SAMPLED_ROWS]
    return [row for row in below if any(cell.strip("-=_:`~") for cell in row)][:SAMPLED_ROWS]


def _is_data(row: Sequence[str], header: Sequence[str], key: int | None, finder: FormatFinder) -> bool:
    if not width(row) <= len(header) or len(row) < width(header):
        return False
    return key is None or not finder.is_log or bool(_VALUE.fullmatch(row[key]))


def judge(rows: Rows, place: int, finder: FormatFinder) -> Found:
    """How well one row would serve as the header."""
    last = min(place + header_height(finder), len(rows)) - 1
    header, below = _names_at(rows, place, finder), rows_below(rows, last)
    key = finder.key_place(header)
    fitting = sum(_is_data(row, header, key, finder) for row in below)
    agreeing = sum(_is_data(row, header, None, finder) for row in below) / max(len(below), 1)
    # Without a key column the row is only wanted for the error, and the widest that fits is the likeliest.
    roles = finder.score(header) if key is not None else width(header)
    return Found(place, last, header, key is not None, 2 * fitting >= max(len(below), 1), roles, round(agreeing, 1))


def is_plainly_first(rows: Rows, finder: FormatFinder) -> bool:
    """The usual case, which needs no search: a header of several known columns, and data right below it."""
    found = judge(rows, 0, finder)
    return (
        found.last == 0
        and found.has_key
        and found.fits
        and found.roles > 1
        and not any(_NUMBER.fullmatch(cell) for cell in rows[0])
        and len(rows) > 1
        and _is_data(rows[1], rows[0], finder.key_place(rows[0]), finder)
        and finder.key_place(rows[1]) is None
    )


def find_header(rows: Rows, finder: FormatFinder) -> Found | None:
    """The best row, and of equals the first."""
    if finder.is_log and (stated := finder.keys.header_row):
        return judge(rows, stated - 1, finder) if stated <= len(rows) else None
    best = None
    for place, row in enumerate(rows[:SEARCHED_ROWS]):
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row)
        if not width(row) or (2 * numbers >= sum(map(bool, row)) and not finder.has_numbered_columns(row)):
            continue
        if best and best.has_key and finder.key_place(_names_at(rows, place, finder)) is None:
            continue
        found = judge(rows, place, finder)
        # Of two equal candidates with no data between them, the first is a title.
        follows = best is not None and place > best.last and not any(map(width, rows[best.last + 1 : place]))
        follows &= found.has_key
        if best is None or found.rank > best.rank or (follows and found.rank == best.rank and row != rows[best.place]):
            best = found
    return best


def units_below(rows: Rows, found: Found, finder: FormatFinder) -> list[str]:
    """The row under the header, if it holds nothing but the columns' units."""
    row = rows[found.last + 1] if found.last + 1 < len(rows) else []
    filled = [cell for cell in row if cell.strip("-–")]
    key = finder.key_place(found.names)
    if key is None or key >= len(row) or not finder.is_log:
        return []
    # A dash says that a column has no unit. A row of nothing else is filler, and one with a bare word may be a record.
    if not known_unit(row[key]) and not (
        row[key] in ("-", "–", "[-]", "(-)")
        and filled
        and all(_UNIT_LIKE.fullmatch(cell) or cell == "V" for cell in filled)
    ):
        return []
    return list(row) if all(known_unit(cell) or _UNIT_LIKE.fullmatch(cell) for cell in filled) else []


def check_nothing_lost(rows: Rows, found: Found, finder: FormatFinder) -> None:
    """Refuse to pass over a row above the header, or within it, that looks like one of the table's own."""
    header = found.names
    key = finder.key_place(header)
    _check_lower_lines(rows, found, finder)
    if key is None or not finder.is_log or finder.keys.header_row:
        return
    for place, row in enumerate(rows[: found.place]):
        is_full = sum(map(bool, row)) == sum(map(bool, header)) and _is_data(row, header, key, finder)
        if is_full and _NUMBER.fullmatch(row[key]) and not row[0].startswith("#") and not row[0].endswith(":"):
            raise Unreadable(
                f"row {place + 1} looks like data, but lies above the header in row {found.place + 1}. Move it down, "
                "or confirm that all above the header is a title.",
                Settings(header_row=found.place + 1),
            )


def _check_lower_lines(rows: Rows, found: Found, finder: FormatFinder) -> None:
    """Under a header of readpoints, a line of numbers may be their times."""
    if finder.keys.layout == "readpoints" and not finder.likely_places(found.names, "time"):
        return
    key = finder.key_place(found.names)
    for place in range(found.place + 1, found.last + 1):
        cells = rows[place] if key is None else rows[place][key : key + 1]
        if any(_NUMBER.fullmatch(cell) for cell in cells):
            raise Unreadable(
                f"row {place + 1} looks like data, but header_rows makes it part of the header. Restore the header's "
                "lines, or give such files an [[input.files]] entry with their own header_rows."
            )


def title_above(rows: Rows, found: Found) -> list[str]:
    return as_title(rows[: found.place])


def as_title(rows: Rows) -> list[str]:
    return [line for row in rows if (line := " ".join(filter(None, row)))]


def numbered(width: int) -> list[str]:
    """The columns of a file that has no header."""
    return [str(place + 1) for place in range(width)]
