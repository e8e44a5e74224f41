"""The little that opening a file needs to know of its columns."""

from collections.abc import Sequence
from typing import Protocol

from ..input_keys import InputKeys


class HeaderGuide(Protocol):
    """Tells the header from the titles above it, and the right separator from the wrong ones."""

    keys: InputKeys
    is_log: bool

    def key_place(self, names: Sequence[str]) -> int | None:
        """If these could be the header, the place of the column that every row fills."""

    def score(self, names: Sequence[str]) -> int:
        """How many roles these headers would fill."""

    def is_unit(self, cell: str) -> bool:
        """Whether the cell names a unit of life."""

    def holds_names(self, header: str) -> bool:
        """Whether a column under this header is likely to repeat a few names."""

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        """Whether these cells, though most are numbers, are a header: `Lot, 168, 500`."""
