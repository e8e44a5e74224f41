"""One search for a dialect serves all the files that have its header, under titles of the same build."""

import re
from collections import defaultdict
from functools import lru_cache

from ...base.lot_names import SPACES
from ..files.decoding import to_utf8
from ..files.dialect import SEPARATORS, Dialect
from .dialect_search import find_dialect, split_line
from .finder import FormatFinder
from .header_search import header_height

_WORD = re.compile(rb"[A-Za-z0-9]+")
_PHRASE = re.compile(r"[^\W\d_][\w ./-]*")
_MOST_LINES_KEPT = 1000

Pattern = tuple[bytes | str, ...]


class DialectCache:
    def __init__(self, finder: FormatFinder) -> None:
        self.finder = finder
        self._found: dict[tuple[int, int], dict[Pattern, Dialect]] = defaultdict(dict)
        self._build_of = lru_cache(_MOST_LINES_KEPT)(self._without_phrases)

    def dialect_of(self, data: bytes) -> Dialect:
        for (title_lines, top_lines), known in self._found.items():
            if dialect := known.get(self._top_pattern(data, title_lines, top_lines)):
                return dialect
        dialect = find_dialect(to_utf8(data, self.finder.keys.encoding).text, self.finder)
        if dialect.header_row:
            extent = dialect.header_row - 1, dialect.header_lines
            self._found[extent][self._top_pattern(data, *extent)] = dialect
        return dialect

    def _top_pattern(self, data: bytes, title_lines: int, top_lines: int) -> Pattern:
        """Return the lines down to the header's end, less whatever in the title cannot sway the search."""
        lines = data.split(b"\n", top_lines)[:top_lines]
        title = [self._build_of(_WORD.sub(_without_digits, line)) for line in lines[:title_lines]]
        return *title, *lines[title_lines:]

    def _without_phrases(self, line: bytes) -> bytes | str:
        """Return a line of a title with a stand-in for each phrase; or as it is, if it could be taken for a header."""
        text = line.decode(errors="replace")
        return line if self._may_be_header(text) else _PHRASE.sub("a", text)

    def _may_be_header(self, line: str) -> bool:
        if header_height(self.finder) > 1 or "\ufffd" in line:
            return True
        splittings: set[tuple[str, ...]] = {(line.strip(SPACES),)}
        splittings |= {split_line(line, one) for one in SEPARATORS if one.run or one.character in line}
        return any(self.finder.key_place(list(cells)) is not None for cells in splittings)


def _without_digits(word: re.Match[bytes]) -> bytes:
    if word[0].isalpha():
        return word[0]
    return b"0" if word[0].isdigit() else b"a0"
