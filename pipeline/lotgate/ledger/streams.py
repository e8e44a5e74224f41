"""Each stream as the ledger stores it. These keys are in users' ledgers, and never change.

An entry `stream` holds a stream's counts after a night that moved them. An entry `inspection` is a change of level.
"""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import sqlalchemy as sa

from ..decide.switching import Stream, Switch
from .store import Batch, Store
from .tables import ENTRIES


class StreamKey(NamedTuple):
    group: str
    plan: str
    """Its name."""


@dataclass(frozen=True)
class StreamFile:
    stream: Stream
    spells: int = 0
    """How many it has opened."""
    since: str | None = None
    cause: str | None = None
    """This and `since` are of its last change of level."""


def read_streams(store: Store, feed: str) -> dict[StreamKey, StreamFile]:
    """Return each stream as its last entry left it. `old` names the stream, so the database can find that entry."""
    is_stream = (ENTRIES.c.lot.is_(None), ENTRIES.c.action == "stream")
    latest = sa.select(sa.func.max(ENTRIES.c.number)).where(*is_stream).group_by(ENTRIES.c.old)
    streams = {}
    with store.damage():
        for entry in store.entries(ENTRIES.c.number.in_(latest)):
            named = json.loads(entry.old)
            if named["feed"] == feed:
                streams[StreamKey(named["group"], named["plan"])] = _load(json.loads(entry.new))
    return streams


def write_stream(batch: Batch, feed: str, key: StreamKey, file: StreamFile, switches: list[Switch]) -> None:
    named = {"feed": feed, "group": key.group, "plan": key.plan}
    for old_level, level, cause in switches:
        batch.add("inspection", named | {"level": level}, {"level": old_level}, reason=cause)
    batch.add("stream", _store(file), named)


def _store(file: StreamFile) -> dict[str, Any]:
    stream = file.stream
    return {
        "plan_id": stream.plan,
        "level": stream.level,
        "accepts": stream.accepts,
        "recent": list(stream.recent),
        "started": stream.started,
        "running": sorted(stream.running),
        "waiting": {lot: sorted(awaited) for lot, awaited in stream.waiting.items()},
        "spells": file.spells,
        "since": file.since,
        "cause": file.cause,
    }


def _load(stored: dict[str, Any]) -> StreamFile:
    stream = Stream(
        plan=stored["plan_id"],
        level=stored["level"],
        accepts=stored["accepts"],
        recent=tuple(stored["recent"]),
        started=stored["started"],
        running=frozenset(stored["running"]),
        waiting={lot: frozenset(awaited) for lot, awaited in stored["waiting"].items()},
    )
    return StreamFile(stream, stored["spells"], stored["since"], stored["cause"])
