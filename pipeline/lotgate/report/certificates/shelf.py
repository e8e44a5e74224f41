"""The folder of certificates: find lotgate's pages in it, take some away, and put others in place.

Whatever moment a run is killed at, the folder has only whole pages, and no signature beside a page that it is not of.
"""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import LotgateError
from .. import signatures
from ..folder import locked
from . import document
from .check import NONSENSE
from .deciding import Evidence, Lot
from .known import LedgerMark, LotKey

_STAGING = ".lotgate-"
_LEFTOVER = re.compile(r"\.lotgate-[a-z0-9_]{8}")
"""As `tempfile` names a folder. A report that is being written has another pattern."""
_LOCK = ".lotgate-certify.lock"
_HEAD_BYTES = 1024


@dataclass(frozen=True)
class Page:
    """A certificate or a record that is in the folder."""

    path: Path
    key: LotKey
    is_certificate: bool
    lot: Lot
    audited: str
    report_hash: str | None
    ledger: LedgerMark | None


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Be the folder's only writer. A folder that had to be made goes again, if nothing is put in it."""
    made = [place for place in (folder, *folder.parents) if not place.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder / _LOCK):
            _clear_leftovers(folder)
            yield
    finally:
        with suppress(OSError):
            if sys.platform == "win32":  # There the lock's file stays, and this fails if another run has it open.
                (folder / _LOCK).unlink()
            for place in made:
                place.rmdir()


def _clear_leftovers(folder: Path) -> None:
    for path in folder.glob(f"{_STAGING}*"):
        if not _LEFTOVER.fullmatch(path.name) or path.is_symlink() or not path.is_dir():
            continue
        if all(_is_free(file) or _is_page(file) or _is_signature(file) for file in path.iterdir()):
            shutil.rmtree(path)


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _is_free(path: Path) -> bool:
    return not path.exists() or (path.is_file() and not path.stat().st_size)


def _is_page(path: Path) -> bool:
    return document.MARK.encode() in _head(path)


def _is_signature(path: Path) -> bool:
    return _head(path).startswith(b"-----BEGIN SSH SIGNATURE-----")


def read_pages(paths: Iterable[Path]) -> tuple[list[Page], list[Path]]:
    """Return lotgate's pages among these files, and those that look like one but cannot be read."""
    pages, unreadable = [], []
    for path in sorted(paths):
        with suppress(PermissionError):  # Somebody else's file.
            if not _is_page(path):
                continue
            try:
                pages.append(_read_page(path))
            except NONSENSE:
                unreadable.append(path)
    return pages, unreadable


def _read_page(path: Path) -> Page:
    if path.stat().st_size > document.MOST_BYTES:
        raise LotgateError(f"{path} is too large.")
    if (data := document.data_in(document.text_of(path.read_bytes()), path)) is None:
        raise LotgateError(f"{path} is damaged.")
    evidence = data["evidence"]
    mark, feed = evidence.get("ledger"), evidence.get("feed")
    return Page(
        path=path,
        key=LotKey(str(evidence["lot"]["lot"]), feed if mark else feed or None),
        is_certificate=data["view"]["core"]["outcome"] == "accepted",
        lot=evidence["lot"],
        audited=str(evidence["time"]),
        report_hash=dict(evidence["hashes"]).get("run.json"),
        ledger=LedgerMark(mark["id"] and str(mark["id"]), int(mark["number"]), str(mark["hash"])) if mark else None,
    )


def is_as_written(page: Page) -> bool:
    """Return whether the file is lotgate's alone: neither a link, nor a page to which somebody has added."""
    text = document.text_of(page.path.read_bytes())
    with suppress(*NONSENSE):
        data = document.data_in(text, page.path)
        if data and not page.path.is_symlink():
            return document.render(data["evidence"], data["view"], data["version"]) == text
    return False


def is_signed(path: Path) -> bool:
    return _is_page(path) and _is_signature(signatures.beside(path))


def says_the_same(path: Path, new_page: str) -> bool:
    """Return whether the file differs from the new page in nothing but how long the ledger had grown."""
    with suppress(*NONSENSE):
        old_page = document.text_of(path.read_bytes())
        old, new = document.data_in(old_page, path), document.data_in(new_page, path)
        if old and new and document.render(old["evidence"], old["view"], old["version"]) == old_page:
            return _substance(old["evidence"]) == _substance(new["evidence"])
    return False


def _substance(evidence: Evidence) -> Evidence:
    mark = evidence.get("ledger")
    return evidence | {"ledger": mark and mark["id"]}


def remove(page: Page) -> None:
    _remove_signature(page.path)  # First, since the next run would not know a signature with no page.
    page.path.unlink()


def _remove_signature(page: Path) -> None:
    if _is_signature(signature := signatures.beside(page)):
        signature.unlink()


def check_places(paths: Iterable[Path], will_sign: bool) -> None:
    """Refuse to write over a file of another kind."""
    for path in paths:
        if not (_is_free(path) or _is_page(path)):
            raise LotgateError(f"{path} exists, and is not a lotgate certificate. Choose another name or folder.")
        signature = signatures.beside(path)
        if will_sign and not (_is_free(signature) or _is_signature(signature)):
            raise LotgateError(f"{signature} exists, and is not an SSH signature. Move it, or choose another folder.")


def put(pages: Iterable[tuple[str, str]], folder: Path, key: Path | None) -> None:
    """Write and sign all pages aside, each with its file's name, and only then move them in."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=_STAGING) as scratch:
        staging, names = Path(scratch), []
        for name, page in pages:
            (staging / name).write_bytes(page.encode())
            names.append(name)
        if key:
            signatures.sign(key, staging, names)
        for name in names:
            _remove_signature(folder / name)  # It is of the page that goes.
            (staging / name).replace(folder / name)
            if key:
                signatures.beside(staging / name).replace(signatures.beside(folder / name))
