"""No certificate comes from an edited report, and none passes with edited text below its heading."""

from pathlib import Path

import pytest

import lotgate
from tests.support import log_of, run

PLAN = {"kind": "time_terminated", "n": 5, "r": 2, "stop_time": 1000}


@pytest.fixture
def report(write):
    run(log_of(failures=[300], survivors=[(1000, 4)]), PLAN).write("report")
    return Path("report")


@pytest.mark.parametrize(
    ("written", "edited"),
    [
        pytest.param("at most 1 failure", "at most 0 failures", id="rule"),
        pytest.param("All failures in the log", "Failures in other lots", id="failures"),
    ],
)
def test_an_edit_to_both_the_page_and_its_data_is_found(cli, report, written, edited):
    assert cli("certify report --out certificates").status == 0
    certificate = Path("certificates/A.html")
    assert lotgate.verify(certificate).passed

    certificate.write_bytes(certificate.read_bytes().replace(written.encode(), edited.encode()))
    result = cli("verify", certificate)
    assert result.status == 1
    assert edited in result.out
    assert "but its evidence gives" in result.out


@pytest.mark.parametrize("command", ["certify report --out certificates", "explain report A --html A.html"])
@pytest.mark.parametrize(
    ("name", "written", "edited"),
    [
        ("decisions.csv", b'"accept"', b'"reject"'),
        ("run.json", b'"stop_time": 1000', b'"stop_time": 900'),
    ],
)
def test_an_edited_report_certifies_nothing(cli, report, command, name, written, edited):
    (report / name).write_bytes((report / name).read_bytes().replace(written, edited))
    result = cli(command)
    assert result.status == 2
    assert f"{name} changed after the audit" in result.err
    assert not list(Path().rglob("A.html"))
