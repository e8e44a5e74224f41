"""How a text file is laid out: its separator, and where its header ends."""

from collections.abc import Sequence
from dataclasses import dataclass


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
    header_rows: int = 1

    @property
    def first_row(self) -> int:
        return self.header_row + self.header_rows + bool(self.units)


def width(cells: Sequence[str]) -> int:
    """Count the cells up to the last that holds anything."""
    if cells and cells[-1]:
        return len(cells)
    return next((place + 1 for place in reversed(range(len(cells))) if cells[place]), 0)
