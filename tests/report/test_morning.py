"""The four lists, the review commands, and the result in Python."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyarrow as pa
import pytest

import lotgate
from tests.ledger.job import BAD, GOOD, PLAN, RUNNING, Job, rows
from tests.support import HOSTILE, ROOT, log_of, verdicts

TITLES = ["New since the last run", "Needs a decision", "Ready to ship", "On test"]
KEYS = {"kind": "time_terminated", "n": 5, "r": 1, "stop_time": 1000}


def lists_in(text):
    """What stands under each title. They must come in order."""
    return re.search(r"(?s)" + "(.*?)".join(TITLES) + "(.*)", text).groups()


def test_the_terminal_the_summary_and_the_page_lead_alike(cli):
    job = Job(cli, "ledger.db")
    job.night(OLD=BAD, SHIP=GOOD, FRESH=RUNNING, RUN=RUNNING)
    job.night("--summary", "s.md", OLD=BAD, SHIP=GOOD, FRESH=[-500, *GOOD[1:]], RUN=RUNNING)
    page = Path("report/report.html").read_text(encoding="utf-8").partition('id="groups"')[0]
    for text in (job.last.out, Path("s.md").read_text(encoding="utf-8"), page):
        named = [list(dict.fromkeys(re.findall(r"\b(OLD|SHIP|FRESH|RUN)\b", part))) for part in lists_in(text)]
        assert named == [["FRESH"], ["FRESH", "OLD"], ["SHIP"], ["RUN"]]


def test_what_is_new_is_not_cut_off_for_what_is_old(cli):
    job, old = Job(cli, "ledger.db"), {f"A{number}": BAD for number in range(60)}
    job.night(**old)
    job.night(**old, **{f"Z{number}": BAD for number in range(12)})
    assert len(set(re.findall(r"Z\d+", lists_in(job.last.out)[1]))) == 12


def test_an_old_hold_that_is_on_record_as_shipped_follows_the_new_ones_and_is_counted(cli, write):
    job, lots = Job(cli, "ledger.db"), write("lot,recorded\nOUT,pass\n", "lots.csv")
    job.night("--lots", lots, OUT=BAD)
    job.night("--lots", lots, OUT=BAD, A=BAD)
    assert re.findall(r"(?m)^  (\w+) ", lists_in(job.last.out)[1]) == ["A", "OUT"]
    assert "1 lot on hold may have shipped: 0 new, 1 from earlier runs." in job.last.out


def test_the_terminal_names_each_kind_of_news_and_only_a_few_old_releases(cli):
    job, old = Job(cli, "ledger.db"), {f"A{number}": GOOD for number in range(20)}
    job.night(**old)
    job.night(**old, **{f"H{number}": BAD for number in range(45)}, Z=GOOD)
    new, _, ready, _ = lists_in(job.last.out)
    assert "now released: Z" in new
    assert "and 33 more" in new
    assert re.findall(r"(?m)^  (.*)", ready) == ["Z", "from earlier runs: A0, A1, A10, and 17 more"]


@pytest.mark.parametrize("before", [{"B": GOOD}, {"A": RUNNING}, {"A": GOOD}, {"A": BAD}])
def test_a_lot_that_is_invalid_for_a_typo_is_to_be_corrected_and_not_scrapped(cli, before):
    job = Job(cli, "ledger.db")
    job.night(**before)
    job.night("--summary", "s.md", log=rows(A=BAD if before == {"A": BAD} else GOOD).replace("s5,1000", "s5,1O00"))
    assert job.decisions.verdict["A"] == "invalid"
    page = Path("report/report.html").read_text("utf-8")
    assert all("correct the file" in text for text in (job.last.out, page))
    assert not any("review A" in text for text in (job.last.out, page, Path("s.md").read_text("utf-8")))


def test_without_a_ledger_the_lists_follow_the_lots_file(cli, write):
    lots = write("lot,recorded,by,reason\nA,,,\nB,scrapped,Ana,Cracked\nC,,,\n", "lots.csv")
    out = cli("audit", write(rows(A=BAD, B=BAD, C=GOOD)), "--config", write(PLAN, "c.toml"), "--lots", lots).out
    assert [re.findall(r"(?m)^  ([ABC])\b", part) for part in lists_in(out)[1:3]] == [["A"], ["C"]]


@pytest.mark.parametrize("name", ["it's $(touch x) `y`", "-rf", "a b;c", HOSTILE[7], HOSTILE[-1]])
def test_the_review_command_survives_a_shell(cli, write, name):
    log_of([300], [(1000, 4)], lot=name).to_parquet("log.parquet")
    out = cli("audit log.parquet --ledger", "my ledger.db", "--config", write(PLAN, "c.toml")).out
    command = re.search("lotgate (review .*)", out)[1]
    command = command.replace("NAME", "QA").replace("TEXT", "Cracks")
    words = subprocess.run(["bash", "-c", f"printf '%s\\0' {command}"], capture_output=True, text=True, check=True)
    assert cli(*words.stdout.split("\0")[:-1]).status == 0
    (lot,) = json.loads(cli("status --json --ledger", "my ledger.db").out)["lots"]
    assert (lot["lot"], lot["disposition"]) == (name, "scrapped")


def test_json_and_junit(cli, write):
    done = cli("audit --json", write(rows(A=GOOD, B=BAD, C=RUNNING)), "--config", write(PLAN, "c.toml"))
    printed = json.loads(done.out)
    assert (done.status, printed["passed"], printed["counts"]["continue"]) == (1, False, 1)
    cases = ElementTree.parse("audit-report/junit.xml").iter("testcase")
    assert {case.get("name"): [part.tag for part in case if "system" not in part.tag] for case in cases} == {
        "A": [],
        "B": ["failure"],
        "C": ["skipped"],
    }


def test_a_result_in_python(write):
    plan, frames = lotgate.design(**KEYS), [log_of([], [(400, 5)]), log_of([], [(1000, 5)], lot=HOSTILE[1])]
    first = lotgate.audit(frames, plan, ledger="ledger.db")
    first.write("first")
    frames[0] = log_of([700], [(1000, 4)])
    result = lotgate.audit(pa.Table.from_pandas(pd.concat(frames)), {"plans": {"plan": plan}}, ledger="ledger.db")
    assert (first.passed, result.passed, verdicts(result)["A"]) == (True, False, "reject")
    assert result.changes[["lot", "disposition"]].to_numpy().tolist() == [["A", "hold"]]
    assert "700" in result.explain("A")
    assert "<table" in result._repr_html_()
    assert "<img" not in result._repr_html_()

    loaded = lotgate.load(result.write("second"))
    for name in ("decisions", "groups", "changes"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(result, name))
    assert (loaded.passed, loaded.explain("A")) == (False, result.explain("A"))
    assert lotgate.verify("second").passed
    assert lotgate.diff("first", "second")[["lot", "change"]].to_numpy().tolist() == [["A", "decided"]]


def test_a_report_of_the_first_release_loads():
    result = lotgate.load(ROOT / "tests/stored/format-1/report")
    assert verdicts(result)["RLY-1"] in result.explain("RLY-1")
    assert "RLY-1" in result._repr_html_()
    assert result.changes.empty


def test_the_nightly_example_has_one_of_everything(cli):
    cli("init . --example nightly")
    done = cli("audit logs --config lotgate.toml --lots lots.csv")
    decisions = lotgate.load("audit-report").decisions
    assert set(decisions.disposition) == {"release", "hold", "testing", "scrapped"}
    assert (done.status, decisions.excluded.sum(), decisions.due.notna().sum()) == (1, 1, 5)
    assert "guessed" not in done.out
    assert "Simulated supplier A: reduced. Test 10 units for 34.66 h" in done.out
    assert "Simulated supplier B: tightened. Test 10 units for 230.3 h" in done.out
    assert "The failure rate of group Simulated supplier B has risen since lot RLY-B3." in done.out
