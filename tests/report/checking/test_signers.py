"""Signing and checking, held against the real ssh-keygen."""

import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lotgate import LotgateError
from lotgate.report import signatures
from lotgate.report.checking import signers

pytestmark = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="no ssh-keygen on PATH")
PAGE = b"a page\nof two lines\n"
LISTED = "signed by a signer you listed"


def make_key(name, passphrase=""):
    subprocess.run(["ssh-keygen", "-q", "-a", "1", "-t", "ed25519", "-N", passphrase, "-f", name], check=True)
    return Path(f"{name}.pub").read_text().strip()


@pytest.fixture
def key(write, monkeypatch):
    """The public key that signed page.html."""
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    public = make_key("key")
    signatures.sign(Path("key"), Path(), [str(write(PAGE, "page.html"))])
    return public


def check(content=PAGE):
    return signers.check(Path("page.html"), content, Path("allowed"))


def keygen_passes(content=PAGE):
    command = ["ssh-keygen", "-Y", "verify", "-f", "allowed", "-I", "qa@lab", "-n", "lotgate", "-s", "page.html.sig"]
    return subprocess.run(command, input=content, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize(
    ("entries", "case", "words"),
    [
        ('dev@lab namespaces="git" {key}\nqa@lab namespaces="lotgate" {key}', LISTED, "qa@lab"),
        ('old@lab valid-before="20200101" {key}\n"x@lab,qa@lab" {key}', LISTED, "@lab"),
        ("# ours\r\n*@lab {key}\r\n", LISTED, "*@lab"),
        ('qa@lab valid-before="20200101" {key}', "signer not allowed", "expired"),
        ('qa@lab valid-after="22000101" {key}', "signer not allowed", "not valid yet"),
        ('qa@lab namespaces="git" {key}', "signer not allowed", "namespaces"),
        ("\ufeffqa@lab {key}", "signer not allowed", "BOM"),
        ("\ufeff*@lab {key}", "signer not allowed", "BOM"),
        ("\ufeff# ours\nqa@lab {key}", LISTED, "qa@lab"),
        ("{key}", "signer not allowed", "not a name"),
        ("# qa@lab {key}", "signed by someone else", "does not allow"),
        ("qa@lab {other}", "signed by someone else", "does not allow"),
        ("qa@lab {other} {key}", "signer not allowed", "Check that entry"),
    ],
)
def test_verify_agrees_with_ssh_keygen(write, key, entries, case, words):
    write(entries.format(key=key, other=make_key("other")) + "\n", "allowed")
    signed = check()
    assert signed.passes == keygen_passes()
    assert signed.case == case
    assert words in signed.words


def test_a_signers_file_in_utf_16_is_named(write, key):
    write(f"qa@lab {key}\n".encode("utf-16"), "allowed")
    assert not keygen_passes()
    with pytest.raises(LotgateError, match="UTF-16"):
        check()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.replace(b"\n", b"\r\n"), "Windows line ends"),
        (lambda data: data[:100], "damaged"),
        (lambda data: data + bytes(1 << 20), "limit"),
    ],
)
def test_a_signature_that_cannot_be_read_is_not_called_altered(write, key, change, words):
    write(f"qa@lab {key}\n", "allowed")
    write(change(Path("page.html.sig").read_bytes()), "page.html.sig")
    signed = check()
    if words != "limit" and keygen_passes():  # A later OpenSSH reads CRLF.
        assert signed.passes
    else:
        assert signed.case == "unreadable signature"
        assert words in signed.words


@pytest.mark.parametrize(("content", "words"), [(PAGE.replace(b"\n", b"\r\n"), "line ends"), (b"x", "as it is now")])
def test_an_altered_file_never_passes(write, key, content, words):
    write(f"qa@lab {key}\n", "allowed")
    signed = check(content)
    assert not signed.passes
    assert signed.case == "altered"
    assert words in signed.words


def test_a_signature_for_another_use_is_named(write, key):
    write(f"qa@lab {key}\n", "allowed")
    Path("page.html.sig").unlink()
    subprocess.run(["ssh-keygen", "-q", "-Y", "sign", "-f", "key", "-n", "git", "page.html"], check=True)
    assert "another use" in check().words


@pytest.fixture
def audit(write, monkeypatch):
    """The command that signs a report with a locked key, on a desktop whose window for passphrases never answers."""
    write("lot,time,status\nA,5,ok\n")
    write('[plans.p]\nkind = "demonstration"\ngoal = 1\n', "c.toml")
    make_key("locked", "open sesame")
    for name in ("SSH_AUTH_SOCK", "SSH_ASKPASS_REQUIRE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DISPLAY", ":99")
    monkeypatch.setenv("SSH_ASKPASS", shutil.which("false"))
    monkeypatch.setenv("TERM", "xterm")
    return [sys.executable, "-m", "lotgate", "audit", "log.csv", "--config", "c.toml", "--out", "r", "--key", "locked"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_passphrase_is_asked_for_on_the_terminal(audit):
    ours, theirs = os.openpty()
    in_terminal = "import os, sys; os.login_tty(0); os.execv(sys.argv[1], sys.argv[1:])"
    with subprocess.Popen([sys.executable, "-c", in_terminal, *audit], stdin=theirs) as process:
        seen = b""
        while b"passphrase" not in seen and process.poll() is None:
            seen += os.read(ours, 4096) if select.select([ours], [], [], 0.1)[0] else b""
        drawn_over_it = os.read(ours, 4096) if select.select([ours], [], [], 0.3)[0] else b""
        os.write(ours, b"open sesame\n")
        while process.poll() is None:
            seen += os.read(ours, 4096) if select.select([ours], [], [], 0.1)[0] else b""
    os.close(ours)
    os.close(theirs)
    assert process.returncode == 0, seen
    assert b"\x1b" not in drawn_over_it
    assert b"sesame" not in seen
    assert Path("r/run.json.sig").is_file()


def test_with_no_terminal_the_passphrase_is_named(audit):
    done = subprocess.run(audit, capture_output=True, text=True, start_new_session=True, check=False)
    assert done.returncode == 2
    assert "no terminal" in done.stderr
    assert not Path("r").exists()


def test_a_call_fits_the_command_line_of_windows():
    names = [f"{number:0>120}.html" for number in range(1000)]
    calls = list(signatures._in_calls(names))
    assert [name for call in calls for name in call] == names
    assert max(len(subprocess.list2cmdline(call)) for call in calls) < 32_000
