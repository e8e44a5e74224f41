"""One report's lots as pages, and whether the report or an earlier certificate is still true of each."""

import hashlib
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyarrow.compute as pc

from ..._version import __version__
from ...base import report_files
from ...base.failures import unmatched
from ...plans.resolved import ResolvedPlan
from ...stats.arrays import Array
from ..model import rows_at
from ..record import sha256
from ..stored import StoredReport
from ..wording import with_unlisted
from . import document, later, ledgers
from .check import NONSENSE
from .deciding import Lot, decided, note_of
from .known import Knowledge, KnownLot, LedgerMark, LotKey, fate_words
from .shelf import Page
from .version_2.happened import logged_failures
from .version_2.view import is_certificate, view_of

_KEPT = (
    "lot",
    "plan",
    "plan_key",
    "disposition",
    "note",
    "decided_by",
    "decided_reason",
    "guessed",
    "date",
    "units",
    "acceleration",
    "temperature",
    "voltage",
    "humidity",
    "inspection",
    "stage",
)
"""Of a lot's columns, those that deciding it again cannot give."""
_MOST_HASHES = 6
_OF_OTHER_LOTS = ("unlike_lots", "stale", "history_changed", "split_lot", "unknown_unit")
"""Warnings that may name another lot or its file, or that a remark already gives."""
_RESERVED = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


