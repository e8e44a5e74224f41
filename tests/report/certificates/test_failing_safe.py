"""No certificate is written, or left in its folder, for a lot that is not released as the page says."""

import shutil
import subprocess
from pathlib import Path

import pytest

from lotgate.report.certificates import shelf
from tests.ledger.plant import FAILED, FORMAT, PASSED, PLAN, Plant
from tests.report.certificates.reading import contents, seen
from tests.support import ROOT

CERTIFY = "certify report --out certificates"
LENIENT = PLAN.replace("r = 1", "r = 2")
RAN_ON = "a1,700,FAIL a2,800,PASS a3,800,PASS"
SSH_SIGNATURE = "-----BEGIN SSH SIGNATURE-----\n"


@pytest.fixture
def certified(plant):
    """Lots A and B are released, and have a certificate each. That of A has a signature."""
    plant.night(A=PASSED, B=PASSED)
    assert plant.certify() == {"A", "B"}
    Path("certificates/A.html.sig").write_text(SSH_SIGNATURE)
    return plant


@pytest.fixture
def no_ledger(plant):
    Path("config.toml").write_text(FORMAT + PLAN)
    plant.audit(A=PASSED, B=PASSED)
    assert plant.certify() == {"A", "B"}
    return plant


@pytest.mark.parametrize("slip", ["moved", "emptied", "damaged", "another", "behind"])
def test_a_ledger_that_cannot_be_asked_stops_the_run(plant, cli, slip):
    plant.night(B=PASSED)
    shutil.copy("ledger.db", "older.db")
    plant.night(A=PASSED, B=PASSED)
    plant.certify("B")
    plant.review("A scrap")
    Path("ledger.db").unlink()
    if slip == "another":
        plant.audit(out="elsewhere", C=PASSED, A=PASSED)
    elif slip != "moved":
        content = {"emptied": b"", "damaged": b"no database" * 99, "behind": Path("older.db").read_bytes()}
        Path("ledger.db").write_bytes(content[slip])
    before = contents()
    for command in (CERTIFY, "certify report --out new/folder", "explain report A --html A.html"):
        assert cli(command).status == 2
    assert contents() == before
    assert not Path("new").exists()
    assert not Path("A.html").exists()


@pytest.mark.parametrize("selected", ["", "B"])
def test_a_late_failure_replaces_the_certificate_by_a_record(certified, cli, selected):
    certified.night(A=FAILED, B=PASSED)
    done = cli(f"{CERTIFY} {selected}")
    assert done.status == 0
    assert "lot A is on hold" in done.out
    assert "replaced by its record" in done.out
    assert contents().keys() == {"A.html", "B.html"}
    assert "Not a certificate" in seen("certificates/A.html")
    assert "may have shipped" in seen("certificates/A.html")


@pytest.mark.parametrize("review", ["scrap", "hold", "void", "rename --as C", "retest --as C", "new"])
@pytest.mark.parametrize("is_in_report", [True, False])
def test_a_review_takes_the_certificate_away(certified, cli, review, is_in_report):
    if not is_in_report:
        certified.night(B=PASSED)
    assert certified.review(f"A {review}").status == 0
    assert certified.certify("B") == {"B"}
    assert "A.html.sig" not in contents()


def test_a_released_lot_that_has_left_the_logs_keeps_its_certificate(certified):
    before = contents()
    certified.night(B=PASSED)
    certified.certify()
    assert contents()["A.html"] == before["A.html"]
    assert "A.html.sig" in contents()


def test_the_certificate_of_an_earlier_lot_goes_when_its_name_is_released_again(certified, cli):
    other_units = PASSED.replace("a", "z")
    certified.night(A=other_units, B=PASSED)
    certified.review("A new")
    assert certified.night()["A"] == "release"
    assert "replaced by a new certificate" in cli(f"{CERTIFY} B").out
    assert "another lot than the earlier one" in seen("certificates/A.html")


