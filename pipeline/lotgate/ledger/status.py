"""Each lot's present disposition, as `lotgate status --json` gives it."""

import json
from dataclasses import dataclass
from typing import Any

from ..base.errors import LotgateError
from ..base.memory import exclusions_in
from ..base.stages import Stage
from ..base.verdicts import REDUCED, TIGHTENED
from .requests import check_feed
from .store import Store
from .tables import LotRow, unescaped

_LEVELS = {Stage.TIGHTENED: TIGHTENED, Stage.REDUCED: REDUCED, Stage.EARLY: REDUCED}


@dataclass(frozen=True)
class Status:
    last_change: int
    """Over all the feeds, which share one run of numbers."""
    lots: list[dict[str, Any]]


def status_of(store: Store, feed: str | None, after: int | None) -> Status:
    check_feed(store, feed)
    rows = store.lots()
    last_change = max((row.change for row in rows), default=0)
    if after is not None and after > last_change:
        raise LotgateError(
            f"the ledger's last change is {last_change}, so --after {after} would miss the next ones. Check that "
            "this is the right ledger."
        )
    with store.damage():
        lots = [_lot(row) for row in rows if row.change > (after or 0) and feed in (None, unescaped(row.feed))]
    return Status(last_change, sorted(lots, key=lambda lot: (lot["lot"], lot["feed"] or "")))


def _lot(row: LotRow) -> dict[str, Any]:
    lot: dict[str, Any] = {
        "lot": unescaped(row.name),
        "verdict": row.verdict,
        "disposition": row.disposition,
        "since": row.since,
        "change": row.change,
    }
    note = json.loads(row.note) if row.note else {}
    if "why" in note:
        lot["why"] = note["why"]
    if exclusions := exclusions_in(note):
        lot |= {"excluded": len(exclusions), "verdict_as_logged": note["verdict_as_logged"]}
    decisions = [note["listed"]] if "listed" in note else []
    decisions += note.get("reviews", [])
    if decisions or row.disposition == "hold":
        lot["reviews"] = [{key: one[key] for key in ("action", "by", "reason", "time")} for one in decisions]
    if level := _LEVELS.get(note.get("inspection", {}).get("stage")):
        lot["inspection"] = level
    if note.get("is_late"):
        lot["may_have_shipped"] = True
    lot["feed"] = unescaped(row.feed) or None
    return lot
