"""A lot's entries in plain words, for `lotgate history`."""

import json
from collections.abc import Iterator
from typing import Any

from ..base.failures import count_of, unmatched
from ..base.lot_names import fold_name
from ..base.measure import Measure
from ..base.memory import attempt_words
from ..base.stages import Stage
from ..base.text import plural
from .facts import Cells, Entry, Fact, Inspected, Listed, Missing, Renamed, Review, Seen, Sighting, StrayFailures, Undo
from .lot_file import LotFile, signature_of
from .notes import earlier_attempts
from .past import listing
from .store import Store
from .tables import ENTRIES, LOTS, escaped, unescaped
from .version_2 import NOTHING_SEEN


def entries_of(store: Store, lot: LotFile) -> list[dict[str, Any]]:
    plans = store.plans()
    units = (plan["time_unit"] for plan in plans if plan["feed"] == lot.feed)
    teller = _Teller({plan["id"]: plan["name"] for plan in plans}, lot.entries, next(filter(None, units), None))
    told = []
    for row, entry in zip(store.entries(ENTRIES.c.lot == lot.key), lot.entries, strict=False):
        old, new = json.loads(row.old), json.loads(row.new)
        by, user, reason = signature_of(row, new)
        words = [*teller.words_of(entry), *_outcome_words(old, new)]
        told.append(
            {
                "number": row.number,
                "time": row.time,
                "as_of": row.as_of,
                "action": row.action,
                "lot": lot.name,
                "reason": reason,
                "old": old,
                "new": new,
                "hash": row.hash,
                "by": by,
                "user": user,
                "words": " ".join(words) or "Looked at again, with no change.",
            }
        )
    return told


class _Teller:
    def __init__(self, plan_names: dict[str, str], entries: list[Entry], time_unit: str | None) -> None:
        self._unit = time_unit
        self._plan_names, self._previous = plan_names, NOTHING_SEEN
        self._entries = {entry.number: entry for entry in entries}

    def words_of(self, entry: Entry) -> Iterator[str]:
        for fact in entry.facts:
            match fact:
                case Seen():
                    yield from self._sighting_words(fact.sighting)
                case Missing():
                    yield "No log has it."
                case StrayFailures():
                    failures = listing(fact.failures, self._unit)
                    yield f"An earlier log, or one with its old name, shows {failures}."
                case Listed():
                    yield _listed_words(fact)
                case Cells():
                    yield f"Its row in the lots file has new cells under: {', '.join(fact.changed)}."
                case Inspected():
                    yield _inspection_words(fact)
                case _:
                    reason = str(entry.reason).rstrip(".")
                    yield f"{entry.by} (user {entry.user}): {self._review_words(fact)}. Reason: {reason}."
                    if isinstance(fact, Review) and fact.remark:
                        yield fact.remark

    def _sighting_words(self, sighting: Sighting) -> Iterator[str]:
        previous, self._previous = self._previous, sighting
        if sighting.plan and sighting.plan != previous.plan:
            yield f"Judged under plan {self._plan_names.get(sighting.plan)}."
        if sighting.figures and (sighting.figures, sighting.failures) != (previous.figures, previous.failures):
            failures = plural(count_of(sighting.failures), "failure")
            yield f"{failures} in a total life of {Measure(self._unit).life(sighting.figures.least_life)} on test."
        if added := unmatched(sighting.failures, previous.failures):
            yield f"New in the log: {listing(added, self._unit)}."
        if sighting.verdict != sighting.verdict_as_logged:
            yield f"As logged: {sighting.verdict_as_logged}."

    def _review_words(self, fact: Fact) -> str:
        match fact:
            case Undo():
                return f"undo of {self._review_words(self._entries[fact.number].facts[0])}"
            case Renamed():
                return f"rename of lot {fact.name}, whose facts are now this lot's"
            case Review(action="exclude"):
                return f"exclude {fact.failures[0].words_in(self._unit)}"
            case Review():
                return f"{fact.action} as {fact.other_lot}" if fact.other_lot else fact.action
        return "the lots file's decision"


def _inspection_words(inspected: Inspected) -> str:
    if inspected.stage == Stage.EARLY:
        return "Accepted early, at the checkpoint of a reduced test."
    if inspected.stage == Stage.FELL_BACK:
        return f"It began reduced, and needs the full plan. {inspected.cause or ''}".strip()
    return f"On {inspected.stage} inspection, in group {inspected.group}."


def _listed_words(listed: Listed) -> str:
    if listed.word is None:
        return "The lots file no longer has a decision on it."
    if listed.by or listed.reason:
        return (
            f"The lots file says {listed.word}, by {listed.by or 'nobody named'}: {listed.reason or 'no reason given'}."
        )
    return f"The lots file says {listed.word}."


def _outcome_words(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    if "verdict" in new:
        yield f"Verdict: {new['verdict']}."
    if "disposition" in new:
        before = f", from {old['disposition']}" if "disposition" in old else ""
        yield f"Disposition: {new['disposition']}{before}."
    if why := new.get("why") or new.get("conflict"):
        yield why


def attempts_of(store: Store, lot: LotFile) -> list[str]:
    is_linked = LOTS.c.note.contains('"retest"') | LOTS.c.note.contains('"renamed_as"')
    rows = store.lots_where(LOTS.c.feed == escaped(lot.feed), is_linked)
    notes = {unescaped(row.name): json.loads(str(row.note)) for row in rows}
    attempts = earlier_attempts(notes, {unescaped(row.name): row.verdict for row in rows})
    return attempt_words(attempts.get(fold_name(lot.name), []), lot.standing.risk)
