"""Keys of the config's `[input]` table, and the questions whose answers set them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..base.settings import Settings
from ..base.text import toml, toml_key
from ..config.column_keys import PARTICULARS
from ..config.input_keys import STATUS_KEYS

Keys = dict[str, Any]
"""An `[input]` table with dotted names: `columns.lot`, `ignore.` or `skip_rows.` and a header, or a plain key."""
BLANK = "…"
"""Stands for a value that only a person can give."""
_TABLES = ("columns", "lots_columns", "skip_rows", "checks")
_LISTS = (*STATUS_KEYS, "unused", "missing")
_NAMING_ROLES = {f"columns.{role}" for role in ("lot", "plan", "unit", "position")}
_SECOND_ROLES = {f"columns.{role}" for role in (*PARTICULARS, "mode", "failed_if")}


@dataclass(frozen=True)
class Option:
    keys: Keys
    condition: str
    """What must be true for these keys to be right."""


@dataclass(frozen=True)
class Question:
    text: str
    options: list[Option]
    """With none, only a change to the logs settles it."""
    role: str | None = None
    """The key to which any other header may be given as the answer."""

    @property
    def keys(self) -> set[str]:
        """Those that some option sets."""
        return {key for option in self.options for key in option.keys}

    @property
    def gist(self) -> str:
        """The same question may come with another file's name, or from another stage."""
        return repr([option.keys for option in self.options]) if self.options else self.text


def option_of(settings: Settings, condition: str, keys: Keys) -> Option:
    """Return an option that has only what the settings add to the keys."""
    offered = dotted(settings.values)
    return Option({key: value for key, value in offered.items() if keys.get(key) != value}, condition)


def dotted(table: Mapping[str, Any]) -> Keys:
    keys = {key: value for key, value in table.items() if key not in (*_TABLES, "ignore")}
    for key in _TABLES:
        keys |= {f"{key}.{name}": value for name, value in table.get(key, {}).items()}
    return keys | {f"ignore.{name}": True for name in table.get("ignore", [])}


def nested(keys: Keys) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in keys.items():
        outer, _, name = key.partition(".")
        if outer == "ignore":
            table.setdefault(outer, []).append(name)
        elif name:
            table.setdefault(outer, {})[name] = value
        else:
            table[key] = value
    return table


def by_address(keys: Keys) -> dict[tuple[str, ...], Any]:
    """Return each line's key and value. Each role has a line, so that an answer is a further line."""
    lines: dict[tuple[str, ...], Any] = {}
    for key, value in nested(keys).items():
        lines |= {(key, name): item for name, item in value.items()} if key in _TABLES else {(key,): value}
    return lines


def as_lines(keys: Keys) -> dict[str, Any]:
    return {".".join(map(toml_key, address)): value for address, value in by_address(keys).items()}


def lines_of(keys: Keys) -> list[str]:
    return [f"{key} = {toml(value)}" for key, value in as_lines(keys).items()]


def mapped_headers(keys: Keys) -> list[str]:
    """Return the headers that these keys give a role."""
    headers: list[str] = []
    for key, value in keys.items():
        if key.startswith("columns."):
            headers += [value] if isinstance(value, str) else value
    return [header for header in headers if header not in ("", BLANK)]


def displaced_roles(keys: Keys, more: Keys) -> list[str]:
    """Return the roles whose headers the further keys give to another role, with which they cannot be shared."""

    def is_displaced(role: str) -> bool:
        takers = {key for key in more.keys() - _SECOND_ROLES if key.startswith("columns.") and more[key] == keys[role]}
        return bool(takers) and not {role, *takers} <= _NAMING_ROLES

    return [
        key
        for key in keys
        if key.startswith("columns.") and key not in {*more, *_SECOND_ROLES} and keys[key] and is_displaced(key)
    ]


def merged(keys: Keys, more: Keys) -> Keys:
    """Lists add up, and a header that gets a role loses the one it had."""
    lists = {key: list(dict.fromkeys([*keys.get(key, []), *more[key]])) for key in _LISTS if key in more}
    return keys | dict.fromkeys(displaced_roles(keys, more), "") | more | lists


def without(keys: Keys, names: set[str] | tuple[str, ...]) -> Keys:
    return {key: value for key, value in keys.items() if key not in names}
