"""Generated passwords, in every form of address, against every output. Only servers of these tests are reached."""

import json
import socket
from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotgate import LotgateError
from lotgate.base.database import Database
from lotgate.base.database_urls import public
from lotgate.base.text import without_logins, without_possible_secrets, without_secrets
from tests.ledger.job import sql

PLAN = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'
PARTS = st.lists(st.sampled_from(["9753", "XYZZY", *"#/?@:&=%[]+;'\\ ü"]), max_size=4).map("".join)
PASSWORDS = st.tuples(PARTS, PARTS).map("XYZZY".join)


def leaks(text):
    return "XYZZY" in text.upper() or "9753" in text


@settings(max_examples=500)
@given(PASSWORDS)
def test_no_part_of_a_password_is_shown(password):
    quoted = password.replace("\\", "\\\\").replace("'", "\\'")
    places = [
        f"postgresql://me:{password}@db.invalid:5432/lab?sslmode=require",
        f"postgresql://me:{password}@db.invalid",
        f"postgresql://db.invalid:5432/lab?password={quote(password, safe='@/?:#')}",
        f"host=db.invalid password='{quoted}' user=me",
        f"Server=db.invalid;PWD={{{password}}};UID=me",
        f"me:{password}@db.invalid/lab",
    ]
    for place in places:
        assert not leaks(public(place))
        try:
            database = Database(place, "sql:x")  # This parses, and does not connect.
        except LotgateError as error:
            assert not leaks(str(error))
        else:
            assert not leaks(f"{database.name} {database.location}")
    assert not leaks(without_possible_secrets(f"https://me:{password}@files.invalid/log.csv"))
    assert not leaks(without_logins(f"no https://me:{password.replace(' ', '')}@files.invalid/log.csv here"))


@pytest.mark.parametrize(
    ("place", "shown"),
    [
        ("postgresql://me:12#a/b?c@db:5433/lab?sslmode=require", "postgresql://me@db:5433/lab?sslmode=require"),
        ("postgresql://me@db/lab?sslmode=require&password=x", "postgresql://me@db/lab?sslmode=require"),
        ("postgresql://me@db/lab?passfile=/etc/pass", "postgresql://me@db/lab?passfile=/etc/pass"),
        ("postgresql:///lab?host=/run/postgresql", "postgresql:///lab?host=/run/postgresql"),
        ("host=db password = 'a b' dbname=lab", "host=db dbname=lab"),
        ("sqlite:///C:/labs/a@b/lab.db", "sqlite:///C:/labs/a@b/lab.db"),
        ("C:\\Users\\me@lab\\ledger.db", "C:\\Users\\me@lab\\ledger.db"),
        ("site=north/ledger.db", "site=north/ledger.db"),
    ],
)
def test_all_else_is_kept(place, shown):
    assert public(place) == shown


def test_a_file_url_that_works_keeps_its_path():
    assert without_secrets("https://nas:8443/a@b/log.csv") == "https://nas:8443/a@b/log.csv"
    assert without_secrets("file://C:/a@b/log.csv") == "file://C:/a@b/log.csv"


def all_outputs(*runs):
    texts = [path.read_bytes().decode("latin-1") for path in Path().rglob("*.*") if path.name != "c.toml"]
    return "".join([*texts, *(run.out + run.err for run in runs)])


@pytest.mark.parametrize("password", ["12#XYZZY", "/XYZZY", "?XYZZY=1", "12/XYZZY:?#"])
def test_a_password_that_works_reaches_no_output(cli, write, postgres, password):
    address, user = postgres.partition("@")[2], postgres.rpartition("/")[2]
    sql(postgres, f"create role {user} login superuser password '{password}'")
    url = json.dumps(f"postgresql://{user}:{password}@{address}")
    source = f"[sources.lims]\nurl = {url}\nquery = \"select 'A' as lot, 5 as time, 'ok' as status\"\n"
    unused = f'[sources.old]\nurl = "host=127.0.0.1 password={password}"\nquery = "select 1"\n'
    write(f"{PLAN}{source}{unused}[ledger]\nurl = {url}\n", "c.toml")
    runs = [
        cli("audit sql:lims --config c.toml --out report --summary s.md --json"),
        cli("check sql:lims --config c.toml"),
        cli("status --config c.toml --json"),
        cli("verify report"),
        cli("check sql:old --config c.toml"),
    ]
    assert [run.status for run in runs] == [0, 0, 0, 0, 2]
    assert "XYZZY" not in all_outputs(*runs)
    assert (
        json.loads(Path("report/run.json").read_text())["config"]["ledger"]["url"] == f"postgresql://{user}@{address}"
    )


@pytest.mark.parametrize("rest", ["#XYZZY", "/XYZZY", "?XYZZY"])
def test_a_password_that_passes_for_a_port_is_not_shown(cli, rest):
    """The user is 127.0.0.1 and the password begins with a port of this test, so either reading stays on it."""
    pytest.importorskip("aiohttp")
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        result = cli("check", f"http://{address}{rest}@{address}/log.csv")
    assert result.status == 2
    assert "XYZZY" not in result.err
    assert f"http://{address}/log.csv" in result.err
