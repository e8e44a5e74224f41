"""Find a text file's dialect from a sample of its first lines."""

import csv
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from ...base.lot_names import SPACES
from ..files.dialect import SEPARATORS, Dialect, Separator
from ..files.dialect import width as named_width
from ..files.problems import LONGEST_LINE, Unreadable, check_columns
from . import header_search
from .finder import FormatFinder

SAMPLE_BYTES = 2 * LONGEST_LINE


class _Candidate(NamedTuple):
    """The sample as one separator splits it."""

    separator: Separator
    rows: list[list[str]]
    ends: list[int]
    """The line on which each row ends."""
    header: header_search.Found

    @property
    def is_split(self) -> bool:
        return len(self.header.names) > 1

    @property
    def is_delimited(self) -> bool:
        """Whether a single character splits it into a header that has the key column."""
        return self.header.has_key and self.is_split and not self.separator.run

    def merit(self) -> tuple[object, ...]:
        # Split at its spaces, almost any header yields a known word. The rows below must bear that split out.
        found = self.header
        return found.has_key and found.fits, self.is_delimited, found.fits and self.is_split, found.fits, found.rank


def find_dialect(text: bytes, finder: FormatFinder) -> Dialect:
    wanted = header_search.rows_needed(finder)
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
    stated = finder.keys.delimiter if finder.is_log else None
    separators = [one for one in SEPARATORS if stated in (None, " " if one.run else one.character)]
    if finder.is_log and finder.keys.header_row == 0:
        return _without_header(lines, separators)
    separator, rows, ends, found = _choose(lines, separators, finder)
    header = found.names
    check_columns(len(header))
    for number, row in enumerate(rows[: found.last + 1], 1):
        if any(re.search(r"(?s)[\r\n](.*[,;|\s])?[\d.]+([,;|\s]|$)", cell) for cell in row):
            raise Unreadable(f'a quote (") opens in row {number} and takes in the rows below. Close or remove it.')
    header_search.check_nothing_lost(rows, found, finder)
    usual = Counter(map(len, header_search.rows_below(rows, found.last))).most_common(1)
    width = usual[0][0] if usual and usual[0][0] >= named_width(header) else len(header)
    check_columns(width)
    padded = not separator.run and any(f'{separator.character} "' in line for line in lines)
    units = header_search.units_below(rows, found, finder)
    end = ends[found.last + bool(units)]
    title = header_search.title_above(rows, found)
    header_bytes, height = sum(map(len, raw[:end])), found.last - found.place + 1
    return Dialect(separator, header, units, found.place + 1, end, header_bytes, width, padded, title, height)


def title_in(lines: list[str], separator: Separator) -> list[str]:
    return header_search.as_title(_split(lines, separator)[0])


def split_line(line: str, separator: Separator) -> tuple[str, ...]:
    rows, _ = _split([line], separator)
    return tuple(rows[0]) if rows else ()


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


def _choose(lines: list[str], separators: list[Separator], finder: FormatFinder) -> _Candidate:
    if not finder.keys.header_row and (plain := _plainly_first(lines, separators, finder)):
        return plain
    candidates: list[_Candidate] = []
    for separator in separators:
        is_met = any(candidate.is_delimited and candidate.header.fits for candidate in candidates)
        if is_met and (separator.run or not any(separator.character in line for line in lines)):
            continue  # It could not have more merit.
        rows, ends = _split(lines, separator)
        if _has_row_names(rows, lines, separator):
            rows[0].insert(0, "")
        if found := header_search.find_header(rows, finder):
            candidates.append(_Candidate(separator, rows, ends, found))
    if not candidates:
        raise Unreadable("no header row was found. Add a first row that names the columns, as lot,time,status.")
    return max(candidates, key=_Candidate.merit)


def _plainly_first(lines: list[str], separators: list[Separator], finder: FormatFinder) -> _Candidate | None:
    for separator in separators:
        if separator.run or separator.character in lines[0]:
            rows, ends = _split(lines[: header_search.SAMPLED_ROWS], separator)
            if rows and header_search.is_plainly_first(rows, finder):
                return _Candidate(separator, rows, ends, header_search.judge(rows, 0, finder))
    return None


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
