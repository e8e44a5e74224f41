"""Thirty simulated laboratories declare their formats by truthful answers, and then run with no false hold."""

import pytest

import lotgate
from tests.declare import labs, owner

PLAN = '\n[plans.p]\nkind = "demonstration"\ngoal = 1\n'
TOPICS = {
    "columns.lot": "lot",
    "columns.time": "time",
    "columns.status": "status",
    "columns.failed_if": "status",
    "columns.reading": "status",
    **dict.fromkeys(owner.LISTS, "words"),
}


def declared(cli, write, name, nights):
    """Declare the format from the first night's file. Return the answers, and the later nights."""
    (first, _), *later = feed = list(labs.nights(name, nights))
    write(first, "logs/night-01.csv")
    answers = owner.declare(cli, "logs", owner.truth_of(labs.LABS[name]))
    owner.CONFIG.write_text(owner.CONFIG.read_text(encoding="utf-8") + PLAN, encoding="utf-8")
    return answers, later, feed[-1][1]


def assert_nothing_is_held():
    result = lotgate.audit("logs", owner.CONFIG)
    assert "invalid" not in set(result.decisions.verdict), result.findings.message.tolist()
    assert result.findings.rule.isna().all()


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.long if place % 3 else ()) for place, name in enumerate(labs.LABS, 2)]
)
def test_truthful_answers_give_the_right_totals_of_forty_nights(cli, write, name, record_property):
    answers, later, right = declared(cli, write, name, 40)
    for night, (text, _) in enumerate(later, 2):
        write(text, f"logs/night-{night:02}.csv")
    assert owner.checked_totals(cli, "logs") == pytest.approx(right)
    assert_nothing_is_held()
    needless = [key for key in answers if TOPICS.get(key, "rows") not in labs.LABS[name].get("unclear", [])]
    record_property("questions", answers)
    record_property("needless", needless)
    assert len(answers) <= 5


@pytest.mark.long
@pytest.mark.parametrize("name", labs.LABS)
def test_no_lot_is_held_on_any_of_forty_nights(cli, write, name):
    _, later, _ = declared(cli, write, name, 40)
    for night, (text, _) in enumerate(later, 2):
        write(text, f"logs/night-{night:02}.csv")
        assert_nothing_is_held()
