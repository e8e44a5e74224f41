"""One audit with a ledger: recall the past, decide, hold tonight against it, and write down what changed.

Only the lots whose `print` differs are looked at one by one, so a night costs little more than its changes.
"""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.failures import failures_of
from ..base.lot_names import fold
from ..base.memory import Memory
from ..base.tables.cells import distinct, mask, text_hashes
from ..base.text import shell_word
from ..decide.decisions import Decisions
from ..job import Job
from ..plans.claim import claim_of
from ..stats.arrays import Array
from .past import conflicts, count, has_grown
from .plans import Plans
from .snapshot import LedgerSnapshot
from .state import CLOSING, OPEN, Past, State
from .store import Batch, Known, Store, dumps, opened, stamp
from .telling import earlier_attempts

_PRINTED = ("verdict", "verdict_as_logged", "plan_id", "recorded", "decided", "decided_by", "decided_reason", "doubts")
_GONE = "It was {disposition} in the ledger, and no log has it now. Restore its log; or scrap, waive or retest it."


@contextmanager
def open_night(place: str) -> Iterator["Night"]:
    with opened(place, may_create=True) as store:
        yield Night(store)


class Night:
    def __init__(self, store: Store) -> None:
        self.store = store

    def lock(self) -> bool:
        self.store.lock()
        return self.store.head() != self.batch.head

    def commit(self) -> None:
        self.store.commit()

    def recall(self, job: Job) -> Job:
        store = self.store
        self.batch = Batch(store.head(), stamp(job.moment), stamp(job.now))
        names = ("lot", "plan", "print", "disposition", "grown")
        columns = list(zip(*store.lots(*names), strict=True)) or [()] * len(names)
        self.known = pa.table(
            {
                name: pa.array(own, pa.int64() if name == "print" else pa.string())
                for name, own in zip(names, columns, strict=True)
            }
        )
        self.states = store.states()
        pinned = self.known.select(["lot", "plan"]).drop_null()
        self.plans = Plans.of(store, job.config, set(pc.unique(pinned["plan"]).to_pylist()))
        places = pc.index_in(pinned["plan"], pa.array(list(self.plans.ids.values()))).to_numpy()
        reviews = {lot: known.state.reviews for lot, known in self.states.items() if known.state.reviews}
        memory = Memory(pinned["lot"].combine_chunks(), places, self.plans.names, reviews)
        self.job = job.with_memory(memory, self.plans.earlier)
        self.config = self.job.config
        self.changes: list[dict[str, Any]] = []
        return self.job

    def apply(self, decisions: Decisions) -> LedgerSnapshot:
        self.plans.check_unit(unit := decisions.manifest.time_unit)
        lots, merge = self._tonight(decisions.lots), self.config.input.merge_lots
        place = pc.index_in(fold(lots["lot"].combine_chunks(), merge), fold(self.known["lot"].combine_chunks(), merge))
        known = self.known.take(place)
        is_absent = ~mask(lots["in_log"]) & mask(place.is_valid())
        is_there = np.zeros(len(self.known), bool)
        is_there[place.filter(~is_absent).drop_null().to_numpy()] = True
        gone = self.known.filter(~is_there & mask(pc.is_in(self.known["disposition"], pa.array(OPEN))))[
            "lot"
        ].to_pylist()
        is_new = ~mask(pc.equal(known["print"], lots["print"])) & (~is_absent | mask(lots["decided"].is_valid()))
        changed = lots.append_column("name", pc.coalesce(known["lot"], lots["lot"])).filter(is_new)
        # A lot that only the lots file still has keeps its disposition.
        wanted = [*changed["name"].to_pylist(), *gone, *known.filter(is_absent)["lot"].to_pylist()]
        self.states |= self.store.states(
            [name for name in wanted if name not in self.states] if len(self.known) else []
        )
        for name in gone:
            if not (state := replace(self.states[name].state)).conflict or not state.is_gone:
                state.is_gone, state.print = True, None
                state.conflict = state.conflict or _GONE.format(
                    disposition="on test" if state.disposition == "testing" else "on hold"
                )
                state.settle(self.batch.as_of)
                self._write(name, state, state.conflict)
        for batch in changed.to_batches(10_000):
            for lot in batch.to_pylist():
                if lot["plan_key"]:
                    self.plans.record(lot["plan_key"], self.config, unit, self.batch)
                self._write(lot["name"], self._updated(lot), lot["reason"])
        self.store.append(self.batch)
        return self._taken(known, is_absent)

    def _tonight(self, lots: pa.Table) -> pa.Table:
        lots = lots.select([name for name in lots.column_names if name in _USED or name.startswith("span_")])
        ids = pa.array(list(self.plans.ids.values())).take(
            pc.index_in(lots["plan_key"], pa.array(list(self.plans.ids)))
        )
        lots = lots.append_column("plan_id", ids)
        prints = lots["whole_fingerprint"].to_numpy().view(np.uint64)
        for name in _PRINTED:
            codes, text = distinct(lots[name])
            prints = prints * np.uint64(0x9E3779B97F4A7C15) + text_hashes(text)[codes]
        return lots.append_column("print", [prints.view(np.int64)])

    def _updated(self, lot: dict[str, Any]) -> State:
        before = self.states.get(lot["name"])
        state, when = replace(before.state) if before else State(), self.batch.as_of
        if lot["in_log"] or not before:
            was_released = state.disposition == "release"
            state.verdict, state.is_gone, state.doubts = (
                lot["verdict"],
                False,
                lot["doubts"] and json.loads(lot["doubts"]),
            )
            state.verdict_as_logged = lot["verdict_as_logged"] if lot["excluded"] else None
            state.failures = lot["logged_failures"]
            if lot["span_time"] is not None:
                state.failures = count(new := _past_of(lot))
                _hold_against_past(state, new, lot, was_released, when)
            if state.plan is None and lot["plan_key"]:
                state.plan, state.risk = (
                    lot["plan_id"],
                    round(1 - claim_of(self.config.plans[lot["plan_key"]], None).confidence, 9),
                )
        state.print, state.grown = lot["print"], state.grown or when
        if lot["is_listed"]:
            self._take_lots_file(state, lot)
        state.settle(when, lot["reason"])
        return state

    def _take_lots_file(self, state: State, lot: dict[str, Any]) -> None:
        action = next((action for action, word in CLOSING.items() if word == lot["decided"]), None)
        state.recorded = "hold" if lot["decided"] == "hold" else None if action else lot["recorded"]
        said = {"action": action, "by": lot["decided_by"], "reason": lot["decided_reason"]}
        if not action:
            state.listed = None
        elif not said.items() <= (state.listed or {}).items():
            if action == "waive":
                state.accept_pending()
            state.listed = said | {
                "number": self.batch.head.number + 1,
                "time": self.batch.as_of,
                "failures": state.counted_failures,
            }

    def _write(self, name: str, state: State, reason: str) -> None:
        before = self.states.get(name)
        if before and before.state.print is not None and replace(state, print=before.state.print) == before.state:
            return  # Only a column that decides nothing has changed.
        if before and state == before.state:
            return
        self.batch.change("audit", name, before, state)
        self.states[name] = Known(state, self.batch.rows[-1]["change"])
        if not before or before.state.disposition != state.disposition:
            old = before.state.disposition if before else None
            change = {
                "change": self.batch.head.number,
                "lot": name,
                "old_disposition": old,
                "disposition": state.disposition,
            }
            self.changes.append(change | {"verdict": state.verdict, "reason": state.why or reason})

    def _taken(self, known: pa.Table, is_absent: Array) -> LedgerSnapshot:
        # Where the config would now choose another plan, `verify` must be told which one each lot kept.
        kept = known.select(["lot", "plan"]).drop_null()
        keys = {id_: key for key, id_ in self.plans.ids.items()}
        pins = {
            keys[id_]: kept.filter(pc.field("plan") == id_)["lot"].to_pylist()
            for id_ in pc.unique(kept["plan"]).to_pylist()
        }
        absent = set(known.filter(is_absent)["lot"].to_pylist())
        notes = {
            name: note_for(known.state)
            for name, known in self.states.items()
            if known.state.is_noted or len(known.state.trail) > 1 or name in absent
        }
        for name, attempts in earlier_attempts(self.states).items():
            notes[name] = notes.get(name, {}) | {"attempts": attempts}
        stale, is_feed_stale = self._stale()
        return LedgerSnapshot(
            head=list(self.batch.head),
            pins=pins,
            names=self.plans.names,
            notes=notes,
            stale=stale,
            feed_stale=is_feed_stale,
            changes=self.changes,
            option=self._option(),
            location=self.store.database.location,
        )

    def _option(self) -> str:
        database, keys = self.store.database, self.config.keys.ledger
        if database.location:
            return f"--ledger {shell_word(database.name)}"
        return (
            f"--config {shell_word(self.config.path)}"
            if self.config.path and (keys.url or keys.url_env)
            else '--ledger "$LEDGER_URL"'
        )

    def _stale(self) -> tuple[dict[str, str], str | None]:
        """The running lots whose logs have stood still for too long, and since when all the logs have, if they have."""
        if (seconds := self.config.keys.ledger.stale_seconds) is None:
            return {}, None
        limit = stamp(self.job.moment - timedelta(seconds=seconds))
        running = self.known.filter((pc.field("disposition") == "testing") & (pc.field("grown") < limit)).select(
            ["lot", "grown"]
        )
        stale = dict(zip(*running.to_pydict().values(), strict=True))
        for name, (state, _) in self.states.items():
            if state.disposition != "testing" or (state.grown or "") >= limit:
                stale.pop(name, None)
        latest = max([pc.max(self.known["grown"]).as_py() or "", *(row["grown"] or "" for row in self.batch.rows)])
        return stale, latest if latest < limit else None


