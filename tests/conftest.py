import functools
import gc
import os
import shutil
import uuid
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.main
from hypothesis import HealthCheck, settings

from lotgate.cli import main
from tests.support import ROOT, browser_program

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _fixed_costs_are_paid_once():
    """Building the commands and sweeping the libraries each outlast a small audit."""
    gc.freeze()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", functools.cache(typer.main.get_command))
        yield


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in the test's own working folder, and return its path."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="log.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path.relative_to(tmp_path)

    return write


@pytest.fixture
def cli(write, capsys):
    """Run a command in the test's own working folder."""

    def cli(*arguments):
        status = main([str(word) for word in (arguments[0].split() + list(arguments[1:]))])
        out, err = capsys.readouterr()
        assert status != 3, err
        return SimpleNamespace(status=status, out=out, err=err)

    return cli


@pytest.fixture
def site(cli, tmp_path):
    """The sample production log, its lots file and its config, and the command that audits them into `report`."""
    for source, name in (
        ("sample_data/simulated_production.csv", "logs/log.csv"),
        ("sample_data/simulated_lots.csv", "lots.csv"),
        ("config/production.toml", "config.toml"),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / source, tmp_path / name)
    return "audit logs --config config.toml --lots lots.csv --out report"


@pytest.fixture
def postgres():
    """The URL of a new database."""
    if not (url := os.environ.get("LOTGATE_TEST_POSTGRES")):
        pytest.skip("no PostgreSQL server: run the tests under .ci/with-postgres")
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"create database {name}")
        yield f"{url.rpartition('/')[0]}/{name}"
        server.execute(f"drop database {name} with (force)")


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.long)])
def database(request, tmp_path):
    return f"sqlite:///{tmp_path}/lab.db" if request.param == "sqlite" else request.getfixturevalue("postgres")


QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def chromium():
    """Not for a whole session: Playwright holds this thread's event loop, which other tests need."""
    program = browser_program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(chromium):
    """Open a page, with Playwright's options. At the end it must have logged nothing, and asked only for itself."""
    pages, noise, visited, requested = [], [], set(), set()

    def visit(path, fragment="", **options):
        page = chromium.new_page(**options)
        pages.append(page)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: noise.append(message))
        page.on("request", lambda request: requested.add(request.url))
        address = Path(path).absolute().as_uri()
        visited.add(address)
        page.goto(address + fragment)
        if options.get("java_script_enabled", True) and page.locator("#cells").count():
            page.wait_for_selector("#search")
        return page

    yield visit
    for page in pages:
        page.close()
    assert not noise
    assert requested == visited
