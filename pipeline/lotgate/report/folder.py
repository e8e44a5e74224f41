"""Put a report folder in place in one step, so that a kill, a full disk or a second run never leaves a mixture.

The new report is written to a hidden folder beside the old one, and the two are then exchanged. Files that lotgate
did not write are linked into the new folder first, so they are never absent.
"""

import ctypes
import errno
import hashlib
import importlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..base import report_files
from ..base.errors import LotgateError
from .record import DamagedRecord, read_record, sha256


def check_destination(destination: Path) -> None:
    """Refuse a place that is neither free, nor empty, nor an earlier report."""
    remedy = "Choose another folder with --out."
    with _as_user_error(destination):
        if not destination.exists():
            return
        if not destination.is_dir():
            raise LotgateError(f"{destination} is a file, not a folder. {remedy}")
        if Path.cwd().is_relative_to(destination.resolve()) or os.path.ismount(destination.resolve()):
            raise LotgateError(
                f"{destination} is the working folder or a mount, and cannot be replaced. Name a folder in it."
            )
        if (destination / report_files.RECORD).exists():
            try:
                read_record(destination)
            except DamagedRecord as error:
                raise LotgateError(f"{error} It will not be overwritten. {remedy}") from None
        elif theirs := sorted(entry.name for entry in destination.iterdir() if not entry.name.startswith(".")):
            raise LotgateError(f"{destination} is not a report, and holds files such as {theirs[0]}. {remedy}")


def _digest(path: Path) -> str:
    return sha256(path) if path.is_file() else "0" * 8


@contextmanager
def publishing(destination: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the destination's place if the block succeeds."""
    with _as_user_error(destination):
        check_destination(destination)
        target = destination.resolve()
        stem = f".lotgate-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]}"
        staging, aside = target.with_name(f"{stem}.new"), target.with_name(f"{stem}.old")
        target.parent.mkdir(parents=True, exist_ok=True)
        with locked(target.with_name(f"{stem}.lock")):
            _clear_leftovers(target, staging, aside)
            check_destination(destination)
            staging.mkdir()
            try:
                yield staging
                _swap_in(staging, target, aside)
            finally:
                _clear_leftovers(target, staging, aside)


@contextmanager
def _as_user_error(destination: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        if sys.platform == "win32" and isinstance(error, PermissionError):
            cause += ". Windows says so too while one of its files is open, as in Excel, so close those"
        raise LotgateError(
            f"{destination}: the report cannot be written: {cause}. Any earlier report is as it was. Free some space, "
            "check the rights on the folder above it, or choose another with --out."
        ) from None


def flush(path: Path) -> None:
    """Make a file or folder durable. Windows cannot open a folder, and does not need to."""
    if path.is_file() or sys.platform != "win32":
        handle = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for any other run that is writing beside this one. The system drops the lock of a run that is killed."""
    if sys.platform == "win32":
        with _locked_on_windows(path):
            yield
        return
    import fcntl

    while True:
        with path.open("ab") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            # The run before may have removed the file that this one waited on.
            if path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno())):
                try:
                    yield
                finally:
                    path.unlink()
                return


@contextmanager
def _locked_on_windows(path: Path) -> Iterator[None]:
    """Each call gives up after 10 s, so it is made again. The file stays, since another run may have it open."""
    msvcrt = importlib.import_module("msvcrt")
    with path.open("ab") as file:
        file.seek(0)
        while True:
            try:
                msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                break
            except OSError as error:
                if error.errno != errno.EDEADLK:
                    raise
        try:
            yield
        finally:
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)


def _clear_leftovers(target: Path, staging: Path, aside: Path) -> None:
    if aside.exists() and not target.exists():  # A run stopped between its two renames.
        aside.rename(target)
    for folder in (staging, aside):
        for inner, _, _ in os.walk(folder):  # Nothing can be removed from a user's folder that is read-only.
            with suppress(OSError):
                Path(inner).chmod(0o700)
        shutil.rmtree(folder, ignore_errors=True)


def _swap_in(staging: Path, target: Path, aside: Path) -> None:
    if not target.exists():
        flush(staging)
        staging.rename(target)
    else:
        _carry_over(target, staging)
        shutil.copymode(target, staging)
        flush(staging)
        if not _exchange(staging, target):
            target.rename(aside)
            staging.rename(target)
    with suppress(OSError):  # The report is in place, so this is no longer a failure to write it.
        flush(target.parent)


def _carry_over(old: Path, new: Path) -> None:
    """Keep all that is the user's. That includes a report file which they have edited, under a new name."""
    own = {}
    if (old / report_files.RECORD).exists():
        record, is_sealed = read_record(old)
        own = record["outputs"] | {report_files.RECORD: sha256(old / report_files.RECORD) if is_sealed else ""}
        own |= {report_files.SIGNATURE: _digest(old / report_files.SIGNATURE)} if record.get("signed") else {}
    for entry in old.iterdir():
        kept = new / entry.name
        if entry.name in own or kept.exists():
            digest = _digest(entry)
            kept = new / f"edited-{digest[:8]}-{entry.name}"
            if digest == own.get(entry.name) or (old / kept.name).exists():
                continue
        if entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, kept, symlinks=True, copy_function=_link)
        else:
            _link(entry, kept)


def _link(source: str | Path, copy: str | Path) -> None:
    try:
        os.link(source, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, copy, follow_symlinks=False)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders atomically, where the system can: Linux and macOS, on most local file systems."""
    if sys.platform == "win32":
        return False
    libc, here, swap = ctypes.CDLL(None, use_errno=True), -100, 2
    if hasattr(libc, "renameat2"):
        status = libc.renameat2(here, os.fsencode(first), here, os.fsencode(second), swap)
    elif hasattr(libc, "renamex_np"):
        status = libc.renamex_np(os.fsencode(first), os.fsencode(second), swap)
    else:
        return False
    if status and (code := ctypes.get_errno()) not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
        raise OSError(code, os.strerror(code))
    return not status
