"""Whether a report may be certified, and what its ledger has learnt since it was written."""

import json
import os
from dataclasses import dataclass, field
from typing import Any

from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ...ledger.access import PASSED_OVER, Anchor
from ..stored import StoredReport
from .deciding import Lot, note_of

_STOPPING = ("scrap", "waive", "retest", "hold", "rename", "void")


@dataclass(frozen=True)
class LaterFacts:
    notes: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By folded name, the ledger's note on each lot that it does not release, or that has changed since the audit."""
    was_asked: bool = True
    """False only if the report has a ledger, and that was passed over."""

    def applied_to(self, lot: Lot) -> Lot:
        """Return the lot with its present disposition. Exclusions and plans stay as the audit applied them."""
        later = self.notes.get(fold_name(lot["lot"]))
        if later is None or (later["disposition"] == lot.get("disposition") != "release"):
            return lot
        if later["disposition"] == "release":
            if lot.get("disposition") == "release":
                raise LotgateError(
                    f"the ledger has held lot {lot['lot']} since this report, and released it again. Audit again, and "
                    "certify the new report."
                )
            return lot
        note = note_of(lot)
        applied = note.get("reviews", [])
        numbers = {review["number"] for review in applied}
        since = [one for one in later.get("reviews", []) if one["action"] in _STOPPING and one["number"] not in numbers]
        note = note | later | {"reviews": [*applied, *since]}
        return lot | {"disposition": later["disposition"], "note": json.dumps(note)}


def ask_ledger(report: StoredReport, ledger: str | None = None, may_skip: bool = False) -> LaterFacts:
    """A report that was made with a ledger can certify nothing unless that very ledger answers."""
    if edits := report.edits():
        raise LotgateError(
            f"in {report.folder}, {', '.join(edits)} changed after the audit, so it can certify nothing. Audit again."
        )
    snapshot = report.snapshot
    has_ledger = snapshot is not None or PASSED_OVER in report.record
    if snapshot and snapshot.is_dry_run:
        raise LotgateError(f"{report.folder} is from a dry run, so it can certify nothing. Audit without --dry-run.")
    if may_skip or not (ledger or has_ledger):
        return LaterFacts(was_asked=not has_ledger)
    url_env = report.record["config"].get("ledger", {}).get("url_env", "")
    place = ledger or (snapshot and snapshot.location) or os.environ.get(url_env)
    try:
        if not place:
            raise LotgateError("its URL needs a password." if snapshot else "this report was made without it.")
        return LaterFacts(_later_notes(place, report))
    except LotgateError as error:
        raise LotgateError(
            f"the ledger must be asked about later reviews, and {error} Name it with `lotgate certify --ledger`; or "
            "give --no-ledger, which the page will state."
        ) from None


def _later_notes(place: str, report: StoredReport) -> dict[str, dict[str, Any]]:
    from ...ledger.identity import mismatch_words
    from ...ledger.opening import reading
    from ...ledger.tables import Head, unescaped

    anchor = Anchor.in_record(report.record, report.folder)
    feed = report.record["config"].get("ledger", {}).get("feed", "")
    with reading(place) as store:
        if anchor and not store.has(Head(anchor.number, anchor.hash)):
            raise LotgateError(mismatch_words(store, anchor))
        rows = [
            row for row in store.lots(feed) if row.disposition != "release" or (anchor and row.change > anchor.number)
        ]
        # Of two spellings that the ledger keeps apart, the one that does not ship goes last, and so counts.
        rows.sort(key=lambda row: row.disposition != "release")
        with store.damage():
            return {
                fold_name(unescaped(row.name)): json.loads(row.note or "{}") | {"disposition": row.disposition}
                for row in rows
            }
