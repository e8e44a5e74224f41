"""Reviews that could let a lot ship on a wrong premise are refused, and record nothing."""

import pytest

from tests.ledger.plant import FAILED, FAILED_TWICE, PASSED, RUNNING

UNREADABLE = "a1,oops,PASS a2,500,PASS a3,500,PASS"
OTHER_UNITS = PASSED.replace("a", "z")


def is_refused(plant, review, because):
    before = plant.history("A", "--json")
    done = plant.review(review)
    return (done.status, because in done.err, plant.history("A", "--json")) == (2, True, before)


@pytest.mark.parametrize(
    ("nights", "review", "because"),
    [
        ([FAILED, OTHER_UNITS, FAILED], "A waive", "other units have stood under the name"),
        ([FAILED, PASSED, None], "A amend", "is in no log"),
        ([FAILED, PASSED, UNREADABLE], "A amend", "cannot be read"),
        ([FAILED, UNREADABLE], "A exclude --unit a1", "cannot be read"),
        ([FAILED_TWICE, FAILED], "A exclude --unit a1", "Restore or amend that first"),
        ([PASSED], "A exclude --unit a1", "knows none that could be excluded"),
        (["a1,150,FAIL a2,150,FAIL a3,500,PASS"], "A exclude --time 150", "Give both --unit and --time"),
    ],
)
def test_after_these_nights(plant, nights, review, because):
    for units in nights:
        plant.night(**{"A": units} if units else {"B": PASSED})
    assert is_refused(plant, review, because)


def test_a_void_name_cannot_be_waived(plant):
    plant.night(A=RUNNING)
    plant.review("A void")
    assert is_refused(plant, "A waive", "is void")


def test_a_summary_has_no_failure_to_exclude(plant):
    plant.configure('[plans.pump]\nkind = "demonstration"\ngoal = 1000\n', form="")
    plant.night(log="lot,units,failures,total_life\nA,3,1,1150\n")
    assert is_refused(plant, "A exclude --time 150", "logged as a summary")


def test_a_new_lot_is_held_while_the_lots_file_has_the_old_one_scrapped(plant):
    plant.listed = "A,scrapped,QA,Cracks"
    plant.night(A=FAILED)
    plant.night(A=OTHER_UNITS)
    plant.review("A new")
    assert plant.night() == {"A": "hold"}
    assert "still says scrapped" in plant.why("A")
    plant.listed = "A,,,"
    assert plant.night() == {"A": "release"}
