"""The ledger on servers that are not set up as the tests' own is."""

import threading
import time
import uuid
from datetime import UTC, datetime

import pytest

from lotgate.base import database
from lotgate.ledger.opening import writing
from lotgate.ledger.requests import Request
from lotgate.ledger.reviews import record
from tests.ledger.job import sql
from tests.ledger.plant import FAILED, PASSED, Plant, log_of


def set_default(url, setting):
    sql(url, f"alter database {url.rpartition('/')[2]} set {setting}")


def test_an_audit_that_waits_for_a_scrap_sees_it_under_any_isolation(cli, postgres):
    set_default(postgres, "default_transaction_isolation = 'repeatable read'")
    plant = Plant(cli, postgres)
    plant.night(A=PASSED)
    is_locked = threading.Event()

    def scrap_once_the_audit_waits():
        with writing(postgres) as store:
            is_locked.set()
            for _ in range(600):
                if sql(postgres, "select 1 from pg_locks where locktype = 'advisory' and not granted"):
                    break
                time.sleep(0.05)
            record(store, Request("A", "scrap", "QA", "Cracks"), datetime.now(UTC))

    reviewer = threading.Thread(target=scrap_once_the_audit_waits)
    reviewer.start()
    is_locked.wait()
    assert plant.night() == {"A": "scrapped"}
    reviewer.join()


def test_certify_logs_in_as_the_audit_did(cli, postgres, monkeypatch):
    password = postgres.split(":")[2].split("@")[0]
    monkeypatch.setenv("PGPASSWORD", password)
    plant = Plant(cli, postgres.replace(f":{password}", ""))
    plant.night(A=PASSED, B=PASSED)
    plant.review("A scrap")
    assert plant.certify() == {"B"}


def test_a_writer_that_never_lets_go_gives_a_clear_error(cli, postgres, monkeypatch):
    plant = Plant(cli, postgres)
    plant.night(A=FAILED)
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.2)
    with writing(postgres):
        refused = plant.review("A scrap")
    assert refused.status == 2
    assert "another audit or review" in refused.err


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_any_name_is_kept_whatever_the_servers_encoding(cli, postgres, encoding):
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    url = f"{postgres.rpartition('/')[0]}/{name}"
    with psycopg.connect(postgres, autocommit=True) as server:
        server.execute(f"create database {name} encoding '{encoding}' template template0")
        server.execute(f"alter database {name} set DateStyle = German")
    plant = Plant(cli, url)
    long_name = "".join(uuid.uuid5(uuid.NAMESPACE_OID, str(part)).hex for part in range(125))
    lots = {"Łódź": FAILED, long_name: PASSED, "A": PASSED}
    assert plant.night(log=log_of(lots)) == {"Łódź": "hold", long_name: "release", "A": "release"}
    assert plant.review("łódź scrap", by="Łukasz").status == 0
    assert "Łukasz" in plant.history("Łódź")
    assert plant.cli("verify --ledger", url).status == 0


def test_a_name_with_a_nul_is_kept(cli, postgres):
    import pandas as pd

    import lotgate

    plant = Plant(cli, postgres)
    log = pd.DataFrame({"Lot": "A\0B", "Serial": ["a1", "a2", "a3"], "Hours": 500, "Result": "PASS"})
    lotgate.audit(log, "config.toml")
    assert plant.dispositions() == {"A\0B": "release"}
