"""Write a format into the text of a config, with its open questions. All other text stays."""

import re
from dataclasses import dataclass, field, replace

from ..base.errors import LotgateError
from ..base.text import toml
from ..config.statements import Address, Statement, end_of_keys, joined, split, with_key
from .hints import Hint
from .keys import BLANK, Keys, Question, by_address, lines_of
from .own_comments import NO_OPTIONS, REMARKS, UNFINISHED, comment

INPUT: Address = ("input",)
_BLANK_NUMBER = re.compile(rf'\b((?:max|runout|fails_above|fails_below) = )"{BLANK}"')
_TITLE = "The format of the logs. Check each line against the files: every audit holds them to it."


@dataclass(frozen=True)
class Section:
    """What is to be written under `[input]`, or under one of its `[[input.files]]`."""

    table: Address
    keys: Keys
    """Only those that are new, or that change."""
    questions: list[Question] = field(default_factory=list)
    hints: list[Hint] = field(default_factory=list)


def with_sections(text: str, sections: list[Section]) -> str:
    for section in sections:
        statements = split(_with_header(text, section.table))
        for address, value in by_address(section.keys).items():
            statements = with_key(statements, (*section.table, *address), value)
        place = end_of_keys(statements, section.table)
        statements[place:place] = [Statement(line, section.table) for line in _open_lines(section, statements[place:])]
        text = joined(statements)
    return text


def _with_header(text: str, table: Address) -> str:
    """Add a table that the text lacks: `[input]` above the other tables, and an entry after all of `[input]`."""
    statements = split(text)
    if any(statement.is_header and statement.table == table for statement in statements):
        return text
    if any(map(_is_inline_format, statements)):
        raise LotgateError(
            "init cannot add to this config. Put the keys of the format under a line [input], and those of each entry "
            "under a line [[input.files]]."
        )
    if table == INPUT:
        place = end_of_keys(statements, ())
        lines = [*([""] if place else []), *comment(_TITLE), "", "[input]", ""]
    else:
        own = [at for at, line in enumerate(statements) if line.table[:1] == INPUT and _is_part_of_table(line)]
        place, lines = own[-1] + 1, ["", "[[input.files]]"]
    statements[place:place] = [Statement(line, table) for line in lines]
    return joined(statements)


def _is_inline_format(statement: Statement) -> bool:
    is_above_all_tables = statement.key[:1] == INPUT and not statement.table
    return is_above_all_tables or (bool(statement.key) and statement.address == (*INPUT, "files"))


def _is_part_of_table(statement: Statement) -> bool:
    return bool(statement.key or statement.is_header or statement.is_in_question or statement.text in REMARKS)


def _open_lines(section: Section, below: list[Statement]) -> list[str]:
    lines = []
    for hint in section.hints:
        lines += [*comment(f"Open: {hint.subject}. {hint.reason}"), *_offered(hint.keys())]
    if section.questions:
        lines += ["", UNFINISHED, f"unanswered = {toml(_awaited(section.questions))}"]
    for question in section.questions:
        lines += ["", *comment(f"Open: {question.text}")]
        if not question.options:
            lines.append(NO_OPTIONS)
        for option in question.options:
            lines += comment(f"Take the # from this{f' if {option.condition}' if option.condition else ''}:")
            lines += _offered(option.keys)
    # What follows must not pass for part of a question.
    return [*lines, ""] if lines and below and below[0].text else lines


def _offered(keys: Keys) -> list[str]:
    """Return these keys as comments. The blank for a number has no quotes, so that the number can take its place."""
    return ["# " + _BLANK_NUMBER.sub(rf"\1{BLANK}", line) for line in lines_of(keys)]


def _awaited(questions: list[Question]) -> list[list[str]]:
    """Return, for each question, the keys of which an answer sets one."""
    awaited = [[next(iter(option.keys)) for option in question.options] for question in questions]
    return [list(keys) for keys in dict.fromkeys(tuple(dict.fromkeys(keys)) for keys in awaited if keys)]


def with_question(section: Section, question: Question) -> Section:
    return replace(section, questions=[*section.questions, question])
