"""From the files, folders, globs and URLs that the user names, to the list of files to read."""

import glob
import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PurePath
from typing import IO, Any
from urllib.parse import unquote

from .. import report_files
from ..errors import LotgateError
from ..findings import Caution, Finding, Findings
from ..input_keys import InputKeys, matches_path
from ..text import visible

_LOG_SUFFIX = re.compile(r"\.(csv|tsv|tab|txt|dat|prn|parquet|pq|xlsx|xlsm|xls|ods)(\.gz)?$", re.IGNORECASE)
_NEVER_A_LOG = re.compile(r"^_(SUCCESS|(common_)?metadata)$|^(Thumbs\.db|desktop\.ini)$|\.(toml|md|py|png|svg|pdf)$")


@dataclass(frozen=True)
class Source:
    """A file. `name` is what messages call it, and `location` where it can be opened from any working folder."""

    name: str
    location: str
    partition: dict[str, str] = field(default_factory=dict)
    """The `key=value` folders above it."""

    @classmethod
    def at(cls, path: str) -> "Source":
        if is_url(path):
            name, location = re.sub(r"(?<=://)[^/@]*@|\?.*", "", path), path  # A report must not hold a password.
        else:
            name, location = path, os.path.abspath(path)  # noqa: PTH100 - a link keeps its own folders
        folders = (part.partition("=") for part in PurePath(location).parts[:-1])
        partition = {unquote(key): _printable(unquote(value)) for key, sign, value in folders if sign and key}
        return cls(_printable(name), location, partition)

    @property
    def stem(self) -> str:
        return PurePath(re.sub(r"(?i)\.gz$", "", self.name)).stem

    def open(self) -> IO[bytes]:
        if is_url(self.location):
            system, path = _remote(self.location)
            return system.open(path, "rb")
        return Path(self.location).open("rb")

    def size(self) -> int:
        if is_url(self.location):
            system, path = _remote(self.location)
            return int(system.size(path))
        return Path(self.location).stat().st_size

    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self.open() as file:
            while block := file.read(1 << 22):
                digest.update(block)
        return digest.hexdigest()


def is_url(path: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+.:-]+://", path))


def _printable(name: str) -> str:
    """A file name may hold bytes that are not text."""
    return name if name.encode(errors="replace").decode() == name else visible(name)


def find_logs(
    patterns: Iterable[str], not_logs: Iterable[str | None], keys: InputKeys, findings: Findings
) -> tuple[list[Source], list[str]]:
    """Each log once, in the order given; and the files that may be logs, but were passed over for their ending.

    Folders and globs pass over `not_logs`, the config and the lots file, without a word.
    """
    passed_over = []
    others = {_identity(path) for path in not_logs if path}
    is_report = cache(_is_report)
    found: dict[str, Source] = {}
    for pattern in patterns:
        before = False
        for path, named in _expand(pattern):
            source, identity = Source.at(path), _identity(path)
            folder, _, base = identity.replace(os.sep, "/").rpartition("/")
            if (report_files.is_own_name(base) and is_report(folder)) or (identity in others and path != pattern):
                continue
            if not named and _is_ignored(source.name, keys):
                continue
            if not named and not _LOG_SUFFIX.search(path) and not _is_claimed(source.name, keys):
                if not _NEVER_A_LOG.search(base):
                    passed_over.append(source.name)
            elif identity in found:
                before = True
                message = f"This is the same file as {found[identity].name}. It counts once."
                findings.note(Finding(Caution.DUPLICATE_FILE, message, source.name))
            else:
                before, found[identity] = True, source
        if not before and not _names_report_file(pattern):
            raise LotgateError(
                f"{Source.at(pattern).name}: no log was found there. Name CSV, Parquet or workbook files, or "
                "a folder of them."
            )
    if not found:
        raise LotgateError("no log was given. The files of a lotgate report are never read as logs.")
    return list(found.values()), passed_over


def _is_ignored(path: str, keys: InputKeys) -> bool:
    """`ignore` lists headers too, so a pattern for logs must spell out an ending."""
    return any(matches_path(one, path) and ("." in one or not _LOG_SUFFIX.search(path)) for one in keys.ignore)


def _is_claimed(path: str, keys: InputKeys) -> bool:
    """An entry of `files` that spells out an ending makes that ending a log's."""
    return any(not entry.match.endswith("*") and matches_path(entry.match, path) for entry in keys.files)


def _identity(path: str) -> str:
    return path if is_url(path) else os.path.realpath(path)


def _is_report(folder: str) -> bool:
    try:
        with Source("", f"{folder}/{report_files.RECORD}").open() as file:
            return report_files.is_record(file.read(200))
    except OSError:
        return False


def _names_report_file(path: str) -> bool:
    """A shell's glob may hand us the last report."""
    return _is_report(_identity(path)) or _is_report(_identity(path).replace(os.sep, "/").rpartition("/")[0])


def _expand(pattern: str) -> Iterator[tuple[str, bool]]:
    """Each file, and whether the user named it rather than its folder."""
    try:
        if is_url(pattern):
            yield from _expand_url(pattern)
            return
        exists = os.path.lexists(pattern)
        if not exists and not glob.has_magic(pattern):
            raise FileNotFoundError(2, "No such file or folder", pattern)
        matches = [pattern] if exists else sorted(glob.glob(os.path.expanduser(pattern), recursive=True))  # noqa: PTH111, PTH207
        for match in matches:
            if not Path(match).is_dir():
                if exists or not PurePath(match).name.startswith("~$"):
                    yield match, exists or not pattern.endswith("*")
            elif exists or "**" not in pattern:
                yield from ((path, False) for path in _walk(Path(match), set()))
    except OSError as error:
        name = Source.at(str(error.filename or pattern)).name
        raise LotgateError(
            f"{name}: {error.strerror or 'it cannot be reached'}. Check the path and its rights."
        ) from None


def _walk(folder: Path, above: set[Path]) -> Iterator[str]:
    if (real := folder.resolve()) not in above:
        for entry in sorted(folder.iterdir()):
            if not _is_hidden(entry.name):
                yield from _walk(entry, above | {real}) if entry.is_dir() else [str(entry)]


def _is_hidden(name: str) -> bool:
    """Dot files, the lock files of spreadsheets, and the unfinished output of Spark."""
    return name.startswith((".", "~$")) or name == "_temporary"


def _expand_url(url: str) -> Iterator[tuple[str, bool]]:
    system, path = _remote(url)
    if system.isfile(path):
        yield url, True
        return
    for match in sorted(system.glob(path)) if glob.has_magic(path) else [path]:
        if not system.exists(match):
            continue
        inside = sorted(system.find(match)) if system.isdir(match) else [match]
        for file in inside:
            if not any(_is_hidden(part) for part in file.removeprefix(match).split("/")):
                # Keep the scheme and host as typed: fsspec drops them from the paths that it lists.
                prefix = url[: url.rindex(path)] if path in url else ""
                yield (prefix + file if prefix else system.unstrip_protocol(file)), file == match and path[-1] != "*"


def _remote(url: str) -> tuple[Any, str]:
    try:
        import fsspec

        return fsspec.core.url_to_fs(url)
    except (ImportError, ValueError) as error:
        raise LotgateError(
            f"{Source.at(url).name}: {error}. URLs need fsspec, which comes with lotgate[dask], and its driver for "
            "that scheme."
        ) from None
