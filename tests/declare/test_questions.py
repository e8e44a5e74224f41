"""`init --from` asks what it cannot know, and each answer that it offers works: in the file, and on a terminal."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.declare import labs, owner

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text(encoding="utf-8"))
LOGS = {name: (case["log"], case["truth"]) for name, case in CASES.items()}
LAB_LOGS = {name: (next(labs.nights(name, 40))[0], owner.truth_of(lab)) for name, lab in labs.LABS.items()}
QUICK = ("a-column-for-each-lot", "codes-before-the-time", "one-failure-or-all", "still-running")
EVERY_LOG = [
    pytest.param(*log, id=name, marks=() if name in QUICK else pytest.mark.long)
    for name, log in (LOGS | LAB_LOGS).items()
]
ANY_LIMIT = {"columns": {}, "fails_above": 90, "fails_below": 90, "runout": 90}


@pytest.mark.parametrize("name", CASES)
def test_truthful_answers_give_the_right_totals(cli, write, name):
    case = CASES[name]
    answers = owner.declare(cli, write(case["log"]), case["truth"])
    assert set(case["asks"]) <= set(answers)
    assert list(owner.checked_totals(cli, "log.csv")) == case["right"]


def input_keys():
    return tomllib.loads(owner.CONFIG.read_text(encoding="utf-8"))["input"]


def rounds(cli, truth):
    """Yield the config's lines and its questions, in each round of truthful answers."""
    cli("init --from log.csv")
    while "unanswered" in input_keys():
        text = owner.CONFIG.read_text(encoding="utf-8")
        lines, questions = text.split("\n"), owner.open_questions(text)
        yield list(lines), questions
        for question in questions:
            owner.take(lines, owner.true_option(lines, question, truth), truth)
        owner.CONFIG.write_text("\n".join(lines), encoding="utf-8")
        cli("init --from log.csv")


def assert_holds(keys, answer):
    for key, value in answer.items():
        if isinstance(value, dict):
            assert_holds(keys[key], value)
        elif key in (*owner.LISTS, "ignore", "missing"):
            assert set(value) <= set(keys[key])
        elif key != "unused":
            assert keys[key] == (90 if value == "…" else value)


@pytest.mark.long
@pytest.mark.parametrize(("log", "truth"), EVERY_LOG)
def test_each_answer_works_in_the_file(cli, write, log, truth):
    write(log)
    for lines, questions in rounds(cli, truth):
        for question in questions:
            for option in question.options:
                answered = list(lines)
                owner.take(answered, option, ANY_LIMIT)
                write("\n".join(answered), "lotgate.toml")
                assert not re.search("TOML|Keep one", cli("check log.csv --config lotgate.toml").err)
                result = cli("init --from log.csv")
                assert result.status == 0, result.err
                assert_holds(input_keys(), owner.keys_of(lines, option))


@pytest.mark.long
@pytest.mark.parametrize(("log", "truth"), EVERY_LOG)
def test_each_answer_works_on_a_terminal(cli, write, monkeypatch, log, truth):
    write(log)
    for lines, questions in rounds(cli, truth):
        for skipped, question in enumerate(questions):
            for number, option in enumerate(question.options, 1):
                answer = owner.keys_of(lines, option)
                limit = ["90"] if "…" in answer.values() else []
                replies = iter([*[""] * skipped, str(number), *limit])
                write("\n".join(lines), "lotgate.toml")
                with monkeypatch.context() as patch:
                    patch.setattr("builtins.input", lambda _, replies=replies: next(replies, ""))
                    patch.setattr("lotgate.cli.declare._is_terminal", lambda: True)
                    result = cli("init --from log.csv")
                assert result.status == 0, result.err
                assert_holds(input_keys(), answer)


def offered_lots():
    return re.findall(r'(?m)^# columns.lot = "(.*)"', owner.CONFIG.read_text(encoding="utf-8"))


def test_counts_and_measurements_are_not_offered_as_lots(cli, write):
    header = "Work Order,Heat No,Starts,Number of Restarts,Tj (C),discharge_bar,DoD (%),Hours,Status\n"
    rows = [f"W1,5521,{3 + row % 2},{row % 3 + 2},85,12.5,80,{500 + row},ok\n" for row in range(12)]
    cli("init --from", write(header + "".join(rows)))
    assert offered_lots() == ["Work Order", "Heat No", ""]


def test_one_lot_and_all_failures_are_asked_even_with_no_other_column(cli, write):
    cli("init --from", write("Hours\n120\n340\n"))
    assert input_keys()["columns"] == {"time": "Hours"}
    assert [awaited[0] for awaited in input_keys()["unanswered"]] == ["columns.status", "columns.lot"]


@pytest.mark.parametrize("headers", ["Hours,Actual Run (h)", "Time,Odometer", "Rated Hours,Zone"])
def test_a_life_with_a_second_reading_is_asked(cli, write, headers):
    cli("init --from", write(f"Lot,{headers},Status\nA,1000,1250,ok\nA,400,1470,failed\n"))
    assert "time" not in input_keys()["columns"]


def test_a_format_that_cannot_read_the_log_gives_the_cause_and_stays_open(cli, write):
    result = cli("init --from", write("Lot,Hours,Status\nA,500,ok\nA,-4,failed\n"))
    assert "row 3, column 'Hours'" in result.out
    assert input_keys()["unanswered"] == []


def test_on_a_terminal_another_header_may_be_typed(cli, write, monkeypatch):
    replies = iter(["Operater", "Operator"])
    monkeypatch.setattr("builtins.input", lambda _: next(replies, ""))
    monkeypatch.setattr("lotgate.cli.declare._is_terminal", lambda: True)
    result = cli("init --from", write("Operator,Hours,Status\nAnn,500,ok\nBo,120,failed\n"))
    assert "The nearest is 'Operator'" in result.out
    assert input_keys()["columns"]["lot"] == "Operator"
