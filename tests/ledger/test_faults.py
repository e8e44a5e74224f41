"""Real processes that are killed, run out of disk, lose their connection, or write at once."""

import resource
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.ledger.job import BAD, GOOD, RUNNING, Job, rows, sql

MANY = {f"L{number}": BAD if number % 2 else GOOD for number in range(2000)}
PAUSING = """
import sys
from lotgate.cli import main
from lotgate.ledger.store import Store
def pausing(work):
    def paused(*arguments):
        result = work(*arguments)
        print("paused", flush=True)
        sys.stdin.readline()
        return result
    return paused
setattr(Store, sys.argv[1], pausing(getattr(Store, sys.argv[1])))
sys.exit(main(sys.argv[2:]))
"""


def start(job, words, pause_after=None, **more):
    program = ["-c", PAUSING, pause_after] if pause_after else ["-m", "lotgate"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen(
        [sys.executable, *program, *words.split(), "--ledger", job.url], text=True, **pipes, **more
    )
    assert not pause_after or process.stdout.readline() == "paused\n"
    return process


AUDIT = "audit logs --config config.toml --out report"


@pytest.mark.long
@pytest.mark.parametrize(("moment", "kept"), [("lock", 3), ("append", 3), ("commit", 2004)])
def test_a_kill_loses_no_entry_and_repeats_none(job, write, moment, kept):
    job.night(A=GOOD)
    write(rows(**MANY), "logs/log.csv")
    with start(job, AUDIT, moment) as process:
        process.kill()
    assert job.entries == kept and job.verifies()
    job.night()
    assert job.entries == 2004 and job.verifies("report")
    assert len(pd.read_csv("report/changes.csv")) == 2000


@pytest.mark.long
def test_two_audits_and_a_review_at_once(job, write):
    job.night(A=BAD)
    write(rows(A=BAD, **MANY), "logs/log.csv")
    with start(job, AUDIT, "lots") as slow:  # It has recalled the past, and will find that the past has moved on.
        others = [start(job, words) for words in (AUDIT, AUDIT + "2", "review A scrap --by QA --reason Cracks")]
        assert [(one.communicate()[1], one.returncode) for one in others] == [("", 1), ("", 1), ("", 0)]
        slow.communicate("")
    assert slow.returncode == 1 and job.entries in (2004, 2005)
    assert sql(job.url, "select count(*) from lotgate_entries where lot like 'L%%'")[0][0] == 2000
    assert pd.read_parquet("report/decisions.parquet").disposition[0] == job.dispositions()["A"] == "scrapped"


@pytest.mark.long
def test_a_full_disk_leaves_the_ledger_and_the_report_as_they_were(cli, write):
    (job := Job(cli, "ledger.db")).night(A=RUNNING)
    write(rows(A=GOOD, **MANY), "logs/log.csv")
    process = start(job, AUDIT, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_400_000, 1_400_000)))
    assert "Traceback" not in process.communicate()[1] and process.returncode == 2
    assert job.dispositions() == {"A": "testing"} and job.verifies()
    assert len(pd.read_parquet("report/decisions.parquet")) == 1 and len(job.night()) == 2001


def test_a_lost_connection_is_a_clear_error_with_no_password(cli, write, postgres):
    (job := Job(cli, postgres)).night(A=RUNNING)
    write(rows(A=GOOD), "logs/log.csv")
    process = start(job, AUDIT, "append")
    sql(
        postgres,
        "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid "
        "<> pg_backend_pid()",
    )
    error = process.communicate("\n")[1]
    assert process.returncode == 2 and "run this again" in error and postgres.split(":")[2].split("@")[0] not in error
    assert (
        job.dispositions()
        == pd.read_parquet("report/decisions.parquet").set_index("lot").disposition.to_dict()
        == {"A": "testing"}
    )


def test_no_password_reaches_the_report_or_the_terminal(cli, write, postgres):
    password = postgres.split(":")[2].split("@")[0]
    job = Job(cli, postgres)
    job.configure(Path("config.toml").read_text() + f'[ledger]\nurl = "{postgres}"\n')
    job.night("--summary", "summary.md", A=BAD)
    refused = cli("status --ledger", postgres.replace(password, "wrong-secret"))
    assert refused.status == 2 and "wrong-secret" not in refused.err
    assert "hold" in cli("status --config config.toml").out
    texts = [job.last.out.encode(), *(path.read_bytes() for path in (*Path("report").iterdir(), Path("summary.md")))]
    assert not any(password.encode() in text for text in texts)


@pytest.mark.parametrize("place", ["none.db", "config.toml", "logs", "mysql://me:secret@127.0.0.1:1/x", "nonsense://"])
def test_a_place_that_is_no_ledger_is_refused_and_left_alone(cli, write, place):
    write("not a database, but long enough to be looked at\n" * 9, "config.toml"), write("", "logs/a")
    result = cli("status --ledger", place)
    assert result.status == 2 and "secret" not in result.err and not Path("none.db").exists()
