"""Which plan a lot gets, which spellings are one lot, and what makes a whole lot invalid."""

import pandas as pd
import pytest

import lotgate
from lotgate import LotgateError
from tests.support import SHOW, codes, decide, log_of, records, run, totals, verdicts

TIMED = {"kind": "time_terminated", "n": 10, "r": 2, "stop_time": 100}


def lots_named(*names, **columns):
    return pd.DataFrame({"lot": names, "time": 100, "status": "survived", **columns})


def test_a_plan_comes_from_the_lots_file_then_the_log_then_a_pattern_then_the_default():
    plans = {
        "listed": SHOW,
        "logged": SHOW,
        "first": SHOW | {"lots": ["X-*"]},
        "second": SHOW | {"lots": "*-?"},
        "rest": SHOW,
    }
    log = lots_named("X-1", "X-2", "X-3", "Y-4", "Z", plan=["logged", "logged", "", None, None])
    result = lotgate.audit(
        log, {"plans": plans, "default_plan": "rest"}, pd.DataFrame({"lot": ["X-1"], "plan": "listed"})
    )
    assert result.decisions.plan.tolist() == ["listed", "logged", "first", "second", "rest"]


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("a*", "A1 a(2) a.3 ab"),
        ("a?", "A1 ab"),
        ("a.3", "a.3"),
        ("a(*", "a(2)"),
        ("*[0-2]", "A1 b1"),
        ("[!a]*", "b1"),
        ("[", ""),
    ],
)
def test_patterns_are_globs(pattern, matched):
    result = run(lots_named("A1", "a(2)", "a.3", "ab", "b1"), SHOW | {"lots": [pattern]})
    assert [lot for lot, verdict in verdicts(result).items() if verdict != "invalid"] == matched.split()
    assert codes(result) == {"no_plan"}


def test_an_unknown_or_contradicted_plan_is_invalid():
    result = lotgate.audit(
        lots_named("A", "A", "B", "C", plan=["p", "q", "typo", "p"]), {"plans": {"p": SHOW, "q": SHOW}}
    )
    assert verdicts(result) == {"A": "invalid", "B": "invalid", "C": "accept"}
    assert codes(result) == {"conflicting_plans", "unknown_plan"}


def test_spellings_of_one_name_are_one_lot_unless_switched_off():
    log = lots_named("Café", "cafe\u0301", " CAFÉ ", "Cafe")
    result = run(log)
    assert totals(result) == {"CAFÉ": (3, 0, 300), "Cafe": (1, 0, 100)}
    assert result.findings[["code", "lot"]].values.tolist() == [["merged_lots", "CAFÉ"]]
    assert len(run(log, merge_lots=False).decisions) == 4


def test_a_finding_calls_its_lot_as_the_decisions_do():
    assert set(run(lots_named("A", " a", time=[1, -1])).findings.lot) == {"A"}


@pytest.mark.parametrize(
    ("units", "verdict", "found"),
    [(9, "invalid", {"too_few_units"}), (10, "accept", set()), (11, "accept", {"extra_units"})],
)
def test_units_against_the_stated_n(units, verdict, found):
    for result in (
        run(log_of([], [(100, units)]), TIMED),
        run(log_of([], [(100, units)]), lots=pd.DataFrame({"lot": ["A"], "units": 10})),
    ):
        assert (verdicts(result)["A"], codes(result)) == (verdict, found)


def test_replacement_units_are_not_sockets():
    plan = {"kind": "time_terminated", "n": 3, "r": 3, "stop_time": 100, "replacement": True}
    log = log_of([40], [(100, 1), (100, 2)], start=[0, 40, 0])
    result = run(log, plan)
    assert (totals(result), codes(result)) == ({"A": (4, 1, 300)}, set())
    assert codes(run(log, plan | {"n": 4})) == {"too_few_units"}


def test_a_failure_with_no_socket_running_is_invalid():
    for log in (log_of([10, 20]), log_of([200], [(100, 5)])):
        assert codes(run(log, SHOW | {"replacement": True})) == {"layout_conflict"}


def test_a_late_unit_does_not_pass_for_one_that_ran_the_whole_test():
    log = log_of([], [(100, 8), (100, 2)], start=[0, 90])
    assert decide(log, TIMED)["verdict"] == "continue"
    assert decide(log.assign(time=[100, 190]), TIMED)["verdict"] == "accept"
    assert decide(log, SHOW | {"weibull_shape": 2})["verdict"] == "invalid"


def test_a_unit_listed_twice_across_files(write):
    write("lot,unit,time,status\nA,u1,5,survived\nB,u1,5,survived\nB,,5,survived\nB,,5,survived\n", "logs/1.csv")
    write("lot,unit,time,status\nA,u2,5,survived\nA,u1,7,failed\n", "logs/2.csv")
    result = run("logs")
    assert totals(result) == {"A": "invalid", "B": (3, 0, 15)}
    assert result.findings[["file", "row", "value"]].values.tolist() == [
        ["logs/1.csv", 2, "u1"],
        ["logs/2.csv", 3, "u1"],
    ]


def test_a_socket_may_fail_often_but_survives_once():
    plan = SHOW | {"replacement": True}
    assert decide(log_of([3, 7], [(10, 1)], unit="s1"), plan)["total_life"] == 10
    assert decide(log_of([3], [(10, 1), (12, 1)], unit="s1"), plan)["verdict"] == "invalid"


def test_a_row_with_no_lot_blocks_the_accepts_of_its_own_file(write):
    write("lot,time,status,count\ngood,100,S,10\nbad,5,F,10\n,7,F,1\n", "logs/1.csv")
    write("lot,time,status,count\nother,100,S,10\n", "logs/2.csv")
    result = run("logs", TIMED)
    assert verdicts(result) == {"bad": "reject", "good": "invalid", "other": "accept"}
    assert codes(result, "error") == {"no_lot", "row_unplaced"}


