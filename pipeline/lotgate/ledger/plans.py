"""The plans that a feed's lots keep, beside those that its config has now."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..base.errors import LotgateError
from ..base.text import toml
from ..config.loading import Config
from ..plans.claim import claim_of
from ..plans.constants import Constants
from ..plans.kinds import restore
from ..plans.resolved import ResolvedPlan
from .store import Batch, Store
from .tables import ENTRIES


@dataclass(frozen=True)
class Plans:
    config: Config
    feed: str
    ids: dict[str, str]
    """For each plan's key in the run, the id under which the ledger has it."""
    earlier: dict[str, ResolvedPlan]
    """By key, the plans that lots keep and the config no longer has."""
    names: dict[str, str]
    """The name that each of those had."""
    stored: dict[str, dict[str, Any]]
    """By id, the entries that hold plans."""
    _risks: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store, config: Config, feed: str, kept: set[str]) -> "Plans":
        """`kept` are the ids that some lot keeps."""
        plans = cls(config, feed, {name: _id(name, config) for name in config.plans}, {}, {}, stored_plans(store, feed))
        with store.damage():
            for plan_id in sorted(kept - set(plans.ids.values())):
                stored = plans.stored[plan_id]
                key = f"{stored['name']} ({stored['as_of'][:10]}, {plan_id[:6]})"
                plans.ids[key], plans.names[key] = plan_id, stored["name"]
                plans.earlier[key] = restore(Constants.from_dict(stored["constants"]))
        return plans

    @property
    def signature(self) -> str:
        """Changes when the config's plans do, or the lots that each is for."""
        ids = [self.ids[name] for name in self.config.plans]
        terms = json.dumps([ids, self.config.patterns, self.config.default_plan])
        return hashlib.sha256(terms.encode()).hexdigest()[:16]

    def _plan(self, key: str) -> ResolvedPlan:
        return self.earlier.get(key) or self.config.plans[key]

    def ids_of(self, keys: pa.ChunkedArray) -> pa.ChunkedArray:
        return pa.array(self.ids.values()).take(pc.index_in(keys, pa.array(self.ids)))

    def risk_of(self, key: str) -> float:
        if key not in self._risks:
            self._risks[key] = round(1 - claim_of(self._plan(key), None).confidence, 9)
        return self._risks[key]

    def is_one_look(self, key: str) -> bool:
        return not self._plan(key).has_path

    def others_named(self, keys: pa.ChunkedArray, named: pa.ChunkedArray) -> pa.ChunkedArray:
        """Return the plan that each lot names, where that is not the one that it keeps."""
        if named.null_count == len(named):
            return named
        pairs = pa.table({"key": keys, "named": named})
        is_other = pa.repeat(False, len(keys))
        for pair in pairs.drop_null().group_by(["key", "named"]).aggregate([]).to_pylist():
            if not self.is_same(pair["key"], pair["named"]) and self.names.get(pair["key"]) != pair["named"]:
                is_pair = pc.and_(pc.equal(keys, pair["key"]), pc.equal(named, pair["named"]))
                is_other = pc.or_(is_other, is_pair.fill_null(False))
        return pc.if_else(is_other, named, None)

    def is_same(self, key: str, name: str) -> bool:
        """Return whether a plan of the config decides as the one under this key does, whatever it is called."""
        if name not in self.config.plans:
            return False
        return key == name or _terms(self._plan(key)) == _terms(self.config.plans[name])

    def check_unit(self, unit: str | None) -> None:
        others = {stored["time_unit"] for stored in self.stored.values()} - {None, unit}
        if unit and others:
            other = min(others)
            whose = f"the times of the feed {self.feed!r}" if self.feed else "the ledger's times"
            raise LotgateError(
                f"{whose} are in {other}, and this run's are in {unit}. Under [input], set time_unit = {toml(other)}. "
                'Or, if this is another line, give it a feed of its own: under [ledger], set feed = "NAME".'
            )

    def record(self, key: str, unit: str | None, batch: Batch) -> None:
        """Write a plan down, when a lot is first seen under it."""
        if (plan_id := self.ids[key]) not in self.stored:
            self.stored[plan_id] = {
                "id": plan_id,
                "feed": self.feed,
                "name": key,
                "keys": self.config.plan_tables[key],
                "constants": self.config.plans[key].constants.to_dict(),
                "time_unit": unit,
            }
            batch.add("plan", self.stored[plan_id])


def stored_plans(store: Store, feed: str) -> dict[str, dict[str, Any]]:
    with store.damage():
        entries = store.entries(ENTRIES.c.lot.is_(None), ENTRIES.c.action == "plan")
        plans = [json.loads(entry.new) | {"as_of": entry.as_of} for entry in entries]
        return {plan["id"]: plan for plan in plans if plan.get("feed", "") == feed}


def _terms(plan: ResolvedPlan) -> str:
    return json.dumps(plan.constants.to_dict(), sort_keys=True)


def _id(name: str, config: Config) -> str:
    """Return a plan's id, from the keys that were written less those that move no verdict."""
    table = {key: value for key, value in config.plan_tables[name].items() if key not in ("lots", "usual_life")}
    limits = config.plans[name].constants.to_dict()["limits"]
    return hashlib.sha256(toml([name, sorted(table.items()), limits]).encode()).hexdigest()[:16]