class Issuer:
    def __init__(self, report: StoredReport, knowledge: Knowledge | None) -> None:
        """`knowledge` is None where no ledger was asked."""
        self.report, self._knowledge = report, knowledge
        self._feed, self._anchor = ledgers.feed_of(report), later.anchor_of(report)
        self._mark = knowledge.mark if knowledge else None
        if self._anchor and not knowledge:
            self._mark = LedgerMark(self._anchor.ledger_id, self._anchor.number, self._anchor.hash)
        self._passes_over_ledger = knowledge is None and ledgers.is_expected(report)
        self._time = report.record.get("as_of") or report.record["time"]
        self._record_hash = sha256(report.folder / report_files.RECORD)
        self._evidence = report.table(report_files.EVIDENCE)
        self._findings = defaultdict(list)
        for finding in report.findings.filter(pc.field("lot").is_valid()).to_pylist():
            self._findings[finding["lot"]].append(finding)

    def lots(self, places: Array) -> Iterator[Lot]:
        for first in range(0, len(places), 500):
            rows = (rows_at(table, places[first : first + 500]) for table in (self.report.decisions, self._evidence))
            yield from (one | more for one, more in zip(*rows, strict=True))

    def _known(self, key: LotKey) -> KnownLot | None:
        return self._knowledge.of(key) if self._knowledge else None

    def news_for(self, lot: Lot) -> str | None:
        """Return why the report is too old for a lot that the ledger releases; or None.

        A lot that is not released needs no new audit: its record states what has happened since.
        """
        known = self._known(LotKey(lot["lot"], self._feed))
        if known is None or not known.is_released:
            return None
        if not is_certificate(lot) and not self.report.snapshot and unmatched(logged_failures(lot), known.failures):
            return None  # It is the ledger that is behind.
        if news := known.news_for(known.applied_to(lot)):
            return news
        if not is_certificate(lot):
            return "is released in the ledger, and not in this report"
        if self._anchor and known.change > self._anchor.number:
            return "has been released since, or held and released again"
        return None

    def objection_to(self, certificate: Page, lot: Lot | None) -> tuple[bool, str | None]:
        """Return whether an earlier certificate can be checked, and if so any reason why it no longer holds.

        `lot` is its lot in the report. Both the ledger and the report must bear it out, unless the report is older.
        """
        if self.is_of_other_ledger(certificate) or self.is_ahead_of_ledger(certificate):
            return False, None
        in_this_feed = LotKey(certificate.key.name, self._feed) if certificate.key.feed is None else certificate.key
        known = self._known(in_this_feed) or self._known(certificate.key)
        if known is None:
            if lot is None or self.is_behind(certificate):
                return False, None
            return True, _against(certificate, lot)
        if news := known.news_for(certificate.lot):
            return True, news
        if lot is None or self._is_overtaken(lot, known, certificate):
            return True, None
        why = _against(certificate, lot)
        return True, why and f"{why} in this report. The ledger still releases it, so audit with the ledger"

    def _is_overtaken(self, lot: Lot, known: KnownLot, certificate: Page) -> bool:
        """Return whether the lot was released after this report, with all that the report knows taken into account."""
        if self.report.snapshot and self._anchor:
            return known.change > self._anchor.number
        return self.is_behind(certificate) and not unmatched(logged_failures(lot), known.failures)

    def is_of_other_feed(self, page: Page) -> bool:
        return page.key.feed not in (None, self._feed or "")

    def is_of_other_ledger(self, page: Page) -> bool:
        ids = {mark.id for mark in (page.ledger, self._mark) if mark and mark.id}
        return len(ids) > 1

    def is_ahead_of_ledger(self, page: Page) -> bool:
        """Return whether a page has seen entries that the ledger lacks. A record of 0.3.0 names only its reviews."""
        if self._knowledge is None:
            return False
        if page.ledger:
            return page.ledger in self._knowledge.lacks
        if page.is_certificate:
            return False
        with suppress(*NONSENSE):
            last_review = max((review["number"] for review in note_of(page.lot).get("reviews", [])), default=0)
            return bool(self._known(page.key) and last_review > self._knowledge.mark.number)
        return False

    def is_behind(self, page: Page) -> bool:
        """Return whether a page in the folder may know more than this report, in a way that no ledger settles."""
        if page.audited > self._time:
            return True
        if self._knowledge is None:
            return page.report_hash == self._record_hash and not page.is_certificate
        # Two audits may stand for one time. If the ledger has not moved since, nobody has amended the page's failures.
        known = self._known(page.key)
        if known and page.audited == self._time and page.ledger == self._mark:
            return bool(unmatched(logged_failures(page.lot), known.failures))
        return False

    def would_hide(self, lot: Lot, newer: Page) -> bool:
        """Return whether the lot's certificate would take the place of a page with worse news."""
        known = self._known(LotKey(lot["lot"], self._feed))
        if not is_certificate(known.applied_to(lot) if known else lot):
            return False
        return not newer.is_certificate or bool(unmatched(logged_failures(newer.lot), logged_failures(lot)))

    def page(self, lot: Lot) -> tuple[str, bool]:
        """Return the page, and whether it is a certificate and not only a record."""
        known = self._known(LotKey(lot["lot"], self._feed))
        lot = known.applied_to(lot) if known else lot
        plan = self.report.plan_of(lot) if lot["plan"] else None
        evidence = self._evidence_of(lot, plan)
        if known and (failures := known.failures_beyond(lot)):
            evidence["failures_elsewhere"] = failures
        if document.is_whole(evidence):
            lot = decided(evidence, plan)
        return document.render(evidence, view_of(evidence, lot, plan)), is_certificate(lot)

    def _evidence_of(self, lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
        record = self.report.record
        keys = record["config"].get("certificate", {})
        own = {name: value for name, value in lot.items() if name in _KEPT or name.startswith("span_")}
        own["span_last_good"] = own.get("span_last_good") and [
            None if math.isnan(one) else one for one in own["span_last_good"]
        ]
        own |= (
            {name: lot.get(name) for name in ("verdict", "excluded", "verdict_as_logged")}
            if lot["verdict"] == "invalid"
            else {}
        )
        findings = with_unlisted(self._findings.get(lot["lot"], []), lot)
        return {
            "lot": own,
            "plan": plan and plan.constants.to_dict(),
            "time": self._time,
            "feed": self._feed or "",
            "time_unit": record["time_unit"],
            "release": __version__,
            "issuer": keys.get("issuer"),
            "shown": list(
                zip(keys.get("show", []), lot.get("shown") or [None] * len(keys.get("show", [])), strict=True)
            ),
            "warnings": sorted({one["code"] for one in findings if one["severity"] == "warning"} - set(_OF_OTHER_LOTS)),
            "hashes": self._hashes(lot),
            "ledger": self._mark and self._mark._asdict(),
            "ledger_not_asked": self._passes_over_ledger,
        }

    def _hashes(self, lot: Lot) -> list[tuple[str, str]]:
        """With no file's name, which may be another lot's."""
        record, own = self.report.record, (lot.get("first_file"), lot.get("last_file"))
        inputs = [
            entry
            for place, entry in enumerate(record["inputs"])
            if len(record["inputs"]) <= _MOST_HASHES or place in own or entry["role"] == "lots"
        ]
        found = [("lots file" if entry["role"] == "lots" else "log", entry.get("sha256")) for entry in inputs]
        found += [("config", (record["config_file"] or {}).get("sha256")), ("run.json", self._record_hash)]
        return [(name, digest) for name, digest in found if digest]


def _against(certificate: Page, lot: Lot) -> str | None:
    """Return what a report's lot says against its earlier certificate, to follow the lot's name; or None."""
    if not is_certificate(lot):
        return fate_words(lot.get("disposition"))
    if unmatched(logged_failures(lot), logged_failures(certificate.lot)):
        return "has had a further failure"
    return None


def file_names(lots: list[str]) -> dict[str, str]:
    """A name that had to be changed, or that differs from another only in case, gains a hash of the lot's own."""
    alike = Counter(lot.casefold() for lot in lots)
    names = {}
    for lot in lots:
        safe = re.sub(r"[^\w .+-]|^[-. ]|[. ]$", "_", lot).encode()[:100].decode(errors="ignore")
        is_own = (
            safe == lot
            and alike[lot.casefold()] == 1
            and unicodedata.is_normalized("NFC", lot)
            and not re.fullmatch(_RESERVED, lot)
        )
        names[lot] = (
            f"{safe}.html"
            if is_own
            else f"{safe.replace('.', '_')}~{hashlib.sha256(lot.encode()).hexdigest()[:10]}.html"
        )
    return names
