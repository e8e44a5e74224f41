"""A lot's row and its sentences agree with its log, its plan and its past."""

import re
import subprocess
import sys

import pandas as pd
import pytest

import lotgate
from lotgate.report import html
from tests.ledger.job import BAD, GOOD, PLAN, RUNNING, Job, rows
from tests.report.pages import OPEN_LOT, listed, page_of
from tests.support import log_of

long = pytest.mark.long
AQL = {"kind": "time_terminated", "p0": 0.01, "alpha": 0.05, "p1": 0.05, "beta": 0.1, "stop_time": 1000}
SEQUENTIAL = {"kind": "sequential", "theta0": 3000, "theta1": 1000, "alpha": 0.05, "beta": 0.1, "n": 20}


@long
def test_names_that_differ_in_spaces_are_found_together_and_shown_apart(tmp_path, visit):
    log = pd.concat(log_of([], [(1000, 5)], lot=name) for name in ("WO 12", "WO  12", "WO\xa012", "WO 13"))
    page = visit(page_of(tmp_path, log))
    page.fill("#search", "WO 12")
    assert set(listed(page)) == {"WO 12", "WO␣␣12", "WO\\xa012"}
    assert set(listed(page)) < set(page.locator(".morning a").all_text_contents())


@long
def test_a_row_with_no_full_evidence_still_tells_its_past(cli, visit, monkeypatch):
    monkeypatch.setattr(html, "evidence_of", lambda *_: [])
    job, lots = Job(cli, "ledger.db"), {"WAIVED": BAD, "HELD": GOOD, "STUCK": RUNNING}
    job.configure(PLAN + '[ledger]\nstale_after = "3d"\n')
    job.night("--as-of", "2026-01-01", **lots, GONE=GOOD, TYPO=GOOD)
    job.night("--as-of", "2026-01-02", **lots, RIGHT=GOOD)
    for review in ("WAIVED waive", "HELD hold", "GONE hold", "TYPO rename --as RIGHT"):
        assert job.review(review, by="Ana", reason="A concession").status == 0
    job.night()
    page = visit("report/report.html")

    def opened(name):
        page.fill("#search", name)
        return page.evaluate(OPEN_LOT)

    assert "Ana waived it: A concession." in opened("WAIVED")["evidence"]
    assert "status gives the last verdict" in opened("GONE")["evidence"]
    assert opened("HELD")["disposition"] == "holdmay have shipped"
    assert page.is_visible(".open .disposition-cell .verdict.hold")
    assert "✓" not in page.inner_text(".open .verdict-cell")
    page.fill("#search", "typo")
    assert "RIGHT" in listed(page)
    assert "was renamed as RIGHT" in page.inner_text("#shown")
    page.fill("#search", "")
    page.select_option("#filter", "warning")
    assert listed(page) == ["STUCK"]
    assert page.locator(".timeline").count() == 0
    assert "No forecast: its log has stood still" in page.inner_text("#running")


def test_failures_after_an_accept_are_stated(tmp_path, visit):
    log = log_of([300] * 9, [(400, 11)])
    path = page_of(tmp_path, log, {"p": SEQUENTIAL})
    assert visit(path).inner_text("td.failures-cell").split("\n") == ["0", "9 in the whole log"]
    assert "9 came after the accept" in " ".join(lotgate.load(path.parent).explain("A").split())


def test_the_accept_line_adds_up():
    """Its step is ln 3 ÷ (1/1000 − 1/3000) = 1647.918 h."""
    text = lotgate.audit(log_of([], [(400, 20)]), {"plans": {"p": SEQUENTIAL}}).explain("A")
    start, total = re.search(r"([\d,.]+) \+ 0 × 1,647\.918 = ([\d,]+).*, rounded up", text).groups()
    assert 0 <= float(total.replace(",", "")) - float(start.replace(",", "")) < 1


def test_recent_rejects_are_among_no_more_lots_than_were_decided(cli, write):
    out = cli("audit", write(rows(A=BAD, B=BAD, C=GOOD, D=GOOD, E=RUNNING)), "--config", write(PLAN, "c.toml")).out
    assert "2 rejects among the 4 lots that were decided" in out


def test_a_plan_is_restated_in_the_words_in_which_it_was_given(tmp_path, visit, cli):
    page = visit(page_of(tmp_path, log_of([], [(1000, 132)]), {"p": AQL}))
    assert page.text_content("td.requirement-cell").split()[:5] == ["≤", "5%", "fail", "by", "1,000"]
    assert re.findall(r"a lot with (\S+) failing by", page.inner_text("#plans")) == ["1%", "5%"]
    b10 = "--reliability 0.9 --mission-time 1000 --confidence 0.9 --stop-time 2000 --weibull-shape 2"
    assert "a lot with a reliability of 90% over a mission of" in " ".join(
        cli(f"plan time_terminated {b10}").out.split()
    )


@long
def test_an_audit_with_no_ledger_does_not_load_arrows_query_engine(write):
    log = write("lot,time,status,count,mode\nA,300,failed,1,Open\nA,1000,survived,4,\nB,x,survived,5,\n")
    command = [sys.executable, "-X", "importtime", "-m", "lotgate", "audit", log, "--config", write(PLAN, "c.toml")]
    imports = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "pyarrow.compute" in imports
    assert "acero" not in imports
