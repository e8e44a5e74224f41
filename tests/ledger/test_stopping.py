"""Rules 4 to 6: stopping is easy, a release never turns back into a test, and no edit improves a lot in silence."""

from pathlib import Path

import pytest

from tests.ledger.plant import FAILED, FAILED_TWICE, FORMAT, PASSED, PLAN, RUNNING, log_of

LONGER = PLAN + PLAN.replace("pump", "long").replace("500", "1000")
STRESSED = PLAN.replace("500", "20000") + "stress = { activation_energy = 0.7, use_temperature = 55 }\n"


def test_rewording_a_waiver_is_no_new_decision(plant):
    plant.listed = "A,waived,QA,minr"
    assert plant.night(A=FAILED) == {"A": "waived"}
    assert plant.night(A=FAILED_TWICE) == {"A": "hold"}
    for row in ("A,waived,QA,minor", "A,waived,QA,", "A,,,", "A,waived,Other,minor"):
        plant.listed = row
        assert plant.night() == {"A": "hold"}


def test_a_waiver_in_the_lots_file_does_not_cover_a_failure_that_comes_with_it(plant):
    plant.night(A=FAILED)
    plant.listed = "A,waived,QA,Agreed"
    assert plant.night(A=FAILED_TWICE) == {"A": "hold"}


@pytest.mark.parametrize("word", ["rejected", "hold"])
@pytest.mark.parametrize("is_archived", [False, True])
def test_a_word_in_the_lots_file_stops_a_lot_that_ships_until_the_word_goes(plant, word, is_archived):
    plant.night(A=PASSED, B=FAILED, C=PASSED)
    plant.review("B waive")
    plant.listed = f"A,{word},,\nB,{word},,"
    logs = {"C": PASSED} if is_archived else {}
    assert plant.night(**logs) == {"A": "hold", "B": "hold", "C": "release"}
    assert plant.offered == {}
    plant.listed = "C,,,"
    assert plant.night() == {"A": "release", "B": "waived", "C": "release"}


def test_a_run_that_forgets_the_lots_file_or_its_column_ends_no_hold(plant):
    plant.listed = "A,hold,,"
    plant.night(A=PASSED)
    plant.listed = None
    assert plant.night() == {"A": "hold"}
    plant.listed, plant.lots_header = "A,3", "lot,units"
    assert plant.night() == {"A": "hold"}


def test_only_a_later_review_ships_a_scrapped_lot_and_it_says_so(plant):
    plant.listed = "A,scrapped,QA,Cracks"
    plant.night(A=PASSED, B=PASSED)
    plant.review("B scrap")
    for rows in ("A,,,", "A,waived,QA,Agreed\nB,waived,QA,Agreed", "A,released,,\nB,released,,"):
        plant.listed = rows
        assert plant.night() == {"A": "scrapped", "B": "scrapped"}
    assert "overrides the decision that the lot was scrapped" in plant.review("B waive").out
    plant.review("A undo")
    assert plant.dispositions()["B"] == "waived"
    assert plant.night()["A"] == "release"


def test_a_hold_stands_against_the_lots_file_and_any_verdict(plant):
    plant.night(A=PASSED, B=RUNNING)
    plant.review("A hold")
    plant.review("B hold")
    plant.listed = "A,waived,QA,Agreed"
    assert plant.night(B=PASSED) == {"A": "hold", "B": "hold"}
    assert plant.offered == {}
    assert plant.certify() == set()


def test_a_released_demonstration_with_a_late_failure_is_held_and_comes_first(plant):
    plant.configure('[plans.p]\nkind = "demonstration"\ngoal = 600\n')
    assert plant.night(A=RUNNING, Z=PASSED)["Z"] == "release"
    assert plant.night(Z=PASSED + " a4,100,FAIL") == {"A": "hold", "Z": "hold"}
    assert plant.decisions.verdict["Z"] == "continue"
    assert plant.changes[0] == ["Z", "hold"]
    assert plant.cli("status --ledger ledger.db").out.splitlines()[2].split()[0] == "Z"
    assert plant.last.status == 1


def test_the_hold_of_a_released_lot_names_the_failure_and_that_it_may_have_shipped(plant):
    plant.configure(PLAN.replace("r = 1", "r = 2"))
    plant.night(A=PASSED)
    assert plant.night(A=PASSED.replace("a1,500,PASS", "a1,100,FAIL")) == {"A": "hold"}
    for text in (
        plant.why("A"),
        plant.last.out,
        *(Path("report", name).read_text() for name in ("report.html", "junit.xml", "changes.csv")),
    ):
        assert "may have shipped" in text
        assert "the failure of unit a1 at 100" in text


