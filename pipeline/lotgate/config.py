"""The TOML config: its keys, and their checking in full before any log is read."""

import codecs
import hashlib
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import Field, field_validator

from .errors import LotgateError, nearest
from .planning import plain
from .plans import resolve
from .plans.keys import LimitKeys, Table, parse_table
from .plans.resolved import ResolvedPlan
from .stats.arrays import Array
from .text import toml_key

GATES = ("reject", "invalid", "continue", "mismatch", "warning", "none")


class ColumnKeys(Table):
    """The header that plays each role. An empty name says that no column does."""

    lot: str | list[str] | None = None
    time: str | None = None
    status: str | None = None
    count: str | None = None
    unit: str | None = None
    plan: str | None = None
    start: str | None = None
    last_good: str | None = None
    position: str | None = None
    failures: str | None = None
    total_life: str | None = None
    units: str | None = None
    elapsed: str | None = None
    recorded: str | None = None

    def by_role(self) -> dict[str, list[str]]:
        named = self.model_dump(exclude_none=True)
        return {role: [n for n in ([names] if isinstance(names, str) else names) if n] for role, names in named.items()}


class InputKeys(Table):
    """How to read the logs."""

    columns: ColumnKeys = Field(default_factory=ColumnKeys)
    failed: list[str | int | bool] = Field(default_factory=list)
    survived: list[str | int | bool] = Field(default_factory=list)
    time_unit: str | None = Field(None, min_length=1)
    column_unit: str | None = Field(None, min_length=1)
    time_is: Literal["clock", "gap"] | None = None
    failures_only: bool = False
    replacement: bool = False
    fill_down: bool | list[Literal["lot", "plan", "position"]] = False
    merge_lots: bool = True
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = Field(None, ge=1, le=10_000)
    sheet: str | int | None = None
    lots_sheet: str | int | None = None
    day_first: bool | None = None
    timezone: str | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
        except (LookupError, ValueError):
            raise ValueError("should be an encoding, such as 'cp1252'") from None
        return codecs.lookup(name).name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError("should be a time zone, such as 'Europe/Berlin' or 'UTC'") from None


class ConfigKeys(Table):
    """A lotgate config."""

    default_plan: str | None = None
    fail_on: list[str] | str = Field(default_factory=lambda: ["reject", "invalid", "mismatch"])
    input: InputKeys = Field(default_factory=InputKeys)
    limits: LimitKeys = Field(default_factory=LimitKeys)
    plans: dict[str, dict[str, Any]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    table: dict[str, Any]
    input: InputKeys
    plans: dict[str, ResolvedPlan]
    plan_tables: dict[str, dict[str, Any]]
    """The keys from which each plan was designed."""
    patterns: dict[str, list[str]]
    default_plan: str | None
    fail_on: tuple[str, ...]
    path: str | None = None
    sha256: str | None = None

    def per_lot(self, plan: Array, value: Callable[[ResolvedPlan], Any], otherwise: Any) -> Array:
        """A value of each lot's plan, given its place. `otherwise` stands in for None, and for a lot with no plan."""
        values = [*map(value, self.plans.values()), None]
        return np.array([otherwise if one is None else one for one in values])[plan]


def load_config(source: str | PathLike[str] | Mapping[str, Any], need_plans: bool = True) -> Config:
    """Read and check a config, and design its plans."""
    path = None if isinstance(source, Mapping) else str(source)
    try:
        table, sha256 = (plain(source), None) if path is None else _read(Path(path))
        keys = parse_table(ConfigKeys, table)
        _check_input(keys.input)
        shared = {"replacement": True} if keys.input.replacement else {}
        tables = {name: shared | own for name, own in keys.plans.items()}
        plans = _plans(tables, keys.limits)
        if need_plans and not plans:
            raise LotgateError("there is no plan. Add a [plans.NAME] table; `lotgate plan` prints one to paste.")
        patterns = {name: plan.get("lots", []) for name, plan in keys.plans.items()}
        patterns = {name: [globs] if isinstance(globs, str) else globs for name, globs in patterns.items()}
        return Config(
            table, keys.input, plans, tables, patterns, _default(keys), parse_gates(keys.fail_on), path, sha256
        )
    except LotgateError as error:
        raise LotgateError(f"{path or 'config'}: {error}") from None


def parse_gates(words: str | Iterable[str]) -> tuple[str, ...]:
    listed = [word.strip().lower() for word in (words.split(",") if isinstance(words, str) else words)]
    for word in listed:
        if word not in GATES:
            raise LotgateError(f"fail_on does not take {word!r}.{nearest(word, GATES)} It takes {', '.join(GATES)}.")
    if "none" in listed and len(set(listed)) > 1:
        raise LotgateError("fail_on has 'none' beside other words. Keep one or the other.")
    return tuple(gate for gate in GATES[:-1] if gate in listed)


def _read(path: Path) -> tuple[dict[str, Any], str]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise LotgateError(f"{error.strerror}. Check the path, or write a config with `lotgate init`.") from None
    try:
        text = data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")), hashlib.sha256(data).hexdigest()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise LotgateError(f"line {line} is not UTF-8 text. Save the config as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise LotgateError(
            f'this is not valid TOML: {error}. Text goes in straight quotes, as kind = "sequential".'
        ) from None


def _check_input(keys: InputKeys) -> None:
    failed, survived = ({str(word).strip().casefold() for word in words} for words in (keys.failed, keys.survived))
    if both := failed & survived:
        raise LotgateError(f"input.failed and input.survived both list {min(both)!r}. Keep it in one.")
    if keys.failures_only and keys.time_is == "gap":
        raise LotgateError('failures_only conflicts with time_is = "gap". Log the last gap as a survived row instead.')
    owners: dict[str, str] = {}
    for role, names in keys.columns.by_role().items():
        for name in names if role not in ("elapsed", "recorded", "units") else ():
            other = owners.setdefault(name, role)
            if other != role and not {other, role} <= {"lot", "plan", "unit", "position"}:
                raise LotgateError(f"input.columns gives {name!r} to both {other} and {role}. Keep one.")


def _plans(tables: dict[str, dict[str, Any]], limits: LimitKeys) -> dict[str, ResolvedPlan]:
    plans = {}
    for name, table in tables.items():
        try:
            plans[name] = resolve(table, limits)
        except LotgateError as error:
            raise LotgateError(f"[plans.{toml_key(name)}]: {error}") from None
    return plans


def _default(keys: ConfigKeys) -> str | None:
    if keys.default_plan is None:
        # A lone plan that names its lots is not meant for the others.
        lone = [name for name, table in keys.plans.items() if len(keys.plans) == 1 and "lots" not in table]
        return lone[0] if lone else None
    if keys.default_plan not in keys.plans:
        raise LotgateError(
            f"default_plan = {keys.default_plan!r} is not a plan.{nearest(keys.default_plan, keys.plans)}"
        )
    return keys.default_plan
