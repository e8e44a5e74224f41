"""Every lot of a report can be found on its page, and the morning's lists lead with what is new."""

import math
import re

import pandas as pd
import pytest

import lotgate
from lotgate.report import html
from tests.ledger.job import BAD, GOOD, Job
from tests.report.pages import OPEN_LOT, PLAN, fate, listed, log_for, page_of
from tests.support import HOSTILE, SHOW, log_of

long = pytest.mark.long


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    """More lots than get their evidence, or a row at first."""
    return page_of(tmp_path_factory.mktemp("crowd"), log_for(range(600)))


def search(page, text):
    page.fill("#search", text)
    return page.inner_text("#shown")


def test_any_lot_is_found_with_its_verdict_disposition_and_reason(crowd, visit):
    page, reasons = visit(crowd), lotgate.load(crowd.parent).decisions.set_index("lot").reason
    for number, has_evidence in ((593, True), (557, True), (599, False)):
        search(page, f" l{number:05}")
        lot = page.evaluate(OPEN_LOT)
        assert (lot["name"], lot["verdict"], lot["disposition"]) == (f"L{number:05}", *fate(number))
        assert reasons[lot["name"]] in lot["evidence"]
        assert page.locator(".open svg.chart").count() == has_evidence
        assert (f"lotgate explain . {lot['name']}" in lot["evidence"]) != has_evidence
    assert "no such lot" in search(page, "L00600")

    page.select_option("#filter", "reject")
    assert search(page, "L00599") == "Found 0 lots. The filter hides 1 lot that the search found."


def test_past_the_cap_a_lot_is_not_shown_and_never_no_such_lot(tmp_path, visit, monkeypatch):
    monkeypatch.setattr(html, "MOST_LOTS", 59)
    page = visit(page_of(tmp_path, log_for(range(60))))
    assert "One more lot is in decisions.csv" in page.inner_text("#left-out")
    assert set(listed(page)) == {f"L{number:05}" for number in range(59)}
    for text in ("L00059", "nothing", "L0005"):
        assert "not shown on this page, see decisions.csv" in search(page, text)
        assert "no such lot" not in page.inner_text("#shown")


@long
def test_a_filter_then_a_link_then_back_and_a_reload(crowd, visit):
    page = visit(crowd)
    search(page, "L0059")
    page.select_option("#filter", "accept")
    narrowed = listed(page)
    assert len(narrowed) == 9

    page.locator("#held a").first.click()
    assert (page.input_value("#search"), page.input_value("#filter")) == ("", "")
    for step in (page.go_back, page.reload):
        step()
        page.wait_for_function("() => document.querySelectorAll('tr.lot').length === 9")
        assert (page.input_value("#search"), page.input_value("#filter")) == ("L0059", "accept")
        assert listed(page) == narrowed

    for step in (page.go_forward, page.reload):
        step()
        page.wait_for_selector("tbody.open")
        lot = page.evaluate(OPEN_LOT)
        assert (lot["name"], lot["isInSight"]) == ("L00003", True)


def test_by_keyboard_alone(crowd, visit):
    page = visit(crowd)
    for key in ("Tab", "Enter", *"L0002"):
        page.keyboard.press(key)
    assert len(listed(page)) == 10
    for key in ("Tab", "Tab", "Tab", "Enter", "Enter"):  # Past the filter and "Open all", to the first heading.
        page.keyboard.press(key)
    assert listed(page)[0] == "L00029"
    for _ in range(page.locator("#table thead th:visible").count()):
        page.keyboard.press("Tab")
    page.keyboard.press("Space")
    assert page.evaluate(OPEN_LOT)["name"] == "L00029"
    assert page.get_attribute(":focus", "aria-expanded") == "true"


def test_with_no_script_the_lists_and_their_evidence_still_read(crowd, visit):
    page = visit(crowd, java_script_enabled=False)
    assert "L00003" in page.inner_text("#held")
    assert "L00007" in page.inner_text("#running")
    assert not page.is_visible("#search")
    page.click("#ready summary")
    assert "L00030" in page.inner_text("#ready")
    page.locator("#held a").first.click()
    assert page.locator(":target svg.chart").is_visible()


@long
def test_a_hostile_name_has_a_link_that_works_and_is_never_markup(tmp_path, visit, monkeypatch):
    monkeypatch.setattr(html, "MOST_EVIDENCE", 0)
    names = [*HOSTILE, "a\tb", "100%", "%41", "#x&y", "it's", "a\u202eb", "😀" * 200, "nul\0l", "__proto__"]
    page = visit(page_of(tmp_path, pd.concat(log_of([], [(1000, 5)], lot=name) for name in names)))
    opened = page.evaluate(
        """() => [...document.querySelectorAll("#ready a")].map((link) => {
          link.click();
          return [link.textContent, document.activeElement.textContent];
        })"""
    )
    assert len({link for link, _ in opened}) == len(names)
    assert all(link == row for link, row in opened)
    for text, name in (("a\tb", "a\\tb"), ("two\\nlines", "two\\nlines"), (HOSTILE[0], HOSTILE[0]), ("試験", "試験")):
        search(page, text)
        assert listed(page) == [name]
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]


