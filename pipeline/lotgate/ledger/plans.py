"""The plans that a feed's lots keep, beside those that its config has now."""

import hashlib
import json
from dataclasses import dataclass, field
from operator import itemgetter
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
        stored_by_id = {plan["id"]: plan for plan in store.plans() if plan["feed"] == feed}
        plans = cls(config, feed, {name: _id(name, config) for name in config.plans}, {}, {}, stored_by_id)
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

    def record(self, unit: str | None, batch: Batch) -> None:
        """Write down each plan of the config that is new, or is not as it was last written down."""
        latest = {stored["name"]: stored["id"] for stored in sorted(self.stored.values(), key=itemgetter("number"))}
        for name, plan in self.config.plans.items():
            if latest.get(name) != self.ids[name]:
                stored = {"id": self.ids[name], "feed": self.feed, "name": name, "time_unit": unit}
                batch.add(
                    "plan", stored | {"keys": self.config.plan_tables[name], "constants": plan.constants.to_dict()}
                )


def _terms(plan: ResolvedPlan) -> str:
    constants = {
        key: value for key, value in plan.constants.to_dict().items() if key not in ("revision", "approved_by")
    }
    return json.dumps(constants, sort_keys=True)


def _id(name: str, config: Config) -> str:
    """Return a plan's id, from the keys that were written less those that move no verdict."""
    table = {key: value for key, value in config.plan_tables[name].items() if key not in ("lots", "usual_life")}
    limits = config.plans[name].constants.to_dict()["limits"]
    return hashlib.sha256(toml([name, sorted(table.items()), limits]).encode()).hexdigest()[:16]
