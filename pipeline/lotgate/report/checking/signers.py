"""Check a file's signature. It passes only if `ssh-keygen -Y verify` says so, and the rest here finds the cause."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import LotgateError
from ..signatures import NAMESPACE, beside, keygen

_MOST_SIGNATURE_BYTES = 1 << 20
_MOST_SIGNERS_BYTES = 1 << 24
_KEY_LENGTH = slice(10, 14)
"""In a signature, this follows the word SSHSIG and the version, and is followed by the public key."""
_BOM = "\ufeff"
"""ssh-keygen takes this for a part of the first name, which then matches no name that anyone types."""
_REFUSALS = {
    "has expired": "its entry has expired",
    "not yet valid": "its entry is not valid yet",
    "not permitted for use in signature namespace": f'its entry\'s namespaces leave out "{NAMESPACE}"',
    "certificate not authorized": "its certificate is not valid for that name, or at this time",
    "bad options": "its entry has an option that ssh-keygen does not know",
}


@dataclass(frozen=True)
class Signed:
    passes: bool
    case: str
    words: str


def check(path: Path, content: bytes, signers: Path | None) -> Signed:
    entries = _entries(signers) if signers else []
    if not (signature := beside(path).absolute()).is_file():
        return Signed(
            signers is None, "not signed", f"there is no {signature.name} beside it, so nothing shows who made it."
        )
    if signature.stat().st_size > _MOST_SIGNATURE_BYTES:
        limit = f"the limit of {_MOST_SIGNATURE_BYTES >> 20} MiB"
        return Signed(False, "unreadable signature", f"{signature.name} is over {limit}. Ask for it again.")
    checked = keygen("check-novalidate", "-n", NAMESPACE, "-s", signature, input=content)
    if checked.returncode:
        return _unsound(signature, content, checked.stderr.decode(errors="replace"))
    key = checked.stdout.decode(errors="replace").strip().rpartition(" with ")[2]
    if signers is None:
        return Signed(True, "signed", f"with the {key}. Give --signers to check whose that is.")
    return _by_signer(signature, content, key, signers, entries)


def _entries(signers: Path) -> list[str]:
    if not signers.is_file():
        raise LotgateError(f"{signers}: there is no such file. Give an OpenSSH allowed-signers file.")
    if signers.stat().st_size > _MOST_SIGNERS_BYTES:
        raise LotgateError(f"{signers} is over the limit of {_MOST_SIGNERS_BYTES >> 20} MiB. Check --signers.")
    data = signers.read_bytes()
    if b"\0" in data:
        raise LotgateError(
            f"{signers} is in UTF-16, as PowerShell's > writes it, and ssh-keygen cannot read that. Save it as UTF-8."
        )
    lines = map(str.strip, data.decode(errors="replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def _unsound(signature: Path, content: bytes, complaint: str) -> Signed:
    name, stored = signature.name, signature.read_bytes()
    again = "Ask for it again, in a zip file."
    if "namespace does not match" in complaint:
        return Signed(False, "unreadable signature", f"{name} was made for another use. Sign with -n {NAMESPACE}.")
    if "incorrect signature" not in complaint:
        if b"\r" in stored and b"\0" not in stored:
            cause = f"has Windows line ends, which this ssh-keygen cannot read. Save it with LF line ends. Or: {again}"
        else:
            cause = f"is damaged, or is no OpenSSH signature. {again}"
        return Signed(False, "unreadable signature", f"{name} {cause}")
    as_written = content.replace(b"\r\n", b"\n")
    if not keygen("check-novalidate", "-n", NAMESPACE, "-s", signature, input=as_written).returncode:
        return Signed(False, "altered", f"only its line ends were changed after it was signed, as mail may do. {again}")
    return Signed(False, "altered", f"{name} is not a signature of this file as it is now.")


def _by_signer(signature: Path, content: bytes, key: str, signers: Path, entries: list[str]) -> Signed:
    """`find-principals` gives only the first entry that has the key, so the names on the others are tried too."""
    files: list[str | Path] = ["-f", signers.absolute(), "-s", signature]
    found = keygen("find-principals", *files)
    public_key = _public_key(signature)
    with_key = [entry for entry in entries if public_key in entry]
    authorities = [entry for entry in entries if "cert-authority" in entry.lower()]
    names = found.stdout.decode(errors="replace").splitlines()
    names += [name for entry in (*with_key, *authorities) for name in _names_on(entry)]
    complaints = found.stderr
    for name in dict.fromkeys(name for name in names if not name.startswith(_BOM)):
        verified = keygen("verify", *files, "-I", name, "-n", NAMESPACE, input=content)
        if not verified.returncode:
            return Signed(True, "signed by a signer you listed", f"{name}, with the {key}.")
        complaints += verified.stderr
    causes = [cause for words, cause in _REFUSALS.items() if words.encode() in complaints]
    if any(entry.startswith(_BOM) for entry in with_key) or found.stdout.startswith(_BOM.encode()):
        causes.append(
            "its line begins with a byte order mark (BOM), which ssh-keygen takes for a part of the name. "
            "Save the file as UTF-8 without a BOM"
        )
    if not with_key and not found.stdout and not (authorities and "-CERT" in key and causes):
        return Signed(False, "signed by someone else", f"{signers} does not allow the {key}.")
    cause = "; and ".join(causes) or "its line is not a name followed by the public key"
    return Signed(False, "signer not allowed", f"{signers} lists the {key}, but {cause}. Check that entry.")


def _public_key(signature: Path) -> str:
    """Return the key of a sound signature, as an allowed-signers file spells it."""
    data = base64.b64decode(signature.read_bytes().split(b"-----")[2])
    return base64.b64encode(data[_KEY_LENGTH.stop :][: int.from_bytes(data[_KEY_LENGTH])]).decode()


def _names_on(entry: str) -> list[str]:
    """A pattern such as *@lab.example matches itself, and so serves as a name."""
    patterns = re.split(r'"' if entry.startswith('"') else r"\s", entry.removeprefix('"'))[0]
    return [pattern for pattern in patterns.split(",") if pattern and not pattern.startswith("!")]
