"""`sql:NAME`, on SQLite and on PostgreSQL."""

import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import lotgate
from lotgate import LotgateError
from tests.ledger.job import sql
from tests.support import totals

PLAN = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'


@pytest.fixture
def audit(cli, write, database, monkeypatch):
    sql(database, "create table life (lot text, serial text, hours numeric(9, 3), result text)")
    sql(
        database,
        "insert into life values ('007', 'a', 1.234, 'failed'), ('007', 'b', 500, 'ok'), ('7%%', 'c', null, 'ok')",
    )
    monkeypatch.setenv("LIMS_URL", database)

    def audit(query, more="", words=""):
        write(f'{PLAN}[sources.lims]\nurl_env = "LIMS_URL"\nquery = {json.dumps(query)}\n{more}', "config.toml")
        return cli(f"audit sql:lims --config config.toml --out report {words}")

    return audit


def decided():
    return pd.read_parquet("report/decisions.parquet").set_index("lot")


def test_a_query_is_a_log_and_its_report_verifies_after_the_table_has_changed(audit, cli, database):
    listing = '[sources.lots]\nurl_env = "LIMS_URL"\nquery = "select \'007\' as lot, 2 as units;"\n'
    audit("select * from life where lot like '%7%' and serial <> ':x'", listing, "--lots sql:lots")
    assert decided().verdict.tolist() == ["accept", "invalid"] and decided().total_life["007"] == pytest.approx(501.234)
    sql(database, "drop table life")
    assert cli("verify report").status == 0


def test_init_declares_a_query(audit, cli):
    audit("select * from life where lot = '007'")
    cli("init new --from sql:lims --config config.toml")
    assert json.loads(cli("check sql:lims --config new/lotgate.toml --json").out)["totals"][
        "total_life"
    ] == pytest.approx(501.234)


@pytest.mark.parametrize(
    "query",
    [
        "select * from life where 1 = 0",
        "selec *",
        "select * from none",
        "delete from life returning *",
        "commit; delete from life",
        "with gone as (delete from life returning *) select * from gone",
    ],
)
def test_a_bad_or_empty_query_is_a_clear_error_and_changes_nothing(audit, database, query):
    result = audit(query)
    assert result.status == 2 and "[sources.lims]" in result.err
    assert sql(database, "select count(*) from life")[0][0] == 3


def test_types_are_kept_exact_across_batches(write, postgres):
    query = """
        select (123456789012345678 + n % 2)::numeric(38, 0) as lot,
            timestamptz '2026-03-28 12:00 Europe/Berlin' as start,
            timestamptz '2026-03-29 12:00 Europe/Berlin' as "end",
            n > 25000 as failed, case when n > 30000 then 1.5 end as bench
        from generate_series(1, 50000) as n
    """
    result = lotgate.audit("sql:x", tomllib.loads(PLAN) | {"sources": {"x": {"url": postgres, "query": query}}})
    assert totals(result) == dict.fromkeys(("123456789012345678", "123456789012345679"), (25_000, 12_500, 23 * 25_000))
    assert postgres.split(":")[2].split("@")[0] not in (result.write("report") / "run.json").read_text()


def test_a_refused_login_and_a_dropped_connection(postgres):
    dropping = (
        "select n as time, case when n = 45000 then pg_terminate_backend(pg_backend_pid()) end from "
        "generate_series(1, 90000) n"
    )
    for url, query in ((re.sub(r":\w+@", ":wrong-secret@", postgres), "select 1"), (postgres, dropping)):
        with pytest.raises(LotgateError, match="sql:x") as error:
            lotgate.audit("sql:x", tomllib.loads(PLAN) | {"sources": {"x": {"url": url, "query": query}}})
        assert url.split(":")[2].split("@")[0] not in str(error.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"url": "mysql+pymysql://me:secret@127.0.0.1:1/x"}, "no driver"),
        ({"url": "nosuch://me:secret@127.0.0.1:1/x"}, "no driver"),
        ({"url": "host=127.0.0.1 password=secret"}, "not a database URL"),
        ({"url": "postgresql://me:se@secret@127.0.0.1:1/x"}, "%40"),
        ({"url": ["postgresql://me:secret@127.0.0.1:1/x"]}, "sources.x.url"),
        ({"url": "sqlite:///none.db"}, "no database"),
        ({"url_env": "NOT_SET"}, "NOT_SET"),
        ({}, "url_env"),
    ],
)
def test_a_source_that_cannot_be_reached_says_why(write, keys, words):
    with pytest.raises(LotgateError, match=words) as error:
        lotgate.audit("sql:x", tomllib.loads(PLAN) | {"sources": {"x": keys | {"query": "select 1"}}})
    assert "secret" not in str(error.value) and not Path("none.db").exists()
