"""Rule 7: a lot is more than its name."""

import json

import pytest

from tests.ledger.plant import FAILED, FORMAT, PASSED, PLAN, RUNNING, log_of

OTHERS = PASSED.replace("a", "b")


def test_names_that_come_back_with_other_units_inherit_nothing(plant):
    plant.night(A=FAILED, B=FAILED, C=PASSED)
    plant.review("A waive")
    plant.review("B scrap")
    plant.configure(PLAN.replace("500", "1000"))
    again = {
        "A": FAILED.replace("a", "b"),
        "B": OTHERS.replace("500", "1000"),
        "C": "b1,600,FAIL b2,1000,PASS b3,1000,PASS",
    }
    assert plant.night(days=30, **again) == dict.fromkeys("ABC", "hold")
    assert plant.offered == dict.fromkeys("ABC", "new")
    assert [plant.review(f"A {action}").status for action in ("amend", "waive", "replan")] == [2, 2, 2]
    for lot in "ABC":
        plant.review(f"{lot} new")
    assert plant.night() == {"A": "hold", "B": "release", "C": "hold"}
    assert plant.decisions.verdict.tolist() == ["reject", "accept", "reject"]
    assert "scrap" in plant.history("B")
    assert plant.certify() == {"B"}


@pytest.mark.parametrize("has_run_between", [False, True])
def test_a_name_that_comes_back_a_year_later_is_held_even_with_the_same_serials(plant, has_run_between):
    plant.night(A=FAILED, B=PASSED)
    plant.review("A scrap")
    if has_run_between:
        plant.night(B=PASSED, days=364)
    assert plant.night(A=PASSED, B=PASSED, days=1 if has_run_between else 365) == {"A": "hold", "B": "release"}
    plant.review("A new")
    assert plant.night()["A"] == "release"


def test_a_failure_of_the_new_lot_is_its_own_from_the_first_night(plant):
    plant.night(A=PASSED)
    plant.night(A=FAILED.replace("a", "b"))
    plant.review("A new")
    assert plant.night(A=OTHERS) == {"A": "hold"}
    assert "unit b1" in plant.why("A")


def test_new_does_not_turn_the_old_rows_into_a_new_lot(plant):
    plant.night(A=PASSED, B=FAILED)
    assert plant.review("B new").status == 2
    plant.review("A scrap")
    plant.review("A new")
    assert plant.night()["A"] == "hold"
    assert plant.night(A=OTHERS, B=FAILED)["A"] == "release"


def test_rows_that_strayed_under_a_closed_name_can_be_amended_away(plant):
    plant.night(A=PASSED)
    plant.night(A=OTHERS)
    assert plant.night(B=OTHERS) == {"A": "hold", "B": "release"}
    assert plant.offered == {"A": "amend"}
    plant.review("A amend")
    assert plant.night() == {"A": "release", "B": "release"}


def test_a_scrapped_lot_is_known_in_any_spelling(plant):
    plant.night(log=log_of({"Straße": PASSED}))
    plant.review("strasse scrap")
    assert plant.night(log=log_of({"STRASSE": PASSED})) == {"Straße": "scrapped"}
    assert plant.decisions.disposition["STRASSE"] == "scrapped"


@pytest.mark.parametrize("is_known", [False, True])
def test_a_rename_takes_the_failures_along(plant, is_known):
    plant.night(A1O=FAILED)
    if is_known:
        assert plant.night(A10=PASSED) == {"A1O": "hold", "A10": "release"}
    assert plant.review("A1O void").status == 2
    plant.review("A1O rename --as A10")
    assert plant.dispositions() == {"A1O": "void", "A10": "hold"}
    assert plant.night(A10=PASSED) == {"A1O": "void", "A10": "hold"}
    assert "unit a1" in plant.why("A10")
    assert plant.cli("verify report --ledger ledger.db").status == 0


def test_a_rename_of_an_honest_lot_costs_nothing_more_and_can_be_undone(plant):
    plant.night(A1O=RUNNING)
    plant.night(A10=PASSED)
    plant.review("A1O rename --as A10")
    assert plant.night() == {"A1O": "void", "A10": "release"}
    plant.review("A10 undo")
    assert plant.night() == {"A1O": "hold", "A10": "release"}


