"""Certificates and their signatures, with real keys."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from lotgate.report.certificates import document
from tests.ledger.job import BAD, GOOD, PLAN, RUNNING, Job
from tests.support import HOSTILE, ROOT

pytestmark = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="no ssh-keygen on PATH")
SHOWN = '[certificate]\nissuer = "Plant 2"\nshow = ["Part"]\n'


@pytest.fixture
def job(cli, write):
    job = Job(cli, "ledger.db")
    job.configure(PLAN + SHOWN)
    write("lot,Part,Price\nALPHA,P-1,secret\nBRAVO,P-2,secret\nBAD,P-3,secret\nRUN,P-4,secret\n", "lots.csv")
    job.night("--lots", "lots.csv", ALPHA=GOOD, BRAVO=[1234] * 5, BAD=BAD, RUN=RUNNING)
    for name in ("ours", "theirs"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", name], check=True)
    write("lab@example.com " + Path("ours.pub").read_text(), "signers")
    assert cli("certify report --out out --key ours").status == 0
    return job


def text(lot="ALPHA"):
    return Path(f"out/{lot}.html").read_text(encoding="utf-8")


def data(lot):
    return document.data_in(text(lot), Path(lot))


def said(cli, command="verify out/ALPHA.html --signers signers"):
    done = cli(command)
    return done.status, done.out.partition(":")[0]


def test_each_accepted_lot_has_its_own_facts_and_no_others(job):
    assert sorted(path.name for path in Path("out").glob("*.html")) == ["ALPHA.html", "BRAVO.html"]
    assert all(words in text() for words in ("Plant 2", "P-1", "guessed"))
    assert not any(words in text() for words in ("BRAVO", "P-2", "secret", "[1234", "log.csv"))


def test_a_customer_needs_only_the_file(job, cli):
    for folder in ("report", "logs"):
        shutil.rmtree(folder)
    done = cli("verify out/ALPHA.html --signers signers")
    assert done.status == 0
    assert "signed by a signer you listed" in done.out.lower()


def test_the_manuals_command_checks_a_signature_without_lotgate(job):
    (command,) = re.findall(r"(?m)^ssh-keygen -Y verify.*", (ROOT / "docs/certificates.md").read_text(encoding="utf-8"))
    command = command.replace("LOT", "out/ALPHA").replace("allowed_signers", "signers")
    assert subprocess.run(command, shell=True, check=False).returncode == 0
    Path("out/ALPHA.html").write_text(text() + " ", encoding="utf-8")
    assert subprocess.run(command, shell=True, check=False).returncode != 0


@pytest.mark.parametrize("is_signed", [True, False])
@pytest.mark.parametrize("edit", ["page", "page and view", "evidence", "verdict", "added text"])
def test_an_edit_is_found_with_or_without_a_signature(job, cli, edit, is_signed):
    cli("certify report BAD --out out")
    own = data("ALPHA")
    assert "was 5,000" in text()
    edited = {
        "page": text().replace("was 5,000", "was 9,000"),
        "page and view": text().replace("5,000", "9,000"),
        "evidence": document.render(data("BRAVO")["evidence"], own["view"]),
        "verdict": document.render(
            data("BAD")["evidence"], json.loads(json.dumps(own["view"]).replace("ALPHA", "BAD"))
        ),
        "added text": text().replace("</body>", "<p>Good for 20 years.</p></body>"),
    }[edit]
    Path("out/ALPHA.html").write_text(edited, encoding="utf-8")
    if not is_signed:
        Path("out/ALPHA.html.sig").unlink()
    assert said(cli, "verify out/ALPHA.html") == (1, "altered")


def test_the_four_cases_of_a_signature_are_kept_apart(job, cli):
    shutil.copy("out/BRAVO.html.sig", "out/ALPHA.html.sig")
    assert said(cli) == (1, "altered")
    Path("out/ALPHA.html.sig").unlink()
    assert said(cli) == (1, "not signed")
    assert cli("verify out/ALPHA.html").status == 0
    cli("certify report --out out --key theirs")
    assert said(cli) == (1, "signed by someone else")


def test_a_report_is_signed_in_the_same_way(job, cli):
    job.night("--lots", "lots.csv", "--key", "ours")
    assert cli("verify report --signers signers").status == 0
    job.night("--lots", "lots.csv")
    assert said(cli, "verify report --signers signers") == (1, "not signed")


@pytest.mark.parametrize(("lot", "review", "words"), [
    ("ALPHA", "scrap", "scrapped"), ("BAD", "waive", "waive"), ("BAD", None, "on hold"), ("RUN", None, "still on test"),
])  # fmt: skip
def test_a_lot_that_is_not_released_gets_a_record(job, cli, lot, review, words):
    if review:
        job.review(f"{lot} {review}")
    cli("certify report", lot, "--out", "out")
    core = data(lot)["view"]["core"]
    assert (core["title"], core["outcome"]) == ("Life test record", "no certificate")
    assert words in core["statement"]
    assert cli(f"verify out/{lot}.html").status == 0


def test_an_exclusion_and_an_earlier_attempt_are_stated(job, cli):
    job.night(ALPHA=GOOD, BAD=[*BAD, 1000], FIRST=BAD, RUN=RUNNING)
    job.review("BAD exclude --unit s1", by=HOSTILE[0], reason="The clamp slipped")
    job.review("FIRST retest --as SECOND")
    job.night(ALPHA=GOOD, BAD=[*BAD, 1000], FIRST=BAD, SECOND=GOOD, RUN=RUNNING)
    assert cli("certify report --out out").status == 0
    assert all(words in text("BAD") for words in ("Lot BAD: accepted", "The clamp slipped", "as logged"))
    assert "attempt" in text("SECOND")
    assert text("BAD").count("<script") == 1
    assert [cli(f"verify out/{lot}.html").status for lot in ("BAD", "SECOND")] == [0, 0]


@pytest.mark.parametrize("fault", ["no program", "no key", "not a key"])
def test_a_fault_in_signing_writes_nothing(job, cli, monkeypatch, fault):
    if fault == "no program":
        monkeypatch.setenv("PATH", "")
    key = {"no program": "ours", "no key": "nowhere", "not a key": "lots.csv"}[fault]
    before = {path: path.read_bytes() for folder in ("out", "report") for path in Path(folder).iterdir()}
    for command in (
        "certify report --out new",
        "certify report --out out",
        "audit logs --config config.toml --out report",
    ):
        done = cli(command, "--key", key)
        assert (done.status, "ssh-keygen" in done.err or key in done.err) == (2, True)
    assert not Path("new").exists()
    assert before == {path: path.read_bytes() for folder in ("out", "report") for path in Path(folder).iterdir()}


def test_any_name_gets_a_safe_file_of_its_own(cli, write):
    names = [*HOSTILE, "a/b", "a_b", "A_B", "CON", "x" * 300]
    pd.DataFrame({"lot": names, "time": 1000, "status": "survived", "count": 5}).to_parquet("log.parquet")
    pd.DataFrame({"lot": names, "Part": HOSTILE[1]}).to_parquet("lots.parquet")
    write(PLAN + SHOWN + "[input]\nmerge_lots = false\n", "c.toml")
    assert cli("audit log.parquet --lots lots.parquet --config c.toml --out report").status == 0
    cli("certify report --out out")
    paths = list(Path("out").iterdir())
    assert len({path.name.casefold() for path in paths}) == len(names)
    for path in paths:
        assert "<img" not in path.read_text(encoding="utf-8")
        assert cli("verify", path).status == 0


@pytest.mark.long
@pytest.mark.parametrize("layout", ["htol", "nightly"])
def test_every_lot_of_the_examples_verifies(cli, layout):
    command = re.search(r"lotgate (audit .*)", cli("init . --example", layout).out)[1]
    cli(command)
    lots = pd.read_parquet("audit-report/decisions.parquet").lot
    cli("certify audit-report --out out", *lots)
    assert {cli("verify", path).status for path in Path("out").iterdir()} == {0}


def test_a_stored_certificate_verifies_and_a_newer_one_is_refused(cli, write):
    stored = ROOT / "tests/stored/certificate-1"
    assert cli("verify", stored / "D.html", "--signers", stored / "allowed_signers").status == 0
    done = cli("verify", write((stored / "D.html").read_bytes().replace(b'"version":1', b'"version":3'), "new.html"))
    assert (done.status, "Upgrade" in done.err) == (2, True)


def test_the_page_of_an_early_report_says_that_it_cannot_be_checked(cli):
    cli("explain", ROOT / "tests/stored/format-1/report", "RLY-1", "--html", "old.html")
    assert "cannot be checked alone" in Path("old.html").read_text(encoding="utf-8")
    done = cli("verify old.html")
    assert (done.status, "early report" in done.err) == (2, True)
