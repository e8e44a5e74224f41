"""A slip in a lot's group must not take it out of its supplier's stream."""

import pytest

from tests.switching.line import FULL, TIGHTENED, Line


@pytest.fixture
def tightened(cli):
    line = Line(cli, FULL + TIGHTENED)
    line.log("A", 100, 50)
    line.log("B", 100, 50)
    line.night()
    return line


def test_a_lot_with_no_group_waits_for_one(tightened):
    tightened.log("C", 1000, group="")
    assert tightened.night()["C"].startswith("hold")
    assert tightened.night(C=1000)["C"] == "testing tightened"


def test_a_lot_that_is_corrected_into_a_tightened_stream_is_held_until_it_is_replanned(tightened, cli):
    tightened.log("C", 20, group="Acmee")
    assert tightened.night()["C"] == "testing normal"
    assert tightened.night(C=1000)["C"] == "hold normal"
    assert tightened.night(C=1100)["C"] == "hold normal"
    assert cli("review C replan --by QA --reason Mistyped --ledger ledger.db --as-of", tightened.now).status == 0
    assert tightened.night(C=2000)["C"] == "release tightened"


def test_a_reject_under_another_spelling_ends_the_spell(cli):
    line = Line(cli).earn()
    line.log("X", 60, 50, group="ACME")
    assert line.night(C=400)["C"] == "testing normal"
