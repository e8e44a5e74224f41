"""A file that is to be read, on this machine or at a URL."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO
from urllib.parse import unquote

from ...base.text import visible, without_secrets
from .remote import is_url, reach


@dataclass(frozen=True)
class Source:
    """`name` is what messages call it. Only `location`, where it can be opened from any folder, may hold a secret."""

    name: str
    location: str
    partition: dict[str, str] = field(default_factory=dict)
    """The `key=value` folders above it."""
    in_table: bool = False
    """Whether a Delta table lists it, so that it counts even if another file has the same bytes."""
    content: bytes | None = field(default=None, repr=False)
    """For what has no location, such as a pipe."""

    @classmethod
    def at(cls, path: str) -> "Source":
        location = path if is_url(path) else os.path.abspath(path)  # noqa: PTH100 - a link keeps its own folders
        parts = without_secrets(location).replace(os.sep, "/").split("/")[:-1] if "=" in location else []
        folders = (part.partition("=") for part in parts)
        partition = {unquote(key): _printable(unquote(value)) for key, sign, value in folders if sign and key}
        return cls(_printable(without_secrets(path)), location, partition)

    @property
    def public_location(self) -> str:
        return _printable(without_secrets(self.location))

    @property
    def stem(self) -> str:
        name = self.name.replace(os.sep, "/").rpartition("/")[2]
        name = _printable(unquote(name)) if re.match("(?i)https?://", self.name) else name
        return re.sub(r"(?is)(?<=.)(\.[^.]+)?(\.gz)?$", "", name, count=1)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if self.content is not None:
            yield io.BytesIO(self.content)
        elif is_url(self.location):
            with reach(self.location) as (system, path), system.open(path, "rb") as file:
                yield file
        else:
            with open(self.location, "rb") as file:  # noqa: PTH123 - a Path costs as much as a small file
                yield file

    def size(self) -> int:
        if self.content is not None:
            return len(self.content)
        if is_url(self.location):
            with reach(self.location) as (system, path):
                return int(system.size(path) or 0)
        return os.path.getsize(self.location)  # noqa: PTH202

    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self.open() as file:
            while block := file.read(1 << 22):
                digest.update(block)
        return digest.hexdigest()


def unless_null(value: str) -> str:
    """A partition's value, or nothing for the ways in which tools spell a missing one."""
    return "" if value.strip() in ("", "__HIVE_DEFAULT_PARTITION__", "null", "NULL", "nan", "None", "<NA>") else value


def _printable(name: str) -> str:
    """A file name may hold bytes that are not text."""
    return name if name.encode(errors="replace").decode() == name else visible(name)
