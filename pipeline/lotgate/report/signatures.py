"""OpenSSH's signatures, made and checked by `ssh-keygen -Y`. A file's signature is beside it, with the ending .sig."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..base.errors import LotgateError

NAMESPACE = "lotgate"
_FILES_A_CALL = 500


def beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.sig")


def _keygen(
    *arguments: str | Path, message: bytes | None = None, folder: Path | None = None
) -> subprocess.CompletedProcess[bytes]:
    if not (program := shutil.which("ssh-keygen")):
        raise LotgateError(
            "signatures need the program ssh-keygen, which is not on the PATH. Install OpenSSH 8.2 or later."
        )
    # A passphrase is asked for on the terminal itself. Standard input may be a log.
    return subprocess.run(
        [program, "-Y", *arguments], input=message or b"", capture_output=True, cwd=folder, check=False
    )


def check_key(key: Path) -> None:
    """Before any long work. It asks for no passphrase, and so cannot prove that the key will sign."""
    _keygen("sign")
    if not key.is_file():
        raise LotgateError(f"{key}: there is no such key file. Make one with: ssh-keygen -t ed25519")


def sign(key: Path, folder: Path, names: Sequence[str]) -> None:
    """Many files a call, so that a passphrase is seldom asked for."""
    for first in range(0, len(names), _FILES_A_CALL):
        part = names[first : first + _FILES_A_CALL]
        done = _keygen("sign", "-f", key.absolute(), "-n", NAMESPACE, *(f"./{name}" for name in part), folder=folder)
        if done.returncode or not all(beside(folder / name).is_file() for name in part):
            cause = (done.stderr.decode(errors="replace").strip().splitlines() or ["no cause was given"])[-1]
            raise LotgateError(
                f"{key} cannot sign ({cause:.200}). Nothing was written. Give a private key that only you can read, or "
                "the .pub file of a key that your agent holds."
            )


def check(path: Path, content: bytes, signers: Path | None) -> tuple[bool, str, str]:
    """Whether it passes; which of the four cases it is; and a sentence."""
    if signers and not signers.is_file():
        raise LotgateError(f"{signers}: there is no such file. Give an OpenSSH allowed-signers file.")
    if not (signature := beside(path).absolute()).is_file():
        return signers is None, "not signed", f"there is no {signature.name} beside it, so nothing shows who made it."
    checked = _keygen("check-novalidate", "-n", NAMESPACE, "-s", signature, message=content)
    if checked.returncode:
        return False, "altered", f"{signature.name} is not a signature of this file as it is now."
    key = checked.stdout.decode(errors="replace").strip().rpartition(" with ")[2]
    if signers is None:
        return True, "signed", f"with the {key}. Give --signers to check whose that is."
    found = _keygen("find-principals", "-s", signature, "-f", signers.absolute()).stdout.decode(errors="replace")
    for name in found.splitlines():
        if not _keygen(
            "verify", "-f", signers.absolute(), "-I", name, "-n", NAMESPACE, "-s", signature, message=content
        ).returncode:
            return True, "signed by a signer you listed", f"{name}, with the {key}."
    return False, "signed by someone else", f"{signers} does not allow the {key}."
