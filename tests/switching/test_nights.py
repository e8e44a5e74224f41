"""Switching through the audit and its ledger."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from tests.switching.line import FIRST, FULL, REDUCED, TIGHTENED, Line

NO_LAW = """[plans.pump]
kind = "time_terminated"
reliability = 0.95
mission_time = 100
confidence = 0.9
reduced = { after = 2 }
"""


@pytest.fixture
def line(cli):
    return Line(cli).earn()


def level_changes():
    with closing(sqlite3.connect("ledger.db")) as ledger:
        return [row[0] for row in ledger.execute("select reason from lotgate_entries where action = 'inspection'")]


def test_the_worked_stream(cli):
    line = Line(cli)
    starts = {"A": 0, "B": 100, "C": 1050, "D": 1150, "E": 1200, "F": 1300, "G": 1450, "H": 1600, "I": 2300}
    lengths = dict.fromkeys(starts, 1000) | {"D": 302, "F": 180, "I": 302}
    released = {}
    for hour in (1000, 1060, 1100, 1452, 1480, 1650, 2050, 2200, 2450, 2602):
        for lot, start in starts.items():
            if start < hour:
                so_far = min(hour - start, lengths[lot])
                line.log(lot, so_far, *([180] if (lot, so_far) == ("F", 180) else []))
        for lot, state in line.night(on=FIRST + timedelta(hours=hour)).items():
            if state.startswith("release"):
                released.setdefault(lot, (hour, state.split()[1]))
        if hour in (1452, 1480):
            assert line.decisions.inspection["E"] == ("reduced" if hour == 1452 else "normal")
    assert released == {
        **{"A": (1000, "normal"), "B": (1100, "normal"), "C": (2050, "normal"), "D": (1452, "reduced")},
        **{"E": (2200, "normal"), "G": (2450, "normal"), "H": (2602, "normal"), "I": (2602, "reduced")},
    }
    assert line.decisions.decision_time["D"] == pytest.approx(301.03, abs=0.01)


def test_the_morning_says_how_to_test_the_next_lot(cli):
    line = Line(cli)
    line.report(P1=1000, P2=1000)
    assert "Acme: now reduced. Test 5 units for 301.1 h" in line.last.out
    assert "Test 5 units for 301.1 h" in Path("report/report.html").read_text("utf-8")
    assert level_changes() == ["Lot P2 made 2 accepts in a row under the full plan."]


def test_every_fifth_lot_runs_in_full(line):
    line.night(A=400, B=400, C=400, D=400)
    assert line.next_level == "normal"
    states = line.night(E=400, F=400)
    assert [states[lot] for lot in "DEF"] == ["release reduced", "testing normal", "release reduced"]


def test_a_failure_counts_before_a_checkpoint_of_the_same_night(line):
    line.night(A=400, B=100, C=100)
    line.log("C", 200, 200)
    states = line.report(B=400)
    assert [states[lot] for lot in "ABC"] == ["release reduced", "testing normal", "hold normal"]
    assert level_changes()[-1].endswith("Accepted early in the spell that has ended: A.")
    assert line.verifies()


def test_an_early_failure_rejects_nothing_and_ends_the_spell_even_if_excluded(cli):
    line = Line(cli, REDUCED.replace("r = 1\n", "r = 2\n").replace("after = 2", "after = 2, risk = 0.7")).earn()
    line.log("A", 400, 50)
    assert line.night()["A"] == "testing normal"
    line.review("A exclude --unit A-0")
    assert line.night()["A"] == "testing normal"
    assert line.next_level == "normal"


def test_nothing_leaves_while_another_log_is_overdue(line):
    line.night(A=100, B=100)
    assert line.report(A=400)["A"] == "testing reduced"
    assert "waits for the overdue log" in line.decisions.reason["A"]
    assert line.verifies()
    assert line.night(on=line.now - timedelta(days=1))["A"] == "testing reduced"
    assert line.night(B=200)["A"] == "release reduced"


@pytest.mark.long
def test_an_overdue_log_that_brings_a_failure_sends_the_waiting_lot_back(line):
    line.night(A=100, B=100)
    line.night(A=400)
    line.log("B", 150, 150)
    assert line.night()["A"] == "testing normal"


@pytest.mark.long
@pytest.mark.parametrize("review", ["P1 hold", "P1 scrap", "B waive", "B replan", "B rename --as C"])
def test_a_review_that_stops_any_lot_ends_the_spell(line, review):
    line.night(A=100, B=100)
    line.review(review)
    assert line.night(A=400, B=200)["A"] == "testing normal"


def test_a_hold_that_is_undone_before_the_audit_ends_nothing(line):
    line.night(A=100)
    line.review("P1 hold")
    line.review("P1 undo")
    assert line.night(A=400)["A"] == "release reduced"


@pytest.mark.long
def test_a_change_of_plan_ends_the_spell(line):
    line.night(A=400, B=100)
    line.configure(FULL)
    states = line.report(B=400)
    assert [states[lot] for lot in "AB"] == ["release reduced", "testing normal"]
    assert level_changes()[-1].startswith("The plan changed.")
    assert line.verifies()


def test_a_log_that_runs_on_to_a_reject_holds_the_lot(line):
    line.night(A=400)
    line.log("A", 700, 700)
    assert line.report()["A"] == "hold reduced"
    assert "may have shipped" in line.last.out
    assert line.next_level == "normal"


def test_a_late_failure_ends_an_early_accept_for_good(line):
    line.night(A=400)
    line.log("A", 400, 100)
    assert line.night()["A"] == "hold normal"
    line.night(A=400)
    line.review("A amend")
    assert line.night()["A"] == "hold normal"
    assert line.night(A=1000)["A"] == "release normal"


def test_a_typo_costs_no_early_accept(line):
    line.night(A=400)
    assert line.night(A="4OO")["A"] == "hold reduced"
    assert line.night(A=400)["A"] == "release reduced"


@pytest.mark.parametrize("review", ["P1 retest --as A", "A replan"])
def test_a_review_takes_an_early_accept_back_at_once(line, review):
    line.night(A=400)
    line.review(review)
    assert line.status()["A"] == "hold"
    assert line.report()["A"] == "hold normal"
    assert line.verifies()


@pytest.mark.long
def test_a_retest_is_never_reduced_and_never_counts(line):
    line.review("P1 retest --as R")
    line.night(P3=1000, R=1000)
    assert line.next_level == "normal"
    line.night(P4=1000)
    line.review("P1 retest --as S")
    states = line.night(S=400, T=400)
    assert [states[lot] for lot in "ST"] == ["testing normal", "release reduced"]


def test_a_lot_of_another_supplier_loses_its_early_accept(line):
    line.night(A=400)
    line.log("A", 400, group="Other")
    assert line.night()["A"] == "hold normal"


@pytest.mark.long
def test_a_doubt_holds_an_early_accept_as_it_does_any_other(line):
    line.log("A", 400)
    line.logs["stray"] = [",9,50,FAIL"]
    assert line.report()["A"].startswith("hold")
    assert line.verifies()


def test_a_dry_run_keeps_no_early_accept(line):
    assert line.report("--dry-run", A=400)["A"] == "release reduced"
    assert "A" not in line.status()


def test_fewer_units_never_pass_the_full_plan(cli):
    line = Line(cli, NO_LAW)
    line.log("P1", 100, units=45)
    line.log("P2", 100, units=45)
    line.report()
    assert "Test 14 units for 100 h" in line.last.out
    line.log("A", 100, units=14)
    line.log("B", 50, units=14)
    assert line.night()["A"] == "release reduced"
    line.review("P1 hold")
    line.log("B", 100, units=14)
    assert line.report()["B"] == "testing normal"
    assert "Put 31 more on test" in line.decisions.reason["B"]
    assert cli("certify report A B --out out").status == 0
    assert cli("verify out/A.html").status == 0
    assert cli("verify out/B.html").status == 0
    line.log("B", 100, units=45)
    assert line.night()["B"] == "release normal"


def test_a_reduced_certificate_states_what_the_lot_alone_has_shown(line, cli):
    line.report(A=400)
    assert "A (reduced test)" in line.last.out
    assert "Accepted early" in cli("history A --ledger ledger.db").out
    assert "With 50% confidence" in cli("explain report A").out
    assert cli("certify report A --out out").status == 0
    page = Path("out/A.html").read_text("utf-8")
    assert "Life test certificate, reduced test" in page
    assert "With 50% confidence, its mean life is at least 2,170" in page
    assert "With 90% confidence" not in page
    assert "P1" not in page
    assert cli("verify out/A.html").status == 0
    Path("out/A.html").write_text(page.replace('"stage":"reduced"', '"stage":null'), encoding="utf-8")
    assert cli("verify out/A.html").status == 1


def test_two_rejects_tighten_and_five_accepts_bring_it_back(cli):
    line = Line(cli, FULL + TIGHTENED)
    line.log("R1", 100, 100)
    line.night(A=1000, B=1000, C=1000, Old=100)
    line.log("R2", 100, 100)
    line.report()
    assert "Acme: now tightened. Test 5 units for 2,000 h, under plan strict" in line.last.out
    assert "Acme: 2 rejects among the last 5 lots" in line.last.out

    line.log("Elsewhere", 1000, group="Other")
    states = line.report(Old=1000, T1=1000)
    assert [states[lot] for lot in ("Old", "Elsewhere", "T1")] == ["release normal"] * 2 + ["testing tightened"]
    assert line.decisions.loc["T1", ["plan", "group"]].tolist() == ["strict", "Acme"]
    assert "plan_changed" not in line.last.out
    assert line.verifies()

    line.configure(FULL.replace("1000", "900") + TIGHTENED)
    line.night(T1=2000, T2=2000, T3=2000, T4=2000)
    assert line.next_level == "tightened"
    line.night(T5=2000)
    assert line.next_level == "normal"


def test_a_stream_with_no_dates_is_an_error(cli):
    line = Line(cli)
    line.log("A", 1000)
    line.listed["A"] = (None, "Acme", "")
    assert line.audit().status == 2
    assert "none of its lots has one" in line.last.err


@pytest.mark.long
def test_a_lot_with_no_date_waits_for_one(line):
    line.log("A", 1000, group="New")
    line.listed["A"] = (None, "New", "")
    assert line.report()["A"] == "hold normal"
    assert line.verifies()
    line.listed["A"] = (line.now, "New", "")
    assert line.night()["A"] == "release normal"


def test_with_no_ledger_every_lot_is_normal_and_the_run_says_so(line):
    assert line.report("--no-ledger", A=400)["A"] == "testing normal"
    assert "switching needs a ledger" in Path("report/findings.csv").read_text("utf-8")


@pytest.mark.parametrize("is_still_listed", [False, True])
def test_a_group_keeps_the_lots_that_have_left_the_logs(cli, is_still_listed):
    line = Line(cli, FULL + "usual_life = 100000\n")
    for lot in ("R1", "R2", "R3", "R4"):
        line.log(lot, 100, 100)
    line.night(Old=1000)
    before = line.groups.loc["Acme"]
    for lot in ("R1", "R2", "R3", "R4"):
        line.review(f"{lot} scrap")
        del line.logs[lot]
        if not is_still_listed:
            del line.listed[lot]
    line.report()
    assert line.groups.loc["Acme"].equals(before)
    assert before[["lots", "failures", "total_life", "slipped", "recent_rejects"]].tolist() == [5, 4, 7000, True, 4]
    assert line.verifies()


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [
        'kind = "sequential"\ntheta0 = 9000\ntheta1 = 1500\nalpha = 0.1\nbeta = 0.1\nn = 5',
        'kind = "sequential"\ntheta0 = 90000\ntheta1 = 1500\nalpha = 0.1\nbeta = 0.1\nn = 5\nreadpoints = [400, 1000]',
        'kind = "demonstration"\ngoal = 1500',
        'kind = "time_terminated"\ntheta1 = 900\nconfidence = 0.9\nn = 5\nweibull_shape = 2',
        'kind = "time_terminated"\ntheta1 = 15000\nconfidence = 0.9\nn = 5\nacceleration = 10',
    ],
)
def test_each_kind_of_plan_gives_a_reduced_certificate_that_checks_alone(cli, keys):
    line = Line(cli, f"[plans.pump]\n{keys}\nreduced = {{ after = 2 }}\n").earn()
    assert line.report(A=400)["A"] == "release reduced"
    assert cli("certify report A --out out").status == 0
    assert "With 50% confidence" in cli("verify out/A.html").out


def test_a_late_failure_that_the_full_plan_allows_still_ends_an_early_accept(cli):
    line = Line(cli, REDUCED.replace("r = 1\n", "r = 2\n").replace("after = 2", "after = 2, risk = 0.7")).earn()
    line.night(A=400)
    line.log("A", 400, 50)
    assert line.night()["A"] == "hold normal"
    assert "Its early accept no longer stands. It has a failure before" in cli("status --ledger ledger.db").out


@pytest.mark.long
def test_a_change_to_the_tightened_plan_is_told(cli):
    line = Line(cli, FULL + TIGHTENED)
    line.log("R1", 100, 100)
    line.log("R2", 100, 100)
    line.night()
    line.night(T=100)
    line.configure(FULL + TIGHTENED.replace("2000", "1500"))
    assert line.report(T=1500)["T"] == "testing tightened"
    assert "plan 'strict' has changed. 1 lot keeps the old one" in Path("report/findings.csv").read_text("utf-8")