def test_a_lot_that_names_another_plan_is_held_for_replan(plant):
    plant.configure(LONGER, 'default_plan = "pump"\n' + FORMAT)
    plant.listed, plant.lots_header = "A,", "lot,plan"
    plant.night(A=RUNNING)
    plant.listed = "A,long"
    assert plant.night(A=PASSED) == {"A": "hold"}
    assert plant.offered == {"A": "replan"}
    plant.review("A replan")
    assert plant.dispositions() == {"A": "hold"}
    assert plant.night() == {"A": "testing"}


def test_a_changed_plan_is_told_with_the_lots_that_keep_the_old_one(plant):
    plant.night(A=PASSED, B=RUNNING)
    plant.night(out="before")
    plant.configure(PLAN.replace("500", "900"))
    plant.night(A=PASSED, B=RUNNING, C=RUNNING)
    assert "2 lots keep the old one, until the review `replan`: A, B." in plant.findings.message.iloc[0]
    assert "plan" not in plant.cli("diff before report").out
    assert plant.cli("verify report").status == 0
    plant.night(A=PASSED, B=PASSED, C=RUNNING)
    assert "plan_changed" not in set(plant.findings.code)


@pytest.mark.parametrize("steps", [[131, 137], [137], [127]])
def test_a_temperature_that_is_edited_upward_is_held(plant, steps):
    plant.configure(STRESSED)
    plant.listed, plant.lots_header = "A,125", "lot,temperature"
    assert plant.night(A=RUNNING) == {"A": "testing"}
    for celsius in steps:
        plant.listed = f"A,{celsius}"
        assert plant.night() == {"A": "hold"}
    assert "conditions changed" in plant.why("A")


def test_measured_conditions_may_wander_but_not_creep(plant):
    plant.configure(STRESSED.replace("20000", "90000"), FORMAT.replace('"Result" }', '"Result", temperature = "T" }'))

    def night(hours, celsius):
        rows = [f"A,a{unit},{hours},RUNNING,{celsius}" for unit in (1, 2, 3)]
        return plant.night(log="\n".join(["Lot,Serial,Hours,Result,T", *rows, ""]))["A"]

    assert [night(100, 125), night(110, 127), night(120, 124), night(130, 131)] == ["testing"] * 4
    assert night(140, 137) == "hold"


def test_a_raised_limit_holds_the_open_lots_and_no_other(plant):
    form = '[input]\nstrict = true\ncolumns = { lot = "Lot", unit = "Serial", time = "Hours", reading = "Drift" }\n'
    rows = [f"{lot},a{unit},{hours},1.0\n" for lot, hours in (("A", 200), ("B", 500)) for unit in (1, 2, 3)]
    log = "Lot,Serial,Hours,Drift\n" + "".join(rows)
    plant.configure(form=form + "fails_above = 1.6\n")
    assert plant.night(log=log) == {"A": "testing", "B": "release"}
    plant.configure(form=form + "fails_above = 2.0\n")
    assert plant.night(log=log + "A,a1,500,1.8\nA,a2,500,1\nA,a3,500,1\n") == {"A": "hold", "B": "release"}
    assert "fails_above was 1.6, and is now 2" in plant.why("A")


def test_a_word_that_meant_a_failure_cannot_be_turned_in_silence(plant):
    plant.configure(form=FORMAT.replace('["FAIL"]', '["FAIL", "OPEN"]'))
    plant.night(A=RUNNING)
    plant.configure(form=FORMAT.replace('["PASS"]', '["PASS", "OPEN"]'))
    assert plant.night(A=PASSED.replace("a1,500,PASS", "a1,500,OPEN")) == {"A": "hold"}


def test_a_failed_row_cannot_be_skipped_in_silence(plant):
    def log(*rows):
        return log_of({"A": " ".join(rows)}).replace("Result", "Result,Use")

    form = FORMAT + 'unused = ["Use"]\nskip_rows = { Use = "spare" }\n'
    plant.configure(form=form)
    plant.night(log=log("a1,200,RUNNING,", "a2,200,RUNNING,", "a3,200,RUNNING,"))
    swapped = log("a1,300,FAIL,spare", "a2,500,PASS,", "a3,500,PASS,", "a4,500,PASS,")
    assert plant.night(log=swapped) == {"A": "hold"}
    assert "skip_rows" in plant.why("A")
