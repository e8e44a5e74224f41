"""A final verdict that changes holds the lot, even if no failure has moved and no life is lost."""

import json

import numpy as np
import pyarrow as pa

import lotgate
from lotgate.decide.engine import boundary_rule
from lotgate.ledger.known_lots import KnownLots
from tests.support import log_of, verdicts

CONFIG = {"plans": {"p": {"kind": "time_terminated", "r": 1, "total_life": 5000}}}


def audit_night(log):
    return lotgate.audit(log, CONFIG, ledger="ledger.db")


def test_a_reject_that_further_units_turn_into_an_accept_is_held(cli):
    # At the failure, 5 units have run 4,500 h in all, and 10 units 9,000 h. The plan asks for 5,000 h.
    first = audit_night(log_of(failures=[900], survivors=[(1000, 4)]))
    assert verdicts(first) == {"A": "reject"}

    second = audit_night(log_of(failures=[900], survivors=[(1000, 9)]))
    assert verdicts(second) == {"A": "accept"}
    assert list(second.decisions.disposition) == ["hold"]
    (message,) = second.findings.message[second.findings.code == "history_changed"]
    assert "Its final verdict was reject, and is now accept." in message

    (lot,) = json.loads(cli("status --json --ledger ledger.db").out)["lots"]
    assert lot["disposition"] == "hold"


def test_a_reworded_reason_is_no_news(cli, monkeypatch):
    log = log_of(failures=[900], survivors=[(1000, 4)])
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(boundary_rule, "reasons_for", lambda *_, **__: pa.array(["Other words."]))
        audit_night(log)
    history = cli("history A --json --ledger ledger.db").out

    monkeypatch.setattr(KnownLots, "differs", lambda _, keys, fingerprints: np.ones(len(keys), bool))
    second = audit_night(log)
    assert second.changes.empty
    assert cli("history A --json --ledger ledger.db").out == history
