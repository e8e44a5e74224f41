"""The docs' examples do what the docs say, and their links lead somewhere."""

import json
import re
import shlex
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from lotgate.config.input_keys import InputKeys
from lotgate.config.loading import load_config
from lotgate.decide.schemas import DECISIONS, GROUPS
from lotgate.plans.keys import StressKeys
from lotgate.plans.kinds import KINDS
from lotgate.validate.doubts.manual import with_rules
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text)


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_configs_load(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
    for block in blocks(text, "toml"):
        table = tomllib.loads(block)
        assert load_config(table, need_plans=False).plans.keys() == table.get("plans", {}).keys()


LAYOUTS = text_of("logs.md").split("\n## Layouts")[1].split("\n## ")[0].split("\n### ")[1:]


@pytest.mark.parametrize("section", LAYOUTS, ids=lambda section: section.partition("\n")[0])
def test_each_layout_gives_its_stated_totals(cli, write, section):
    write(blocks(section, "csv")[0], "log.csv")
    write("".join(blocks(section, "toml")), "config.toml")
    read = json.loads(cli("check log.csv --config config.toml --json").out)
    stated = re.search(r"Totals: (\d+) units, (\d+) failures?, total life ([\d.]*\d)(?: to (\d+))?\.", section)
    units, failures, least, most = (float(one or stated[3]) for one in stated.groups())
    assert read["findings"] == []
    assert read["totals"] == {"lots": 1, "units": units, "failures": failures, "least_life": least, "total_life": most}


def test_the_guide_to_plans_shows_what_its_commands_print(cli):
    text = text_of("plans.md")
    printed = "".join(cli(command.removeprefix("lotgate ")).out for command in blocks(text, "sh"))
    assert printed.count("For the config") == len(blocks(text, "sh")) - 1
    for block in blocks(text, "(?:text|toml)"):
        assert block in printed


def test_the_readme_shows_what_its_example_prints(cli, write):
    text = PAGES[0].read_text(encoding="utf-8")
    write(blocks(text, "csv")[0], "log.csv")
    write(blocks(text, "toml")[0], "lotgate.toml")
    assert cli(re.search("`lotgate (audit .*)` says", text)[1]).out == blocks(text, "text")[0]


@pytest.mark.parametrize("scheduler", ["gives a date", "gives None", "gives nothing"])
def test_the_nightly_page_runs_as_written(cli, write, scheduler):
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text_of("nightly.md")):
        if language in ("toml", "csv"):
            write(block, {"toml": "lotgate.toml", "csv": "logs/life.csv"}[language])
        elif language == "sh":
            for line in block.splitlines():
                done = cli(*shlex.split(line)[1:])
                assert done.status < 2, done.err
        elif language == "text":
            assert set(block.splitlines()) <= set(done.out.splitlines())
        elif language == "python":
            exec(block, names := {})
    dispositions = {lot["lot"]: lot["disposition"] for lot in json.loads(done.out)["lots"]}
    assert dispositions == {"A": "release", "B": "scrapped", "C": "release"}
    arguments = {"gives a date": [datetime.now(UTC)], "gives None": [None], "gives nothing": []}[scheduler]
    assert names["audit_lots"](*arguments) == []
    tonight = datetime.now(UTC)
    assert cli(f"verify reports/{tonight:%Y-%m-%d} --ledger ledger.db").status == 0


def test_the_quarter_page_runs_on_the_nightly_example(cli, monkeypatch):
    assert cli("init line --example nightly").status == 0
    monkeypatch.chdir("line")
    today = datetime.now(UTC)
    days = {"2026-01-01": today - timedelta(days=90), "2026-03-03": today - timedelta(days=20), "2026-03-31": today}
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text_of("quarter.md")):
        if language == "sh":
            for line in block.splitlines():
                done = cli(*(f"{days[word]:%Y-%m-%d}" if word in days else word for word in shlex.split(line)[1:]))
                assert (done.status, done.err) == (0, "")
        elif language == "text":
            assert set(block.splitlines()) <= set(done.out.splitlines())
        elif language == "python":
            exec(block, names := {})
    assert names["card"].lots.sum() == 26
    assert "customer 3" not in Path("customer-2/scorecard.html").read_text("utf-8")


def test_the_python_example_runs(write, capsys):
    exec(blocks(text_of("reference.md"), "python")[0], {})
    assert capsys.readouterr().out == "199.6 accept\n"
    assert Path("audit-report/report.html").exists()


def test_every_key_and_column_is_documented():
    keys = {*InputKeys.model_fields, *(key for kind in KINDS.values() for key in kind.Keys.model_fields)}
    for name, wanted in (
        ("reference.md", keys),
        ("report.md", set(DECISIONS.columns)),
        ("process.md", {*GROUPS.columns, *StressKeys.model_fields}),
    ):
        quoted = " ".join(re.findall(r"`([^`\n]+)`", text_of(name)))
        assert not wanted - set(re.findall(r"\w+", quoted))


def test_the_rules_are_listed_in_their_own_words():
    assert with_rules(text_of("doubts.md")) == text_of("doubts.md"), "run make schemas"
