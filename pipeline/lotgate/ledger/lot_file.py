"""One lot's entries: read from their rows in either version, added to, and summed up in a row of the cache."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Any

import sqlalchemy as sa

from .disposition import STOPPED, Outcome, judge
from .facts import Entry, Fact, Seen, Sighting
from .notes import note_of
from .profiles import profile_rows
from .standing import Standing
from .store import Batch, Change, Store, system_user
from .tables import ENTRIES, EntryRow, LotRow, dumps, escaped, key_of, unescaped
from .version_1 import Upgrade
from .version_2 import MARK, NOTHING_SEEN, load_facts, store_facts

_LOTS_AT_A_TIME = 5_000


@dataclass
class LotFile:
    key: str
    feed: str
    name: str
    entries: list[Entry] = field(default_factory=list)
    verdict: str | None = None
    """As the ledger last gave it."""
    last_sighting: Sighting = NOTHING_SEEN
    _judged: tuple[Standing, Outcome] | None = None

    @classmethod
    def blank(cls, feed: str, name: str) -> "LotFile":
        return cls(key_of(feed, name), feed, name)

    @classmethod
    def read(cls, rows: Sequence[EntryRow], store: Store) -> "LotFile":
        key = str(rows[0].lot)
        lot, upgrade, told = cls(key, "", key), Upgrade(), None
        with store.damage():
            for row in rows:
                new = json.loads(row.new)
                told, lot.verdict = new.get("disposition", told), new.get("verdict", lot.verdict)
                if is_version_2(new):
                    lot.feed, lot.name = new.get("feed", lot.feed), new.get("lot", lot.name)
                    facts = load_facts(new, lot.last_sighting, partial(_earlier_entries, store, row.number))
                    by, user, reason = signature_of(row, new)
                    lot._keep(Entry(facts, row.number, row.as_of, row.action, by, user, reason, told))
                else:
                    facts = upgrade.facts_of(row.action, row.as_of, new)
                    as_of = min(row.as_of, row.time) if row.action == "audit" else row.as_of
                    signed = (row.name, row.account, row.reason)
                    lot.entries.append(Entry(facts, row.number, as_of, row.action, *signed, told, upgrade.outcome))
        return lot

    def _keep(self, entry: Entry) -> None:
        self.entries.append(entry)
        for fact in entry.facts:
            if isinstance(fact, Seen):
                self.last_sighting = fact.sighting

    @property
    def standing(self) -> Standing:
        return self._judgement()[0] if self.entries else Standing()

    @property
    def outcome(self) -> Outcome:
        return self._judgement()[1]

    def _judgement(self) -> tuple[Standing, Outcome]:
        self._judged = self._judged or judge(self.entries)
        return self._judged

    def add(
        self,
        batch: Batch,
        facts: Sequence[Fact],
        action: str = "audit",
        by: str | None = None,
        reason: str | None = None,
    ) -> None:
        """Add an entry with these facts, and with whatever they change in what the ledger tells."""
        entry = Entry(tuple(facts), batch.next_number, batch.as_of, action, by, system_user(), reason)
        told = self.entries[-1].told if self.entries else None
        last_why = self.outcome.why if told in STOPPED else None
        standing, outcome = self._judged = judge([*self.entries, entry])
        verdict = _verdict_shown(standing)

        old: dict[str, Any] = {}
        new = store_facts(facts, self.last_sighting)
        if not self.entries:
            new |= {"lot": self.name, "feed": self.feed}
        if verdict != self.verdict:
            old["verdict"], new["verdict"] = self.verdict, verdict
        if outcome.disposition != told:
            old["disposition"], new["disposition"] = told, outcome.disposition
        is_news = outcome.disposition != told or action != "audit" or last_why != outcome.why
        if outcome.why and is_news:
            new["why"] = outcome.why
        batch.add(action, new, {name: value for name, value in old.items() if value}, self.key, by, reason)
        if outcome.disposition != told:
            batch.changes.append(Change(entry.number, self.name, told, outcome.disposition, verdict, outcome.why))
        self.verdict = verdict
        self._keep(replace(entry, told=outcome.disposition))

    @property
    def changes(self) -> list[Entry]:
        """The entries that changed its disposition."""
        return [next(same) for _, same in groupby(self.entries, lambda entry: entry.told)]

    def cache(self, batch: Batch, fingerprint: int | None = None) -> None:
        """Put what its entries now add up to in the batch."""
        batch.lots[self.key] = self._row(fingerprint)
        batch.profiles[self.key] = list(profile_rows(self.key, self.feed, self.name, self.entries, self._judgement()))

    def _row(self, fingerprint: int | None) -> LotRow:
        standing, changes = self.standing, self.changes
        note = note_of(standing, self.outcome, changes)
        return LotRow(
            lot=self.key,
            feed=escaped(self.feed),
            name=escaped(self.name),
            verdict=str(self.verdict),
            disposition=self.outcome.disposition,
            since=changes[-1].as_of,
            change=changes[-1].number,
            plan=standing.plan,
            grown=standing.grown,
            note=dumps(note) if note else None,
            fingerprint=fingerprint,
        )


def _verdict_shown(standing: Standing) -> str:
    if standing.stranger and standing.stranger.is_present:
        return standing.stranger.sightings[-1].verdict
    return standing.verdict or (standing.latest.verdict if standing.latest else "invalid")


def is_version_2(new: dict[str, Any]) -> bool:
    return MARK.items() <= new.items()


def signature_of(row: EntryRow, new: dict[str, Any]) -> tuple[str | None, str, str | None]:
    """Return the reviewer's name, the system's user and the reason, as they were typed."""
    decode: Callable[[str], str] = unescaped if is_version_2(new) else str
    return row.name and decode(row.name), decode(row.account), row.reason and decode(row.reason)


def _earlier_entries(store: Store, number: int, key: str) -> tuple[Entry, ...]:
    """Return the entries of a mistyped name up to its rename, which is the entry before the one with this number."""
    rows = list(store.entries(ENTRIES.c.lot == key, ENTRIES.c.number < number - 1))
    return tuple(LotFile.read(rows, store).entries)


def read_lots(store: Store, keys: Sequence[str]) -> dict[str, LotFile]:
    return {key: LotFile.read(rows, store) for key, rows in store.entries_by_lot(keys).items()}


def rebuilt_cache(store: Store) -> Batch:
    """Return a batch with no entries, and the cache's rows for every lot that the entries name."""
    batch = Batch(store.head(), as_of="")
    keys = [key for key in store.connection.scalars(sa.select(ENTRIES.c.lot).distinct()) if key is not None]
    for first in range(0, len(keys), _LOTS_AT_A_TIME):
        for lot in read_lots(store, keys[first : first + _LOTS_AT_A_TIME]).values():
            lot.cache(batch)
    return batch
