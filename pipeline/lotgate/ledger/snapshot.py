"""What a report took from the ledger. It is stored whole, so that `verify` needs no ledger."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..base.memory import Memory
from ..base.stages import Order
from ..base.text import plural
from ..job import Job
from ..plans.constants import Constants
from ..plans.kinds import restore

CHANGES = pa.schema(
    {"change": pa.int64()} | dict.fromkeys(("lot", "old_disposition", "disposition", "verdict", "reason"), pa.string())
)


class Announcement(NamedTuple):
    """How a stream's next lot is to be tested. These names are in users' reports, and never change."""

    group: str
    plan: str
    level: str
    next_level: str
    accepts: int
    """In a row, towards the next level."""
    reduced_to_come: int
    """The lots that may start reduced, before the next one that runs in full."""
    since: str | None
    cause: str | None
    """This and `since` are of its last change of level."""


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
    id: str | None = None
    feed: str | None = None
    earlier_feed: str | None = None
    """Set if the config ran under another feed last time."""
    plan_changes: list[str] = field(default_factory=list)
    """A sentence on each plan that lots keep, though the config has changed."""
    is_started: bool = False
    """Whether no run had finished on this ledger before."""
    is_first_run: bool = False
    """The same, for this feed and this version of the ledger."""
    is_replaced: bool = False
    is_dry_run: bool = False
    behind: int = 0
    """How many lots the ledger knows from a later night than this one."""
    departed: dict[str, list[Any]] = field(default_factory=dict)
    """The columns of the lots that have left the logs, and that their groups still count."""
    orders: dict[str, Order] = field(default_factory=dict)
    streams: list[Announcement] = field(default_factory=list)

    @cached_property
    def table_of_changes(self) -> pa.Table:
        return pa.Table.from_pylist(self.changes, CHANGES)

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
            "id": self.id,
            "feed": self.feed,
            "earlier_feed": self.earlier_feed,
            "plan_changes": self.plan_changes,
            "is_started": self.is_started,
            "is_first_run": self.is_first_run,
            "is_replaced": self.is_replaced,
            "is_dry_run": self.is_dry_run,
            "behind": self.behind,
            "departed": self.departed,
            "orders": self.orders,
            "streams": [stream._asdict() for stream in self.streams],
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
            # Release 0.3.0 wrote none of these.
            id=stored.get("id"),
            feed=stored.get("feed"),
            earlier_feed=stored.get("earlier_feed"),
            plan_changes=stored.get("plan_changes", []),
            is_started=stored.get("is_started", False),
            is_first_run=stored.get("is_first_run", False),
            is_replaced=stored.get("is_replaced", False),
            is_dry_run=stored.get("is_dry_run", False),
            behind=stored.get("behind", 0),
            departed=stored.get("departed", {}),
            orders={lot: Order(*order) for lot, order in stored.get("orders", {}).items()},
            streams=[Announcement(**stream) for stream in stored.get("streams", ())],
        )

    def recalled(self, job: Job, plans: dict[str, dict[str, Any]]) -> Job:
        """The job as it was on that night."""
        earlier = {key: restore(Constants.from_dict(plans[key])) for key in self.names}
        keys = [*job.config.plans, *earlier]
        lots = pa.array([lot for own in self.pins.values() for lot in own], pa.string())
        places = np.repeat([keys.index(key) for key in self.pins], [len(own) for own in self.pins.values()]).astype(int)
        return job.with_memory(Memory.of(lots, places, self.names, self.notes, self.orders), earlier)

    @property
    def is_shared(self) -> bool:
        return "--feed" in self.option.split()

    @property
    def opening_words(self) -> list[str]:
        """What a reader must know of the ledger itself, before anything about the lots."""
        sentences = []
        if self.is_dry_run:
            sentences.append("This is a dry run. It shows what would change, and has written nothing to the ledger.")
        verb = "would start" if self.is_dry_run else "starts"
        if self.is_started:
            sentences.append(f"This run {verb} a new ledger, which knows nothing of earlier nights or reviews.")
        elif self.is_replaced:
            sentences.append("This run goes on with a ledger that lacks what the last report saw.")
        elif self.is_first_run and self.feed:
            sentences.append(f"This run {verb} the feed {self.feed!r}, which has no earlier lots or reviews.")
        elif self.is_first_run and self.is_shared:
            sentences.append(
                "This config names no feed, and others of this ledger do. Its lots have no earlier reviews."
            )
        if self.earlier_feed is not None:
            before = f"the feed {self.earlier_feed!r}" if self.earlier_feed else "no feed"
            sentences.append(
                f"This config last ran with {before}. Those lots are no longer judged, so a late failure would not "
                "stop one that is released. If that is not meant, put `feed` back as it was."
            )
        if (self.is_first_run or self.is_replaced) and not self.is_dry_run:
            sentences.append(f'So that no other can take its place, add this under [ledger]: id = "{self.id}"')
        if self.behind:
            sentences.append(
                f"The ledger knows {plural(self.behind, 'lot')} from a later night. This run leaves those as they are."
            )
        return sentences
