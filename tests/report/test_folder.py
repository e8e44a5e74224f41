"""The report folder appears whole or not at all, and nothing of the user's is lost."""

import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from lotgate.report import folder, formats

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
FILES = {
    "changes.csv",
    "groups.csv",
    "groups.parquet",
    "decisions.csv",
    "decisions.parquet",
    "evidence.parquet",
    "findings.csv",
    "junit.xml",
    "report.html",
    "run.json",
}

# Audits once, then writes the report again and again in forked children. Each is killed a little later
# than the last, until one gets through.
KILLER = """
import itertools, os, shutil, signal, sys
from pathlib import Path
import lotgate
from lotgate.report.stored import StoredReport

result = lotgate.audit("logs", "config.toml")
for step in itertools.count():
    shutil.rmtree("report", ignore_errors=True)
    shutil.copytree("old", "report")
    if not (child := os.fork()):
        calls = itertools.count()
        def hook(event, arguments):
            touches = event in ("os.remove", "os.link", "ctypes.dlsym") or ".lotgate-" in str(arguments[:1])
            if touches and next(calls) == step * 2:
                os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(hook)
        result.write("report")
        os._exit(0)
    status = os.waitpid(child, 0)[1]
    report = StoredReport(Path("report"))
    print(status, report.record["counts"]["recorded"], len(report.edits()), Path("report/notes.txt").read_text())
    if not status:
        break
"""


def snapshot(name="report"):
    return {path.name: path.read_bytes() for path in Path(name).iterdir()}


def hidden():
    return list(Path().glob(".lotgate-*"))


@pytest.mark.long
@posix
def test_a_kill_at_any_step_leaves_one_whole_report(cli, site):
    cli(site.replace("out report", "out old"))
    Path("old/notes.txt").write_text("mine")
    output = subprocess.run([sys.executable, "-c", KILLER], capture_output=True, text=True, check=True, timeout=240)
    outcomes = [line.split() for line in output.stdout.splitlines()]
    assert {(edits, notes) for _, _, edits, notes in outcomes} == {("0", "mine")}
    # The old report has verdicts on record and the new one has none. Kills came both before and after the swap.
    assert {recorded for status, recorded, _, _ in outcomes if int(status) == signal.SIGKILL} == {"57", "0"}
    assert not hidden()


def test_without_an_atomic_swap_a_stop_between_the_renames_is_undone(cli, site, monkeypatch):
    cli(site)
    before, rename = snapshot(), Path.rename
    monkeypatch.setattr(folder, "_exchange", lambda *_: False)

    def failing(path, target):
        if path.suffix == ".new":
            raise OSError(errno.EIO, "I/O error")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", failing)
        assert cli(site, "--fail-on", "none").status == 2
    assert snapshot() == before
    assert cli(site, "--fail-on", "none").status == 0
    assert snapshot().keys() == FILES and snapshot() != before and not hidden()


def test_a_full_disk_leaves_the_earlier_report(cli, site, monkeypatch):
    def full(report, path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    cli(site)
    before = snapshot()
    monkeypatch.setitem(formats.WRITERS, "junit.xml", full)
    result = cli(site)
    assert (result.status, snapshot(), hidden()) == (2, before, [])
    assert "No space left" in result.err


def test_a_run_that_cannot_start_leaves_the_earlier_report(cli, site, write):
    cli(site)
    before = snapshot()
    write("", "logs/empty.csv")
    assert (cli(site).status, snapshot()) == (2, before)


@pytest.mark.long
def test_runs_that_share_a_folder_leave_one_whole_report(cli, site):
    script = (
        "import lotgate, sys\nr = lotgate.audit('logs', 'config.toml', *sys.argv[1:])\nfor _ in range(12): "
        "r.write('report')"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script, *lots]) for lots in ([], ["lots.csv"], [])]
    assert [run.wait(120) for run in runs] == [0, 0, 0]
    assert (cli("verify report").status, snapshot().keys(), hidden()) == (0, FILES, [])


def test_the_users_files_and_edits_are_kept(cli, site, write):
    cli(site)
    write("signed", "report/scans/page.pdf")
    write("annotated", "report/decisions.csv")
    cli(site)
    cli(site)
    assert Path("report/scans/page.pdf").read_text() == "signed"
    assert [path.read_text() for path in Path("report").glob("edited-*-decisions.csv")] == ["annotated"]
    assert cli("verify report").status == 0


@pytest.mark.parametrize("name", ["report", "report/decisions.csv", "report/run.json"])
def test_what_is_not_a_report_is_not_replaced(cli, site, write, name):
    write("{}", name)
    assert (cli(site).status, Path(name).read_text()) == (2, "{}")


@pytest.mark.parametrize("command", ["verify report", "explain report FAN-W01", "diff report report", None])
def test_an_unknown_format_version_is_refused_by_name(cli, site, command):
    cli(site)
    Path("report/run.json").write_text(json.dumps({"format_version": 99}))
    result = cli(command or site)
    assert result.status == 2 and "format_version 99" in result.err
