"""report.html in a real browser."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.support import HOSTILE, run

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def visit():
    """Open a page. At the end it must have logged nothing, and asked for nothing but itself."""
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program:
        (pytest.fail if os.environ.get("LOTGATE_REQUIRE_BROWSER") else pytest.skip)(
            "no Chromium on PATH: the page was not tested"
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page, noise, requests = driver.chromium.launch(executable_path=program, args=QUIET).new_page(), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: noise.append(message))
        page.on("request", lambda request: requests.append(request.url))

        def visit(path):
            page.goto(Path(path).absolute().as_uri())
            return page

        yield visit
        assert not noise
        assert len(requests) == 1


def listed(page):
    return page.locator("tr.lot:visible th").all_inner_texts()


def test_search_filter_sort_and_open(cli, site, visit):
    cli(site)
    decisions, page = pd.read_parquet("report/decisions.parquet"), visit("report/report.html")
    assert sorted(listed(page)) == decisions.lot.tolist()
    page.fill("#search", "psu-w1")
    assert sorted(listed(page)) == [f"PSU-W{week}" for week in range(10, 20)]
    page.select_option("#filter", "reject")
    assert sorted(listed(page)) == ["PSU-W15", "PSU-W18"]
    assert not page.locator("tr.evidence:visible").count()
    page.get_by_role("button", name="PSU-W15").click()
    assert "3934 ÷ 5 = 786.8" in page.locator("tr.evidence:visible").inner_text()
    assert page.locator("tr.evidence:visible svg polyline").count() == 3
    page.locator("#attention").get_by_role("link", name="FAN-W07").click()
    assert (len(listed(page)), page.locator("tr.evidence:visible").count()) == (60, 2)
    page.get_by_role("button", name="Mean life").click()
    assert listed(page)[:5] == decisions.nsmallest(5, "theta_hat").lot.tolist()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_hostile_names_are_inert(tmp_path, visit):
    run(pd.DataFrame({"lot": HOSTILE, "time": 1, HOSTILE[0]: 0, "status": ["F"] * 12 + [HOSTILE[1]]})).write(
        tmp_path / "r"
    )
    page = visit(tmp_path / "r/report.html")
    page.click("#toggle")
    assert {name for name in HOSTILE if name.isprintable()} < set(listed(page))
    page.fill("#search", HOSTILE[1])
    assert listed(page) == [HOSTILE[1]]
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 1]
