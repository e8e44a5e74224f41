"""The pages at each width, in the dark, under forced colours and on paper."""

import contextlib
import io
import re

import pandas as pd
import pytest
from pypdf import PdfReader

from lotgate.cli import main
from tests.report.pages import CONTRASTS, OPEN_LOT, OVERFLOW, log_for, page_of
from tests.support import log_of

long = pytest.mark.long
REPORT = "audit-report/report.html"
OTHERS = ["fit/fit.html", "backtest/backtest.html", "scorecard/scorecard.html"]
LOGS = "logs --config lotgate.toml --lots lots.csv"


def run_in(folder, *commands):
    with contextlib.chdir(folder):
        for command in commands:
            assert main(command.split()) < 2
    return folder


@pytest.fixture(scope="module")
def nightly(tmp_path_factory):
    return run_in(tmp_path_factory.mktemp("nightly"), "init . --example nightly", f"audit {LOGS}")


@pytest.fixture(scope="module")
def every_page(nightly):
    commands = (f"fit {LOGS} --out fit", f"backtest {LOGS} --out backtest")
    return run_in(nightly, *commands, "scorecard --ledger ledger.db --by group --out scorecard")


def widths_that_scroll(page, widths):
    found = []
    for width in widths:
        page.set_viewport_size({"width": width, "height": 700})
        page.evaluate("() => new Promise(requestAnimationFrame)")
        if page.evaluate(OVERFLOW):
            found.append(width)
    return found


@pytest.mark.parametrize("width", [pytest.param(320, marks=long), 820, pytest.param(1280, marks=long)])
def test_a_linked_lot_is_clear_of_the_header_and_nothing_scrolls_sideways(nightly, visit, width):
    page = visit(nightly / REPORT, "#lot=PSU-101", viewport={"width": width, "height": 700})
    lot = page.evaluate(OPEN_LOT)
    assert (lot["name"], lot["isInSight"]) == ("PSU-101", True)
    assert page.evaluate(OVERFLOW) == 0
    assert "2026-" in page.inner_text("tbody.open")  # Its date is in a cell, or else in the opened lot.


@long
@pytest.mark.parametrize("name", [REPORT, *OTHERS])
def test_no_page_scrolls_sideways_at_any_width(every_page, visit, name):
    page = visit(every_page / name)
    if name == REPORT:
        page.click("#toggle")
    assert widths_that_scroll(page, [*range(320, 1441, 40), 761, 768, 1024]) == []


@long
@pytest.mark.parametrize("name", ["W" * 14, "W" * 300])
def test_long_names_do_not_widen_the_page(tmp_path, visit, name):
    logs = [log_of([300], [(1000, 4)], lot=name), log_of([], [(400, 5)], lot=f"{name[1:]}2"), log_for(range(9))]
    log = pd.concat(logs)
    page = visit(page_of(tmp_path, log, lots=pd.DataFrame({"lot": log.lot.unique(), "group": name})))
    page.click("#toggle")
    assert widths_that_scroll(page, [320, 375, 761, 1024]) == []


def assert_legible(page, is_dark):
    found = page.evaluate(CONTRASTS)
    assert (found["paper"] < 0.5) == is_dark
    assert found["text"] >= 4.5
    assert found["marks"] >= 3


def test_the_report_follows_a_dark_preference_but_prints_light(nightly, visit):
    page = visit(nightly / REPORT, "#lot=PSU-101", color_scheme="dark")
    assert_legible(page, is_dark=True)
    page.emulate_media(media="print")
    assert_legible(page, is_dark=False)


@long
@pytest.mark.parametrize("name", [REPORT, *OTHERS])
def test_every_page_is_legible_in_each_theme(every_page, visit, name):
    page = visit(every_page / name, "#lot=PSU-101")
    for scheme in ("light", "dark"):
        for forced in ("none", "active"):
            page.emulate_media(color_scheme=scheme, forced_colors=forced)
            assert_legible(page, is_dark=scheme == "dark")
    page.emulate_media(media="print", forced_colors="none")
    assert_legible(page, is_dark=False)


def printed(page):
    """The text of each sheet."""
    sheets = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    return [" ".join(sheet.extract_text().split()) for sheet in sheets]


def test_print_keeps_an_opened_lots_reviews_and_signs_on_the_first_sheet(nightly, visit):
    sheets = printed(visit(nightly / REPORT, "#lot=FAN-106"))
    assert "clamp stopped the rotor" in " ".join(sheets)
    assert ["Signature" in sheet for sheet in sheets[:2]] == [True, False]
    assert "Needs a decision" in sheets[0]


@long
def test_print_keeps_every_finding(tmp_path, visit):
    log = log_of([], [(f"bad{number}", 1) for number in range(6)])
    text = " ".join(printed(visit(page_of(tmp_path, log), "#lot=A")))
    opened, findings = text.rsplit("Findings", 1)
    for part in (opened, findings):
        assert len(set(re.findall(r"bad\d", part))) == 6
