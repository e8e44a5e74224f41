"""One audit with a ledger: recall the past, add what tonight shows, and gather what the report must tell."""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..base.errors import LotgateError
from ..base.memory import Memory
from ..decide.decisions import Decisions
from ..job import Job
from ..stats.arrays import Array
from .access import Access
from .departed import departed_lots
from .facts import Entry
from .identity import check_id, is_replaced
from .known_lots import KnownLots
from .lot_file import read_lots
from .morning import Morning
from .namesakes import Namesakes, check_spelling, earlier_feed
from .opening import reading, writing
from .plans import Plans
from .runs import Calendar, earlier_changes, runs_of, told_through
from .sightings import Sightings
from .snapshot import LedgerSnapshot
from .store import Batch, Store, id_of, stamp
from .streams import read_streams
from .switchboard import Switchboard, orders_in
from .tables import RUNS, RunRow, escaped, key_of
from .tonights_streams import TonightsStreams, has_switching
from .visits import Visits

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
        self._switchboard = Switchboard()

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
        self._orders = orders_in(self._known.notes) | self._switchboard.new_orders
        memory = Memory.of(*self._pins(), self._plans.names, self._known.notes, self._orders)
        return job.with_memory(memory, self._plans.earlier)

    def _pins(self) -> tuple[pa.Array, Array]:
        """Return the lots that keep a plan or start tightened, and each one's place among the plans."""
        lots, places = self._known.pins(list(self._plans.ids.values()))
        tightened, keys = self._switchboard.tightened_plans, list(self._plans.ids)
        lots = pa.concat_arrays([lots, pa.array(list(tightened), pa.string())])
        return lots, np.append(places, [keys.index(plan) for plan in tightened.values()]).astype(int)

    def departed_from(self, lots: pa.Table) -> pa.Table:
        keys = self._known.keys_of(lots["lot"].filter(lots["seen_in_log"]), self._job.config.input.merge_lots)
        self._departed = departed_lots(self._store, self._known, self._plans, keys)
        return self._departed

    def lock(self) -> bool:
        if self._access.is_dry_run:
            return False
        self._connections.close()
        self._store = self._connections.enter_context(writing(self._access.place, may_be_absent=True))
        return self._store.head() != self._batch.head

    def switch(self, decisions: Decisions) -> bool:
        files = read_streams(self._store, self._feed)
        if not files and not has_switching(self._plans):
            return False
        calendar, tonight = self._calendar(), Entry((), self._batch.next_number, self._batch.as_of)
        is_dated = self._job.as_of is not None
        streams = TonightsStreams(files, decisions.lots, self._plans, self._known, calendar, tonight, is_dated)
        return self._switchboard.consider(streams, self._visits_for(decisions, calendar), self._orders)

    def apply(self, decisions: Decisions) -> LedgerSnapshot:
        store, batch, job, known = self._store, self._batch, self._job, self._known
        self._plans.check_unit(decisions.manifest.time_unit)
        head_before, runs = batch.head, runs_of(store, self._feed)
        calendar = Calendar(runs, batch.as_of, batch.time)
        self._record_the_ledger()
        self._plans.record(decisions.manifest.time_unit, batch)

        visits = self._visits_for(decisions, calendar)
        self._record_lots(visits)
        self._switchboard.write(batch, self._feed)

        lots_now = known.rows | batch.lots
        as_of = batch.as_of if job.as_of else None
        changes = earlier_changes(store, runs, as_of, lots_now if known.rows else {})
        changes += batch.changes
        ledger_id = store.id() or (None if self._access.is_dry_run else id_of(batch.entries[0]))
        morning = Morning(store, job, decisions, self._plans, known, batch.lots, visits.keys, self._behind)
        snapshot = morning.snapshot(changes, runs, calendar)
        snapshot = replace(
            snapshot,
            earlier_feed=earlier_feed(store, self._feed, self._config_file()),
            departed=self._departed.to_pydict() if len(self._departed) else {},
            orders=self._orders,
            streams=self._switchboard.announcements(),
        )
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

    def _visits_for(self, decisions: Decisions, calendar: Calendar) -> Visits:
        merge = self._job.config.input.merge_lots
        sightings, keys = Sightings(decisions, self._plans, merge), self._known.keys_of(decisions.lots["lot"], merge)
        namesakes = Namesakes(self._store, self._feed, self._config_file())
        return Visits(self._store, self._feed, self._known, sightings, keys, calendar, namesakes)

    def _calendar(self) -> Calendar:
        return Calendar(runs_of(self._store, self._feed), self._batch.as_of, self._batch.time)

    def _record_lots(self, visits: Visits) -> None:
        """A lot's facts from the logs and from switching share one entry, so that nothing is told in between."""
        inspected = dict(self._switchboard.found.facts)
        for lot, _, _, news, fingerprint in visits:
            facts = [*news.facts, inspected.pop(lot.name)] if lot.name in inspected else news.facts
            if facts:
                lot.add(self._batch, facts)
            if news.is_behind:
                self._behind.add(lot.key)
            if facts or not news.is_behind:
                lot.cache(self._batch, fingerprint)
        for lot in read_lots(self._store, [key_of(self._feed, name) for name in inspected]).values():
            lot.add(self._batch, [inspected[lot.name]])
            lot.cache(self._batch)
