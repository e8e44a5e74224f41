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
from .known import Knowledge, KnownLot, LedgerMark, LotKey

_LOTS_AT_A_TIME = 2_000


def latest_copy(places: list[str], anchor: Anchor | None, has_own: bool) -> str:
    """Return the ledger that has all that the others have. With `has_own`, only copies of the first one count."""
    if len(places) == 1:
        return places[0]
    marks, names = {}, {}
    for place in places:
        is_own = has_own and place == places[0]
        with reading(place, may_be_absent=not is_own) as store, store.damage():
            if is_own:
                _check_anchor(store, anchor)
            marks[place], names[place] = _mark_of(store), store.database.name
    rivals = [place for place in places if not has_own or marks[place].id == marks[places[0]].id]
    latest = max(rivals, key=lambda place: marks[place].number)
    with reading(latest, may_be_absent=True) as store, store.damage():
        if apart := [place for place in rivals if not _has(store, marks[place])]:
            raise LotgateError(
                f"there are two, {names[latest]} and {names[apart[0]]}. Each has entries that the other lacks, so "
                "choose the one that is in use."
            )
    return latest


def _mark_of(store: Store) -> LedgerMark:
    return LedgerMark(store.id(), *store.head())


def _has(store: Store, entry: LedgerMark | Anchor) -> bool:
    return store.has(Head(entry.number, entry.hash))


def _check_anchor(store: Store, anchor: Anchor | None) -> None:
    if anchor and not _has(store, anchor):
        raise LotgateError(mismatch_words(store, anchor))


def read_knowledge(
    place: str, anchor: Anchor | None, wanted: Collection[LotKey], seen: set[LedgerMark], merges_lots: bool
) -> Knowledge:
    """`seen` has the marks of the pages in the folder."""
    names = {fold_name(key.name) for key in wanted}
    with reading(place) as store, store.damage():
        _check_anchor(store, anchor)
        mark = _mark_of(store)
        lacks = frozenset(other for other in seen if other.id == mark.id and not _has(store, other))
        feeds = defaultdict(list)
        for row in store.lots():
            feeds[row.feed].append(row)
        lots = defaultdict(list)
        for rows in feeds.values():
            for lot in _known_lots(store, rows, names):
                lots[fold_name(lot.name)].append(lot)
        return Knowledge(merges_lots, dict(lots), store.database.name, mark, lacks)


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