def test_two_feeds_may_share_a_folder(plant, cli):
    plant.configure(ledger='feed = "pumps"')
    plant.night(A=PASSED, B=PASSED)
    plant.certify()
    plant.configure(ledger='feed = "fans"', name="fans.toml")
    plant.audit(config="fans.toml", out="fans", B=FAILED, C=PASSED)
    plant.review("A scrap")
    assert cli("certify fans --out certificates").status == 0
    assert contents().keys() == {"B.html", "C.html"}
    assert "Lot B: accepted" in seen("certificates/B.html")


@pytest.mark.parametrize("more", ["NO-SUCH-LOT", "--key nowhere"])
def test_a_run_that_is_refused_has_withdrawn_first(certified, cli, more):
    certified.review("A scrap")
    done = cli(f"{CERTIFY} {more}")
    assert done.status == 2
    assert "Withdrew" in done.out
    assert contents().keys() == {"B.html"}


def test_files_that_lotgate_did_not_write_stay(certified, cli, write):
    page = Path("certificates/A.html").read_text("utf-8")
    write(page, "certificates/copy of A.htm")
    write(page.replace("</main>", "<p>Sent on Monday</p></main>"), "certificates/noted.html")
    write(page, "certificates/sent/A.html")
    write("Notes", "certificates/.lotgate-my_notes/notes.txt")
    write("A PGP signature", "certificates/A.html.sig")
    certified.review("A scrap")
    assert "Do not send certificates/noted.html" in cli(CERTIFY).out.replace("\\", "/")
    left = {path.relative_to("certificates").as_posix() for path in Path("certificates").rglob("*") if path.is_file()}
    assert left == {"A.html", "A.html.sig", "B.html", "noted.html", "sent/A.html", ".lotgate-my_notes/notes.txt"}


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="no ssh-keygen on PATH")
def test_a_signature_of_another_kind_is_not_written_over(certified, cli, write):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"], check=True)
    write("A PGP signature", "certificates/A.html.sig")
    before = contents()
    assert cli(f"{CERTIFY} --key key").status == 2
    assert contents() == before


def test_a_killed_run_leaves_no_wrong_certificate_and_the_next_tidies_up(certified, cli, monkeypatch):
    def die(pages, folder, key):
        (folder / ".lotgate-k1ll3d_x").mkdir()
        for name, page in pages:
            (folder / ".lotgate-k1ll3d_x" / name).write_text(page[:2000], "utf-8")
        raise SystemExit(137)

    certified.review("A scrap")
    with monkeypatch.context() as patch:
        patch.setattr(shelf, "put", die)
        cli(CERTIFY)
    assert {path.name for path in Path("certificates").iterdir()} == {"B.html", ".lotgate-k1ll3d_x"}
    cli(CERTIFY)
    assert contents().keys() == {"A.html", "B.html"}


def test_a_certificate_of_release_0_3_0_is_withdrawn_too(plant, cli):
    shutil.copytree(ROOT / "tests/stored/certificate-1", "certificates")
    plant.night(D=FAILED, B=PASSED)
    plant.certify()
    assert "Not a certificate" in seen("certificates/D.html")
    assert contents().keys() == {"B.html", "D.html", "allowed_signers"}


@pytest.mark.parametrize("later", ["exclusion", "allowed failure", "failure after the stop", "hold and undo"])
def test_an_old_report_is_refused_for_a_lot_that_is_released_on_other_facts(plant, cli, later):
    plant.configure(PLAN + "spares = 1\n" if later == "exclusion" else LENIENT)
    plant.night(A=PASSED, B=PASSED)
    plant.certify()
    if later == "exclusion":
        plant.night(out="new", A=PASSED + " a4,100,FAIL", B=PASSED)
        plant.review("A exclude --unit a4")
        plant.review("A amend")
    elif later == "hold and undo":
        plant.review("A hold")
        plant.review("A undo")
    elif later == "allowed failure":
        plant.night(out="new", A=PASSED + " a4,100,FAIL", B=PASSED)
    else:
        plant.night(out="new", A=RAN_ON, B=PASSED)
    assert plant.night(out="new")["A"] == "release"
    done = cli(CERTIFY)
    assert done.status == 2
    assert "out of date: lot A" in done.err
    assert ("A.html" in contents()) == (later == "hold and undo")
    assert cli(f"{CERTIFY} B").status == 0
    assert cli("certify new --out certificates").status == 0


