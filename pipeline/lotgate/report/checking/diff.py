"""What changed between two reports, lot by lot."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base import report_files
from ...base.lot_names import fold
from ...base.tables.cells import mask
from ...stats.arrays import Array
from ..stored import StoredReport
from .differences import differing_columns, same_value

CHANGES = {
    "final_changed": "A final verdict changed",
    "decided": "Newly decided",
    "gone": "Gone",
    "new": "New",
    "verdict_changed": "Another verdict changed",
    "updated": "Same verdict, other figures",
}
"""Gravest first."""
_CAUSES = pa.array([None, "data", "plan", "data and plan"], pa.string())


def diff(old: StoredReport, new: StoredReport) -> pa.Table:
    """A row for each lot that differs: `lot`, `change`, `old_verdict`, `new_verdict`, `cause` and `reason`.

    `cause` is empty where neither the lot's data nor its plan changed, as with a new record or a new release.
    """
    # An early report has only the first fingerprint.
    is_whole = all("whole_fingerprint" in report.columns(report_files.EVIDENCE) for report in (old, new))
    before, after = (_lots(report, "whole_fingerprint" if is_whole else "fingerprint") for report in (old, new))
    merge = old.merges_lots and new.merges_lots
    old_keys, new_keys = (fold(lots["lot"], merge) for lots in (before, after))
    gone = before.filter(pc.invert(pc.is_in(old_keys, new_keys)))
    before = before.take(pc.index_in(new_keys, old_keys))
    is_new, was_final, is_final = mask(before["lot"].is_null()), _is_final(before), _is_final(after)
    data = mask(pc.not_equal(before["fingerprint"], after["fingerprint"]))
    columns = differing_columns(before.drop_columns(["fingerprint", "plan_key"]), after)
    plan = (columns["plan"] | _has_other_terms(old, before, new, after)) & ~is_new
    tests = {
        "new": is_new,
        "final_changed": was_final & columns["verdict"],
        "decided": is_final & columns["verdict"],
        "verdict_changed": columns["verdict"],
        "updated": np.any([data, plan, *columns.values()], axis=0),
    }
    change = np.select(list(tests.values()), [list(CHANGES).index(name) for name in tests], -1)
    changed = _rows(after, change, before["verdict"], after["verdict"], _CAUSES.take(data + 2 * plan)).filter(
        change >= 0
    )
    nothing = pa.nulls(len(gone), pa.string())
    rows = pa.concat_tables(
        [changed, _rows(gone, np.full(len(gone), list(CHANGES).index("gone")), gone["verdict"], nothing, nothing)]
    )
    rows = rows.sort_by([("change", "ascending"), ("lot", "ascending")])
    return rows.set_column(1, "change", pa.array(list(CHANGES)).take(rows["change"]))


def _lots(report: StoredReport, fingerprint: str) -> pa.Table:
    """An early report has no keys of plans, since its lots could keep none but the config's."""
    lots = report.table(report_files.DECISIONS)
    has_keys = "plan_key" in report.columns(report_files.EVIDENCE)
    keys = report.table(report_files.EVIDENCE, ["plan_key"])["plan_key"] if has_keys else lots["plan"]
    fingerprints = report.table(report_files.EVIDENCE, [fingerprint])[fingerprint]
    return lots.append_column("fingerprint", fingerprints).append_column("plan_key", keys)


def _has_other_terms(old: StoredReport, before: pa.Table, new: StoredReport, after: pa.Table) -> Array:
    """Return whether each lot was judged under other constants. One that keeps its plan was not."""
    keys = pa.table({"old": before["plan_key"], "new": after["plan_key"]})
    differs = np.zeros(len(keys), bool)
    for pair in keys.drop_null().group_by(["old", "new"]).aggregate([]).to_pylist():
        if not same_value(old.record["plans"].get(pair["old"]), new.record["plans"].get(pair["new"])):
            differs |= mask(pc.equal(keys["old"], pair["old"])) & mask(pc.equal(keys["new"], pair["new"]))
    return differs


def _is_final(lots: pa.Table) -> Array:
    return mask(pc.is_in(lots["verdict"], pa.array(["accept", "reject"])))


def _rows(lots: pa.Table, change: Array, old: pa.Array, new: pa.Array, cause: pa.Array) -> pa.Table:
    columns = {"change": change, "old_verdict": old, "new_verdict": new, "cause": cause, "reason": lots["reason"]}
    return pa.table({"lot": lots["lot"], **columns})
