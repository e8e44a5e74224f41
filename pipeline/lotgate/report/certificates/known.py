"""What the ledger knows of a lot now, held against what a report or a certificate says of it."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from ...base.failures import Failure, unmatched
from ...base.lot_names import fold_name
from .deciding import Lot, Note, note_of
from .version_2.happened import logged_failures

_FATES = {
    "hold": "is on hold",
    "testing": "is on test",
    "scrapped": "was scrapped",
    "waived": "was waived",
    "retested": "was retested",
    "void": "is void",
}


class LotKey(NamedTuple):
    name: str
    feed: str | None
    """None for a certificate of release 0.3.0, which names no feed, and for a page that had no ledger."""


class LedgerMark(NamedTuple):
    """A ledger, and its last entry at some time. Each page stores the one that it has seen."""

    id: str | None
    number: int
    hash: str


def fate_words(disposition: str | None) -> str:
    """Return why a lot is not released, to follow its name."""
    return _FATES.get(disposition or "", "has not passed its test")


@dataclass(frozen=True)
class KnownLot:
    name: str
    feed: str
    disposition: str
    change: int
    """The number of the entry that last changed its disposition."""
    note: Note
    failures: list[Failure]

    @property
    def is_released(self) -> bool:
        return self.disposition == "release"

    def failures_beyond(self, lot: Lot) -> list[Failure]:
        return unmatched(self.failures, logged_failures(lot))

    def news_for(self, lot: Lot) -> str | None:
        """Return why a certificate on this evidence would now mislead, to follow the lot's name; or None."""
        if not self.is_released:
            return fate_words(self.disposition)
        if self.failures_beyond(lot):
            return "has had a further failure"
        if _review_numbers(self.note) != _review_numbers(note_of(lot)):
            return "has been reviewed since"
        if _attempts(self.note) - _attempts(note_of(lot)):
            return "has become a retest"
        return None

    def applied_to(self, lot: Lot) -> Lot:
        """Return a report's lot with its present disposition and attempts. Its exclusions stay as audited."""
        note = note_of(lot)
        if self.is_released:
            note |= {key: self.note[key] for key in ("attempts", "misses") if key in self.note}
            return lot | {"note": json.dumps(note) if note else None}
        applied = _review_numbers(note)
        since = [
            review
            for review in self.note.get("reviews", [])
            if review["number"] not in applied and review["action"] != "exclude"
        ]
        note = note | self.note | {"reviews": [*note.get("reviews", []), *since]}
        return lot | {"disposition": self.disposition, "note": json.dumps(note)}


def _review_numbers(note: Note) -> set[int]:
    return {review["number"] for review in note.get("reviews", [])}


def _attempts(note: Note) -> set[str]:
    return {attempt["lot"] for attempt in note.get("attempts", [])}


@dataclass(frozen=True)
class Knowledge:
    merges_lots: bool
    lots: dict[str, list[KnownLot]]
    """By folded name, those of every feed and spelling."""
    name: str
    """Where the ledger is, with no password."""
    mark: LedgerMark
    lacks: frozenset[LedgerMark]
    """Of the pages' marks, those that are of this ledger, but of an entry that this copy does not have."""

    def of(self, key: LotKey) -> KnownLot | None:
        """Where a name may mean several lots, one that is not released counts."""
        found = [lot for lot in self.lots.get(fold_name(key.name), []) if key.feed in (None, lot.feed)]
        same_spelling = [lot for lot in found if lot.name == key.name]
        if same_spelling and not self.merges_lots:
            found = same_spelling
        # A spelling that was renamed into this one is void, and says nothing against it.
        found = [lot for lot in found if lot.disposition != "void" or lot.name == key.name] or found
        return min(found, key=lambda lot: (lot.is_released, lot.name != key.name), default=None)
