"""Write certificates from a report: all of them, or none."""

import hashlib
import math
import re
import tempfile
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..._version import __version__
from ...base import report_files
from ...base.errors import LotgateError
from ...plans.resolved import ResolvedPlan
from ...stats.arrays import Array
from .. import signatures
from ..model import place_of_lot, rows_at
from ..record import sha256
from ..stored import StoredReport
from ..wording import with_unlisted
from . import document
from .deciding import Lot, decided
from .later import LaterFacts, ask_ledger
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
    def __init__(self, report: StoredReport, later: LaterFacts) -> None:
        self.report, self._later = report, later
        self._record_hash = sha256(report.folder / report_files.RECORD)
        self._evidence = report.table(report_files.EVIDENCE)
        self._findings = defaultdict(list)
        for finding in report.findings.filter(pc.field("lot").is_valid()).to_pylist():
            self._findings[finding["lot"]].append(finding)

    def lots(self, places: Array) -> Iterator[Lot]:
        for first in range(0, len(places), 500):
            rows = (rows_at(table, places[first : first + 500]) for table in (self.report.decisions, self._evidence))
            yield from (one | more for one, more in zip(*rows, strict=True))

    def page(self, lot: Lot) -> tuple[str, bool]:
        """Return the page, and whether it is a certificate and not only a record."""
        lot = self._later.applied_to(lot)
        plan = self.report.plan_of(lot) if lot["plan"] else None
        evidence = self._evidence_of(lot, plan)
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
            "time": record.get("as_of") or record["time"],
            "time_unit": record["time_unit"],
            "release": __version__,
            "issuer": keys.get("issuer"),
            "shown": list(
                zip(keys.get("show", []), lot.get("shown") or [None] * len(keys.get("show", [])), strict=True)
            ),
            "warnings": sorted({one["code"] for one in findings if one["severity"] == "warning"} - set(_OF_OTHER_LOTS)),
            "hashes": self._hashes(lot),
            **({} if self._later.was_asked else {"ledger_not_asked": True}),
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


def write_all(
    issuer: Issuer, paths: dict[int, str], folder: Path, key: Path | None, advance: Callable[[], None] = lambda: None
) -> int:
    """`paths` has a file name for each lot's place. Returns how many are certificates, and not records."""
    for path in (folder / name for name in paths.values()):
        if path.is_dir() or (
            path.is_file() and path.stat().st_size and document.MARK.encode() not in path.read_bytes()[:1024]
        ):
            raise LotgateError(f"{path} exists, and is not a lotgate certificate. Choose another name or folder.")
    is_new, certificates = not folder.exists(), 0
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(dir=folder, prefix=".lotgate-") as scratch:
            staging = Path(scratch)
            for lot, name in zip(issuer.lots(np.array(list(paths), int)), paths.values(), strict=True):
                page, is_released = issuer.page(lot)
                (staging / name).write_bytes(page.encode())
                certificates += is_released
                advance()
            if key:
                signatures.sign(key, staging, list(paths.values()))
            for name in paths.values():
                signatures.beside(folder / name).unlink(missing_ok=True)  # It is of the page that goes.
                for path in (staging / name, signatures.beside(staging / name))[: 1 + bool(key)]:
                    path.replace(folder / path.name)
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
    return certificates


def write_one(report: StoredReport, lot: str, path: Path) -> None:
    issuer = Issuer(report, ask_ledger(report))
    place = place_of_lot(report.decisions["lot"], lot, report.merges_lots, report.folder)
    write_all(issuer, {place: path.name}, path.parent, None)
