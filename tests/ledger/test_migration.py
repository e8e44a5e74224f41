"""A ledger that release 0.3.0 wrote, on both databases. tests/stored/README.md describes the samples."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from lotgate.base.database import Database
from tests.ledger.job import sql
from tests.ledger.plant import PASSED, Plant
from tests.support import ROOT

STORED = ROOT / "tests/stored"
STATUS = json.loads((STORED / "release-0.3.0/status.json").read_text("utf-8"))
OLD_STATES = [(lot["lot"], lot["disposition"], lot["change"]) for lot in STATUS["lots"]]
ALL_ENTRIES = "select * from lotgate_entries order by number"
DYING = """
import os, sys
from lotgate.cli import main
from lotgate.ledger.store import Store
setattr(Store, sys.argv[1], lambda *_: os._exit(9))
main(sys.argv[2:])
"""


def restore(dump, url):
    with closing(sqlite3.connect("dump.db")) as ledger:
        ledger.executescript(dump.read_text("utf-8"))
    tables = sa.MetaData()
    with sa.create_engine("sqlite:///dump.db").connect() as source, Database(url, "test").engine().begin() as copy:
        tables.reflect(source)
        tables.create_all(copy)
        for table in tables.sorted_tables:
            copy.execute(table.insert(), source.execute(table.select()).mappings().all())


@pytest.fixture
def old(cli, database):
    shutil.copytree(STORED / "release-0.3.0", ".", dirs_exist_ok=True)
    restore(Path("ledger.sql"), database)
    return Plant(cli, database)


def states(plant):
    return [(lot["lot"], lot["disposition"], lot["change"]) for lot in plant.status()["lots"]]


def version(plant):
    return sql(plant.url, "select version from lotgate_meta")[0][0]


def test_the_first_write_migrates_and_keeps_every_entry_and_disposition(old):
    entries = sql(old.url, ALL_ENTRIES)
    assert states(old) == OLD_STATES
    assert version(old) == 1
    assert old.review("SCRAPPED hold").status == 0
    assert version(old) == 2
    assert sql(old.url, ALL_ENTRIES)[:-1] == entries
    assert [state[0] for state in states(old) if state not in OLD_STATES] == ["SCRAPPED"]
    assert old.cli("verify report --ledger", old.url).status == 0


@pytest.mark.long
@pytest.mark.parametrize("step", ["insert", "append", "commit"])
def test_a_kill_during_the_migration_loses_nothing(old, step):
    before = [sql(old.url, query) for query in (ALL_ENTRIES, "select * from lotgate_lots order by lot")]
    review = ["review", "RELEASED", "hold", "--by", "QA", "--reason", "Recall", "--ledger", old.url]
    assert subprocess.run([sys.executable, "-c", DYING, step, *review]).returncode == 9
    assert version(old) == 1
    assert [sql(old.url, query) for query in (ALL_ENTRIES, "select * from lotgate_lots order by lot")] == before
    assert old.cli(*review).status == 0
    assert old.cli("verify report --ledger", old.url).status == 0


def test_a_role_that_cannot_write_reads_an_old_ledger(cli, postgres):
    restore(STORED / "release-0.3.0/ledger.sql", postgres)
    sql(postgres, f"alter database {postgres.rpartition('/')[2]} set default_transaction_read_only = on")
    plant = Plant(cli, postgres)
    assert states(plant) == OLD_STATES
    assert "exclude" in plant.history("EXCLUDED")
    assert cli("verify --ledger", postgres).status == 0
    assert plant.review("RELEASED hold").status == 2


def test_the_next_audit_holds_what_the_old_rules_let_ship(cli):
    restore(STORED / "ledger-1-slips.sql", "ledger.db")
    plant = Plant(cli, "ledger.db")
    lots = dict.fromkeys(("HONEST", "INVALID-NIGHT", "DURING-HOLD", "UNDONE"), PASSED)
    assert plant.dispositions() == dict.fromkeys(lots, "release")
    assert plant.night(days=30, **lots) == dict.fromkeys(lots, "hold") | {"HONEST": "release"}
    assert len(plant.changes) == 3
    assert "unit a1 at 150" in plant.why("DURING-HOLD")


def test_questions_count_every_old_lot_before_and_after_the_migration(old):
    def answers():
        card = json.loads(old.cli("scorecard --by group --json --ledger", old.url).out)["rows"]
        waivers = json.loads(old.cli("history --action waive --json --ledger", old.url).out)["entries"]
        then = old.dispositions("--as-of", "2099-01-01")
        return [(row["group"], row["lots"]) for row in card], {entry["lot"] for entry in waivers}, then

    card, waived, then = answers()
    assert (card, version(old)) == ([("unknown", len(OLD_STATES))], 1)
    assert waived >= {lot for lot, disposition, _ in OLD_STATES if disposition == "waived"}
    assert then == {lot: disposition for lot, disposition, _ in OLD_STATES}
    assert old.review("LISTED-HOLD hold").status == 0
    assert answers() == (card, waived, then)
