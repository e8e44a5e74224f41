"""The lots of a ledger or of a report, as one table with all that a scorecard adds up."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import LotgateError
from ...base.failures import Failure
from ...base.report_files import EVIDENCE, LISTED_CELLS
from ...ledger.store import Store
from ...ledger.tables import ProfileRow, unescaped
from ...plans.constants import Constants
from ...plans.kinds import restore
from ...plans.resolved import ResolvedPlan
from ...stats.arrays import Array

_TEXTS = ("lot", "feed", "plan", "group", "day", "inspection", "disposition", "verdict_as_logged", "time_unit")
_NUMBERS = ("excluded", "units", "failures", "least_life", "test_time")


@dataclass(frozen=True)
class ScoredLots:
    table: pa.Table
    """`_TEXTS` and `_NUMBERS`, and `plan_place`. Failures and life in use are over the whole log."""
    plans: list[ResolvedPlan]
    cells: dict[str, pa.Array]
    """The columns of the lots file, by header."""
    modes: dict[int, dict[str, int]] = field(default_factory=dict)
    concessions: dict[int, list[dict[str, Any]]] = field(default_factory=dict)
    """Each waiver and exclusion. This and `modes` are by a lot's row."""
    source: str = "the ledger"


def from_ledger(store: Store, feed: str | None) -> ScoredLots:
    rows = [row for row in store.profiles(feed) if row.disposition != "void"]
    if not rows:
        raise LotgateError("the ledger has no lots yet. Run an audit first.")
    columns = dict(zip(ProfileRow._fields, zip(*rows, strict=True), strict=True))
    stored = {(plan["feed"], plan["id"]): plan for plan in store.plans()}
    places = {key: place for place, key in enumerate(stored)}
    units_of_feeds = {plan["feed"]: plan["time_unit"] for plan in stored.values() if plan["time_unit"]}

    with store.damage():
        feeds, groups = _texts(columns["feed"]), _texts(columns["lot_group"])
        place = np.array([places.get(key, -1) for key in zip(feeds, columns["plan"], strict=True)])
        plan_names = pa.array([plan["name"] for plan in stored.values()], pa.string())
        dates = pa.array(columns["date"], pa.float64())
        table = {
            "lot": pa.array(_texts(columns["name"]), pa.string()),
            "feed": pa.array([feed or None for feed in feeds], pa.string()),
            "plan": plan_names.take(pa.array(place, mask=place < 0)),
            "group": pa.array(groups, pa.string()),
            "day": pc.coalesce(_days(dates), pc.utf8_slice_codeunits(pa.array(columns["first_seen"]), 0, 10)),
            "time_unit": pa.array(map(units_of_feeds.get, feeds), pa.string(), size=len(rows)),
            **{name: pa.array(columns[name], pa.string()) for name in _TEXTS[5:8]},
            **{name: pa.array(columns[name], pa.float64()) for name in _NUMBERS},
            "plan_place": place,
        }
        cells = pa.array(json.loads(f"[{','.join(text or '{}' for text in columns['columns'])}]"))
        return ScoredLots(
            pa.table(table),
            [restore(Constants.from_dict(plan["constants"])) for plan in stored.values()],
            _by_header(cells),
            modes=_parsed(columns["modes"]),
            concessions=_parsed(columns["concessions"]),
        )


def _texts(escaped: tuple[str | None, ...]) -> list[str | None]:
    return [unescaped(text) if text and "\\" in text else text for text in escaped]


def _parsed(texts: tuple[str | None, ...]) -> dict[int, Any]:
    rows = [row for row, text in enumerate(texts) if text]
    return dict(zip(rows, json.loads(f"[{','.join(filter(None, texts))}]"), strict=True))


def _days(seconds: pa.Array) -> pa.Array:
    return pc.floor(pc.divide(seconds, 86_400.0)).cast(pa.int32()).cast(pa.date32()).cast(pa.string())


def _by_header(cells: pa.StructArray) -> dict[str, pa.Array]:
    return dict(zip((column.name for column in cells.type), cells.flatten(), strict=True))


