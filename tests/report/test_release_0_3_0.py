"""All that release 0.3.0 stored still opens, verifies and gives the same answers. stored/README.md describes it."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import lotgate
from tests.support import ROOT

STORED = ROOT / "tests/stored/release-0.3.0"
STATUS = json.loads((STORED / "status.json").read_text("utf-8"))
DISPOSITIONS = {lot["lot"]: lot["disposition"] for lot in STATUS["lots"]}
CERTIFIED_LOTS = ["RELEASED", "EXCLUDED", "SECOND-TRY", "SCRAPPED"]
NEXT_NIGHT = "audit logs --config lotgate.toml --lots lots.csv --out tonight --as-of 2026-12-18T02:00:00+00:00"


@pytest.fixture(autouse=True)
def stored_site(tmp_path, monkeypatch):
    """Work in a copy of the stored files, with the ledger restored from its dump."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("ledger.db")) as ledger:
        ledger.executescript(Path("ledger.sql").read_text("utf-8"))


def dispositions_in(folder):
    decisions = lotgate.load(folder).decisions
    return dict(zip(decisions.lot, decisions.disposition, strict=True))


def public_part(entry):
    """An entry of a history, with only the verdict and the disposition of its old and new values."""
    outcomes = {side: {key: entry[side].get(key) for key in ("verdict", "disposition")} for side in ("old", "new")}
    return entry | outcomes | {"words": entry["reason"] is None or entry["reason"] in entry["words"]}


def status_now(cli, *reworded):
    """The status, less the fields that 0.3.0 did not have."""
    status = json.loads(cli("status --json").out)
    return without(status, "feed", "may_have_shipped", *reworded)


def without(status, *keys):
    lots = [{key: value for key, value in lot.items() if key not in keys} for lot in status["lots"]]
    return status | {"lots": lots}


def test_the_report_opens_and_explains_every_lot():
    report = lotgate.load("report")
    assert dispositions_in("report") == DISPOSITIONS
    for lot in DISPOSITIONS:
        assert lot in report.explain(lot)


def test_the_report_verifies_with_its_logs_and_its_ledger():
    result = lotgate.verify("report", ledger="ledger.db")
    assert not result.problems
    assert result.passed


@pytest.mark.parametrize("lot", CERTIFIED_LOTS)
def test_a_stored_certificate_verifies(lot):
    result = lotgate.verify(f"certificates/{lot}.html")
    assert not result.problems
    assert result.passed


def test_the_report_still_gives_certificates_that_verify(cli):
    assert cli("certify report --out again --ledger ledger.db", *CERTIFIED_LOTS).status == 0
    for lot in CERTIFIED_LOTS:
        assert lotgate.verify(f"again/{lot}.html").passed


def test_its_certificates_that_still_hold_are_not_withdrawn(cli):
    done = cli("certify report --out certificates --ledger ledger.db")
    assert done.status == 0
    assert "Withdrew" not in done.out
    assert "unchecked" not in done.out


def test_status_gives_the_stored_answer_and_writes_nothing(cli):
    before = Path("ledger.db").read_bytes()
    assert status_now(cli) == STATUS
    assert cli("review RELEASED amend --by QA --reason None").status == 2
    assert Path("ledger.db").read_bytes() == before


@pytest.mark.parametrize("lot", DISPOSITIONS)
def test_history_gives_the_stored_answer(cli, lot):
    stored = json.loads(Path(f"history/{lot}.json").read_text("utf-8"))
    history = json.loads(cli("history", lot, "--json").out)
    assert history["attempts"] == stored["attempts"]
    assert list(map(public_part, history["entries"])) == list(map(public_part, stored["entries"]))


def test_a_further_night_on_the_same_logs_changes_no_lot(cli):
    assert cli(NEXT_NIGHT).status == 1
    assert dispositions_in("tonight") == DISPOSITIONS
    assert lotgate.load("tonight").changes.empty
    assert status_now(cli, "why") == without(STATUS, "why")
    assert lotgate.verify("report", ledger="ledger.db").passed
    assert lotgate.verify("tonight", ledger="ledger.db").passed


@pytest.mark.parametrize("lot", ["SCRAPPED", "WAIVED", "RETESTED", "EXCLUDED", "AMENDED", "CLEARED"])
def test_undoing_a_stored_review_puts_its_lot_back_on_hold(cli, lot):
    assert cli("review", lot, "undo", "--by", "A. Reviewer", "--reason", "Recorded in error").status == 0
    cli(NEXT_NIGHT)
    assert dispositions_in("tonight")[lot] == "hold"
