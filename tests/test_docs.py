"""The docs' examples do what the docs say, and their links lead somewhere."""

import json
import math
import re
import shlex
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import lotgate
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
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


def edit_config(diff):
    """Replace each line that a page marks with a minus by the line after it."""
    config = Path("lotgate.toml").read_text("utf-8")
    for old, new in re.findall(r"(?m)^-(.*)\n\+(.*)", diff):
        assert old in config.splitlines()
        config = config.replace(old, new)
    Path("lotgate.toml").write_text(config, "utf-8")


def assert_status_is(shown, printed):
    assert shown["last_change"] == printed["last_change"]
    for shown_lot, printed_lot in zip(shown["lots"], printed["lots"], strict=True):
        assert shown_lot.items() <= printed_lot.items()


def follow(page, cli, write):
    """Do what each block of a page says, in order. Return the names that its Python defines."""
    names = {}
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text_of(page)):
        match language:
            case "csv":
                write(block, "logs/life.csv")
            case "diff":
                edit_config(block)
            case "toml":
                write(Path("lotgate.toml").read_text("utf-8") + block, "lotgate.toml")
            case "sh":
                for line in block.splitlines():
                    done = cli(*shlex.split(line)[1:])
                    assert done.status < 2, done.err
            case "crontab":
                command = re.search(r"bin/lotgate (.*) 2>&1", block)[1].replace(r"$(date +\%F)", "tonight")
                assert cli(*shlex.split(command)).status == 0
            case "text":
                assert not set(block.splitlines()) - set(done.out.splitlines()), done.out
            case "json":
                assert_status_is(json.loads(block), json.loads(done.out))
            case "python":
                exec(block, names)
            case _:
                pytest.fail(f"nothing runs a block of {language}")
    return names


def test_the_short_path_and_the_later_nights_run_as_written(cli, write):
    follow("start.md", cli, write)
    assert [path.name for path in Path("certificates").glob("*.html")] == ["A.html"]
    audit_lots = follow("nightly.md", cli, write)["audit_lots"]
    dispositions = {lot["lot"]: lot["disposition"] for lot in json.loads(cli("status --json").out)["lots"]}
    assert dispositions == {"A": "release", "B": "scrapped", "C": "release"}
    assert cli("verify reports/tonight").status == 0

    assert audit_lots(datetime.now(UTC)) == []
    assert audit_lots(None) == []
    assert audit_lots() == []
    assert cli(f"verify {max(Path('reports').glob('2*'))} --ledger ledger.db").status == 0


def test_the_short_path_pastes_the_block_that_its_command_prints(cli):
    text = text_of("start.md")
    assert blocks(text, "toml")[0] in cli(re.search(r"(?m)^lotgate (plan .*)", text)[1]).out


ARRHENIUS = math.exp(0.7 / 8.617333262e-5 * (1 / (55 + 273.15) - 1 / (125 + 273.15)))
# The units, hours and failures allowed. 10.645 and 1.833 are tabulated χ², and 132 with 3 is a tabulated binomial plan.
RECIPES = {
    "MTBF": (10, math.ceil(5000 * 10.645 / 2 / 10), 2),
    "LTPD": (math.ceil(math.log(0.1) / math.log(0.95)), 1000, 0),
    "AQL": (132, 1000, 3),
    "B10": (math.ceil(math.log(0.1) / math.log(0.9) / 2**2), 2000, 0),
    "FIT": (math.ceil(1e9 / 100 * 1.833 / 2 / ARRHENIUS / 1000), 1000, 0),
}


@pytest.mark.parametrize("word", RECIPES)
def test_each_recipe_of_the_glossary_accepts_just_the_test_that_it_states(cli, write, word):
    units, hours, allowed = RECIPES[word]
    section = text_of("glossary.md").split(f"### {word}\n")[1].split("###")[0]
    assert f"Run {units} units for {hours:,} h, and allow {allowed} failures." in section
    printed = cli(blocks(section, "sh")[0].removeprefix("lotgate ")).out
    config = write(printed[printed.index("[plans.") :], "lotgate.toml")

    def rows(lot, units, hours, failures):
        survivors = units if "--replacement" in section else units - failures
        return f"{lot},10,failed,1\n" * failures + f"{lot},{hours},survived,{survivors}\n"

    lots = [
        rows("as stated", units, hours, allowed),
        rows("a failure more", units, hours, allowed + 1),
        rows("a unit fewer", units - 1, hours, allowed),
        rows("an hour less", units, hours - 1, allowed),
    ]
    decisions = lotgate.audit(write("lot,hours,status,count\n" + "".join(lots)), config).decisions
    assert dict(zip(decisions.lot, decisions.verdict, strict=True)) == {
        "as stated": "accept",
        "a failure more": "reject",
        "a unit fewer": "invalid",
        "an hour less": "continue",
    }


def test_the_index_lists_every_page():
    linked = set(re.findall(r"\]\(([\w-]+\.md)", text_of("README.md")))
    assert {page.name for page in PAGES} - linked == {"README.md"}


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