def from_report(folder: Path) -> ScoredLots:
    from ...ingest.columns.dates import EPOCH
    from ..stored import StoredReport

    report = StoredReport(folder)
    if edits := report.edits():
        raise LotgateError(f"in {folder}, {', '.join(edits)} changed after the audit. Run `lotgate verify`.")
    if "span_time" not in report.columns(EVIDENCE):
        raise LotgateError(f"{folder} is from an early release, and kept too little for a scorecard. Audit again.")
    is_there = pc.not_equal(report.decisions["disposition"], "void")
    lots, evidence = (table.filter(is_there).combine_chunks() for table in (report.decisions, report.table(EVIDENCE)))
    record, size = report.record, len(lots)

    def same(text: str | None) -> pa.Array:
        return pa.repeat(pa.scalar(text, pa.string()), size)

    failures, least_life, test_time = _whole_logs(evidence, lots["acceleration"].fill_null(1.0).to_numpy())
    night = (record.get("as_of") or record["time"])[:10]
    table = {
        **{name: lots[name] for name in ("lot", "plan", "group", "disposition", "verdict_as_logged")},
        "feed": same(record["config"].get("ledger", {}).get("feed")),
        "day": _days(pc.subtract(evidence["date"].combine_chunks(), EPOCH)).fill_null(night),
        "inspection": lots["inspection"].fill_null("normal") if "inspection" in lots.column_names else same("normal"),
        "time_unit": same(record["time_unit"]),
        "excluded": lots["excluded"].cast(pa.float64()),
        "units": evidence["all_units"].cast(pa.float64()),
        "failures": pa.array(failures - lots["excluded"].to_numpy(), from_pandas=True),
        "least_life": pa.array(least_life, from_pandas=True),
        "test_time": pa.array(test_time, from_pandas=True),
        "plan_place": pc.index_in(evidence["plan_key"], pa.array(record["plans"], pa.string())).fill_null(-1),
    }
    has_cells = LISTED_CELLS in evidence.column_names
    return ScoredLots(
        pa.table(table),
        [report.plan(key) for key in record["plans"]],
        _by_header(evidence[LISTED_CELLS].combine_chunks()) if has_cells else {},
        modes=_modes_in(evidence),
        concessions=_concessions_in(evidence, night),
        source="one report",
    )


def _whole_logs(evidence: pa.Table, acceleration: Array) -> tuple[Array, Array, Array]:
    """Return each lot's failures, its least life in use, and its time on test. They are NaN for a lot with no spans."""
    lot = pc.list_parent_indices(evidence["span_time"]).to_numpy()
    has_spans = evidence["span_time"].is_valid().to_numpy()

    def spans(name: str, usual: float) -> Array:
        lists, values = evidence[f"span_{name}"], np.full(len(lot), usual)
        values[lists.is_valid().to_numpy()[lot]] = pc.list_flatten(lists).to_numpy()
        return values

    def total(values: Array) -> Array:
        return np.where(has_spans, np.bincount(lot, values, len(evidence)), np.nan)

    time, count, start = spans("time", 0.0), spans("count", 1.0), spans("start", 0.0)
    on_test = count * (np.fmin(time, spans("last_good", np.nan)) - start)
    least_life = total(on_test * spans("weight", 1.0) * acceleration[lot])
    return total(count * spans("failed", 0.0)), np.maximum(least_life, 0), np.maximum(total(on_test), 0)


def _modes_in(evidence: pa.Table) -> dict[int, dict[str, int]]:
    rows = np.flatnonzero(evidence["span_mode"].is_valid())
    named = evidence.select(["span_mode", "span_count"]).take(rows)
    spans = pa.table(
        {
            "row": rows[pc.list_parent_indices(named["span_mode"]).to_numpy()],
            "mode": pc.list_flatten(named["span_mode"]),
            "count": pc.list_flatten(named["span_count"]),
        }
    )
    modes: dict[int, dict[str, int]] = {}
    for found in spans.drop_null().group_by(["row", "mode"]).aggregate([("count", "sum")]).to_pylist():
        modes.setdefault(found["row"], {})[found["mode"]] = found["count_sum"]
    return modes


def _concessions_in(evidence: pa.Table, night: str) -> dict[int, list[dict[str, Any]]]:
    found: dict[int, list[dict[str, Any]]] = {}
    for row in np.flatnonzero(pc.equal(evidence["decided"], "waived").fill_null(False)).tolist():
        by, reason = (evidence[name][row].as_py() for name in ("decided_by", "decided_reason"))
        found[row] = [{"action": "waive", "time": night, "by": by, "reason": reason, "failure": None}]
    if "note" not in evidence.column_names:
        return found
    has_decisions = pc.match_substring_regex(evidence["note"], '"reviews"|"listed"').fill_null(False)
    for row in np.flatnonzero(has_decisions).tolist():
        note = json.loads(evidence["note"][row].as_py())
        if note.get("remedy") == "new":  # Its reviews are those of an earlier lot of this name.
            continue
        if row in found and "listed" in note:
            found[row][0]["time"] = note["listed"]["time"]
        for review in note.get("reviews", ()):
            if review["action"] in ("waive", "exclude"):
                failure = Failure(*review["failure"]).words if "failure" in review else None
                made = {key: review[key] for key in ("action", "time", "by", "reason")}
                found.setdefault(row, []).append(made | {"failure": failure})
    return found
