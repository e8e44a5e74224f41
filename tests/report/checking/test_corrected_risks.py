"""What release 0.3.0 wrote of lots whose results were corrected since. stored/README.md describes the files."""

import re
from pathlib import Path

import pytest

from tests.support import ROOT

STORED = ROOT / "tests/stored/risks-0.3.0"


@pytest.mark.parametrize("lot", ["HTOL-ON-TIME", "RUNNING"])
def test_a_certificate_whose_main_figures_stand_verifies_as_before(cli, lot):
    result = cli("verify", STORED / f"certificates/{lot}.html")
    assert result.status == 0
    assert "Correction" not in result.out


@pytest.mark.parametrize(("lot", "then"), [("HTOL-LATE", "117,672"), ("HTOL-EARLY", "118,548")])
def test_a_corrected_figure_is_named_and_the_certificate_still_verifies(cli, lot, then):
    result = cli("verify", STORED / f"certificates/{lot}.html")
    assert result.status == 0
    assert "Correction in 0.4.0, readpoints as run" in result.out
    assert f"Total life was {then}" in result.out


def test_an_accept_that_was_corrected_away_fails_but_is_not_called_altered(cli):
    result = cli("verify", STORED / "certificates/NOW-REJECTED.html")
    assert result.status == 1
    assert "corrected result: the lot was accepted, and its verdict is now reject" in result.out
    assert "altered" not in result.out


def test_a_correction_does_not_excuse_an_edited_figure(cli, write):
    page = (STORED / "certificates/HTOL-LATE.html").read_bytes()
    Path("edited.html").write_bytes(page.replace(b"117,672", b"217,672"))
    result = cli("verify edited.html")
    assert result.status == 1
    assert "altered" in result.out


def test_the_report_is_told_each_correction_and_its_lots(cli):
    named = re.findall(r"Correction in 0.4.0, (.*?):.* It explains (\d+) lot", cli("verify", STORED / "report").out)
    assert dict(named) == {"readpoints as run": "3", "limits of a running lot": "1", "the forecast": "2"}


def test_a_report_that_differs_only_in_its_forecast_verifies_and_is_told_so(cli):
    result = cli("verify", ROOT / "tests/stored/release-0.3.0/report")
    assert result.status == 0
    assert "Correction in 0.4.0, the forecast" in result.out
