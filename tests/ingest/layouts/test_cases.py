"""Logs that once went wrong, and ordinary ones that must stay free of questions.

A case's `files` are audited as a folder, with `lots` as the lots file and `input` as `[input]`, under its `plan` or a
demonstration of its `goal`. `right` is the units, failures and least total life, once `settle` is added to `input`.
"""

import json
import tomllib
from pathlib import Path

import pytest

from lotgate import LotgateError
from tests.support import SHOW, offered, run, summed, verdicts

CASES = {
    name: case
    for file in ("cases.toml", "more_cases.toml", "lab_cases.toml")
    for name, case in tomllib.loads(Path(__file__).with_name(file).read_text(encoding="utf-8")).items()
}


def having(*keys):
    return pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.keys() >= set(keys)])


@pytest.fixture
def audit(write, name):
    case = CASES[name]
    for file, text in case["files"].items():
        write(text, f"logs/{file}")
    lots = write(case["lots"], "lots.csv") if "lots" in case else None
    own_plan = case.get("plan", SHOW | {"goal": case.get("goal", 1)})
    return lambda plan=own_plan, **keys: run("logs", plan, lots, **(case.get("input", {}) | keys))


@having("never_accept")
def test_no_wrong_accept(audit, name):
    try:
        decided = verdicts(audit())
    except LotgateError as error:
        assert "Settle it" in str(error)
    else:
        assert all(decided[lot] != "accept" for lot in CASES[name]["never_accept"])


@having("must_accept")
def test_no_false_alarm(audit, name):
    result = audit()
    assert all(verdicts(result)[lot] == "accept" for lot in CASES[name]["must_accept"])
    assert set(result.findings.code) <= {"extra_units", "not_exponential"}


@having("right")
def test_the_right_totals(audit, name):
    assert summed(audit(SHOW, **CASES[name].get("settle", {}))) == CASES[name]["right"]


@having("right", "settle")
def test_unsettled_it_is_read_rightly_or_some_offered_line_makes_it_so(audit, name):
    def reads_rightly(keys, rounds):
        try:
            result = audit(SHOW, **keys)
        except LotgateError as error:
            lines = [choice for choice in str(error).split("config:\n")[1].split("\n  or\n") if "…" not in choice]
        else:
            lines = offered(result)
            assert lines or keys or summed(result) == CASES[name]["right"]
            if not lines:
                return summed(result) == CASES[name]["right"]
        return rounds > 0 and any(reads_rightly(keys | tomllib.loads(line), rounds - 1) for line in lines)

    assert reads_rightly({}, 2)


@pytest.mark.long
@having("never_accept")
def test_every_offered_line_is_new_is_taken_and_settles_its_question(audit, name):
    try:
        asked = offered(audit())
    except LotgateError as error:
        assert "Settle it" in str(error)
        return
    for lines, message in asked.items():
        keys = tomllib.loads(lines)
        assert not keys.items() <= CASES[name].get("input", {}).items()
        assert message not in offered(audit(**keys)).values()


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "right" in case and "input" not in case])
def test_init_writes_a_config_that_reads_the_log_or_asks(cli, audit, name):
    assert cli("init --from logs").status == 0
    text = Path("lotgate.toml").read_text(encoding="utf-8")
    result = cli("check logs --config lotgate.toml --json")
    read = json.loads(result.out)["totals"] if result.status == 0 else {}
    if [read.get(key) for key in ("units", "failures", "least_life")] != CASES[name]["right"]:
        assert result.status != 0 and "ake the # from this" in text
    assert tomllib.loads(text)["input"]["strict"]