def test_an_old_report_does_not_call_a_released_lot_running(plant, cli):
    plant.night(A="a1,200,RUNNING a2,200,RUNNING a3,200,RUNNING")
    plant.night(out="new", A=PASSED)
    assert "released in the ledger" in cli(f"{CERTIFY} A").err


def test_an_earlier_night_that_is_run_again_hides_no_failure(plant, cli):
    plant.night(A=PASSED)
    plant.night(A=RAN_ON)
    plant.night(A=PASSED, on="2025-03-02")
    assert "further failure" in cli(CERTIFY).err


def test_an_old_report_still_certifies_a_lot_that_only_ran_longer(certified):
    certified.night(out="new", A=PASSED.replace("500", "900"), B=PASSED)
    assert certified.certify() == {"A", "B"}


def test_the_record_from_an_old_report_states_the_late_failure(certified, cli):
    certified.night(out="new", A=PASSED + " a4,100,FAIL", B=PASSED)
    assert certified.certify() == {"B"}
    assert "1 failure that this audit did not count: 1 at 100 h" in seen("certificates/A.html")
    assert cli("verify certificates/A.html").status == 0


def test_with_no_ledger_the_report_decides_and_other_lots_are_left(no_ledger, cli):
    no_ledger.audit(A=FAILED)
    done = cli(CERTIFY)
    assert "Not a certificate" in seen("certificates/A.html")
    assert "Lot B: accepted" in seen("certificates/B.html")
    assert "Left unchecked in the folder: 1 earlier certificate" in done.out


def test_with_no_ledger_a_scrap_in_the_lots_file_takes_the_certificate_away(no_ledger):
    no_ledger.listed = "A,scrapped,QA,Dropped\nB,,,"
    no_ledger.audit()
    assert no_ledger.certify("B") == {"B"}


@pytest.mark.parametrize("later", [FAILED, RAN_ON])
def test_with_no_ledger_an_old_report_does_not_write_over_worse_news(no_ledger, cli, later):
    no_ledger.audit(out="new", A=later, B=PASSED)
    cli("certify new B --out certificates")
    before = contents()
    assert cli(CERTIFY).status == 2
    assert contents() == before


def test_passing_over_the_ledger_does_not_bring_a_scrapped_lot_back(certified, cli):
    certified.review("A scrap")
    certified.certify()
    assert cli(f"{CERTIFY} --no-ledger").status == 2
    assert "scrapped" in seen("certificates/A.html")


@pytest.mark.parametrize("then", ["scrap", "waive", "listed", "rename --as Z", "new", "retest --as C"])
def test_a_retest_states_its_earlier_attempt_whatever_becomes_of_that(cli, then):
    plant = Plant(cli, "ledger.db")
    plant.night(A=FAILED)
    plant.review("A retest --as B", reason="Reworked")
    plant.night(B=PASSED)
    if then == "listed":
        plant.listed = "A,scrapped,QA,Binned\nB,,,"
    else:
        assert plant.review(f"A {then}").status == 0
    plant.night()
    assert "B" in plant.certify()
    assert "an earlier attempt that was rejected" in seen("certificates/B.html")
    assert "With 81% confidence" in seen("certificates/B.html")


def test_a_second_retest_of_one_lot_states_the_first(plant):
    plant.night(A=FAILED)
    plant.review("A retest --as B")
    plant.night(B=FAILED)
    plant.review("A retest --as C")
    plant.night(B=FAILED, C=PASSED)
    plant.certify()
    assert "retest of lot A" in seen("certificates/C.html")
    assert "retest of lot B" in seen("certificates/C.html")
    assert "With 72.9% confidence" in seen("certificates/C.html")  # Three chances, at 10% each.


def test_a_retest_that_is_declared_after_the_audit_is_stated(plant):
    plant.night(A=FAILED, B=PASSED, C=PASSED)
    plant.certify()
    plant.review("A retest --as B")
    plant.certify("C")
    assert "retest of lot A" in seen("certificates/B.html")
