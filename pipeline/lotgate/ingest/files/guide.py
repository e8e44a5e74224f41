"""What a config, and perhaps some guessing, can tell of a file."""

from collections.abc import Sequence
from typing import Protocol

from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..file_format import FileFormat
from .sheet import Sheet


class HeaderGuide(Protocol):
    """Tells the header from the titles above it, the right separator from the wrong ones, and what the columns mean."""

    keys: InputKeys
    is_log: bool

    def key_place(self, names: Sequence[str]) -> int | None:
        """If these could be the header, the place of the column that every row fills."""

    def score(self, names: Sequence[str]) -> int:
        """How many roles these headers would fill."""

    def holds_names(self, header: str) -> bool:
        """Whether a column under this header is likely to repeat a few names."""

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        """Whether these cells, though most are numbers, are a header: `Lot, 168, 500`."""

    def likely_places(self, names: Sequence[str], *roles: str) -> set[int]:
        """The columns that may get one of these roles."""

    def file_format_of(self, sheet: Sheet, own_columns: int) -> FileFormat:
        """The first `own_columns` are the file's, and the rest are from partition folders."""

    def takes_partition(self, key: str, names: Sequence[str]) -> bool:
        """Whether a `key=value` folder is a further column of a file with these headers."""

    def traits(self, sheet: Sheet, file: Array) -> list[Array]:
        """For stacked files: what each one's reading rests on, beyond the kinds of cell that it has."""
