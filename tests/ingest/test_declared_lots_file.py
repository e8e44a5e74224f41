"""`lots_columns` states the lots file's columns, so that nothing in it is guessed."""

import pandas as pd
import pytest

import lotgate
from tests.support import decide, log_of

LOG = log_of([100], [(500, 9)])
LOTS = pd.DataFrame({"Auftrag": ["A"], "Stk": [10], "Linie": ["L2"], "Plan": ["drawing 7"]})
FORMAT = {
    "strict": True,
    "columns": {"lot": "lot", "time": "time", "status": "status", "count": "count"},
    "failed": ["failed"],
    "survived": ["survived"],
    "lots_columns": {"lot": "Auftrag", "units": "Stk", "group": "Linie"},
    "lots_unused": ["Plan"],
}


def test_nothing_is_guessed(monkeypatch):
    monkeypatch.setattr("lotgate.formats._guesser", None)
    decision = decide(LOG, lots=LOTS, **FORMAT)
    assert decision["verdict"] == "accept"
    assert decision["group"] == "L2"


def test_its_units_are_held_against_the_log():
    assert decide(LOG, lots=LOTS.assign(Stk=11), **FORMAT)["verdict"] == "invalid"


def test_a_missing_column_stops_the_run():
    with pytest.raises(lotgate.LotgateError, match=r"'Stk', which is missing.*lots_columns\.units"):
        decide(LOG, lots=LOTS.drop(columns="Stk"), **FORMAT)


def test_a_new_column_holds_its_lots():
    decision = decide(LOG, lots=LOTS.assign(Temperature=85), **FORMAT)
    assert decision["verdict"] == "invalid"
    assert 'lots_unused = ["Plan", "Temperature"]' in decision["reason"]
