"""What a report took from the ledger. It is stored whole, so that `verify` needs no ledger."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..base.memory import Memory
from ..job import Job
from ..plans.constants import Constants
from ..plans.kinds import restore


@dataclass(frozen=True)
class LedgerSnapshot:
    head: list[Any]
    """The number and the hash of the ledger's last entry."""
    pins: dict[str, list[str]]
    """The lots that keep each plan."""
    names: dict[str, str]
    notes: dict[str, dict[str, Any]]
    """For each lot that has a past worth telling."""
    stale: dict[str, str]
    feed_stale: str | None
    changes: list[dict[str, Any]]
    option: str
    """How a command names this ledger, with no password."""
    location: str | None
    """Where it is, if that can be said without one."""

    def to_stored(self) -> dict[str, Any]:
        """Return the content of ledger.json. These names are in users' reports, and never change."""
        return {
            "head": self.head,
            "pins": self.pins,
            "names": self.names,
            "notes": self.notes,
            "stale": self.stale,
            "feed_stale": self.feed_stale,
            "changes": self.changes,
            "option": self.option,
            "location": self.location,
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "LedgerSnapshot":
        return cls(
            head=stored["head"],
            pins=stored["pins"],
            names=stored["names"],
            notes=stored["notes"],
            stale=stored["stale"],
            feed_stale=stored["feed_stale"],
            changes=stored["changes"],
            option=stored["option"],
            location=stored["location"],
        )

    def recalled(self, job: Job, plans: dict[str, dict[str, Any]]) -> Job:
        """The job as it was on that night."""
        earlier = {key: restore(Constants.from_dict(plans[key])) for key in self.names}
        keys = [*job.config.plans, *earlier]
        lots = pa.array([lot for own in self.pins.values() for lot in own], pa.string())
        places = np.repeat([keys.index(key) for key in self.pins], [len(own) for own in self.pins.values()])
        reviews = {lot: note["reviews"] for lot, note in self.notes.items() if "reviews" in note}
        return job.with_memory(Memory(lots, places, self.names, reviews), earlier)