def test_a_failure_with_no_lot_may_belong_to_a_lot_with_no_rows(write):
    lots = pd.DataFrame({"lot": ["A", "B"], "elapsed": 100})
    assert verdicts(run(write("lot,time\nA,5\n,7\n"), TIMED, lots, failures_only=True)) == {
        "A": "invalid",
        "B": "invalid",
    }


@pytest.mark.parametrize(("replacement", "life"), [(False, 30 + 8 * 80), (True, 800)])
def test_failures_only(replacement, life):
    log = pd.DataFrame({"lot": ["A", "A", "B"], "time": [10, 20, 50]})
    lots = pd.DataFrame({"lot": ["A", "B", "C"], "elapsed": [80, None, 60], "units": [10, 4, 5]})
    result = run(log, SHOW | {"replacement": replacement}, lots, failures_only=True)
    assert totals(result) == {"A": (10, 2, life), "B": (4, 1, 200), "C": (5, 0, 300)}
    assert not codes(result)


@pytest.mark.parametrize(
    ("log", "listed", "code"),
    [
        (log_of([10]), {}, "bad_units"),
        (log_of([10, 20]), {"units": 1}, "bad_units"),
        (log_of([10]), {"units": 5, "elapsed": 9}, "bad_elapsed"),
        (log_of([10], [(20, 1)]), {"units": 5}, "layout_conflict"),
    ],
)
def test_failures_only_refuses_to_guess(log, listed, code):
    assert codes(run(log, SHOW, pd.DataFrame({"lot": ["A"], **listed}), failures_only=True)) == {code}


def test_a_log_of_no_failures_at_all(write):
    log = write("lot,time\n")
    assert verdicts(run(log, TIMED, pd.DataFrame({"lot": ["A"], "elapsed": 100}), failures_only=True)) == {
        "A": "accept"
    }
    with pytest.raises(LotgateError, match="no lots"):
        run(log)


def test_the_lots_file(write):
    lots = write(
        "Batch;Disposition;Units\na;Released;\nB;SCRAPPED;\nC;maybe;\nD;pass;\nD;pass;\nE;;1,5\nF;;\nG;pass;\n",
        "lots.csv",
    )
    result = run(lots_named(*"ABCDEF"), lots=lots)
    assert [(row["verdict"], row["recorded"], row["mismatch"]) for row in records(result.decisions)] == [
        ("accept", "accept", False),
        ("accept", "reject", True),
        ("invalid", None, None),
        ("invalid", "accept", True),
        ("invalid", None, None),
        ("accept", None, None),
        ("invalid", "accept", True),
    ]
    assert codes(result, "error") == {"unknown_recorded", "duplicate_lot", "bad_units", "not_in_log"}


def test_a_nameless_row_of_the_lots_file_may_be_any_lots_plan(write):
    assert verdicts(run(lots_named("A"), lots=write("lot,plan\n,strict\n", "lots.csv"))) == {"A": "invalid"}


def test_gaps_run_on_each_positions_own_clock(write):
    log = write("lot,position,time,status\nA,1,10,F\nA,2,25,F\nA,1,30,F\nA,1,20,S\nA,2,35,S\nB,,5,F\nB,,7,F\n")
    assert totals(run(log, time_is="gap")) == {"A": (2, 3, 120), "B": (1, 2, 12)}
    rejecting = {"kind": "failure_terminated", "r": 3, "acceptability_constant": 100}
    first, second = records(run(log, rejecting, time_is="gap").decisions)
    assert (first["decision_time"], first["total_life"], second["verdict"]) == (40, 80, "continue")
    assert codes(run(log, TIMED, time_is="gap")) == {"layout_conflict"}


def test_summary_rows(write):
    log = write("lot,failures,total_life,units\nA,5,2300,10\nB,0,1000,\nC,1,5,2\nC,1,5,2\nD,0.5,1,1\n")
    result = run(log, SHOW | {"terminated": "failure"})
    assert totals(result) == {"A": (10, 5, 2300), "B": (None, 0, 1000), "C": "invalid", "D": "invalid"}
    assert result.decisions.mean_lower[0] == pytest.approx(287.73, abs=0.005)
    assert set(verdicts(run(log, TIMED)).values()) == {"invalid"}


@pytest.mark.parametrize(
    ("last_good", "time", "verdict"),
    [(20, 60, "reject"), (60, 120, "invalid"), (100, 150, "accept"), (None, 120, "accept")],
)
def test_inspections_decide_only_if_both_ends_agree(last_good, time, verdict):
    result = run(log_of([time, time], [(150, 8)], last_good=[last_good, last_good, None]), TIMED)
    assert verdicts(result) == {"A": verdict}
    assert codes(result) == ({"undecidable"} if verdict == "invalid" else set())


def test_inspections_report_the_worse_evidence_and_the_outer_limits():
    row = decide(log_of([200], [(300, 2)], last_good=[100, None]))
    early, late = decide(log_of([100], [(300, 2)])), decide(log_of([200], [(300, 2)]))
    assert (row["total_life"], row["mean_lower"], row["mean_upper"]) == (700, early["mean_lower"], late["mean_upper"])


def test_a_blank_last_good_among_inspections_is_not_taken_as_exact():
    result = run(log_of([120, 120], [(150, 8)], last_good=[90, None, None]), TIMED)
    assert (verdicts(result), codes(result)) == ({"A": "invalid"}, {"blank_last_good", "undecidable"})
