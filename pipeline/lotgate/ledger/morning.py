"""Gather what a report takes from the ledger, once tonight's facts have been added."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold_name
from ..base.text import plural, shell_word, visible
from ..base.verdicts import TIGHTENED
from ..decide.decisions import Decisions
from ..job import Job
from .known_lots import KnownLots
from .notes import Note, earlier_attempts, own_part
from .plans import Plans
from .runs import Calendar
from .snapshot import LedgerSnapshot
from .stale import Staleness, staleness
from .store import Change, Store
from .tables import LotRow, RunRow, key_of, unescaped
from .without_ledger import first_dispositions

_MOST_NAMED = 20


@dataclass(frozen=True)
class Morning:
    store: Store
    job: Job
    decisions: Decisions
    plans: Plans
    known: KnownLots
    changed: dict[str, LotRow]
    known_keys: pa.Array
    """Row for row with the decisions. Null for a lot that is new tonight."""
    behind: set[str]

    @cached_property
    def _rows(self) -> dict[str, LotRow]:
        return self.known.rows | self.changed

    @cached_property
    def _tonight(self) -> list[LotRow]:
        """Row for row with the decisions."""
        keys, new = self.known_keys.to_pylist(), pc.indices_nonzero(self.known_keys.is_null())
        for place, name in zip(new.to_pylist(), self.decisions.lots["lot"].take(new).to_pylist(), strict=True):
            keys[place] = key_of(self.plans.feed, name)
        return [self._rows[key] for key in keys]

    @cached_property
    def _dispositions(self) -> pa.Array:
        return pa.array([row.disposition for row in self._tonight], pa.string())

    def snapshot(self, changes: Sequence[Change], runs: Sequence[RunRow], calendar: Calendar) -> LedgerSnapshot:
        stale = self._stale(calendar)
        return LedgerSnapshot(
            head=[],
            pins=self._pins(),
            names=self.plans.names,
            notes=self._notes(),
            stale=stale.lots,
            feed_stale=stale.feed,
            changes=self._with_reasons(changes),
            option=self._option(),
            location=self.store.database.location,
            feed=self.plans.feed or None,
            plan_changes=self._plan_changes(runs),
            is_started=not any(run.finished for run in self.store.runs()),
            is_first_run=not any(run.finished and run.time for run in runs),
            behind=len(self.behind),
        )

    def _pins(self) -> dict[str, list[str]]:
        """Return the lots that keep a plan which the config would not give them, since `verify` must know."""
        lots = self.decisions.lots
        is_pinned = pc.invert(pc.equal(lots["plan_key"], lots["seen_config_plan"]).fill_null(False))
        pinned = lots.select(["lot", "plan_key"]).filter(is_pinned).drop_null()
        grouped = pinned.group_by("plan_key", use_threads=False).aggregate([("lot", "list")])
        return dict(zip(grouped["plan_key"].to_pylist(), grouped["lot_list"].to_pylist(), strict=True))

    def _notes(self) -> dict[str, Note]:
        """Return a note on each lot that has a past worth telling, or a disposition that rests on its past."""
        notes = dict(self.known.notes)
        for row in self.changed.values():
            notes.pop(unescaped(row.name), None)
            if row.note:
                notes[unescaped(row.name)] = json.loads(row.note)
        verdicts = {unescaped(row.name): row.verdict for row in self._rows.values() if row.note}
        attempts = earlier_attempts(notes, verdicts)
        notes = {name: own_part(note) for name, note in notes.items()}

        differs = pc.not_equal(self._dispositions, first_dispositions(self.decisions.lots))
        for place in pc.indices_nonzero(differs).to_pylist():
            row = self._tonight[place]
            notes.setdefault(unescaped(row.name), {"disposition": row.disposition})
        spellings = {fold_name(name): name for name in notes} if attempts else {}
        for key, earlier in attempts.items():
            name = spellings.get(key, key)
            notes[name] = notes.get(name, {}) | {"attempts": earlier}
        if self.job.config.input.merge_lots or not attempts:
            return notes
        for row in self._tonight:  # Spellings are kept apart, so a folded name would match no lot.
            if earlier := attempts.get(fold_name(name := unescaped(row.name)), []):
                notes[name] = notes.get(name, {}) | {"attempts": earlier}
        return notes

    def _with_reasons(self, changes: Sequence[Change]) -> list[dict[str, object]]:
        """A change that no hold or review explains has the reason of tonight's verdict."""
        lots = self.decisions.lots
        places = pc.index_in(pa.array([change.lot for change in changes], pa.string()), lots["lot"].combine_chunks())
        reasons, verdicts = (lots[name].take(places).to_pylist() for name in ("reason", "verdict"))
        return [
            {
                "change": change.number,
                "lot": change.lot,
                "old_disposition": change.old_disposition,
                "disposition": change.disposition,
                "verdict": change.verdict,
                "reason": change.reason
                or (reason if verdict == change.verdict else f"Its verdict was {change.verdict}."),
            }
            for change, reason, verdict in zip(changes, reasons, verdicts, strict=True)
        ]

    def _stale(self, calendar: Calendar) -> Staleness:
        allowed = self.job.config.keys.ledger.stale_seconds
        if allowed is None:
            return Staleness()
        seconds = self.decisions.lots["seen_seconds_to_readpoint"]
        waiting = pc.indices_nonzero(seconds.combine_chunks()).to_pylist()
        waits = {self._tonight[place].lot: seconds[place].as_py() for place in waiting}
        return staleness(self._rows.values(), waits, calendar, allowed)

    def _plan_changes(self, runs: Sequence[RunRow]) -> list[str]:
        """Return a sentence on each plan that lots keep against the config: when it changes, and while one is open."""
        as_of = self.job.as_of and self.job.as_of.isoformat(timespec="seconds")
        earlier = [run for run in runs if run.finished and not (as_of and run.as_of == as_of)]
        has_changed = not earlier or earlier[-1].plans != self.plans.signature
        lots = self.decisions.lots
        # A tightened lot is meant to follow another plan than the one that the config would give it.
        meant = pc.if_else(pc.equal(lots["inspection"], TIGHTENED), lots["plan"], lots["seen_config_plan"])
        lots = lots.select(["lot", "plan_key"]).append_column("seen_config_plan", meant)
        lots = lots.append_column("is_open", pc.is_in(self._dispositions, pa.array(["testing", "hold"])))
        keeping = lots.filter(pc.field("plan_key") != pc.field("seen_config_plan"))
        sentences = []
        pairs = keeping.group_by(["plan_key", "seen_config_plan"], use_threads=False)
        for pair in pairs.aggregate([("lot", "list"), ("is_open", "any")]).to_pylist():
            key, now = pair["plan_key"], pair["seen_config_plan"]
            if (has_changed or pair["is_open_any"]) and not self.plans.is_same(key, now):
                sentences.append(_plan_words(self.plans.names.get(key, key), now, pair["lot_list"]))
        return sentences

    def _option(self) -> str:
        """Return how a command names this ledger and feed, with no password."""
        database, config = self.store.database, self.job.config
        if database.location:
            option = f"--ledger {shell_word(database.name if database.file else database.location)}"
        elif config.path and (config.keys.ledger.url or config.keys.ledger.url_env):
            option = f"--config {shell_word(config.path)}"
        else:
            option = '--ledger "$LEDGER_URL"'
        has_feeds = self.plans.feed or any(run.feed for run in self.store.runs())
        return f"{option} --feed {shell_word(self.plans.feed)}" if has_feeds else option


def _plan_words(kept: str, now: str, lots: list[str]) -> str:
    change = (
        f"The config's plan {kept!r} has changed." if kept == now else f"Plan {now!r} now applies in place of {kept!r}."
    )
    names = [visible(name, 40) for name in lots[:_MOST_NAMED]]
    if len(lots) > _MOST_NAMED:
        names.append(f"and {len(lots) - _MOST_NAMED:,} more")
    keep = "keeps" if len(lots) == 1 else "keep"
    return f"{change} {plural(len(lots), 'lot')} {keep} the old one, until the review `replan`: {', '.join(names)}."
