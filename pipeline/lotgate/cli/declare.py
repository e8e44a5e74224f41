"""The talk of `lotgate init --from`: show how the logs were read, and ask what only a person can tell."""

import re
import sys
from dataclasses import replace
from pathlib import Path

from ..base.errors import LotgateError, nearest
from ..base.text import plural, toml, toml_key, visible
from ..config.loading import load_config
from ..declare.archive import Group, by_format
from ..declare.config_text import config_lines, lines_of, notes_on, unbounded
from ..declare.declaration import Declaration, declare, with_lots_asked, with_units_asked
from ..declare.trial import BLANK, Option, Question, Survey
from ..ingest.inputs import gather
from .check import show_totals
from .terminal import heading, say, table


def declare_format(log: str, with_sources: Path | None) -> tuple[list[str], list[str]]:
    """The lines of the config, and the questions that are still open."""
    named = load_config(with_sources or {}, need_plans=False)
    config = replace(load_config({}, need_plans=False), keys=named.keys)
    groups = by_format(gather(log, None, config).logs, config.input)
    declarations = [_declare(group, _is_terminal()) for group in groups]
    declarations = with_lots_asked(with_units_asked(declarations))
    lines = config_lines(declarations)
    for name, keys in named.table.get("sources", {}).items():
        lines += ["", f"[sources.{toml_key(name)}]", *(f"{key} = {toml(value)}" for key, value in keys.items())]
    return lines, [question.text for one in declarations for question in one.questions]


def _is_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def _declare(group: Group, is_talk: bool) -> Declaration:
    more = f" and {plural(len(group.pieces) - 1, 'more file')}" if len(group.pieces) > 1 else ""
    heading(f"{group.pieces[0].source.name}{more}")
    stand_ins = [one.header for one in sorted(group.columns, key=lambda one: -one.filled) if one.holds_numbers]
    survey = Survey(group.pieces, {}).run(lambda question: _ask(question, group) if is_talk else None, stand_ins)
    if survey.result is None and (fatal := [one for one in survey.open if not one.options]):
        raise LotgateError(fatal[0].text)
    declaration = declare(group, survey)
    table(
        ["column", "role", "distinct", "values"],
        ([one.header, declaration.role_of(one.header), f"{len(one.values):,}", one.examples] for one in group.columns),
        4,
    )
    for note in notes_on(declaration):
        say(note, indent=2)
    if survey.result and survey.result.totals is not None and not survey.provisional:
        show_totals(survey.result.totals, "; the open questions may change them" if declaration.questions else "")
    if is_talk and (header := unbounded(declaration)) and (longest := _ask_longest(header)):
        declaration.keys[f"checks.{header}"] = {"max": longest}
    return declaration


def _ask(question: Question, group: Group) -> Option | None:
    say()
    say((question.text, "bold"))
    for number, option in enumerate(question.options, 1):
        condition = f", if {option.condition}" if option.condition else ""
        say(f"{number}. {', '.join(lines_of(option.keys))}{condition}", indent=2)
    numbers = [str(number + 1) for number in range(len(question.options))]
    while (answer := _input("Its number, or Enter to leave it open")) not in ("", *numbers):
        say(f"Type one of {', '.join(numbers)}.")
    if not answer:
        return None
    option = question.options[int(answer) - 1]
    keys = dict(option.keys)
    for key in [key for key, value in keys.items() if value == BLANK]:
        while (value := _input(f"The value of {key}")) and key.startswith("columns.") and not group.column(value):
            say(f"There is no such column.{nearest(value, [one.header for one in group.columns])}")
        if not value:
            return None
        if key.startswith("fails_") and not re.fullmatch(r"-?\d+(\.\d+)?([eE]-?\d+)?", value):
            say("That is no number, so the question stays open.")
            return None
        keys[key] = float(value) if key.startswith("fails_") else value
    return replace(option, keys=keys)


def _ask_longest(header: str) -> float | None:
    say()
    while answer := _input(f"The longest time that {visible(header, 60)!r} can hold, or Enter to leave it open"):
        if re.fullmatch(r"[1-9]\d{0,14}(\.\d+)?|0\.\d*[1-9]", answer):
            return float(answer)
        say("Type a number, such as 1100, in the column's own unit.")
    return None


def _input(prompt: str) -> str:
    try:
        return input(f"{prompt}: ").strip()
    except EOFError:
        return ""
