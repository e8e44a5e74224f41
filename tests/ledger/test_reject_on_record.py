"""A lot that the lots file has on record as rejected is not released, though its plan accepts it."""

import json

import pytest

import lotgate
from tests.support import log_of, verdicts

CONFIG = {"plans": {"p": {"kind": "time_terminated", "n": 5, "r": 1, "stop_time": 1000}}}
PASSING_LOG = log_of(survivors=[(1000, 5)])


def disposition_in_ledger(cli):
    (lot,) = json.loads(cli("status --json --ledger ledger.db").out)["lots"]
    return lot["disposition"]


@pytest.mark.parametrize("ledger", [None, "ledger.db"])
@pytest.mark.parametrize(("recorded", "disposition"), [("rejected", "hold"), ("accepted", "release")])
def test_the_record_decides_whether_an_accepted_lot_is_released(cli, write, ledger, recorded, disposition):
    lots = write(f"lot,recorded\nA,{recorded}\n", "lots.csv")
    result = lotgate.audit(PASSING_LOG, CONFIG, lots, ledger=ledger)
    assert verdicts(result) == {"A": "accept"}
    assert list(result.decisions.disposition) == [disposition]
    if ledger:
        assert disposition_in_ledger(cli) == disposition


def test_a_reject_that_is_recorded_after_the_release_holds_the_lot(cli, write):
    lotgate.audit(PASSING_LOG, CONFIG, ledger="ledger.db")
    assert disposition_in_ledger(cli) == "release"

    lots = write("lot,recorded\nA,rejected\n", "lots.csv")
    result = lotgate.audit(PASSING_LOG, CONFIG, lots, ledger="ledger.db")
    assert not result.passed
    assert disposition_in_ledger(cli) == "hold"
