"""What differs on Windows, with stand-ins for the system's calls."""

import ctypes
import errno
import os
import re
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core
from hypothesis import given
from hypothesis import strategies as st

from lotgate import LotgateError, cli
from lotgate.base import text
from lotgate.ingest.files import problems
from lotgate.report import folder
from tests.support import HOSTILE

WINDOWS = SimpleNamespace(platform="win32")


def on_windows(word):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "sys", WINDOWS)
        return text.shell_word(word)


@pytest.mark.parametrize(
    ("word", "printed"),
    [
        ("L-2610/a", "L-2610/a"),
        ("C:\\lab\\ledger.db", "C:\\lab\\ledger.db"),
        ("C:\\My Lab\\ledger.db", '"C:\\My Lab\\ledger.db"'),
        ("O'Neil & Sons, 3", '"O\'Neil & Sons, 3"'),
        ("--config", "--config"),
        ("-2.5", '"-2.5"'),
        ("$5", '"escaped:\\x245"'),
    ],
)
def test_a_printed_word(word, printed):
    assert on_windows(word) == printed


@given(st.sampled_from([*HOSTILE, "%PATH%", "a b\\", "~\\x", "escaped:A", "“a”", "a!b!"]) | st.text())
def test_a_printed_word_holds_nothing_that_either_shell_changes(word):
    """Between double quotes, cmd acts on % ! and ", and PowerShell on $ ` and every kind of double quote."""
    printed = on_windows(word)
    inside = re.fullmatch(r'"([^"“”„$`%!\x00-\x1f]*[^"“”„$`%!\x00-\x1f\\])"|([\w./\\:-]+)', printed)
    assert inside
    assert text.unescaped(inside[1] or inside[2]) == word


def test_an_escaped_name_reaches_its_lot(cli, write):
    write('lot,time,status\n"$5 ""%A%""",500,ok\n')
    write('[plans.p]\nkind = "demonstration"\ngoal = 1\n', "c.toml")
    cli("audit log.csv --config c.toml --out report")
    assert '$5 "%A%"' in cli("explain report", on_windows('$5 "%A%"').strip('"')).out


def test_a_name_that_looks_escaped_survives_a_posix_shell():
    assert text.unescaped(*shlex.split(text.shell_word("escaped:A"))) == "escaped:A"


@pytest.mark.parametrize("word", ["$HOME", "*", "~"])
def test_arguments_are_not_expanded(write, monkeypatch, capsys, word):
    """Typer expands what it fetches itself, where os.name is nt. Here $HOME stands for %VAR%."""
    write("", "a file")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["lotgate", "explain", word, "A"])
    assert cli.main() == 2
    assert capsys.readouterr().err.startswith(f"error: {Path(word, 'run.json')}")


def test_a_path_may_begin_with_the_home_folder(monkeypatch):
    monkeypatch.setattr(cli, "sys", WINDOWS)
    assert cli._as_meant(["~\\logs", "~5 h late"]) == [f"{Path.home()}\\logs", "~5 h late"]


def lock_that_fails(monkeypatch, *errors):
    calls, errors = [], list(errors)

    def locking(handle, mode, size):
        calls.append(mode)
        if errors:
            code = errors.pop(0)
            raise OSError(code, os.strerror(code))

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_LOCK="lock", LK_UNLCK="unlock"))
    monkeypatch.setattr(folder, "sys", WINDOWS)
    return calls


def test_the_lock_outwaits_another_run(tmp_path, monkeypatch):
    calls = lock_that_fails(monkeypatch, errno.EDEADLK, errno.EDEADLK)
    with folder.publishing(tmp_path / "report") as staging:
        (staging / "page").write_text("new")
    assert calls == ["lock", "lock", "lock", "unlock"]
    assert (tmp_path / "report/page").read_text() == "new"


def test_any_other_failure_to_lock_is_reported(tmp_path, monkeypatch):
    lock_that_fails(monkeypatch, errno.EACCES)
    with pytest.raises(LotgateError, match="as in Excel"), folder.publishing(tmp_path / "report"):
        pass


def test_the_limit_on_memory_applies(monkeypatch):
    def memory_status(status):
        assert ctypes.c_uint32.from_buffer(status).value == ctypes.sizeof(status) == 64
        ctypes.c_uint64.from_buffer(status, 8).value = 4000  # ullTotalPhys
        return 1

    kernel = SimpleNamespace(GlobalMemoryStatusEx=memory_status)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(problems, "sys", WINDOWS)
    assert problems.memory_bytes() == 4000
    with pytest.raises(LotgateError, match="quarter"):
        problems.check_fits(1001, "stdin")
