"""The TOML config: its keys, and their checking in full before any log is read."""

import codecs
import hashlib
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from .errors import LotgateError, nearest
from .input_keys import InputKeys
from .planning import plain
from .plans import resolve
from .plans.keys import LimitKeys, Table, parse_table
from .plans.phrasing import FIT_KEYS, fit_key
from .plans.resolved import ResolvedPlan
from .plans.stress import conditions_of
from .stats.arrays import Array
from .text import toml_key
from .units import hours_in

GATES = ("reject", "invalid", "continue", "mismatch", "warning", "slipped", "guessed", "none")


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
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    """The run's time. No life can lie after it."""
    is_nightly: bool = False
    """Whether the run has a ledger, and so looks at the same lots again and again."""

    def per_lot(self, plan: Array, value: Callable[[ResolvedPlan], Any], otherwise: Any) -> Array:
        """A value of each lot's plan, given its place. `otherwise` stands in for None, and for a lot with no plan."""
        values = [*map(value, self.plans.values()), None]
        return np.array([otherwise if one is None else one for one in values])[plan]

    def check_fit(self, units_in_logs: Iterable[str | None]) -> None:
        """With no `time_unit`, FIT was turned into hours, and the logs' numbers are taken as they stand."""
        others = [unit for unit in units_in_logs if hours_in(unit) != 1]
        for name, plan in self.plans.items() if others and not self.input.time_unit else ():
            if key := fit_key(plan.constants):
                raise LotgateError(
                    f"{self.path or 'config'}: [plans.{toml_key(name)}]: {key} counts failures in 10⁹ hours, but a "
                    f'log is in {others[0]}. If that is a time, set [input] time_unit = "h"; if not, give '
                    f"{FIT_KEYS[key]}."
                )


def load_config(source: str | PathLike[str] | Mapping[str, Any], need_plans: bool = True) -> Config:
    """Read and check a config, and design its plans."""
    path = None if isinstance(source, Mapping) else str(source)
    try:
        table, sha256 = (plain(source), None) if path is None else _read(Path(path))
        keys = parse_table(ConfigKeys, table)
        keys.input.check()
        shared = {"replacement": True} if keys.input.replacement else {}
        tables = {name: shared | own for name, own in keys.plans.items()}
        plans = _plans(tables, keys)
        keys.input.note_stress(
            one.name for plan in plans.values() for one in conditions_of(plan.constants.get("stress", {}))
        )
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


def _plans(tables: dict[str, dict[str, Any]], keys: ConfigKeys) -> dict[str, ResolvedPlan]:
    plans = {}
    for name, table in tables.items():
        try:
            plans[name] = resolve(table, keys.limits, keys.input.time_unit)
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
