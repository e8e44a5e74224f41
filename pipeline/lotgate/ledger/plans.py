"""The plans that the ledger's lots keep, beside those that the config has now."""

import hashlib
from dataclasses import dataclass
from typing import Any

from ..base.errors import LotgateError
from ..base.text import toml
from ..config.loading import Config
from ..plans.constants import Constants
from ..plans.kinds import restore
from ..plans.resolved import ResolvedPlan
from .store import Batch, Store


@dataclass(frozen=True)
class Plans:
    ids: dict[str, str]
    """For each plan's key in the run, the id under which the ledger has it."""
    earlier: dict[str, ResolvedPlan]
    names: dict[str, str]
    stored: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, store: Store, config: Config, kept: set[str]) -> "Plans":
        """`kept` are the ids that some lot keeps."""
        ids, earlier, names = {name: _id(name, config) for name in config.plans}, {}, {}
        stored = {entry["new"]["id"]: entry["new"] | {"as_of": entry["as_of"]} for entry in store.entries(None)}
        with store.damage():
            for id_ in sorted(kept - set(ids.values())):
                key = f"{stored[id_]['name']} ({stored[id_]['as_of'][:10]}, {id_[:6]})"
                ids[key], names[key], earlier[key] = (
                    id_,
                    stored[id_]["name"],
                    restore(Constants.from_dict(stored[id_]["constants"])),
                )
        return cls(ids, earlier, names, stored)

    def check_unit(self, unit: str | None) -> None:
        for other in {one["time_unit"] for one in self.stored.values()} - {None, unit} if unit else ():
            raise LotgateError(
                f"the ledger's times are in {other}, and this run's are in {unit}. Under [input], set "
                f"time_unit = {toml(other)}; or start another ledger."
            )

    def record(self, key: str, config: Config, unit: str | None, batch: Batch) -> None:
        """A plan is written down when a lot is first seen under it."""
        if (id_ := self.ids[key]) not in self.stored:
            self.stored[id_] = {
                "id": id_,
                "name": key,
                "constants": config.plans[key].constants.to_dict(),
                "time_unit": unit,
            }
            batch.add("plan", None, {}, self.stored[id_])


def _id(name: str, config: Config) -> str:
    """From the keys that were written, less those that move no verdict."""
    table = {key: value for key, value in config.plan_tables[name].items() if key not in ("lots", "usual_life")}
    limits = config.plans[name].constants.to_dict()["limits"]
    return hashlib.sha256(toml([name, sorted(table.items()), limits]).encode()).hexdigest()[:16]