def test_a_scrap_follows_its_lot_to_the_right_name(plant):
    plant.night(A1O=PASSED)
    plant.review("A1O scrap")
    plant.review("A1O rename --as A10")
    assert plant.night(A10=PASSED)["A10"] == "scrapped"


@pytest.mark.parametrize("is_in_log", [False, True])
def test_a_hold_in_the_lots_file_under_the_old_name_still_stops_the_lot(plant, is_in_log):
    plant.listed = "A1O,hold,,"
    plant.night(A1O=PASSED, A10=PASSED)
    plant.review("A1O rename --as A10")
    logs = {"A10": PASSED} if is_in_log else {"B": PASSED}
    assert [plant.night(**logs)["A10"] for _ in range(2)] == ["hold", "hold"]
    plant.listed = "A10,,,"
    assert plant.night(A10=PASSED)["A10"] == "release"


def test_a_failure_under_the_old_name_still_stops_the_lot(plant):
    plant.night(A1O=RUNNING)
    plant.review("A1O rename --as A10")
    assert plant.night(A10=PASSED)["A10"] == "release"
    assert plant.night(A10=PASSED, A1O=FAILED) == {"A10": "hold", "A1O": "hold"}
    assert "A1O" not in plant.offered
    assert plant.night(A10=PASSED) == {"A10": "hold", "A1O": "void"}


def test_a_rename_does_not_move_a_rejected_lot_to_a_looser_plan_in_silence(plant):
    plant.night(A1O=FAILED)
    plant.configure(PLAN.replace("r = 1", "r = 2"))
    plant.night(A10=FAILED)
    plant.review("A1O rename --as A10")
    assert plant.night()["A10"] == "hold"


@pytest.mark.parametrize(("stop", "disposition"), [("hold", "hold"), ("scrap", "scrapped")])
def test_a_stop_made_after_the_new_units_appeared_goes_with_them(plant, stop, disposition):
    plant.night(A=PASSED)
    plant.night(A=OTHERS)
    plant.review(f"A {stop}")
    assert plant.review("A new").status == 0
    assert plant.night() == {"A": disposition}


def test_new_is_no_way_round_a_hold_or_an_erased_failure(plant):
    plant.night(A=PASSED, B=FAILED)
    plant.review("A hold")
    plant.night(A=OTHERS, B=PASSED)
    assert "put it on hold" in plant.why("A")
    assert [plant.review(f"{lot} new").status for lot in "AB"] == [2, 2]


def test_a_void_name_that_gains_rows_is_held(plant):
    plant.night(A=RUNNING, B=PASSED)
    plant.review("A void")
    assert plant.night(B=PASSED) == {"A": "void", "B": "release"}
    assert plant.last.status == 0
    assert plant.night(A=FAILED, B=PASSED)["A"] == "hold"


def test_feeds_in_hours_and_in_cycles_share_a_ledger_and_a_name(plant):
    plant.configure(ledger='feed = "pumps"')
    in_cycles = FORMAT.replace('"h"', '"cycles"').replace("Hours", "Cycles")
    plant.configure(form=in_cycles, ledger='feed = "relays"', name="relays.toml")
    plant.night(A=FAILED, B=RUNNING)
    relays = {"log": log_of({"A": PASSED}).replace("Hours", "Cycles"), "config": "relays.toml", "out": "relays"}
    assert plant.night(**relays) == {"A": "release"}
    lots = [(lot["lot"], lot["feed"], lot["disposition"]) for lot in plant.status()["lots"]]
    assert lots == [("A", "pumps", "hold"), ("A", "relays", "release"), ("B", "pumps", "testing")]
    assert "--feed" in plant.review("A scrap").err
    assert plant.review("B hold").status == 0
    plant.review("A scrap --feed pumps")
    assert plant.night(**relays) == {"A": "release"}
    assert plant.changes == []
    assert json.loads(plant.history("A", "--feed", "pumps", "--json"))["feed"] == "pumps"
    assert plant.cli("status --feed pump --ledger ledger.db").status == 2


def test_adding_a_feed_to_a_config_does_not_ship_a_scrapped_lot(plant):
    plant.night(A=PASSED)
    plant.review("A scrap")
    plant.configure(ledger='feed = "pumps"')
    assert plant.night() == {"A": "hold"}
    assert "starts the feed 'pumps'" in plant.last.out
    assert "last ran with no feed" in plant.last.out
    plant.configure(ledger='feed = "Pumps"')
    assert plant.audit().status == 2
