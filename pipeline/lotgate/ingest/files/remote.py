"""URLs, through fsspec. Whatever goes wrong on the way becomes an OSError with a cause, and with no secret."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...base.errors import LotgateError
from ...base.text import without_possible_secrets

_OWN_ERRORS = ("builtins", "lotgate", "numpy", "pandas", "pandera", "pyarrow")


def is_url(path: str) -> bool:
    return "://" in path and bool(re.match(r"[A-Za-z][\w+.:-]+://", path))


@contextmanager
def reach(url: str) -> Iterator[tuple[Any, str]]:
    """The file system of a URL, and the path in it."""
    name = without_possible_secrets(url)
    try:
        import fsspec

        fsspec.get_filesystem_class(re.split(r"::|://", url)[0])
    except (ImportError, ValueError) as error:
        raise LotgateError(
            f"{name}: {error}. For https://, install the extra lotgate[url]. Another scheme needs that too, and its "
            "own driver for fsspec, such as s3fs."
        ) from None
    is_open = False
    try:
        system, path = fsspec.core.url_to_fs(url)
        is_open = True
        yield system, path
    except Exception as error:
        if is_open and not isinstance(error, OSError) and type(error).__module__.partition(".")[0] in _OWN_ERRORS:
            raise
        raise OSError(*_cause(error), name) from None


def _cause(error: BaseException) -> tuple[int, str]:
    """A library's own text may quote the URL, so none of it is passed on. fsspec calls any HTTP error `not found`."""
    chain = [error]
    while (earlier := chain[-1].__cause__ or chain[-1].__context__) and len(chain) < 10:
        chain.append(earlier)
    for one in chain:
        kind, status = type(one).__name__, getattr(one, "status", None)
        if isinstance(status, int) and status >= 400:
            return errno.ENOENT if status == 404 else errno.EACCES, f"the server answered with HTTP {status}"
        if "Credential" in kind:
            return errno.EACCES, "no credentials were found for it"
        if re.search("Connect|Timeout|gaierror", kind):
            return errno.EHOSTUNREACH, "no connection could be made to its server"
    if isinstance(error, FileNotFoundError):
        return errno.ENOENT, "No such file or folder"
    if isinstance(error, PermissionError):
        return errno.EACCES, "access was denied"
    return errno.EIO, f"it cannot be reached ({type(error).__name__})"
