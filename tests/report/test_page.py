"""report.html in a real browser."""

import hashlib
import re
from pathlib import Path

import pandas as pd
import pytest

from tests.ledger.job import BAD, GOOD, PLAN, RUNNING, rows
from tests.report.pages import listed
from tests.support import HOSTILE, log_of, run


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
    assert "3,934 ÷ 5 = 786.8" in page.locator("tr.evidence:visible").inner_text()
    assert page.locator("tr.evidence:visible svg polyline").count() == 3
    page.locator("#held").get_by_role("link", name="FAN-W07").click()
    assert (len(listed(page)), page.locator("tr.evidence:visible").count()) == (60, 2)
    page.get_by_role("button", name="Estimated mean life").click()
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
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]


def test_a_config_line_in_a_finding_is_set_as_code(tmp_path, visit):
    header = f"Failures {HOSTILE[1]}".replace('"', "")
    run(pd.DataFrame({"lot": ["A"], "time": 1, "status": "S", header: "yes"})).write(tmp_path / "r")
    page = visit(tmp_path / "r/report.html")
    assert page.locator("#findings code").all_inner_texts() == [f'ignore = ["{header}"]']
    assert "`" not in page.inner_text("body")
    assert page.evaluate("document.images.length") == 0


def test_the_page_at_a_glance(cli, site, visit):
    cli(site, "--fail-on", "invalid")
    page = visit("report/report.html")
    assert page.inner_text(".headline") == "Of 60 lots: 9 rejected, 6 not decided yet, 45 accepted."
    assert "passed" not in page.inner_text(".banner")
    relay = page.locator("article.group", has_text="relay")
    assert [text.split(":")[0] for text in relay.locator(".mark title").all_text_contents()] == [
        f"RLY-W{n:02}" for n in range(1, 21)
    ]
    assert {"θ0 2,000", "θ1 764", "pooled 2,186"} <= set(relay.locator("text").all_text_contents())
    cells = page.locator("tr.lot", has_text="FAN-W07").inner_text().replace("\u00a0", " ").split("\t")
    assert cells[-5:] == ["12,090", "190", "–", "5,250", "mean ≥ 2,000 h"]


def test_thousands_of_lots_are_summarised(tmp_path, visit):
    run(pd.DataFrame({"lot": range(3000), "total_life": 1000, "failures": [0, 1, 2] * 1000})).write(tmp_path / "r")
    page = visit(tmp_path / "r/report.html")
    assert page.locator(".process .mark").count() == 50
    assert "3,000 lots" in page.inner_text("figcaption")


@pytest.mark.parametrize("lot", ["Q01", "Q21"])
def test_a_certificate_is_one_printed_page(cli, visit, lot):
    cli("init --example htol")
    cli("audit readpoints --config lotgate.toml --lots lots.csv")
    assert cli(f"explain audit-report {lot} --html c.html").status == 0
    page = visit("c.html")
    text = page.inner_text("body")
    assert hashlib.sha256(Path("readpoints/150C.csv").read_bytes()).hexdigest() in text
    assert all(words in text for words in ("htol", "1,000\u00a0FIT", "55\u00a0°C"))
    assert ("Life test certificate" in text, "has not passed" in text) == (lot == "Q01", lot != "Q01")
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1


def test_a_certificate_needs_a_whole_report_and_overwrites_only_its_own_kind(cli, site):
    cli(site)
    assert cli("explain report FAN-W02 --html c.html").status == cli("explain report FAN-W03 --html c.html").status == 0
    assert "not a lotgate certificate" in cli("explain report FAN-W02 --html report/report.html").err
    Path("report/decisions.csv").write_text("edited")
    assert "can certify nothing" in cli("explain report FAN-W02 --html other.html").err


def sheets(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


@pytest.mark.parametrize("width", [pytest.param(1280, marks=pytest.mark.long), 360])
def test_the_morning_at_each_width(cli, visit, width):
    cli(re.search(r"lotgate (audit .*)", cli("init . --example nightly").out)[1])
    page = visit("audit-report/report.html")
    page.set_viewport_size({"width": width, "height": 800})
    assert page.locator("h2").first.inner_text().startswith("New since the last run")
    page.get_by_role("link", name="FAN-106").first.click()
    assert "clamp stopped the rotor" in page.locator("tr.evidence:visible").inner_text()
    assert page.get_by_text("Capacitor", exact=True).first.is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == width


@pytest.mark.long
def test_200_lots_print_on_a_few_sheets(cli, write, visit):
    log = rows(**{f"L{number}": [GOOD, GOOD, GOOD, BAD, RUNNING][number % 5] for number in range(200)})
    cli("audit", write(log), "--config", write(PLAN, "c.toml"))
    assert 2 <= sheets(visit("audit-report/report.html")) <= 7


def test_a_crowded_certificate_prints_on_one_sheet(cli, write, visit):
    plan = '[plans.p]\nkind = "sequential"\ntheta0 = 1500\ntheta1 = 1000\nalpha = 0.05\nbeta = 0.1\n'
    log = log_of(range(10, 400, 10), [(600, 200)]).assign(lot="L" * 100)
    lots = write(f"lot,a,b,c\n{'L' * 100}" + f",{'Long words ' * 30}" * 3, "lots.csv")
    config = write(plan + '[certificate]\nshow = ["a", "b", "c"]\n', "c.toml")
    cli("audit", write(log.to_csv(index=False)), "--lots", lots, "--config", config)
    cli("explain audit-report", "L" * 100, "--html", "c.html")
    assert sheets(visit("c.html")) == 1
