"""A sheet whose columns have roles."""

from dataclasses import dataclass, field

import numpy as np

from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..file_format import FileFormat
from ..files.file_summary import FileSummary
from ..files.sheet import Sheet
from .numbers import UNREADABLE, Context


@dataclass
class MappedSheet:
    file_summary: FileSummary
    sheet: Sheet
    file_format: FileFormat
    starts: Array = field(default_factory=lambda: np.zeros(1, int))
    """Where several small files are stacked, the place of each one's first row."""
    causes: list[tuple[str, Array, str]] = field(default_factory=list)
    """Why cells of a role were marked unreadable, where their text alone would not say."""
    footer_rows: Array = field(default_factory=lambda: np.zeros(0, int))
    """The numbers of the rows that are labelled as totals, but do not add up."""

    skipped: Sheet | None = None
    """The rows that `skip_rows` took out."""

    @property
    def keys(self) -> InputKeys:
        return self.file_format.keys

    @property
    def context(self) -> Context:
        return Context(self.keys, self.sheet, self.file_summary.settled, self.starts)

    def place(self, role: str) -> int:
        return self.file_format.places[role][0]

    def label(self, role: str) -> str:
        return self.sheet.label(self.place(role))

    def has(self, role: str) -> bool:
        return role in self.file_format.places

    def refuse(self, role: str, values: Array, rows: Array, cause: str) -> Array:
        """The values with these rows made unreadable, so that validation reports them with this cause."""
        self.causes.append((role, rows, cause))
        return np.where(rows, UNREADABLE, values)
