"""Each lot's disposition as the ledger told it at an earlier time, from the entries alone."""

import json
from typing import Any

import sqlalchemy as sa

from ..base.errors import LotgateError
from .disposition import STOPPED
from .facts import LISTED_ACTIONS
from .lot_file import is_version_2, signature_of
from .requests import check_feed
from .status import Status
from .store import Store
from .tables import ENTRIES, LOTS, EntryRow, unescaped


def status_then(store: Store, feed: str | None, as_of: str) -> Status:
    """Return what the entries dated up to `as_of` had told. One that was dated ahead counts from its true time."""
    check_feed(store, feed)
    names = {
        key: (unescaped(name), unescaped(own_feed))
        for key, name, own_feed in store.connection.execute(sa.select(LOTS.c.lot, LOTS.c.name, LOTS.c.feed)).all()
    }
    lots: dict[str, _Told] = {}
    with store.damage():
        for row in store.entries(ENTRIES.c.lot.is_not(None)):
            key = str(row.lot)
            if feed not in (None, names[key][1]):
                continue
            lot = lots.get(key) or lots.setdefault(key, _Told())
            # An entry that follows a later one rests on it, whatever its own date says.
            lot.is_complete |= min(row.as_of, row.time) > as_of
            if not lot.is_complete:
                lot.follow(row)
    told = [lot.shown(*names[key]) for key, lot in lots.items() if "disposition" in lot.fields]
    if not told:
        raise LotgateError(f"the ledger knew of no lot on {as_of[:10]}. Check --as-of.")
    told.sort(key=lambda lot: (lot["lot"], lot["feed"] or ""))
    return Status(max((lot["change"] for lot in told), default=0), told)


class _Told:
    __slots__ = ("fields", "has_shipped", "is_complete", "reviews", "why")

    def __init__(self) -> None:
        self.fields: dict[str, Any] = {}
        self.reviews: dict[int, dict[str, Any]] = {}
        self.why: str | None = None
        self.is_complete = self.has_shipped = False

    def follow(self, row: EntryRow) -> None:
        new = json.loads(row.new)
        if "verdict" in new:
            self.fields["verdict"] = new["verdict"]
        if "disposition" in new:
            self.fields |= {"disposition": new["disposition"], "since": row.as_of, "change": row.number}
            self.has_shipped |= new["disposition"] in ("release", "waived")
            if new["disposition"] != "hold":
                self.why = None
        self.why = new.get("why", self.why)
        if row.action == "undo":
            self.reviews.pop(new["undo"] if is_version_2(new) else max(self.reviews), None)
        elif row.action != "audit":
            if row.action == "new":
                self.reviews, self.has_shipped = {}, False
            by, _, reason = signature_of(row, new)
            self.reviews[row.number] = {"action": row.action, "by": by, "reason": reason, "time": row.as_of}
        elif "listed" in new:
            self._follow_the_lots_file(new["listed"] or {}, row.as_of)

    def _follow_the_lots_file(self, listed: dict[str, Any], as_of: str) -> None:
        self.reviews.pop(0, None)
        if action := listed.get("action") or LISTED_ACTIONS.get(listed.get("word", "")):
            self.reviews[0] = {"action": action, "by": listed.get("by"), "reason": listed.get("reason"), "time": as_of}

    def shown(self, name: str, feed: str) -> dict[str, Any]:
        lot = {"lot": name, **self.fields}
        is_held = lot["disposition"] == "hold"
        may_have_shipped = self.has_shipped and lot["disposition"] in STOPPED
        if (is_held or may_have_shipped) and self.why:
            lot["why"] = self.why
        if is_held or self.reviews:
            lot["reviews"] = [self.reviews[number] for number in sorted(self.reviews)]
        if may_have_shipped:
            lot["may_have_shipped"] = True
        lot["feed"] = feed or None
        return lot