@long
def test_a_lot_that_is_news_but_has_left_the_logs_is_found(cli, visit):
    job = Job(cli, "ledger.db")
    job.night(GONE=BAD, KEPT=GOOD)
    job.review("GONE scrap")
    job.night(KEPT=GOOD)
    page = visit("report/report.html")
    page.click("#new a")
    lot = page.evaluate(OPEN_LOT)
    assert (lot["name"], lot["verdict"], lot["disposition"]) == ("GONE", "reject", "scrapped")
    assert "lotgate history GONE" in lot["evidence"]


def limits_of(page):
    cells = page.locator("td.lower-cell").all_inner_texts()
    return page.inner_text("th.lower-cell"), dict(zip(listed(page), (cell.split("\n") for cell in cells), strict=True))


def test_each_lower_limit_names_what_it_limits_and_is_rounded_down(tmp_path, visit):
    """No failure in 5,000 h gives a mean of 5000 / ln 10 = 2171.47 at 90%, and a B10 of 0.10536 times that, 228.8."""
    plans = {"mean": SHOW | {"lots": ["M"]}, "b10": SHOW | {"target": "quantile", "q": 0.1, "lots": ["Q"]}}
    log = pd.concat(log_of([], [(1000, 5)], lot=name) for name in "MQ")
    heading, cells = limits_of(visit(page_of(tmp_path, log, plans)))
    assert heading == "Lower limit, 90% confidence"
    assert cells == {"M": ["2,171", "mean life"], "Q": ["228", "B10 life"]}


@long
def test_no_confidence_is_stated_for_a_lot_that_had_an_earlier_chance(cli, visit):
    job = Job(cli, "ledger.db")
    job.night(A=BAD, C=GOOD)
    job.review("A retest --as B")
    job.night(A=BAD, B=GOOD, C=GOOD)
    heading, cells = limits_of(visit("report/report.html"))
    assert heading == "Lower limit on mean life"
    assert (cells["B"][1], cells["C"][1]) == ("latest chance only", "90% confidence")


@long
def test_a_first_night_of_3000_lots_and_one_after_five_weeks(tmp_path, visit):
    def heads(page):
        for key in ("new", "held", "ready", "running"):
            assert page.locator(f"#{key} h2").bounding_box()["y"] < 1200
        for link in page.locator(".morning a[href^='#lot=']:visible").all():
            link.dispatch_event("click")
            assert page.locator("tbody:has(:focus) svg.chart").count() == 1
        return {key: re.findall(r"L\d+", page.inner_text(f"#{key}")) for key in ("held", "ready", "running")}

    ledger = tmp_path / "ledger.db"
    first = heads(visit(page_of(tmp_path, log_for(range(3000)), ledger=ledger, as_of="2026-01-05")))
    assert all(first.values())

    page = visit(page_of(tmp_path, log_for(range(3010)), ledger=ledger, as_of="2026-02-09"))
    later = heads(page)
    assert (later["held"][0], later["running"][0]) == ("L03003", "L03007")
    assert later["ready"] == [f"L0300{digit}" for digit in "01245689"]
    assert page.inner_text("#ready summary") == "2,640 from earlier runs"
    page.click("#ready summary")
    page.click("#ready a[data-filter]")
    assert page.inner_text("#shown").startswith("Found 2,648 lots.")


@long
def test_the_last_of_100000_lots_is_found(tmp_path, visit):
    log = pd.DataFrame({"lot": [f"L{number}" for number in range(100_000)], "failures": 0})
    path = page_of(tmp_path, log.assign(total_life=log.index + 1000), {"p": SHOW})
    page = visit(path, "#lot=L99999")
    assert page.evaluate(OPEN_LOT)["name"] == "L99999"
    assert page.inner_text(".open .total_life-cell") == "100,999"
    assert "no such lot" in search(page, "L100000")
    assert path.stat().st_size < 4_000_000


@long
def test_every_name_on_the_page_is_a_link_to_its_lot(cli, visit):
    cli(re.search(r"lotgate (audit .*)", cli("init . --example nightly").out)[1])
    page = visit("audit-report/report.html")
    for part in (".banner", ".timeline", ".names", ".group .note", "#failing"):
        link = page.locator(f"{part} a[href^='#lot=']").first
        link.click()
        assert page.inner_text(":focus") == link.inner_text()
    page.locator("#groups h3").get_by_role("link", name="psu").click()
    assert {name[:3] for name in listed(page)} == {"PSU"}
    assert "A reduced test has no forecast." in page.locator("#running li", has_text="RLY-A6").inner_text()


@long
def test_a_link_to_a_missing_lot_says_so_though_other_names_begin_alike(crowd, visit):
    assert "no such lot" in visit(crowd, "#lot=L0001").inner_text("#shown")


@long
def test_a_requirement_follows_each_lots_own_stress(tmp_path, visit):
    """The plan's 1,000 h at 10 V are worth 250 h at 20 V, where each 10 V make life four times as short."""
    plan = PLAN | {"stress": {"voltage_coefficient": math.log(4) / 10, "use_voltage": 5, "test_voltage": 10}}
    log = pd.concat(log_of([], [(5000, 5)], lot=name) for name in "AB")
    page = visit(page_of(tmp_path, log, {"p": plan}, pd.DataFrame({"lot": ["A", "B"], "voltage": [10, 20]})))
    assert [text.split()[-1] for text in page.locator("td.requirement-cell").all_inner_texts()] == ["1,000", "250"]
