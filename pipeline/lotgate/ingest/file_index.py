"""The little that deciding lots needs to know of a run's files. Every worker of a cluster gets a copy."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..base.findings.doubt import Clue, Doubt, InFile
from ..stats.arrays import Array
from .file_format import FileFormat


@dataclass(frozen=True)
class Files:
    """The lots file, or None, is the last."""

    names: list[str | None]
    unplaced: Array
    """For each file: the place of one with a row that may belong to any of its lots, or -1."""
    of_piece: Array
    """Each piece's file, or -1 for a copy that does not count."""
    row_offset: Array
    file_formats: list[FileFormat]
    format_index: Array
    """Each file's place in `file_formats`."""
    clues: dict[str, Clue | Doubt]
    """What each column stands for that a rule has added to the records, or to the lots file."""
    time_unit: str | None
    """None unless the config or some file names it."""
    hours: float
    """In the unit of life. NaN if that is no time."""
    doubts: list[InFile] = field(default_factory=list)
    """Validation adds these."""

    def number(self, rows: pa.Table) -> pa.Table:
        """Turn piece numbers and rows within pieces into file numbers and rows within files."""
        if np.array_equal(self.of_piece, np.arange(len(self.of_piece))):
            return rows
        piece = rows["file"].to_numpy()
        file, row = self.of_piece[piece], rows["row"].to_numpy() + self.row_offset[piece]
        rows = rows.drop_columns(["file", "row"]).append_column("file", [file]).append_column("row", [row])
        return rows.filter(file >= 0) if (file < 0).any() else rows
