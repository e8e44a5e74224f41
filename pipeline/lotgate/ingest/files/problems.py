"""Why a file cannot be read, and the limits past which it is refused."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...base.errors import LotgateError
from ...base.settings import Settings

LONGEST_LINE = 1 << 20
LONGEST_CELL = 1 << 20
"""For a list or a record in one cell of a typed table."""
LONGEST_RECORD = 1 << 22
MOST_COLUMNS = 2_000
MOST_CELLS = 50_000_000
MOST_GZIP_BYTES = 2 << 30
MOST_WORKBOOK_BYTES = 1 << 30
MOST_PARQUET_BYTES = 1 << 40
MOST_JSON_BYTES = 1 << 29
MOST_QUERY_ROWS = 20_000_000
MOST_QUERY_BYTES = 2 << 30
MOST_QUERY_SECONDS = 3600.0
MOST_SWOLLEN_BYTES = 1 << 27
"""Past this, a file may unpack to only so many times its size. Large real logs shrink some tenfold."""
MOST_SWELLING = 200
MOST_SWOLLEN_ROWS = 2_000_000
MOST_SWOLLEN_CELLS = 10_000_000


class Unreadable(LotgateError):
    """Raised without the file's name, which the caller adds. `choices` are the `[input]` keys that would settle it."""

    def __init__(self, cause: str, *choices: Settings) -> None:
        super().__init__(cause, *choices)
        self.cause, self.choices = cause, choices
        self.more: list[Unreadable] = []
        """Further causes, which were found in the same look."""

    @staticmethod
    def together(errors: "list[Unreadable]") -> "Unreadable":
        errors[0].more = errors[1:]
        return errors[0]

    def __str__(self) -> str:
        return "\nAlso, ".join(one._words() for one in (self, *self.more))

    def _words(self) -> str:
        if not self.choices:
            return self.cause
        lines = "\n  or\n".join("    " + str(choice).replace("\n", "\n    ") for choice in self.choices)
        return f"{self.cause} Settle it under [input] in the config:\n{lines}"

    def in_file(self, name: str) -> "Unreadable":
        return Unreadable.together([Unreadable(f"{name}: {self.cause}", *self.choices), *self.more])


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise Unreadable(f"it has {count:,} columns, over the limit of {MOST_COLUMNS:,}. Export only those needed.")


def check_unpacked(unpacked: int, packed: int, limit: int) -> None:
    is_swollen = unpacked > max(MOST_SWOLLEN_BYTES, MOST_SWELLING * packed)
    if unpacked > limit or is_swollen:
        size = (
            f"{MOST_SWOLLEN_BYTES >> 20} MiB for a file that grows over {MOST_SWELLING}-fold"
            if is_swollen
            else f"{limit >> 20:,} MiB"
        )
        raise Unreadable(f"it unpacks to more than the limit of {size}. Save it as plain CSV, or split it.")


def check_packed_cells(rows: int, cells: int, packed: int) -> None:
    if rows > max(MOST_SWOLLEN_ROWS, MOST_SWELLING // 4 * packed) or cells > max(
        MOST_SWOLLEN_CELLS, MOST_SWELLING * packed
    ):
        raise Unreadable(
            f"its {packed:,} bytes stand for {rows:,} rows, over the limit for so small a file, which is "
            f"{MOST_SWOLLEN_ROWS:,} "
            f"rows or {MOST_SWOLLEN_CELLS:,} cells. Give like rows a count, or save it as plain CSV."
        )


def check_sparse_cells(cells: int, size: int) -> None:
    """In a real table of text, each cell takes at least a byte."""
    if cells > max(MOST_SWOLLEN_CELLS, 1.5 * size):
        raise Unreadable(
            f"its rows span {cells:,} cells, nearly all of them missing, over the limit of "
            f"{MOST_SWOLLEN_CELLS:,}. Remove the blank rows, or the columns that are not needed."
        )


def check_json_size(size: int) -> None:
    if size > MOST_JSON_BYTES:
        raise Unreadable(
            f"it is over the limit of {MOST_JSON_BYTES >> 20} MiB for JSON. Save it as CSV or Parquet, or split it."
        )


def check_query(rows: int, held: int) -> None:
    if rows > MOST_QUERY_ROWS or held > _most_query_bytes():
        raise query_too_large()


def _most_query_bytes() -> float:
    return min(MOST_QUERY_BYTES, memory_bytes() / 4)


def query_too_large() -> Unreadable:
    return Unreadable(
        f"its result is over the limit for a query, which is {MOST_QUERY_ROWS:,} rows, or "
        f"{_most_query_bytes() / 2**20:,.0f} MiB on this machine. Check that the query ends, and select only what is "
        "needed. Or export it to files, and use --scheduler."
    )


def query_too_slow() -> Unreadable:
    return Unreadable(
        f"it ran past the limit of {MOST_QUERY_SECONDS / 60:g} minutes for a query. Check that it ends, or export it "
        "to files."
    )


def check_fits(held: int, name: str) -> None:
    """For what arrives as a stream. An audit needs several times the memory of its input."""
    if 4 * held > memory_bytes():
        raise Unreadable(
            f"{name} is over the limit of a quarter of this machine's memory. Export it to files, and use --scheduler."
        )


def memory_bytes() -> float:
    """The machine's memory, or its container's or this process's if that is less."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if sys.platform == "win32":
        limits.append(_memory_on_windows())
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        limits += [limit for limit in resource.getrlimit(resource.RLIMIT_AS)[:1] if limit > 0]
    return min(limits)


def _memory_on_windows() -> float:
    """MEMORYSTATUSEX is eight words of 64 bits. The first begins with its size, and the second is the memory."""
    status = (ctypes.c_uint64 * 8)(64)
    system: Any = ctypes
    return status[1] if system.windll.kernel32.GlobalMemoryStatusEx(status) else float("inf")
