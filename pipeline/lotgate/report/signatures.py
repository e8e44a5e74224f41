"""OpenSSH's signatures, made by `ssh-keygen -Y`. A file's signature is beside it, with the ending .sig."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ..base.errors import LotgateError

NAMESPACE = "lotgate"
_FILES_A_CALL = 500
_LONGEST_COMMAND = 30_000
"""In characters. Windows allows 32,767."""


def beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.sig")


def keygen(*arguments: str | Path, **options: Any) -> subprocess.CompletedProcess[bytes]:
    """`options` are those of `subprocess.run`. The program never gets our standard input, which may be a log."""
    remedy = "Install OpenSSH 8.2 or later."
    if not (program := shutil.which("ssh-keygen")):
        raise LotgateError(f"signatures need the program ssh-keygen, which is not on the PATH. {remedy}")
    if "input" not in options:
        options["stdin"] = options.get("stdin") or subprocess.DEVNULL
    done = subprocess.run([program, "-Y", *arguments], capture_output=True, check=False, **options)
    if done.returncode and b"option -- Y" in done.stderr:
        raise LotgateError(f"{program} is too old to make or check signatures. {remedy}")
    return done


def check_key(key: Path) -> None:
    """Before any long work. It asks for no passphrase, and so cannot prove that the key will sign."""
    keygen("sign")
    if not key.is_file():
        raise LotgateError(f"{key}: there is no such key file. Make one with: ssh-keygen -t ed25519")


@contextmanager
def _terminal() -> Iterator[IO[bytes] | None]:
    """Yield the terminal that this process has, if any, whatever its standard input is."""
    with ExitStack() as stack:
        terminal = None
        with suppress(OSError):
            terminal = stack.enter_context(Path("CONIN$" if sys.platform == "win32" else "/dev/tty").open("rb", 0))
        yield terminal


def sign(key: Path, folder: Path, names: Sequence[str]) -> None:
    """ssh-keygen asks for a passphrase on the terminal only if that is its input. Otherwise it looks for a window."""
    with _terminal() as terminal:
        for part in _in_calls(names):
            files = [f"./{name}" for name in part]
            done = keygen("sign", "-f", key.absolute(), "-n", NAMESPACE, *files, cwd=folder, stdin=terminal)
            if done.returncode or not all(beside(folder / name).is_file() for name in part):
                raise _cannot_sign(key, done.stderr.decode(errors="replace"), has_terminal=terminal is not None)


def _in_calls(names: Sequence[str]) -> Iterator[list[str]]:
    """Many files a call, so that a passphrase is seldom asked for."""
    part: list[str] = []
    length = 0
    for name in names:
        if len(part) == _FILES_A_CALL or length > _LONGEST_COMMAND:
            yield part
            part, length = [], 0
        part.append(name)
        length += len(f'"./{name}" ')
    if part:
        yield part


def _cannot_sign(key: Path, complaint: str, has_terminal: bool) -> LotgateError:
    with_agent = "the .pub file of a key that your agent holds"
    if "incorrect passphrase" not in complaint:
        cause = (complaint.strip().splitlines() or ["no cause was given"])[-1]
        remedy = f"Give a private key that only you can read, or {with_agent}."
    elif has_terminal or os.environ.get("SSH_ASKPASS_REQUIRE") == "force":
        cause, remedy = "the passphrase is wrong", "Run the command again."
    else:
        cause = "it has a passphrase, and there is no terminal on which to ask for it"
        remedy = f"Run this in a terminal, or give {with_agent}."
    return LotgateError(f"{key} cannot sign ({cause:.200}). Nothing was written. {remedy}")
