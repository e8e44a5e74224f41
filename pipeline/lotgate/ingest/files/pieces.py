"""The unit of reading: a file, a table in memory or, on a cluster, a stretch of a large file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from .head_start import HeadStart
from .problems import Unreadable
from .sources import Source


@dataclass(frozen=True)
class Piece:
    source: Source
    frame: Any = None
    """An Arrow table, for what is no file."""
    groups: range | None = None
    """Row groups of a Parquet file."""
    facts: dict[str, Any] = field(default_factory=dict)
    """The whole file's hash and size, for a stretch of it."""
    seals: dict[range, str] = field(default_factory=dict)
    """A stretch's bytes, with the file's header or footer, and their hashes from the pass that hashed the whole."""
    head_start: HeadStart | None = None


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name on whatever stops its reading."""
    try:
        yield
    except Unreadable as error:
        raise error.in_file(name) from None
    except OSError as error:
        cause = error.strerror or f"it cannot be read ({type(error).__name__})"
        raise Unreadable(f"{name}: {cause}. Check the path and its rights.") from None
