"""The talk of `lotgate init --from`: show how the logs were read, and ask what only a person can tell."""

import re
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

from ..base.errors import LotgateError, nearest
from ..base.findings import Error
from ..base.text import plural, toml, toml_key
from ..config.loading import load_config
from ..config.toml_file import parse_toml
from ..declare.archive import Group, by_format
from ..declare.declaration import Declaration, declare
from ..declare.hints import Hint, hints_on
from ..declare.keys import BLANK, Keys, Option, Question, lines_of
from ..declare.own_comments import without_questions
from ..declare.trial import Read
from ..declare.whole_config import Declared, config_of, declare_all, stated_for
from ..ingest.inputs import gather
from .check import show_totals
from .terminal import heading, say, table

_MOST_FAULTS = 5


def declare_format(text: str, path: Path, logs: list[str], lots: str | None, with_sources: Path | None) -> Declared:
    """Carry on from `text`, which is that of the config at `path`."""
    text = _without_questions(text, path)
    config = config_of(text, str(path))
    if with_sources:
        named = load_config(with_sources, need_plans=False)
        config = replace(config, keys=named.keys)
        known = parse_toml(text).get("sources", {})
        for name, keys in named.table.get("sources", {}).items():
            lines = [f"[sources.{toml_key(name)}]", *(f"{key} = {toml(value)}" for key, value in keys.items())]
            text = text if name in known else "\n".join([text, *lines, ""])
    inputs = gather(logs, lots, config)
    groups = by_format(inputs.logs, config)
    declarations = [_declare(group, groups) for group in groups]
    declared = declare_all(text, config, inputs, declarations, _ask)
    if declared.result:
        _show_result(declared.result, is_open=bool(declared.questions))
    return declared


def _without_questions(text: str, path: Path) -> str:
    try:
        if re.search(rf'(?m)^[^#\n]*= \[?"?{BLANK}"?(\]|\s|$)', text):
            raise LotgateError(f'an answer still has "{BLANK}". Put the value in its place.')
        parse_toml(text)
        text = without_questions(text)
    except (LotgateError, tomllib.TOMLDecodeError) as error:
        raise LotgateError(f"{path}: {error}") from None
    return text


def _is_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def _declare(group: Group, groups: list[Group]) -> Declaration:
    more = f" and {plural(len(group.pieces) - 1, 'more file')}" if len(group.pieces) > 1 else ""
    heading(f"{group.pieces[0].source.name}{more}")
    declaration = declare(group, stated_for(group, groups), _ask)
    rows = [
        [column.header, declaration.role_of(column.header), f"{len(column.values):,}", column.examples]
        for column in declaration.group.columns
    ]
    if rows:
        table(["column", "role", "distinct", "values"], rows, 4)
    asked = {key for question in declaration.questions for key in question.keys}
    has_roles = "columns.time" not in asked and not asked & {"columns.status", "failed", "columns.total_life"}
    if declaration.questions and declaration.result and has_roles:
        _show_result(declaration.result, is_open=True)
    for hint in hints_on(declaration):
        if _is_terminal():
            declaration = replace(declaration, keys=declaration.keys | _ask_hint(hint))
        else:
            say(f"Also fill in {hint.subject}. {hint.reason}", indent=2)
    return declaration


def _show_result(result: Read, is_open: bool) -> None:
    if result.totals is not None:
        show_totals(result.totals, "; the open questions may change them" if is_open else "")
    faults = [] if is_open else [finding for finding in result.findings.listed() if isinstance(finding.code, Error)]
    for fault in faults[:_MOST_FAULTS]:
        place = f"{fault.file}, row {fault.row}" if fault.row else f"Lot {fault.lot}"
        say(f"{place}: {fault.message}", indent=2)


def _ask(question: Question, group: Group) -> Option | None:
    if not _is_terminal() or not question.options:
        return None
    say()
    say((question.text, "bold"))
    for number, option in enumerate(question.options, 1):
        lines = ", ".join(lines_of(option.keys))
        say(f"{number}. If {option.condition}: {lines}" if option.condition else f"{number}. {lines}", indent=2)
    by_number = {str(number): option for number, option in enumerate(question.options, 1)}
    prompt = f"Its number, {'another header, ' if question.role else ''}or Enter to leave it open"
    while answer := _input(prompt):
        if answer in by_number:
            return _with_limits(by_number[answer])
        if question.role and (column := group.column(answer)):
            return Option({question.role: column.header}, "")
        hint = nearest(answer, [column.header for column in group.columns]) if question.role else ""
        say(f"Type a number from 1 to {len(by_number)}.{hint}")
    return None


def _with_limits(option: Option) -> Option | None:
    keys = dict(option.keys)
    for key in [key for key, value in keys.items() if value == BLANK]:
        while (value := _input(f"The value of {key}")) and not re.fullmatch(r"-?\d+(\.\d+)?([eE]-?\d{1,2})?", value):
            say("Type a number, such as 1.6, or Enter to leave it open.")
        if not value:
            return None
        keys[key] = float(value)
    return replace(option, keys=keys)


def _ask_hint(hint: Hint) -> Keys:
    say()
    while answer := _input(f"Give {hint.subject}, or Enter to leave it open"):
        if not hint.takes_number:
            return hint.keys(answer)
        if re.fullmatch(r"[1-9]\d{0,14}(\.\d+)?|0\.\d*[1-9]", answer):
            return hint.keys(float(answer))
        say("Type a number, such as 1100, in the column's own unit.")
    return {}


def _input(prompt: str) -> str:
    try:
        return input(f"{prompt}: ").strip()
    except EOFError:
        return ""