_USED = (
    *_PRINTED,
    *("lot", "reason", "plan_key", "excluded", "acceleration", "all_units", "is_final", "whole_fingerprint"),
    *("logged_failures", "in_log", "is_listed"),
)


def _past_of(lot: dict[str, Any]) -> Past:
    """Life is time on test, so that it does not depend on the plan."""
    size = len(lot["span_time"])
    starts, bounds = lot["span_start"] or [0.0] * size, lot["span_last_good"] or [math.nan] * size
    spans = list(zip(lot["span_count"], starts, bounds, lot["span_time"], strict=True))
    least = math.fsum(units * ((time if math.isnan(bound) else bound) - start) for units, start, bound, time in spans)
    most = math.fsum(units * (time - start) for units, start, _, time in spans)
    is_final = lot["is_final"] and lot["verdict_as_logged"] in ("accept", "reject")
    return {
        "failures": sorted((list(one) for one in failures_of(lot).values()), key=dumps),
        "life": [least, most],
        "units": lot["all_units"],
        "acceleration": lot["acceleration"],
        "final": lot["verdict_as_logged"] if is_final else None,
    }


def _hold_against_past(state: State, new: Past, lot: dict[str, Any], was_released: bool, when: str) -> None:
    old, latest = state.past, state.pending or state.past
    if latest is None or has_grown(latest, new):
        state.grown = when
    if old and (found := conflicts(old, new, lot["verdict_as_logged"])):
        is_late = was_released and lot["verdict"] != "accept" and count(new) > count(old)
        state.is_late |= is_late
        opening = (
            "It was released, and a failure that was logged late would have stopped that."
            if state.is_late
            else "Its history changed."
        )
        state.conflict = " ".join([opening, *found])
    if state.conflict:  # It stands even if the log is put back, until a person has seen it.
        state.pending = new
    else:
        state.past = new | {"final": new["final"] or (old and old["final"])}


def note_for(state: State) -> dict[str, Any]:
    """What a report shows of a lot's past."""
    note = {name: getattr(state, name) for name in ("disposition", "why", "conflict", "is_late", "is_gone", "trail")}
    reviews = [
        {key: value for key, value in one.items() if key != "restores"}
        | ({"amended": one["restores"]["conflict"]} if "conflict" in one.get("restores", {}) else {})
        for one in state.reviews
    ]
    note |= {"reviews": reviews, "listed": state.listed, "has_doubts": bool(state.doubts)}
    return {name: value for name, value in note.items() if value}
