"""The one way through folders, whether they were named or matched by a glob, and here or at a URL."""

import errno
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, auto
from fnmatch import fnmatch
from glob import has_magic

from .remote import is_url, reach


class Kind(Enum):
    FILE = auto()
    FOLDER = auto()
    DEAD_LINK = auto()


def is_hidden(name: str) -> bool:
    """Dot files, the lock files of spreadsheets, Spark's unfinished output, and the markers of folders on S3."""
    return name.startswith((".", "~$")) or name == "_temporary" or name.endswith("_$folder$")


def join(folder: str, name: str) -> str:
    separator = "/" if is_url(folder) else os.sep
    return folder + name if not folder or folder.endswith(("/", separator)) else folder + separator + name


def kind_of(path: str) -> Kind | None:
    if not is_url(path):
        if os.path.exists(path):  # noqa: PTH110
            return Kind.FOLDER if os.path.isdir(path) else Kind.FILE  # noqa: PTH112
        with suppress(FileNotFoundError, NotADirectoryError, ValueError):
            os.lstat(path)
            return Kind.DEAD_LINK
        return None
    with suppress(FileNotFoundError), reach(path) as (system, inner):
        system.invalidate_cache()
        is_file = system.info(inner)["type"] == "file" and not inner.endswith("/")
        return Kind.FILE if is_file else Kind.FOLDER
    return None


def entries(folder: str) -> dict[str, Kind]:
    """In order of name."""
    if not is_url(folder):
        with os.scandir(folder or ".") as listing:
            found = {
                one.name: Kind.FOLDER
                if one.is_dir()
                else (kind_of(one.path) or Kind.FILE if one.is_symlink() else Kind.FILE)
                for one in listing
            }
        return dict(sorted(found.items()))
    found = {}
    with reach(folder) as (system, inner):
        for one in system.ls(inner, detail=True):
            path = one["name"].rstrip("/")
            # An object store may mark a folder by an empty object of the same name.
            if path != inner.rstrip("/") and found.get(name := path.rpartition("/")[2]) is not Kind.FOLDER:
                found[name] = Kind.FOLDER if one["type"] == "directory" or one["name"].endswith("/") else Kind.FILE
    return dict(sorted(found.items()))


class Walker:
    """`matters` says whether a dead link could have led to logs. `table_files` lists a folder that is a table."""

    def __init__(self, matters: Callable[[str], bool], table_files: Callable[[str], list[str]]) -> None:
        self._matters, self._table_files = matters, table_files

    def expand(self, pattern: str) -> Iterator[tuple[str, bool]]:
        """Each file, and whether the user named it, or its ending, rather than its folder."""
        is_glob = has_magic(pattern.partition("?")[0] if pattern.startswith("http") else pattern)
        if (kind := kind_of(pattern)) is Kind.FILE:
            yield pattern, True
        elif kind is Kind.FOLDER:
            yield from ((path, False) for path in self._match(pattern, ["**", "*"], frozenset()))
        elif kind is Kind.DEAD_LINK:
            raise _dead(pattern)
        elif is_glob:
            pattern = pattern if is_url(pattern) else os.path.expanduser(pattern)  # noqa: PTH111
            slash = f"[/{re.escape(os.sep)}]"
            fixed = re.match(rf"([^*?\[]*{slash})?", pattern)
            assert fixed is not None
            parts = [part for part in re.split(slash, pattern[fixed.end() :]) if part]
            if not fixed[0] or kind_of(fixed[0]) is Kind.FOLDER:
                for path in dict.fromkeys(self._match(fixed[0], parts, frozenset())):
                    yield path, not pattern.endswith("*") and fnmatch(re.split(slash, path)[-1], parts[-1])
        else:
            raise FileNotFoundError(errno.ENOENT, "No such file or folder", pattern)

    def _match(self, folder: str, parts: list[str], above: frozenset[str]) -> Iterator[str]:
        """The files below a folder that match these parts of a pattern. A folder that matches gives all its files."""
        real = folder if is_url(folder) else os.path.realpath(folder)
        if real in above:
            return
        inside, (part, *rest) = entries(folder), parts if parts != ["**"] else ["**", "*"]
        is_deep, wants_all = part == "**", [part, *rest] == ["**", "*"]
        if wants_all and "_delta_log" in inside:
            yield from self._table_files(folder)
            return
        if is_deep:
            part, *rest = rest
        for name, kind in (inside | ({part: Kind.FOLDER} if part in (".", "..") else {})).items():
            path, is_hit = join(folder, name), wants_all or fnmatch(name, part)
            if is_hidden(name) and name != part:
                continue
            if kind is Kind.DEAD_LINK and (is_hit or is_deep) and self._matters(path):
                raise _dead(path)
            if kind is Kind.FILE and is_hit and not rest:
                yield path
            if kind is Kind.FOLDER and is_hit and not wants_all:
                yield from self._match(path, rest or ["**"], frozenset())
            if kind is Kind.FOLDER and is_deep:
                yield from self._match(path, ["**", part, *rest], above | {real})


def _dead(path: str) -> OSError:
    return OSError(errno.ENOENT, "it is a link that leads nowhere, as to a share that is not mounted", path)
