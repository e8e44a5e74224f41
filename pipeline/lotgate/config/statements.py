"""A config as its statements, so that one can be changed while every other line stays as it was written.

TOML libraries that keep comments refuse a key that is given twice, which is how answers stand in an unfinished format.
"""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from ..base.errors import LotgateError
from ..base.text import toml, toml_key

TEXT_OR_COMMENT = re.compile(r"""(?s)"{3}(?:\\.|.)*?"{3}|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+'|#[^\n]*""")
OPEN = "# Open:"
"""Begins a question, which runs to the next blank line or table."""
_KEY = re.compile(r"""(?:"(?:\\.|[^"\\])*+"|'[^']*+'|[^="'])++""")
_LISTS_THAT_ADD_UP = ("failed", "survived", "running", "withdrawn", "ignore", "unused", "missing")

Address = tuple[str | int, ...]
"""The keys from the top of the config down to a value. A number is a place in an array of tables."""


@dataclass(frozen=True)
class Statement:
    """A key with its value, a table's header, a comment or a blank line."""

    text: str
    table: Address
    key: tuple[str, ...] = ()
    value: Any = None
    is_header: bool = False
    is_in_question: bool = False

    @property
    def address(self) -> Address:
        return (*self.table, *self.key)

    @property
    def comments(self) -> list[str]:
        return [found for found in TEXT_OR_COMMENT.findall(self.text) if found.startswith("#")]

    def with_value(self, value: Any) -> "Statement":
        if value == self.value:
            return self
        line = "  ".join([_line(self.key, value), *self.comments])
        return replace(self, text=line, value=value)

    def only_comments(self) -> list["Statement"]:
        return [Statement(comment, self.table) for comment in self.comments]


def _line(key: Address, value: Any) -> str:
    return f"{'.'.join(toml_key(str(part)) for part in key)} = {toml(value)}"


def split(text: str) -> list[Statement]:
    """Return the statements of a text. Each must be valid TOML by itself, or TOMLDecodeError is raised."""
    statements: list[Statement] = []
    table: Address = ()
    entries: Counter[Address] = Counter()
    is_in_question = False
    for source in _sources(text):
        parsed, stripped = tomllib.loads(source), source.strip()
        is_header = stripped.startswith("[")
        is_in_question = stripped.startswith(OPEN) or (is_in_question and bool(stripped) and not is_header)
        if is_header:
            table = _table_named(_key_of(parsed), stripped.startswith("[["), entries)
            statements.append(Statement(source, table, is_header=True))
        elif parsed and (written_key := _KEY.match(source)):
            key = _key_of(tomllib.loads(f"{written_key[0]} = 0"))
            value = reduce(dict.__getitem__, key, parsed)
            statements.append(Statement(source, table, key, value, is_in_question=is_in_question))
        else:
            statements.append(Statement(source, table, is_in_question=is_in_question))
    return statements


def _sources(text: str) -> list[str]:
    """Cut a text at each line end that is outside all quotes and brackets."""
    masked = TEXT_OR_COMMENT.sub(lambda found: "x" * len(found[0]), text)
    sources, start, depth = [], 0, 0
    for mark in re.finditer(r"[][{}\n]", masked):
        if mark[0] != "\n":
            depth += 1 if mark[0] in "[{" else -1
        elif depth <= 0:
            sources.append(text[start : mark.start()])
            start = mark.end()
    return [*sources, text[start:]]


def _key_of(parsed: Any) -> tuple[str, ...]:
    if not isinstance(parsed, dict) or not parsed:
        return ()
    ((name, inner),) = parsed.items()
    return (name, *_key_of(inner))


def _table_named(names: tuple[str, ...], is_new_entry: bool, entries: Counter[Address]) -> Address:
    address: Address = ()
    for depth, name in enumerate(names, 1):
        address = (*address, name)
        if is_new_entry and depth == len(names):
            entries[address] += 1
        if entries[address]:
            address = (*address, entries[address] - 1)
    return address


def joined(statements: list[Statement]) -> str:
    return "\n".join(statement.text for statement in statements)


def _begins_with(address: Address, start: Address) -> bool:
    return address[: len(start)] == start


def _holder(statements: list[Statement], address: Address) -> int | None:
    """Return the place of the statement that sets this value, or an inline table around it."""
    holders = (
        at for at, statement in enumerate(statements) if statement.key and _begins_with(address, statement.address)
    )
    return next(holders, None)


def _put(outer: Any, inside: Address, value: Any) -> Any:
    if not inside:
        return value
    if not isinstance(outer, list | dict):
        raise LotgateError(f"{toml(outer)} stands where a table of keys belongs. Correct it.")
    changed: Any = list(outer) if isinstance(outer, list) else dict(outer)
    inner = changed[inside[0]] if isinstance(outer, list) else changed.get(inside[0], {})
    changed[inside[0]] = _put(inner, inside[1:], value)
    return changed


def value_at(statements: list[Statement], address: Address) -> Any:
    """Return the value at this address, or None."""
    if (place := _holder(statements, address)) is None:
        return None
    value = statements[place].value
    for part in address[len(statements[place].address) :]:
        value = value.get(part) if isinstance(value, dict) else None
    return value


def end_of_keys(statements: list[Statement], table: Address) -> int:
    """Return the place after a table's last key."""
    own = [at for at, line in enumerate(statements) if line.table == table and (line.key or line.is_header)]
    return own[-1] + 1 if own else 0


def with_key(statements: list[Statement], address: Address, value: Any) -> list[Statement]:
    """Return the statements with one value set, in the line that has it or else in a new one."""
    changed = list(statements)
    if (place := _holder(statements, address)) is not None:
        holder = statements[place]
        changed[place] = holder.with_value(_put(holder.value, address[len(holder.address) :], value))
        return changed
    tables = [line.table for line in statements if line.is_header and _begins_with(address[:-1], line.table)]
    table = max(tables, key=len, default=())
    key = tuple(map(str, address[len(table) :]))
    changed.insert(end_of_keys(statements, table), Statement(_line(key, value), table, key, value))
    return changed


def with_answers_merged(statements: list[Statement]) -> list[Statement]:
    """Merge each answer that gives a key again into the line that has it. Lists add up, and other values replace."""
    merged = [line for line in statements if not (line.key and line.is_in_question)]
    answered: dict[Address, Any] = {}
    for answer in [line for line in statements if line.key and line.is_in_question]:
        value = answer.value
        if answer.key[0] in _LISTS_THAT_ADD_UP and isinstance(value, list):
            listed = value_at(merged, answer.address)
            listed = listed if isinstance(listed, list) else []
            value = [*listed, *(item for item in value if item not in listed)]
        elif answered.setdefault(answer.address, value) != value:
            raise LotgateError(
                f"two answers were taken that do not agree: {_line(answer.key, answered[answer.address])} and "
                f"{_line(answer.key, value)}. Put the # back before the one that is not true."
            )
        merged = _with_answer(merged, answer, value)
    return merged


def _with_answer(statements: list[Statement], answer: Statement, value: Any) -> list[Statement]:
    changed = with_key(statements, answer.address, value)
    place = _holder(changed, answer.address) or 0
    changed[place] = replace(changed[place], text="  ".join([changed[place].text, *answer.comments]))
    return changed


def has_open_format(statements: list[Statement]) -> bool:
    return any(line.key[-1:] == ("unanswered",) for line in statements)
