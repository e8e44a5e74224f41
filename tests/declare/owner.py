"""An owner of some logs, who answers `init --from` in the config by taking the # from what is true."""

import json
import re
import tomllib
from pathlib import Path
from typing import NamedTuple

CONFIG = Path("lotgate.toml")
LISTS = ("failed", "survived", "running", "withdrawn")
MOST_ROUNDS = 8


class Asked(NamedTuple):
    text: str
    options: list[list[int]]
    """The numbers of each option's lines in the config."""


def open_questions(text):
    questions, is_inside = [], False
    for number, line in enumerate(text.split("\n")):
        if line.startswith("# Open:"):
            is_inside = not line.startswith("# Open: the ")
            questions += [Asked(line, [])] if is_inside else []
        elif not line:
            is_inside = False
        elif is_inside and re.match("# (Take the # from|Add) this", line):
            questions[-1].options.append([])
        elif is_inside and questions[-1].options and re.match(r'# [a-z_]+(\.[\w-]+|\.".*?")? = ', line):
            questions[-1].options[-1].append(number)
    return [question for question in questions if question.options or "\n# No line settles" in text]


def keys_of(lines, option):
    text = "\n".join(lines[number].removeprefix("# ") for number in option)
    return tomllib.loads(text.replace("= …", '= "…"'))


def _is_true(key, value, truth):
    columns = truth["columns"]
    if key == "lots_columns":
        return all(header == truth[key].get(role, "") for role, header in value.items())
    if key == "columns":
        return all(
            header in ("…", columns.get(role, "")) or _also_true(role, header, columns)
            for role, header in value.items()
        )
    if key in LISTS:
        return set(value) <= set(truth.get(key, ()))
    if key == "ignore":
        return not set(value) & {
            header for role, header in columns.items() if role != "unit" and isinstance(header, str)
        }
    if key == "layout" and key not in truth:
        return value == "units" and "repeats" not in truth
    if key in ("time_unit", "column_unit", "unused", "lots_unused", "missing"):
        return value == truth.get(key, value)
    usual = {"decimal": ".", "time_is": "clock", "repeats": "add"}
    return key in truth if value == "…" else value == truth.get(key, usual.get(key))


def _also_true(role, header, columns):
    """A system's name is its unit's name too."""
    return role == "unit" and header == columns.get("position")


def true_option(lines, question, truth):
    for option in question.options:
        if all(_is_true(key, value, truth) for key, value in keys_of(lines, option).items()):
            return option
    return None


def take(lines, option, truth):
    for number in option:
        key = lines[number][2:].partition(" = ")[0]
        value = truth["columns"].get(key.removeprefix("columns."), truth.get(key))
        lines[number] = lines[number][2:].replace("…", str(value))


def declare(cli, logs, truth, *flags):
    """Run `init --from` and answer, until nothing is open. Return the first key of each answer."""
    answered = []
    for _ in range(MOST_ROUNDS):
        result = cli("init --from", logs, *flags)
        assert result.status == 0, result.err
        text = CONFIG.read_text(encoding="utf-8")
        if not re.search("(?m)^unanswered", text):
            return answered + _fill_in_words(text, truth)
        lines = text.split("\n")
        for question in open_questions(text):
            option = true_option(lines, question, truth)
            assert option, f"No answer is true: {question.text}\n{text}"
            answered.append(lines[option[0]][2:].partition(" = ")[0])
            take(lines, option, truth)
        CONFIG.write_text("\n".join(lines), encoding="utf-8")
    raise AssertionError(f"The questions do not end: {answered}\n{text}")


def _fill_in_words(text, truth):
    """Give the words that the logs do not show yet."""
    keys = [key for key in LISTS if f'# {key} = ["…"]' in text and key in truth]
    for key in keys:
        text = text.replace(f'# {key} = ["…"]', f"{key} = {json.dumps(truth[key])}")
    CONFIG.write_text(text, encoding="utf-8")
    return keys


def truth_of(lab):
    truth = lab["truth"] | {"decimal": lab.get("decimal", ".")}
    words = [word.strip("{}").split("|") for word in lab.get("words", [])]
    return truth | dict(zip(LISTS, words, strict=False))


def checked_totals(cli, logs):
    result = cli("check --json --config lotgate.toml", logs)
    assert result.status == 0, result.err or json.loads(result.out)["findings"][:2]
    totals = json.loads(result.out)["totals"]
    return totals["units"], totals["failures"], totals["least_life"]
