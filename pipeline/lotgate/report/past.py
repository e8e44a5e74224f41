"""Put what the ledger said into a report: dispositions, findings and changes."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import MOST_LISTED, Error, Finding, WarningCode
from ..base.lot_names import fold
from ..ledger.snapshot import LedgerSnapshot
from .model import Report, disposition_counts, failed_gates, findings_table

CHANGES = pa.schema(
    {"change": pa.int64()} | dict.fromkeys(("lot", "old_disposition", "disposition", "verdict", "reason"), pa.string())
)


def with_ledger(report: Report, snapshot: LedgerSnapshot) -> Report:
    merge = report.merges_lots
    report = _with_gone(report, snapshot, merge)
    keys, notes = fold(report.decisions["lot"].combine_chunks(), merge), list(snapshot.notes.values())
    place = pc.index_in(keys, fold(pa.array(list(snapshot.notes), pa.string()), merge))
    decided = pa.array([note.get("disposition") for note in notes], pa.string()).take(place)
    decisions = _replacing(report.decisions, "disposition", pc.coalesce(decided, report.decisions["disposition"]))
    is_stale = pc.is_in(keys, fold(pa.array(list(snapshot.stale), pa.string()), merge))
    evidence = report.evidence.append_column("note", pa.array(map(json.dumps, notes), pa.string()).take(place))
    evidence = evidence.append_column("stale", is_stale).append_column(
        "late", pa.array([note.get("is_late", False) for note in notes], pa.bool_()).take(place)
    )

    found = list(_findings(snapshot))
    listed = [
        one
        for code in (Error.HISTORY_CHANGED, WarningCode.STALE)
        for one in [one for one in found if one.code == code][:MOST_LISTED]
    ]
    findings = pa.concat_tables([findings_table(listed), report.findings])
    codes = Counter(str(one.code) for one in found)
    counts = report.record["counts"] | disposition_counts(decisions) | {"stale": codes["stale"]}
    counts |= {"lots": len(decisions), "invalid": counts["invalid"] + len(decisions) - counts["lots"]}
    counts |= {"errors": counts["errors"] + codes["history_changed"], "warnings": counts["warnings"] + codes["stale"]}
    record = report.record | {
        "counts": counts,
        "failed_on": failed_gates(report.record["fail_on"], counts),
        "finding_counts": dict(sorted((report.record["finding_counts"] | codes).items())),
        "ledger": dict(zip(("number", "hash"), snapshot.head, strict=True)),
    }
    findings = findings.take(pc.sort_indices(findings["severity"]))
    return replace(report, decisions=decisions, evidence=evidence, findings=findings, record=record, snapshot=snapshot)


def changes_of(snapshot: LedgerSnapshot | None) -> pa.Table:
    """The gravest first: a release that no longer stands, and then the other holds."""
    changes = sorted(
        snapshot.changes if snapshot else [],
        key=lambda one: (
            one["disposition"] != "hold",
            one["old_disposition"] != "release",
            one["disposition"] == "testing",
        ),
    )
    return pa.Table.from_pylist(changes, CHANGES)


def _findings(snapshot: LedgerSnapshot) -> Iterator[Finding]:
    held = [
        (lot, note) for lot, note in snapshot.notes.items() if note.get("disposition") == "hold" and "conflict" in note
    ]
    for lot, note in sorted(held, key=lambda pair: (not pair[1].get("is_late"), pair[0])):
        remedy = "" if note.get("is_gone") else " If the log is now right, record that with the review `amend`."
        yield Finding(Error.HISTORY_CHANGED, note["conflict"] + remedy, lot=lot)
    remedy = "Check the feed, or raise stale_after under [ledger]."
    if snapshot.feed_stale:
        yield Finding(WarningCode.STALE, f"No log has gained anything since {snapshot.feed_stale[:10]}. {remedy}")
    for lot, since in sorted(snapshot.stale.items()):
        yield Finding(
            WarningCode.STALE, f"It is on test, but its log has gained nothing since {since[:10]}. {remedy}", lot=lot
        )


def _replacing(table: pa.Table, name: str, values: Any) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, values)


def _with_gone(report: Report, snapshot: LedgerSnapshot, merge: bool) -> Report:
    """An open lot that has left the logs still gets its row, so that nobody can overlook it."""
    names = pa.array(
        [lot for lot, note in snapshot.notes.items() if note.get("is_gone") and note["disposition"] == "hold"],
        pa.string(),
    )
    if not len(
        names := names.filter(
            pc.invert(pc.is_in(fold(names, merge), fold(report.decisions["lot"].combine_chunks(), merge)))
        )
    ):
        return report
    same = {"verdict": "invalid", "verdict_as_logged": "invalid", "disposition": "hold", "excluded": 0, "warned": False}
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
