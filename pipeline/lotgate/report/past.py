"""Put what the ledger said into a report: dispositions, findings and changes."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import MOST_LISTED, Error, Finding, WarningCode
from ..base.lot_names import fold
from ..base.tables.cells import distinct, mask
from ..ledger.snapshot import CHANGES, LedgerSnapshot
from ..stats.arrays import Array
from .model import Report, disposition_counts, failed_gates, findings_table
from .streams import with_next_inspection


def with_ledger(report: Report, snapshot: LedgerSnapshot) -> Report:
    report = _with_gone(report, snapshot)
    lots, notes = report.decisions["lot"].combine_chunks(), list(snapshot.notes.values())
    place = _places(lots, list(snapshot.notes), report.merges_lots)

    def noted(values: Iterable[Any], kind: pa.DataType) -> pa.Array:
        return pa.array(values, kind, size=len(notes)).take(place)

    decided = noted((note.get("disposition") for note in notes), pa.string())
    decisions = _replacing(report.decisions, "disposition", pc.coalesce(decided, report.decisions["disposition"]))
    evidence = (
        report.evidence.append_column("note", noted(map(json.dumps, notes), pa.string()))
        .append_column("stale", _places(lots, list(snapshot.stale), report.merges_lots).is_valid())
        .append_column("late", noted((note.get("is_late", False) for note in notes), pa.bool_()))
        .append_column("why", noted((note.get("why") for note in notes), pa.string()))
    )

    found = {code: list(findings(snapshot)) for code, findings in _FINDINGS.items()}
    listed = [finding for findings in found.values() for finding in findings[:MOST_LISTED]]
    findings = pa.concat_tables([findings_table(listed), report.findings])
    findings = findings.take(pc.sort_indices(findings["severity"]))
    codes = Counter({str(code): len(findings) for code, findings in found.items() if findings})

    before = report.record["counts"]
    counts = before | disposition_counts(decisions) | {"lots": len(decisions), "stale": codes["stale"]}
    counts["invalid"] += len(decisions) - before["lots"]
    counts["errors"] += codes["history_changed"]
    counts["warnings"] += codes["stale"] + codes["plan_changed"]
    number, last_hash = snapshot.head
    record = report.record | {
        "counts": counts,
        "failed_on": failed_gates(report.record["fail_on"], counts),
        "finding_counts": dict(sorted((report.record["finding_counts"] | codes).items())),
        "ledger": {"number": number, "hash": last_hash, "id": snapshot.id, "dry_run": snapshot.is_dry_run},
    }
    groups = replace(report.groups, table=with_next_inspection(report.groups.table, snapshot.streams))
    report = replace(report, decisions=decisions, evidence=evidence, groups=groups, findings=findings)
    return replace(report, record=record, snapshot=snapshot)


def _places(lots: pa.Array, names: list[str], merge: bool) -> pa.Array:
    """Return where each lot stands among the ledger's names. Its own spelling goes before any other."""
    known = pa.array(names, pa.string())
    return pc.coalesce(pc.index_in(lots, known), pc.index_in(fold(lots, merge), fold(known, merge)))


def changes_of(snapshot: LedgerSnapshot | None, latest_only: bool = False) -> pa.Table:
    """Return the changes, the gravest first: lots that may have shipped, and then the other holds.

    A lot that changed more than once has its changes together and in order, so that its last row is the one that holds.
    """
    if snapshot is None or not snapshot.changes:
        return CHANGES.empty_table()
    changes = snapshot.table_of_changes
    lot, names = distinct(changes["lot"])
    last_of_lot = np.zeros(len(names), int)
    np.maximum.at(last_of_lot, lot, np.arange(len(changes)))
    last = last_of_lot[lot]

    def last_is(column: str, word: str) -> Array:
        return mask(pc.equal(changes[column], word))[last]

    late = pa.array([name for name, note in snapshot.notes.items() if note.get("is_late")], pa.string())
    has_left_release = last_is("old_disposition", "release") | mask(pc.is_in(changes["lot"], late))
    number = changes["change"].to_numpy()
    gravity = [~last_is("disposition", "hold"), ~has_left_release, last_is("disposition", "testing"), number[last]]
    order = np.lexsort([number, *reversed(gravity)])
    return changes.take(order[last[order] == order] if latest_only else order)


def _changed_histories(snapshot: LedgerSnapshot) -> Iterator[Finding]:
    held = [(lot, note) for lot, note in snapshot.notes.items() if "conflict" in note and note["disposition"] == "hold"]
    for lot, note in sorted(held, key=lambda pair: (not pair[1].get("is_late"), pair[0])):
        yield Finding(Error.HISTORY_CHANGED, note["conflict"] + _REMEDIES.get(note.get("remedy", ""), ""), lot=lot)


def _stale_lots(snapshot: LedgerSnapshot) -> Iterator[Finding]:
    remedy = "Check the feed, or raise stale_after under [ledger]."
    if snapshot.feed_stale:
        yield Finding(WarningCode.STALE, f"No log has gained anything since {snapshot.feed_stale[:10]}. {remedy}")
    for lot, since in sorted(snapshot.stale.items()):
        message = f"It is on test, but its log has gained nothing since {since[:10]}. {remedy}"
        yield Finding(WarningCode.STALE, message, lot=lot)


def _changed_plans(snapshot: LedgerSnapshot) -> Iterator[Finding]:
    return (Finding(WarningCode.PLAN_CHANGED, sentence) for sentence in snapshot.plan_changes)


_FINDINGS = {
    Error.HISTORY_CHANGED: _changed_histories,
    WarningCode.PLAN_CHANGED: _changed_plans,
    WarningCode.STALE: _stale_lots,
}
_REMEDIES = {
    "amend": " If the log is now right, record that with the review `amend`.",
    "new": " If this is another lot, record that with the review `new`.",
    "replan": " If that plan is the right one, record that with the review `replan`.",
}


def _replacing(table: pa.Table, name: str, values: Any) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, values)


def _with_gone(report: Report, snapshot: LedgerSnapshot) -> Report:
    """A lot on hold that has left the logs still gets its row, so that nobody can overlook it."""
    held = pa.array([lot for lot, note in snapshot.notes.items() if note.get("disposition") == "hold"], pa.string())
    in_logs = fold(report.decisions["lot"].combine_chunks(), report.merges_lots)
    names = held.filter(pc.invert(pc.is_in(fold(held, report.merges_lots), in_logs)))
    if not len(names):
        return report
    same = {"verdict": "invalid", "verdict_as_logged": "invalid", "disposition": "hold", "excluded": 0, "warned": False}
    same["inspection"] = "normal"
    rows = [same | {"lot": lot, "reason": "No log has this lot any longer."} for lot in names.to_pylist()]
    decisions, evidence = (
        pa.concat_tables([table, pa.Table.from_pylist(rows, table.schema)])
        for table in (report.decisions, report.evidence)
    )
    order = np.asarray(pc.sort_indices(decisions["lot"]))
    of_lots = {
        name: np.append(getattr(report.groups, name), [blank] * len(rows))[order]
        for name, blank in (("of_lot", -1), ("plan_of_lot", -1), ("score", np.nan))
    }
    return replace(
        report, decisions=decisions.take(order), evidence=evidence.take(order), groups=replace(report.groups, **of_lots)
    )
