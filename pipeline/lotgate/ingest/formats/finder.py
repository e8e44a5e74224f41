"""Where a file's format comes from: the config alone, or a guess."""

from collections.abc import Sequence
from typing import Protocol

from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..file_format import FileFormat
from ..files.sheet import Sheet


class FormatFinder(Protocol):
    """Tells a header from the titles above it, and says what its columns mean. No reader of bytes is given one."""

    keys: InputKeys
    is_log: bool

    def key_place(self, names: Sequence[str]) -> int | None:
        """If these could be the header, return the place of the column that every row fills."""

    def score(self, names: Sequence[str]) -> int:
        """Return how many roles these headers would fill."""

    def holds_names(self, header: str) -> bool:
        """Return whether a column under this header is likely to repeat a few names."""

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        """Return whether these cells, though most are numbers, are a header: `Lot, 168, 500`."""

    def likely_places(self, names: Sequence[str], *roles: str) -> set[int]:
        """Return the columns that may get one of these roles."""

    def takes_partition(self, key: str, names: Sequence[str]) -> bool:
        """Return whether a `key=value` folder is a further column of a file with these headers."""

    def file_format_of(self, sheet: Sheet, own_columns: int) -> FileFormat:
        """Return the sheet's format. The first `own_columns` are the file's, and the rest are partition folders."""

    def alike(self, sheet: Sheet, file: Array) -> list[Array]:
        """Return the groups of stacked files that can be read as one. `file` numbers the rows' files from 0."""
