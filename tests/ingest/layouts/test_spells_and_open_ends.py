"""Spells on test, running units with a blank end, and a status from a filled cell. Totals are worked by hand."""

import pandas as pd
import pytest

import lotgate
from tests.support import decide, run, summed

WORDS = {"failed": ["F"], "survived": ["S"], "running": ["R"], "withdrawn": ["W"], "time_unit": "h"}


@pytest.fixture(params=[True, False], ids=["declared", "mapped"])
def audit(write, request):
    """Audit a log whose headers are its roles. A slash ends a line."""

    def audit_text(text, columns=None, **keys):
        roles = columns or {role: role for role in text.split(" / ")[0].split(",")}
        log = write(text.replace(" / ", "\n") + "\n", "log.csv")
        return run(log, strict=request.param, columns=roles, **(WORDS | keys))

    return audit_text


def error_of(result):
    (error,) = result.findings[result.findings.severity == "error"].itertuples()
    return error


@pytest.mark.parametrize(
    ("log", "right"),
    [
        ("unit,start,time,status / a,260,300,F / b,0,200,S / a,0,200,S / b,260,560,R", [2, 1, 740]),
        ("unit,start,time,status / a,0,100,S / a,100,100,F / b,0,50,S / b,70,90,W", [2, 1, 170]),
        ("unit,time,status / a,200,S / b,200,S / a,40,F / b,300,R", [2, 1, 740]),
        ("unit,start,time,last_good,status / a,0,200,,S / a,260,300,150,F", [1, 1, 150]),
        ("unit,start,time,last_good,status / a,0,200,,S / a,260,300,270,F", [1, 1, 210]),
        ("unit,start,time,status / a,2026-03-01,2026-03-03,S / a,2026-03-10,2026-03-11,F", [1, 1, 72]),
    ],
)
def test_a_units_age_is_the_sum_of_its_spells(audit, log, right):
    assert summed(audit(log, repeats="stints")) == right


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("unit,start,time,status / a,0,200,S / a,150,300,S", "begins before the unit's previous one ends"),
        ("unit,start,time,status / a,0,200,S / a,0,200,S", "begins before the unit's previous one ends"),
        ("unit,start,time,status / a,0,200,F / a,250,300,S", "after the unit's failure"),
        ("unit,time,status / a,200,F / a,50,S", "after the unit's failure"),
        ("unit,start,time,status / a,0,200,S / a,,300,S", "has no start"),
        ("unit,start,time,status / a,0,200,S / ,250,300,S", "one named unit"),
    ],
)
def test_spells_that_cannot_be_are_errors(audit, log, cause):
    result = audit(log, repeats="stints")
    assert summed(result) == "invalid"
    assert cause in error_of(result).message
    assert error_of(result).row == 3


def test_an_outage_is_no_part_of_the_stop_time():
    plan = {"kind": "time_terminated", "n": 1, "r": 1, "stop_time": 500}
    log = pd.DataFrame({"lot": "A", "unit": "a", "start": [0, 260], "time": [200, 550], "status": "running"})
    assert decide(log, plan, repeats="stints")["verdict"] == "continue"
    assert decide(log.assign(time=[200, 560]), plan, repeats="stints")["verdict"] == "accept"


def test_a_unit_that_pauses_alone_leaves_a_sequential_verdict_open():
    plan = {"kind": "sequential", "theta0": 200, "theta1": 100, "alpha": 0.1, "beta": 0.1}
    log = pd.DataFrame({"lot": "A", "unit": list("aabb"), "start": [0, 500] * 2, "time": [100, 900] * 2})
    keys = {"repeats": "stints", "start_is": "clock"}
    together = run(log.assign(status="running"), plan, **keys)
    alone = run(log.assign(status="running", time=[100, 900, 500, 900]), plan, **keys)
    assert together._report.evidence["is_final"].to_pylist() == [True]
    assert alone._report.evidence["is_final"].to_pylist() == [False]


@pytest.mark.parametrize(
    ("log", "right"),
    [
        ("time,last_seen,status / 120,,F / ,300,R / ,,R / 200,900,S", [4, 1, 620]),
        ("start,time,last_seen,status / 2026-03-01,,2026-03-03,R / 2026-03-02,,,R", [2, 0, 48]),
        ("start,time,last_seen,failed_if / 0,120,100,leak / 50,,300, / 70,,,", [3, 1, 370]),
        ("time,failed_at,last_seen,status / ,120,,F / ,,300,R", [2, 1, 420]),
    ],
)
def test_a_running_unit_earns_life_up_to_when_it_was_last_seen(audit, log, right):
    assert summed(audit(log)) == right


@pytest.mark.parametrize(
    ("row", "cause"),
    [("0,,300,F", "is blank"), ("0,,300,W", "is blank"), ("0,,soon,R", "cannot be read"), ("50,,40,R", "its start")],
)
def test_other_blank_ends_are_errors(audit, row, cause):
    assert cause in error_of(audit(f"start,time,last_seen,status / 0,120,100,F / {row}")).message


def test_a_blank_end_needs_the_configs_word(audit):
    log = "time,status / 120,F / ,R"
    assert 'last_seen = ""' in error_of(audit(log)).message
    assert summed(audit(log, {"time": "time", "status": "status", "last_seen": ""})) == [2, 1, 120]


def test_the_end_itself_may_mark_the_failure(audit):
    columns = {"time": "died", "failed_if": "died", "last_seen": "seen"}
    assert summed(audit("died,seen / 0, / 120,100 / ,500", columns)) == [3, 2, 620]


def test_a_filled_cell_marks_a_failure(audit):
    assert summed(audit("time,failed_if / 10,2026-03-01 / 20,C / 30, / 40,NULL / 50, - ")) == [5, 2, 150]


@pytest.mark.parametrize("word", ["No", "0", "*"])
def test_a_cell_that_could_mean_either_is_an_error(audit, word):
    log = f"time,failed_if / 10,leak / 20,{word}"
    assert f'missing = ["{word}"]' in error_of(audit(log)).message
    assert summed(audit(log, missing=[word])) == [2, 1, 30]


@pytest.mark.parametrize(
    "keys",
    [
        {"columns": {"failed_if": "a", "status": "b"}},
        {"repeats": "stints", "layout": "sockets"},
        {"failed": ["x"], "missing": ["X"]},
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys):
    with pytest.raises(lotgate.LotgateError, match=r"Keep|Remove"):
        run(pd.DataFrame({"time": [1]}), **keys)


def test_a_corrected_log_of_spells_needs_no_review(tmp_path):
    config = {"plans": {"p": {"kind": "demonstration", "goal": 1}}, "input": {"repeats": "stints"}}
    log = pd.DataFrame({"lot": "A", "unit": list("aab"), "time": [200, 40, 300], "status": ["S", "F", "S"]})
    nights = [log.assign(time=[200, 40, -1]), log]
    results = [lotgate.audit(night, config, ledger=tmp_path / "ledger.db") for night in nights]
    assert [result.decisions.disposition[0] for result in results] == ["hold", "release"]
