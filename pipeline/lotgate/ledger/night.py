"""One audit with a ledger: recall the past, add what tonight shows, and gather what the report must tell.

Only the lots whose fingerprint differs are looked at one by one, so a night costs little more than its changes.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from ..base.errors import LotgateError
from ..base.memory import Memory
from ..decide.decisions import Decisions
from ..job import Job
from .access import Access
from .identity import check_id, is_replaced
from .known_lots import KnownLots
from .lot_file import LotFile, read_lots
from .morning import Morning
from .namesakes import Namesakes, check_spelling, earlier_feed
from .old_names import OldNames
from .opening import reading, writing
from .plans import Plans
from .recording import Tonight, news_of
from .runs import Calendar, change_in, earlier_changes, runs_of, told_through
from .sightings import Sightings
from .snapshot import LedgerSnapshot
from .store import Batch, Store, id_of, stamp
from .tables import RUNS, RunRow, escaped

_LOTS_AT_A_TIME = 5_000
_FIRST_YEAR = 1970


@contextmanager
def open_night(access: Access) -> Iterator["Night"]:
    with ExitStack() as connections:
        yield Night(access, connections)


class Night:
    def __init__(self, access: Access, connections: ExitStack) -> None:
        self._access, self._connections = access, connections
        self._store: Store = connections.enter_context(reading(access.place, may_be_absent=True))
        self._behind: set[str] = set()
        self._run: RunRow | None = None

    def recall(self, job: Job) -> Job:
        if job.moment.year < _FIRST_YEAR:
            raise LotgateError(f"as-of {stamp(job.moment)[:10]} is before {_FIRST_YEAR}. Correct the date.")
        store, keys = self._store, job.config.keys.ledger
        check_id(store, keys.id)
        self._is_replaced = is_replaced(store, self._access)
        self._job, self._feed = job, keys.feed or ""
        check_spelling(store, self._feed)
        self._batch = Batch(store.head(), stamp(job.moment), stamp(job.now))
        self._known = KnownLots(store, self._feed)
        self._plans = Plans.of(store, job.config, self._feed, self._known.plan_ids)
        lots, places = self._known.pins(list(self._plans.ids.values()))
        memory = Memory.of(lots, places, self._plans.names, self._known.notes)
        return job.with_memory(memory, self._plans.earlier)

    def lock(self) -> bool:
        if self._access.is_dry_run:
            return False
        self._connections.close()
        self._store = self._connections.enter_context(writing(self._access.place, may_be_absent=True))
        return self._store.head() != self._batch.head

    def apply(self, decisions: Decisions) -> LedgerSnapshot:
        store, batch, job, known = self._store, self._batch, self._job, self._known
        self._plans.check_unit(decisions.manifest.time_unit)
        head_before, runs = batch.head, runs_of(store, self._feed)
        calendar = Calendar(runs, batch.as_of, batch.time)
        self._record_the_ledger()
        self._plans.record(decisions.manifest.time_unit, batch)

        sightings = Sightings(decisions, self._plans, job.config.input.merge_lots)
        keys = known.keys_of(decisions.lots["lot"], job.config.input.merge_lots)
        self._old_names = OldNames(known.notes, sightings, partial(self._is_behind, keys, calendar))
        known.look_afresh_at(self._old_names.right_names)
        self._record_lots(sightings, keys, calendar)
        self._record_absent_lots(sightings, keys, calendar)

        lots_now = known.rows | batch.lots
        as_of = batch.as_of if job.as_of else None
        changes = earlier_changes(store, runs, as_of, lots_now if known.rows else {})
        changes += filter(None, (change_in(entry, lots_now[entry.lot]) for entry in batch.entries if entry.lot))
        ledger_id = store.id() or (None if self._access.is_dry_run else id_of(batch.entries[0]))
        morning = Morning(store, job, decisions, self._plans, known, batch.lots, keys, self._behind)
        snapshot = morning.snapshot(changes, runs, calendar)
        snapshot = replace(snapshot, earlier_feed=earlier_feed(store, self._feed, self._config_file()))
        if self._access.is_dry_run:
            return replace(snapshot, head=list(head_before), id=ledger_id, is_dry_run=True)
        store.append(batch)
        self._record_the_run(runs, as_of)
        return replace(snapshot, head=list(batch.head), id=ledger_id, is_replaced=self._is_replaced)

    def commit(self) -> None:
        if not self._access.is_dry_run:
            self._store.commit()

    def finish(self) -> None:
        """If this fails, the next run only tells the same changes again."""
        if self._run:
            with suppress(LotgateError), self._store.database.errors(""):
                self._store.connection.execute(RUNS.update().where(RUNS.c.number == self._run.number), {"finished": 1})
                self._store.commit()

    def _record_the_ledger(self) -> None:
        if not self._batch.head.number:
            self._batch.add("start", {"nonce": secrets.token_hex(16)})
        if self._is_replaced and (anchor := self._access.last_report):
            self._batch.add("new-ledger", {"in_place_of": anchor.ledger_id, "entry": [anchor.number, anchor.hash]})

    def _record_the_run(self, runs: list[RunRow], as_of: str | None) -> None:
        self._run = RunRow(
            number=max((run.number for run in self._store.runs()), default=0) + 1,
            feed=escaped(self._feed),
            time=self._batch.time,
            as_of=as_of,
            config=self._config_file(),
            plans=self._plans.signature,
            told_after=told_through(runs),
            told_through=self._batch.head.number,
            finished=0,
        )
        self._store.insert(RUNS, [self._run])

    def _config_file(self) -> str | None:
        path = self._job.config.path
        return path and escaped(os.path.realpath(path))

    def _record_lots(self, sightings: Sightings, keys: pa.Array, calendar: Calendar) -> None:
        fingerprints = sightings.fingerprints()
        changed = np.flatnonzero(self._known.differs(keys, fingerprints))
        namesakes = Namesakes(self._store, self._feed, self._config_file())
        for first in range(0, len(changed), _LOTS_AT_A_TIME):
            places = changed[first : first + _LOTS_AT_A_TIME]
            known_keys = keys.take(places).to_pylist()
            names = sightings.table["lot"].take(places).to_pylist()
            lots = read_lots(self._store, [key for key in known_keys if key])
            rows = zip(known_keys, names, sightings.at(places), fingerprints[places].tolist(), strict=True)
            for key, name, tonight, fingerprint in rows:
                if key is None:
                    tonight = replace(tonight, namesake_feed=namesakes.feed_of(name, tonight.sighting))
                self._record(lots[key] if key else LotFile.blank(self._feed, name), tonight, fingerprint, calendar)

    def _record_absent_lots(self, sightings: Sightings, keys: pa.Array, calendar: Calendar) -> None:
        fingerprint, tonight = sightings.fingerprint_of_absent, Tonight(has_record=sightings.has_record)
        absent = self._known.absent(keys, fingerprint)
        for first in range(0, len(absent), _LOTS_AT_A_TIME):
            for lot in read_lots(self._store, absent[first : first + _LOTS_AT_A_TIME]).values():
                self._record(lot, tonight, fingerprint, calendar)

    def _is_behind(self, keys: pa.Array, calendar: Calendar, place: int, tonight: Tonight) -> bool:
        key = keys[place].as_py()
        return key is not None and news_of(read_lots(self._store, [key])[key], tonight, calendar).is_behind

    def _record(self, lot: LotFile, tonight: Tonight, fingerprint: int, calendar: Calendar) -> None:
        has_old_name = self._old_names.has(lot.name)
        if has_old_name:
            tonight = self._old_names.added_to(lot.name, tonight)
        news = news_of(lot, tonight, calendar)
        if news.facts:
            lot.add(self._batch, news.facts)
        if news.is_behind:
            self._behind.add(lot.key)
        if news.facts or not news.is_behind:
            lot.cache(self._batch, None if news.is_behind or has_old_name else fingerprint)
