"""Read one large log on a spare core, while the command is still importing its libraries.

This decides nothing. The reader takes the bytes and their hash, and takes the cells only if it would have split the
text in the same way. docs/performance.md has what it gains.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from .problems import MOST_COLUMNS, Unreadable
from .unpack import Unpacked, unpack

if TYPE_CHECKING:
    import pyarrow as pa

    from .splitting import Splitting

LEAST_BYTES, MOST_BYTES = 1 << 24, 1 << 29
"""A larger log is first held against the machine's memory."""


@dataclass(frozen=True)
class Cells:
    start: int
    """Where the text's rows were taken to begin."""
    how: Splitting
    table: pa.Table


class HeadStart:
    """Whatever goes wrong here is passed over, since the reader meets it again and says why."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._unpacked: Unpacked | None = None
        self._cells: Cells | pa.Table | None = None
        self._has_arrow = threading.Event()
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()
        # The bytes are read while this thread imports Arrow. It is not safe for two threads to import one library.
        from . import parquet_file, splitting  # noqa: F401

        self._has_arrow.set()

    def _read(self) -> None:
        with suppress(OSError, MemoryError, Unreadable), self.path.open("rb") as file:
            self._unpacked = unpack(file, self.path.name)
        if self._unpacked:
            self._has_arrow.wait()
            self._cells = _cells_of(self._unpacked)

    def take(self) -> tuple[Unpacked | None, Cells | pa.Table | None]:
        """Only once, so that the memory is freed with the sheet."""
        self._thread.join()
        taken, self._unpacked, self._cells = (self._unpacked, self._cells), None, None
        return taken


def _cells_of(unpacked: Unpacked) -> Cells | pa.Table | None:
    import pyarrow as pa

    from .parquet_file import read_ahead
    from .splitting import Splitting, split

    data, found, _ = unpacked
    with suppress(OSError, MemoryError, Unreadable, pa.ArrowException, UnicodeError):
        if found == "parquet":
            return read_ahead(data)
        start = data.find(b"\n") + 1
        how = Splitting(",", data.count(b",", 0, start) + 1, has_quotes=False)
        if found == "text" and 1 < how.width <= MOST_COLUMNS and data.find(b'"', start) < 0:
            return Cells(start, how, split(pa.py_buffer(data)[start:], how, on_one_core=True))
    return None


def begin(logs: Sequence[str]) -> HeadStart | None:
    with suppress(OSError, ValueError):
        path = Path(logs[0]).absolute()
        is_plain = len(logs) == 1 and path.is_file() and path.suffix.lower() in (".csv", ".parquet")
        if is_plain and LEAST_BYTES <= path.stat().st_size <= MOST_BYTES:
            return HeadStart(path)
    return None
