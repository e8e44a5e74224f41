"""How a text file is laid out, from a sample of its first lines."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from ...base.tables.cells import SPACES
from . import header_search
from .guide import HeaderGuide
from .problems import LONGEST_LINE, Unreadable, check_columns

SAMPLE_BYTES = 2 * LONGEST_LINE


@dataclass(frozen=True)
class Separator:
    name: str
    character: str
    run: str | None = None
    """For columns aligned with spaces: the pattern that stands for one `character`."""


SEPARATORS = (
    Separator("comma", ","),
    Separator("semicolon", ";"),
    Separator("tab", "\t"),
    Separator("bar", "|"),
    Separator("spaces", " ", r"[ \t]+"),
    Separator("two or more spaces", "\t", r"[ \t]{2,}|\t"),
)


@dataclass(frozen=True)
class Dialect:
    separator: Separator
    names: list[str]
    units: list[str]
    """From a row of units, which counts as part of the header."""
    header_row: int
    header_lines: int
    """The lines up to the header's end. A quoted cell can make these more than the rows."""
    header_bytes: int
    width: int
    """The number of fields in a usual row. Trailing separators can make it differ from the header's."""
    padded_quotes: bool
    title: list[str]

    @property
    def first_row(self) -> int:
        return self.header_row + 1 + bool(self.units)


def sniff(text: bytes, guide: HeaderGuide) -> Dialect:
    wanted = header_search.rows_needed(guide)
    for size in (1 << 16, SAMPLE_BYTES):
        raw = text[:size].splitlines(keepends=True)
        if len(raw) > wanted or len(text) <= size:
            break
    raw = raw[:wanted] if len(raw) > wanted or len(text) <= size else raw[:-1]
    lines = [line.decode() for line in raw]
    if not any(line.strip(SPACES) for line in lines):
        raise Unreadable("the file is empty, or starts with blank lines only. Export it again.")
    if re.match(r'\s*(<[!?a-zA-Z]|\{\s*"|\[\s*\{)', "".join(lines[:3])):
        raise Unreadable("it holds HTML, XML, or JSON that is no list of records. Export it as CSV.")
    stated = guide.keys.delimiter if guide.is_log else None
    separators = [one for one in SEPARATORS if stated in (None, " " if one.run else one.character)]
    if guide.is_log and guide.keys.header_row == 0:
        return _without_header(lines, separators)
    separator, rows, ends, found = _choose(lines, separators, guide)
    header = rows[found.place]
    check_columns(len(header))
    for number, row in enumerate(rows[: found.place + 1], 1):
        if any(re.search(r"(?s)[\r\n](.*[,;|\s])?[\d.]+([,;|\s]|$)", cell) for cell in row):
            raise Unreadable(f'a quote (") opens in row {number} and takes in the rows below. Close or remove it.')
    header_search.check_nothing_lost(rows, found, guide)
    usual = Counter(map(len, header_search.rows_below(rows, found.place))).most_common(1)
    width = usual[0][0] if usual and usual[0][0] >= header_search.width(header) else len(header)
    check_columns(width)
    padded = not separator.run and any(f'{separator.character} "' in line for line in lines)
    units = header_search.units_below(rows, found, guide)
    end = ends[found.place + bool(units)]
    title = header_search.title_above(rows, found)
    return Dialect(separator, header, units, found.place + 1, end, sum(map(len, raw[:end])), width, padded, title)


def title_in(lines: list[str], separator: Separator) -> list[str]:
    return header_search.as_title(_split(lines, separator)[0])


def _without_header(lines: list[str], separators: list[Separator]) -> Dialect:
    """The separator that gives most rows one width. A comma may be a decimal mark, and a space part of a name."""

    def split_by(separator: Separator) -> tuple[bool, bool, bool, int, Separator]:
        widths = Counter(len(row) for row in _split(lines, separator)[0] if any(row))
        width, rows = widths.most_common(1)[0] if widths else (1, 0)
        return (
            width > 1 and 2 * rows > widths.total(),
            not separator.run and width > 1,
            separator.character != ",",
            width,
            separator,
        )

    *_, width, separator = max(map(split_by, separators), key=lambda one: one[:3])
    check_columns(width)
    padded = not separator.run and any(f'{separator.character} "' in line for line in lines)
    return Dialect(separator, header_search.numbered(width), [], 0, 0, 0, width, padded, [])


def _choose(
    lines: list[str], separators: list[Separator], guide: HeaderGuide
) -> tuple[Separator, list[list[str]], list[int], header_search.Found]:
    for separator in separators if not guide.keys.header_row else ():
        if not separator.run and separator.character not in lines[0]:
            continue
        rows, ends = _split(lines[: header_search.SAMPLED_ROWS], separator)
        if rows and header_search.is_plainly_first(rows, guide):
            return separator, rows, ends, header_search.judge(rows, 0, guide)
    options: list[tuple[Separator, list[list[str]], list[int], header_search.Found]] = []
    for separator in separators:
        is_met = any(
            len(rows[one.place]) > 1 and one.has_key and one.fits and not own.run for own, rows, _, one in options
        )
        if is_met and (separator.run or not any(separator.character in line for line in lines)):
            continue  # It could not have more merit.
        rows, ends = _split(lines, separator)
        if _has_row_names(rows, lines, separator):
            rows[0].insert(0, "")
        if found := header_search.find_header(rows, guide):
            options.append((separator, rows, ends, found))
    if not options:
        raise Unreadable("no header row was found. Add a first row that names the columns, as lot,time,status.")

    def merit(option: tuple[Separator, list[list[str]], list[int], header_search.Found]) -> tuple[object, ...]:
        # Split at its spaces, almost any header yields a known word. The rows below must bear that split out.
        separator, rows, _, found = option
        is_split = len(rows[found.place]) > 1
        is_delimited = found.has_key and is_split and not separator.run
        return found.has_key and found.fits, is_delimited, found.fits and is_split, found.fits, found.rank

    return max(options, key=merit)


def _has_row_names(rows: list[list[str]], lines: list[str], separator: Separator) -> bool:
    """R writes a name before each row, and no header above those names."""
    body = [row for row in rows[1:] if row]
    if not body or any(len(row) != len(rows[0]) + 1 or not row[-1] for row in body):
        return False
    names = [row[0] for row in body]
    is_quoted = all(line.startswith('"') for line in lines if line.strip())
    is_counted = names == [str(number + 1) for number in range(len(names))]
    if separator.character == ",":  # Decimal commas that lack their quotes also give each row one cell too many.
        return is_quoted and is_counted
    return is_counted or (is_quoted and len(set(names)) == len(names))


def _split(lines: list[str], separator: Separator) -> tuple[list[list[str]], list[int]]:
    """The rows, and the line on which each ends."""
    if separator.run:
        lines = [re.sub(separator.run, separator.character, line.strip(" \t\r\n")) + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator.character, skipinitialspace=True)
    rows, ends = [], []
    with suppress(csv.Error):  # A cell too long for a sample ends it. The full read judges that cell.
        for row in reader:
            if len(row) > 1 and not separator.run:
                check_columns(len(row))
            rows.append([cell.strip(SPACES) for cell in row])
            ends.append(reader.line_num)
    return rows, ends
