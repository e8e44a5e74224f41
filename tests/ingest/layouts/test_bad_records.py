"""Readpoints and repeated records that contradict themselves: each is a finding with its place, on its own lot."""

import pytest

from tests.support import SHOW, records, run, totals

DOWN = "Lot,Hours,Units,Failures\ngood,100,5,0\n"
ACROSS = "Lot,100 h,200 h\ngood,0/5,\n"
LATEST = {"repeats": "latest"}


@pytest.mark.parametrize(
    ("text", "keys", "code", "row", "cause"),
    [
        (DOWN + "A,100,5,6\n", {}, "bad_readpoint", 3, "more failures"),
        (DOWN + "A,100,5,3\nA,200,5,0\nA,300,5,3\n", {}, "bad_readpoint", 5, "more failures"),
        (DOWN + "A,100,5,0\nA,200,6,0\n", {}, "bad_readpoint", 4, "more units"),
        (DOWN + "A,100,9,2\nA,200,8,0\n", {}, "bad_readpoint", 4, "more units"),
        (DOWN + "A,100,9,0\nA,200,4,0\nA,300,9,0\n", {}, "bad_readpoint", 5, "more units"),
        (DOWN + "A,100,9,2\nA,200,9,1\n", {"failures_are": "cumulative"}, "bad_readpoint", 4, "fall"),
        (DOWN + "A,100,,0\n", {}, "bad_units", 3, "how many"),
        (DOWN + "A,100,5,\n", {}, "bad_readpoint", 3, "blank"),
        (ACROSS + "A,0/77,Jan-77\n", {}, "bad_readpoint", 3, "into a date"),
        (ACROSS + "A,0/77,1977-01-01\n", {}, "bad_readpoint", 3, "into a date"),
        (ACROSS + "A,77/77,77/77\n", {"failures_are": "new"}, "bad_readpoint", 3, "more failures"),
        ("lot,unit,time,status,count\ngood,,100,S,5\nA,u,5,F,1\nA,u,9,S,1\n", LATEST, "failure_dropped", 4, "runs on"),
    ],
)
def test_a_contradiction_is_a_finding(write, text, keys, code, row, cause):
    result = run(write(text), **keys)
    assert totals(result) == {"A": "invalid", "good": (5, 0, 500)}
    (finding,) = records(result.findings[result.findings.severity == "error"])
    assert (finding["code"], finding["file"], finding["row"], finding["lot"]) == (code, "log.csv", row, "A")
    assert cause in finding["message"]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("lot,time,status,count\nA,10,F,1\nA,24,S,4\n", "lot,time,status,count\nA,48,S,5\n"),
        ("lot,time,status,count\nA,10,F,2\nA,24,S,3\n", "lot,time,status,count\nA,10,F,1\nA,30,F,2\nA,48,S,2\n"),
        ("lot,failures,total_life\nA,2,100\n", "lot,failures,total_life\nA,1,200\n"),
        ("lot,24 h,48 h\nA,1/5,\n", "lot,24 h,48 h\nA,0/5,0/5\n"),
    ],
)
def test_a_failure_once_logged_stands(write, earlier, later):
    write(earlier, "logs/z.csv")
    write(later, "logs/a.csv")
    findings = run("logs", **LATEST).findings
    assert findings[["code", "file", "row"]].values.tolist() == [["failure_dropped", "logs/z.csv", 2]]


def test_running_totals_are_asked_about_whatever_the_verdict(write):
    log = write("Lot,Hours,Units,Failures\nA,100,9,1\nA,200,9,1\n")
    assert totals(run(log, SHOW | {"goal": 1e9})) == {"A": "invalid"}
    assert [totals(run(log, failures_are=word))["A"] for word in ("new", "cumulative")] == [(9, 2, 1500), (9, 1, 1600)]


def test_readpoints_in_sockets_lose_only_the_dead_time(write):
    log = write("Lot,Hours,Units,Failures\nA,100,5,2\nA,300,5,1\n")
    assert totals(run(log, replacement=True)) == {"A": (5, 3, 1500 - 2 * 100 - 200)}


def test_a_lot_that_has_not_reached_a_readpoint_is_running(write):
    result = run(write("Lot,SS,168 h,500 h\nA,5,,\n"))
    assert result.decisions[["verdict", "units", "total_life"]].values.tolist() == [["continue", 5, 0]]


def test_summaries_may_replace_each_other_or_add(write):
    log = write("lot,failures,total_life,units\nA,1,100,5\nA,2,300,5\n")
    assert [totals(run(log, repeats=word))["A"] for word in ("latest", "add")] == [(5, 2, 300), (10, 3, 400)]
