"""Read from the ledger what it knows of the lots that have, or are to get, a certificate."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator

from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ...ledger.access import Anchor
from ...ledger.disposition import judge
from ...ledger.identity import mismatch_words
from ...ledger.lot_file import LotFile, read_lots
from ...ledger.notes import Note, earlier_attempts, note_of
from ...ledger.opening import reading
from ...ledger.store import Store
from ...ledger.tables import Head, LotRow, unescaped
from .known import Knowledge, KnownLot, LotKey

_LOTS_AT_A_TIME = 2_000


def read_knowledge(place: str, anchor: Anchor | None, wanted: Collection[LotKey], merges_lots: bool) -> Knowledge:
    names = {fold_name(key.name) for key in wanted}
    with reading(place) as store, store.damage():
        if anchor and not store.has(Head(anchor.number, anchor.hash)):
            raise LotgateError(mismatch_words(store, anchor))
        feeds = defaultdict(list)
        for row in store.lots():
            feeds[row.feed].append(row)
        lots = defaultdict(list)
        for rows in feeds.values():
            for lot in _known_lots(store, rows, names):
                lots[fold_name(lot.name)].append(lot)
        return Knowledge(merges_lots, dict(lots))


def _known_lots(store: Store, feed_rows: list[LotRow], names: set[str]) -> Iterator[KnownLot]:
    """Each lot is judged from its entries, since the table of lots is only a cache."""
    keys = [row.lot for row in feed_rows if fold_name(unescaped(row.name)) in names]
    attempts = _attempts(store, feed_rows) if keys else {}
    for first in range(0, len(keys), _LOTS_AT_A_TIME):
        for lot in read_lots(store, keys[first : first + _LOTS_AT_A_TIME]).values():
            changes = lot.changes
            note = note_of(lot.standing, lot.outcome, changes) or {}
            if earlier := attempts.get(fold_name(lot.name)):
                note["attempts"] = earlier
            yield KnownLot(lot.name, lot.feed, lot.outcome.disposition, changes[-1].number, note, lot.standing.failures)


def _attempts(store: Store, rows: list[LotRow]) -> dict[str, list[Note]]:
    """Return each retest's earlier attempts, also those whose name has since been given to another lot."""
    notes = {unescaped(row.name): json.loads(row.note) for row in rows if row.note}
    verdicts = {unescaped(row.name): row.verdict for row in rows}
    reused = [row.lot for row in rows if row.note and '"action":"new"' in row.note]
    for lot in read_lots(store, reused).values():
        for age, (note, verdict) in enumerate(_former_lots(lot), 1):
            alias = lot.name + " " * age  # Another key, and still the same name when it is folded.
            notes[alias], verdicts[alias] = note, verdict
    return {
        name: [attempt | {"lot": attempt["lot"].rstrip(" ")} for attempt in attempts]
        for name, attempts in earlier_attempts(notes, verdicts).items()
    }


def _former_lots(lot: LotFile) -> Iterator[tuple[Note, str]]:
    """Yield the note and the verdict of each lot that had this name before, the latest first."""
    standing = lot.standing
    while reuses := [decision.entry.number for decision in standing.decisions if decision.review.action == "new"]:
        entries = [entry for entry in lot.entries if entry.number < min(reuses)]
        if not entries:  # The review came with a rename, from another name's entries.
            return
        standing, outcome = judge(entries)
        yield note_of(standing, outcome, []) or {}, standing.verdict or "invalid"
