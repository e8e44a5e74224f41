"""A copy, a backup, another feed or another ledger never brings back a lot, or takes another lot's page."""

import shutil
from pathlib import Path

import pytest

from tests.ledger.plant import FAILED, FORMAT, PASSED, PLAN, RUNNING
from tests.report.certificates.reading import contents, seen

CERTIFY = "certify report --out certificates"
SSH_SIGNATURE = "-----BEGIN SSH SIGNATURE-----\n"


@pytest.fixture
def certified(plant):
    plant.night(A=PASSED, B=PASSED)
    assert plant.certify() == {"A", "B"}
    return plant


@pytest.fixture
def move_to_copy(tmp_path_factory, monkeypatch):
    def move():
        original = Path.cwd()
        monkeypatch.chdir(shutil.copytree(original, tmp_path_factory.mktemp("server") / "copy"))
        return original

    return move


@pytest.mark.parametrize("named_by", ["the report's place", "its config", "lotgate.toml"])
def test_a_copy_of_the_ledger_that_knows_more_is_asked(certified, cli, move_to_copy, named_by):
    move_to_copy()
    if named_by == "the report's place":
        Path("config.toml").unlink()
    else:
        certified.url = str(Path("ledger.db").rename("moved.db"))
        certified.configure(name="config.toml" if named_by == "its config" else "lotgate.toml")
    certified.review("A scrap")
    assert f"Asked the ledger {Path(certified.url).resolve()}" in " ".join(cli(CERTIFY).out.split())
    assert "This lot was scrapped" in seen("certificates/A.html")


def test_copies_that_have_gone_apart_make_the_user_choose(certified, cli, move_to_copy):
    original = move_to_copy()
    certified.review("A scrap")
    cli("review B hold --by QE --reason Dropped --ledger", original / "ledger.db")
    done = cli(CERTIFY)
    assert done.status == 2
    assert "there are two" in done.err
    assert certified.certify("--ledger", "ledger.db") == {"B"}


def test_an_unrelated_ledger_in_the_working_folder_is_not_asked(certified, cli):
    certified.url = "other.db"
    certified.configure(name="lotgate.toml")
    certified.audit(config="lotgate.toml", out="fans", on="2025-06-01", A=FAILED, B=FAILED, C=FAILED)
    assert certified.certify() == {"A", "B"}


def test_a_restored_backup_does_not_bring_a_scrapped_lot_back(certified, cli):
    shutil.copy("ledger.db", "backup.db")
    certified.review("A scrap")
    certified.certify()
    shutil.copy("backup.db", "ledger.db")
    before = contents()
    for command in (CERTIFY, "explain report A --html certificates/A.html"):
        assert "lacks entries" in cli(command).err
    assert contents() == before


@pytest.mark.parametrize("named", ["", "A", "NO-SUCH-LOT"])
def test_a_reject_that_the_ledger_has_not_seen_takes_the_certificate_away(certified, cli, named):
    certified.audit("--no-ledger", out="aside", A=FAILED, B=PASSED)
    assert "ledger still releases it" in cli(f"certify aside {named} --out certificates --ledger ledger.db").out
    assert not any("Lot A: accepted" in seen(path) for path in Path("certificates").iterdir())


@pytest.mark.parametrize("days_later", [0, 1])
def test_the_older_report_does_not_undo_that(certified, cli, days_later):
    certified.audit("--no-ledger", out="aside", days=days_later, A=FAILED, B=PASSED)
    cli("certify aside --out certificates --ledger ledger.db")
    assert "has later facts on lot A" in cli(CERTIFY).err


def test_a_report_from_before_the_release_leaves_the_certificate(plant, cli):
    plant.night(out="old", A=RUNNING)
    plant.night(A=PASSED)
    plant.certify()
    cli("certify old --out certificates")
    assert "Lot A: accepted" in seen("certificates/A.html")


@pytest.mark.parametrize("config", ["config.toml", "lotgate.toml"])
def test_a_report_from_before_the_ledger_asks_it(plant, cli, config):
    Path("config.toml").write_text(FORMAT + PLAN)
    plant.audit(A=PASSED, B=PASSED)
    plant.certify()
    assert "No ledger was asked" in seen("certificates/A.html")
    plant.configure(ledger='feed = "pumps"', name=config)
    plant.audit(config=config, out="new")
    plant.review("A scrap")
    assert plant.certify() == {"B"}
    cli("certify report --out other --no-ledger")
    assert "The ledger was not asked" in seen("other/A.html")


@pytest.mark.parametrize("other", ["feed", "ledger"])
def test_a_lot_of_the_same_name_does_not_take_anothers_page(plant, cli, other):
    plant.configure(ledger='feed = "pumps"')
    plant.night(A=PASSED)
    plant.certify()
    assert "Feed pumps" in seen("certificates/A.html")
    before = contents()
    plant.url, feed = ("ledger.db", "fans") if other == "feed" else ("other.db", "pumps")
    plant.configure(ledger=f'feed = "{feed}"', name="fans.toml")
    plant.audit(config="fans.toml", out="fans", A=PASSED.replace("a", "z"))
    assert "its own --out folder" in cli("certify fans --out certificates").err
    assert contents() == before


def test_a_signed_page_stays_until_it_changes_and_then_the_run_says_so(certified, cli):
    Path("certificates/A.html.sig").write_text(SSH_SIGNATURE)
    before = contents()
    certified.review("B hold")
    certified.certify()
    assert contents()["A.html"] == before["A.html"]
    assert "A.html.sig" in contents()
    certified.night(A=PASSED.replace("500", "900"), B=PASSED)
    assert "Removed 1 signature" in cli(CERTIFY).out
    assert "A.html.sig" not in contents()


def test_a_dry_run_is_refused_once_the_ledger_has_had_its_say(certified, cli):
    certified.review("A hold")
    certified.audit("--dry-run", A=PASSED, B=FAILED)
    assert "dry run" in cli(CERTIFY).err
    assert contents().keys() == {"B.html"}


@pytest.mark.parametrize("lost", ["ledger.db", "report/decisions.csv", "report/run.json"])
def test_a_refusal_says_that_the_folder_went_unchecked(certified, cli, lost):
    Path(lost).unlink()
    assert "went unchecked. It has 2 certificates" in cli(CERTIFY).err
