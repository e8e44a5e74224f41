"""Read from the ledger what it knows of the lots that have, or are to get, a certificate."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator

from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ...ledger.access import Anchor
from ...ledger.identity import mismatch_words
from ...ledger.lot_file import read_lots
from ...ledger.notes import Note, earlier_attempts, note_of, own_part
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
    attempts = _attempts(feed_rows) if keys else {}
    for first in range(0, len(keys), _LOTS_AT_A_TIME):
        for lot in read_lots(store, keys[first : first + _LOTS_AT_A_TIME]).values():
            changes = lot.changes
            note = own_part(note_of(lot.standing, lot.outcome, changes) or {})
            if earlier := attempts.get(fold_name(lot.name)):
                note["attempts"] = earlier
            yield KnownLot(lot.name, lot.feed, lot.outcome.disposition, changes[-1].number, note, lot.standing.failures)


def _attempts(rows: list[LotRow]) -> dict[str, list[Note]]:
    notes = {unescaped(row.name): json.loads(row.note) for row in rows if row.note}
    return earlier_attempts(notes, {unescaped(row.name): row.verdict for row in rows})
