"""Read one large log on a spare core, while the command is still importing its libraries.

This decides nothing. The reader takes the bytes and their hash, and takes the cells only if it would have split the
text in the same way. Without it, the audit of a laboratory's log takes a tenth longer.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from .parquet_file import read_ahead
from .problems import MOST_COLUMNS, Unreadable
from .splitting import Splitting, split
from .unpack import Unpacked, unpack

LEAST_BYTES, MOST_BYTES = 1 << 24, 1 << 29
"""A larger log is first held against the machine's memory."""


@dataclass(frozen=True)
class Cells:
    start: int
    """Where the text's rows were taken to begin."""
    how: Splitting
    table: pa.Table


class HeadStart:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._unpacked: Unpacked | None = None
        self._cells: Cells | pa.Table | None = None
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def _read(self) -> None:
        with suppress(OSError, MemoryError, Unreadable, pa.ArrowException, UnicodeError):  # The reader says why.
            with self.path.open("rb") as file:
                self._unpacked = data, found, _ = unpack(file, self.path.name)
            if found == "parquet":
                self._cells = read_ahead(data)
                return
            start = data.find(b"\n") + 1
            how = Splitting(",", data.count(b",", 0, start) + 1, has_quotes=False)
            if found == "text" and 1 < how.width <= MOST_COLUMNS and data.find(b'"', start) < 0:
                self._cells = Cells(start, how, split(pa.py_buffer(data)[start:], how))

    def take(self) -> tuple[Unpacked | None, Cells | pa.Table | None]:
        """Only once, so that the memory is freed with the sheet."""
        self._thread.join()
        taken, self._unpacked, self._cells = (self._unpacked, self._cells), None, None
        return taken


def begin(logs: Sequence[str]) -> HeadStart | None:
    with suppress(OSError, ValueError):
        path = Path(logs[0]).absolute()
        is_plain = len(logs) == 1 and path.is_file() and path.suffix.lower() in (".csv", ".parquet")
        if is_plain and LEAST_BYTES <= path.stat().st_size <= MOST_BYTES:
            return HeadStart(path)
    return None
