"""The TOML config: its keys, and their checking in full before any log is read."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from ..base import database_urls
from ..base.errors import LotgateError, nearest
from ..base.text import toml_key
from ..base.units import hours_in
from ..plans.keys import LimitKeys, Table, parse_table
from ..plans.kinds import resolve
from ..plans.phrasing import FIT_KEYS, fit_key
from ..plans.planning import Plan, plain
from ..plans.resolved import ResolvedPlan
from ..plans.stress import conditions_of
from ..stats.arrays import Array
from .input_keys import InputKeys
from .toml_file import read_toml

GATES = ("reject", "invalid", "continue", "mismatch", "warning", "slipped", "guessed", "hold", "stale", "none")


_DURATION = r"(?i)^\s*(\d{1,6}(?:\.\d+)?)\s*(min|h|d|wk?)\s*$"
_SECONDS = {"min": 60, "h": 3600, "d": 86_400, "w": 604_800, "wk": 604_800}


class DatabaseKeys(Table):
    url: str | None = Field(None, min_length=1, description="A SQLAlchemy URL.")
    url_env: str | None = Field(None, min_length=1, description="The environment variable that holds the URL.")


class LedgerKeys(DatabaseKeys):
    """Where the past is kept."""

    id: str | None = Field(None, min_length=1, description="The ledger that this config must find.")
    feed: str | None = Field(
        None, pattern=r"^\S(.{0,98}\S)?$", description="This config's name, where several share one ledger."
    )
    stale_after: str | None = Field(None, description='How long a feed may stand still, such as "3d".')

    @field_validator("stale_after")
    @classmethod
    def _is_duration(cls, text: str) -> str:
        if not re.match(_DURATION, text):
            raise ValueError('should be a number with min, h, d or wk, such as "3d"')
        return text

    @property
    def stale_seconds(self) -> float | None:
        found = re.match(_DURATION, self.stale_after or "")
        return float(found[1]) * _SECONDS[found[2].lower()] if found else None


class SourceKeys(DatabaseKeys):
    """A query, for which sql:NAME stands."""

    query: str = Field(min_length=1)


class CertificateKeys(Table):
    """What a certificate says beside its evidence."""

    issuer: str | None = None
    show: list[str] = Field(default_factory=list, max_length=12, description="Columns of the lots file.")


class ConfigKeys(Table):
    """A lotgate config."""

    default_plan: str | None = None
    fail_on: list[str] | str = Field(default_factory=lambda: ["reject", "invalid", "mismatch"])
    input: InputKeys = Field(default_factory=InputKeys)
    limits: LimitKeys = Field(default_factory=LimitKeys)
    plans: dict[str, dict[str, Any]] = Field(default_factory=dict)
    ledger: LedgerKeys = Field(default_factory=LedgerKeys)
    sources: dict[str, SourceKeys] = Field(default_factory=dict)
    certificate: CertificateKeys = Field(default_factory=CertificateKeys)


@dataclass(frozen=True)
class Config:
    table: dict[str, Any]
    """As it was written, less any password."""
    keys: ConfigKeys
    input: InputKeys
    plans: dict[str, ResolvedPlan]
    plan_tables: dict[str, dict[str, Any]]
    """The keys from which each plan was designed."""
    patterns: dict[str, list[str]]
    default_plan: str | None
    fail_on: tuple[str, ...]
    path: str | None = None
    sha256: str | None = None
    has_own_gates: bool = False

    def with_plans(self, more: dict[str, ResolvedPlan]) -> "Config":
        plans, keys = self.plans | more, self.input.model_copy()
        keys.note_stress(_stressed(plans))
        return replace(self, plans=plans, input=keys)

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


def load_config(source: str | PathLike[str] | Mapping[str, Any] | Plan, need_plans: bool = True) -> Config:
    """Read and check a config, and design its plans."""
    source = {"plans": {"plan": source}} if isinstance(source, Plan) else source
    path = None if isinstance(source, Mapping) else str(source)
    try:
        table, sha256 = (plain(source), None) if path is None else read_toml(Path(path))
        keys = parse_table(ConfigKeys, table)
        keys.input.check()
        shared = {"replacement": True} if keys.input.replacement else {}
        tables = {name: shared | own for name, own in keys.plans.items()}
        plans = _plans(tables, keys)
        keys.input.note_stress(_stressed(plans))
        keys.input.note_shown(keys.certificate.show)
        for name, one in {
            "ledger": keys.ledger,
            **{f"sources.{toml_key(name)}": one for name, one in keys.sources.items()},
        }.items():
            if (one.url and one.url_env) or (name != "ledger" and not (one.url or one.url_env)):
                raise LotgateError(f"[{name}] takes one of url and url_env. Give just one.")
        if need_plans and not plans:
            raise LotgateError("there is no plan. Add a [plans.NAME] table; `lotgate plan` prints one to paste.")
        patterns = {name: plan.get("lots", []) for name, plan in keys.plans.items()}
        patterns = {name: [globs] if isinstance(globs, str) else globs for name, globs in patterns.items()}
        return Config(
            _without_passwords(table),
            keys,
            keys.input,
            plans,
            tables,
            patterns,
            _default(keys),
            parse_gates(keys.fail_on),
            path,
            sha256,
            has_own_gates="fail_on" in table,
        )
    except LotgateError as error:
        raise LotgateError(f"{path or 'config'}: {error}") from None


def _stressed(plans: dict[str, ResolvedPlan]) -> list[str]:
    return [one.name for plan in plans.values() for one in conditions_of(plan.constants.get("stress", {}))]


def _without_passwords(table: dict[str, Any]) -> dict[str, Any]:
    def public(keys: dict[str, Any]) -> dict[str, Any]:
        return keys | {key: database_urls.public(keys[key]) for key in ("url", "url_env") if keys.get(key)}

    table = table | ({"ledger": public(table["ledger"])} if "ledger" in table else {})
    return table | (
        {"sources": {name: public(one) for name, one in table["sources"].items()}} if "sources" in table else {}
    )


def parse_gates(words: str | Iterable[str]) -> tuple[str, ...]:
    listed = [word.strip().lower() for word in (words.split(",") if isinstance(words, str) else words)]
    for word in listed:
        if word not in GATES:
            raise LotgateError(f"fail_on does not take {word!r}.{nearest(word, GATES)} It takes {', '.join(GATES)}.")
    if "none" in listed and len(set(listed)) > 1:
        raise LotgateError("fail_on has 'none' beside other words. Keep one or the other.")
    return tuple(gate for gate in GATES[:-1] if gate in listed)


def _plans(tables: dict[str, dict[str, Any]], keys: ConfigKeys) -> dict[str, ResolvedPlan]:
    plans = {}
    for name, table in tables.items():
        try:
            plans[name] = resolve(table, keys.limits, keys.input.time_unit)
        except LotgateError as error:
            raise LotgateError(f"[plans.{toml_key(name)}]: {error}") from None
    for name, plan in plans.items():
        _check_tightened(name, plan.constants.get("tightened"), list(plans))
    return plans


def _check_tightened(name: str, tightened: str | None, names: list[str]) -> None:
    others = [other for other in names if other != name]
    if tightened is not None and tightened not in others:
        problem = "names this very plan." if tightened == name else f"is not a plan.{nearest(tightened, others)}"
        raise LotgateError(
            f"[plans.{toml_key(name)}]: tightened = {tightened!r} {problem} Add a stricter plan to the config, and "
            "name that."
        )


def _default(keys: ConfigKeys) -> str | None:
    if keys.default_plan is None:
        # A lone plan that names its lots is not meant for the others.
        tightened = {table.get("tightened") for table in keys.plans.values()}
        names = [name for name in keys.plans if name not in tightened]
        return names[0] if len(names) == 1 and "lots" not in keys.plans[names[0]] else None
    if keys.default_plan not in keys.plans:
        raise LotgateError(
            f"default_plan = {keys.default_plan!r} is not a plan.{nearest(keys.default_plan, keys.plans)}"
        )
    return keys.default_plan
