"""Each file of the report, and users' text in all of them."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyarrow.parquet as pq
import pytest
from markdown_it import MarkdownIt

import lotgate
from lotgate.report import junit
from tests.support import HOSTILE, log_of, run

CONFIG = '[plans."<i>p</i>"]\nkind = "time_terminated"\nn = 1\nr = 1\nstop_time = 9\n'


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def hostile(cli, write):
    write(
        pd.DataFrame({"lot": [*HOSTILE, "bad"], "time": ["1"] * len(HOSTILE) + ["=1+1"], "status": "F"}).to_parquet(),
        "log.parquet",
    )
    write(CONFIG, "c.toml")
    return cli("audit log.parquet --config c.toml --out report --summary summary.md")


def test_parquet_keeps_names_exactly_and_csv_defuses_formulas(hostile):
    assert pq.read_table("report/decisions.parquet")["lot"].to_pylist() == sorted([*HOSTILE, "bad"])
    names = [row["lot"] for row in rows_of("report/decisions.csv")]
    assert sorted(name.removeprefix("'") for name in names) == sorted([*HOSTILE, "bad"])
    assert not [name for name in names if name[0] in "=+-@"]
    assert rows_of("report/findings.csv")[0]["value"] == "'=1+1"


def test_names_stay_text_in_xml_markdown_and_the_terminal(hostile, cli):
    cases = ElementTree.parse("report/junit.xml").findall(".//testcase")
    assert {name for name in HOSTILE if name.isprintable()} < {case.get("name") for case in cases}
    rendered = MarkdownIt("commonmark").enable("table").render(Path("summary.md").read_text())
    assert set(re.findall(r"<(\w+)", rendered)) == {
        "h2",
        "h3",
        "p",
        "strong",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert rendered.count("<tr>") == len(HOSTILE) + 4
    for name in HOSTILE:
        shown = cli("explain report --plot lot.svg --", name)
        assert shown.status == 0 and "\x1b" not in shown.out + hostile.out
        texts = "".join(ElementTree.parse("lot.svg").getroot().itertext())
        assert not name.isprintable() or (name in shown.out and name in texts)
    assert {path.name for path in Path().iterdir()} == {"log.parquet", "c.toml", "report", "summary.md", "lot.svg"}


def test_a_value_that_does_not_exist_is_empty(tmp_path):
    run(pd.concat([log_of([], [(100, 2)]), log_of([-1], lot="B")])).write(tmp_path / "r")
    for stored, empty in (
        (pq.read_table(tmp_path / "r/decisions.parquet").to_pylist(), None),
        (rows_of(tmp_path / "r/decisions.csv"), ""),
    ):
        assert {stored[0][name] for name in ("theta_hat", "mean_upper", "time_to_accept", "recorded", "mismatch")} == {
            empty
        }
        assert {stored[1][name] for name in ("units", "failures", "total_life", "limit_method")} == {empty}


@pytest.mark.parametrize("gates", ["none", "reject", "continue,invalid", "mismatch", "warning"])
def test_a_lot_fails_in_junit_just_when_fail_on_says(cli, site, gates):
    status = cli(site, "--fail-on", gates).status
    decisions, suite = (
        pd.read_parquet("report/decisions.parquet"),
        ElementTree.parse("report/junit.xml").find("testsuite"),
    )
    expected = set(decisions.lot[decisions.verdict.isin(gates.split(","))])
    expected |= set(decisions.lot[decisions.mismatch.eq(True)]) if gates == "mismatch" else set()
    expected |= {"warnings", *pd.read_csv("report/findings.csv").lot} if gates == "warning" else set()
    assert {case.get("name") for case in suite if case.find("failure") is not None} == expected
    assert (status, int(suite.get("failures")), int(suite.get("tests"))) == (gates != "none", len(expected), len(suite))


def test_a_large_run_is_summed_up_and_says_so(cli, site, monkeypatch):
    monkeypatch.setattr(junit, "MOST_PASSING", 10)
    cli(site, "--fail-on", "reject")
    assert [case.get("name") for case in ElementTree.parse("report/junit.xml").iter("testcase")][9:] == [
        "45 lots passed",
        "6 lots on test",
    ]


def test_released_lots_come_first_and_wasted_time_is_totalled(cli, write):
    write("lot,time,status\na-scrapped,1,F\nb-held,20,S\nc-early,5,S\nd-shipped,2,F\n")
    write("lot,recorded\na-scrapped,fail\nb-held,scrapped\nc-early,pass\nd-shipped,Released\n", "lots.csv")
    out = cli("audit log.csv --lots lots.csv --config", write(CONFIG, "c.toml")).out
    assert re.findall(r"^  (\w)-", out, re.MULTILINE) == ["d", "c", "a"]  # The scrapped one needs no decision.
    assert json.loads(Path("audit-report/run.json").read_text())["time_after_decision"] == 20 - 9


def test_a_summary_replaces_only_its_own_text(cli, site, write):
    write("Earlier step\n", "shared.md")
    for name in ("own.md", "own.md", "shared.md"):
        cli(site, "--summary", name)
    assert Path("own.md").read_text().count("## Life test audit") == 1
    assert Path("shared.md").read_text().startswith("Earlier step\n\n<!--")


@pytest.mark.parametrize("name", ["logs/log.csv", "lots.csv", "config.toml", "report/decisions.csv"])
def test_a_summary_is_never_added_to_a_file_of_the_audit(cli, site, name):
    cli(site)
    before = Path(name).read_bytes()
    result = cli(site, "--summary", name)
    assert result.status == 2 and "Give --summary another name" in result.err
    assert Path(name).read_bytes() == before


def test_a_plan_given_as_a_table_shows_its_values_and_the_line_that_rejected(cli):
    plan = {"kind": "sequential", "accept_at": [900, 1500, 2100], "reject_at": [-1, 100, 2100]}
    lotgate.audit(log_of([5, 10], [(10, 4)]), {"plans": {"table": plan}}).write("report")
    page = Path("report/report.html").read_text()
    assert "from 0 failures: 900; 1,500; 2,100. Reject values, from failure 1: none; 100." in page
    assert "With 2 failures, the plan rejects a total life of up to 100" in cli("explain report A").out
