"""Rules 1 to 3: no failure is forgotten, a review covers what its author saw, and undo loses nothing."""

import pytest

from tests.ledger.plant import FAILED, FAILED_TWICE, FORMAT, PASSED, PLAN, RUNNING

READPOINTS = """[input]
strict = true
layout = "readpoints"
columns = { lot = "Lot", time = "Hours", units = "Units", failures = "Failed" }
failures_are = "new"
"""
ANY_OF_21 = '[plans.p]\nkind = "time_terminated"\nn = 20\nr = 1\nstop_time = 500\n'


def readpoints(*rows):
    return "\n".join(["Lot,Hours,Units,Failed", *rows, ""])


@pytest.mark.parametrize(
    "first",
    [
        "a1,150,FAIL a2,200,RUNING a3,200,RUNNING",
        "a1,15O,FAIL a2,200,RUNNING a3,200,RUNNING",
        "a1,150,FAILED a2,200,RUNNING a3,200,RUNNING",
        "a1,150,FAIL a2,200,RUNNING",
        "a1,150,FAIL a1,150,FAIL a2,200,RUNNING a3,200,RUNNING",
    ],
)
class TestAFailureOnAnInvalidNight:
    def test_it_is_not_forgotten(self, plant, first):
        assert plant.night(A=first) == {"A": "hold"}
        assert plant.night(A=PASSED) == {"A": "hold"}
        assert "no longer has" in plant.why("A")
        assert plant.certify() == set()

    def test_correcting_the_log_costs_no_review(self, plant, first):
        plant.configure(PLAN.replace("r = 1", "r = 2"))
        plant.night(A=first)
        assert plant.offered == {}
        assert plant.night(A=FAILED) == {"A": "release"}


def test_a_failure_on_an_invalid_night_cannot_move_past_the_stop(plant):
    plant.night(A="a1,150,FAIL a2,200,RUNING a3,200,RUNNING")
    assert plant.night(A="a1,650,FAIL a2,700,PASS a3,700,PASS") == {"A": "hold"}


def test_a_failure_at_a_readpoint_of_an_invalid_night_is_not_forgotten(plant):
    plant.configure(ANY_OF_21, READPOINTS)
    plant.night(log=readpoints("A,168,22,1", "A,3OO,21,0"))
    assert plant.night(log=readpoints("A,168,22,0", "A,500,22,0")) == {"A": "hold"}


def test_a_failure_that_comes_and_goes_during_a_hold_is_named_by_the_hold_and_by_amend(plant):
    plant.night(A=RUNNING)
    plant.night(A=RUNNING.replace("200", "100"))
    plant.night(A=FAILED)
    assert plant.night(A=PASSED) == {"A": "hold"}
    assert "the failure of unit a1 at 150" in plant.why("A")
    assert plant.offered == {"A": "amend"}
    receipt = plant.review("A amend").out
    assert "the failure of unit a1 at 150" in receipt
    assert "total life on test was 600" in receipt
    assert plant.dispositions() == {"A": "hold"}
    assert plant.night() == {"A": "release"}


@pytest.mark.parametrize(
    "later", [FAILED_TWICE, FAILED_TWICE.replace("600,FAIL", "600,FAILED"), FAILED + " a4,5OO,PASS"]
)
def test_another_failure_or_unreadable_data_ends_a_waiver(plant, later):
    plant.night(A=FAILED)
    plant.review("A waive")
    assert plant.night(A=later) == {"A": "hold"}
    assert plant.last.status == 1
    assert "may have shipped" in plant.why("A")
    assert plant.night(A=FAILED.replace("500", "700")) == {"A": "hold"}


def test_an_exclusion_makes_no_room_under_a_waiver(plant):
    plant.night(A=FAILED_TWICE)
    plant.review("A waive")
    plant.review("A exclude --unit a1")
    assert plant.night() == {"A": "waived"}
    assert plant.night(A=FAILED_TWICE.replace("a3,600,PASS", "a3,700,FAIL")) == {"A": "hold"}
    assert "does not cover the failure of unit a3" in plant.why("A")


def test_a_waiver_of_an_erased_failure_does_not_amend_it_away(plant):
    plant.night(A=FAILED)
    plant.night(A=PASSED)
    assert "no longer has the failure of unit a1" in plant.review("A waive").out
    assert plant.night() == {"A": "waived"}
    plant.night(A=PASSED.replace("a3,500", "a3,5OO"))
    assert plant.night(A=PASSED) == {"A": "hold"}


def test_an_exclusion_ends_when_its_failure_is_amended_away(plant):
    plant.configure(ANY_OF_21, READPOINTS)
    plant.night(log=readpoints("A,500,22,2"))
    plant.review("A exclude --time 500")
    assert plant.night(log=readpoints("A,500,21,1")) == {"A": "hold"}
    plant.review("A amend")
    assert plant.night() == {"A": "hold"}
    assert plant.decisions.loc["A", ["verdict", "failures", "excluded"]].tolist() == ["reject", 1, 0]
    assert plant.cli("verify report").status == 0


def test_undo_keeps_a_failure_that_was_learnt_since(plant):
    plant.night(A=RUNNING)
    plant.review("A replan")
    plant.night(A=FAILED)
    plant.review("A undo")
    assert plant.night(A=PASSED) == {"A": "hold"}
    assert "history_changed" in set(plant.findings.code)


def test_a_release_that_rests_on_a_review_ends_with_its_undo(plant):
    plant.night(A=FAILED)
    plant.configure(PLAN.replace("r = 1", "r = 2"))
    plant.review("A replan")
    assert plant.night() == {"A": "release"}
    plant.review("A undo")
    assert plant.dispositions() == {"A": "hold"}
    assert plant.night() == {"A": "hold"}
    assert plant.decisions.verdict["A"] == "reject"


def test_after_an_undo_a_lot_ships_only_once_an_audit_has_decided_it(plant):
    plant.night(A=PASSED)
    plant.configure(PLAN.replace("500", "900"))
    plant.review("A replan")
    assert plant.night() == {"A": "hold"}
    plant.review("A undo")
    assert plant.dispositions() == {"A": "hold"}
    assert plant.night() == {"A": "release"}


@pytest.mark.parametrize("action", ["scrap", "hold", "retest --as B", "void"])
def test_undoing_a_stop_is_as_if_it_had_never_been_made(plant, action):
    plant.night(A=PASSED)
    plant.review(f"A {action}")
    assert plant.night()["A"] != "release"
    plant.review("A undo")
    assert plant.dispositions() == {"A": "release"}


def test_answering_a_doubt_in_the_config_costs_no_review(plant):
    twice = "Lot,Hours,Result,Qty\nA,500,PASS,10\nA,800,PASS,10\nA,900,PASS,10\n"
    plant.configure('[plans.p]\nkind = "demonstration"\ngoal = 100\n', "")
    assert plant.night(log=twice) == {"A": "hold"}
    plant.configure('[plans.p]\nkind = "demonstration"\ngoal = 100\n', '[input]\nrepeats = "latest"\n')
    assert plant.night() == {"A": "release"}


def test_a_format_with_further_words_holds_nothing(plant):
    plant.night(A=RUNNING)
    plant.configure(form=FORMAT.replace('["PASS"]', '["PASS", "OK"]').replace('["FAIL"]', '["FAIL", "NOK"]'))
    assert plant.night(A=PASSED.replace("PASS", "OK")) == {"A": "release"}
