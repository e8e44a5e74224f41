"""A finished audit, as every format sees it: its tables, its gate, and why lots need attention."""

import platform
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import pandera
import pyarrow as pa
import pyarrow.compute as pc
import scipy

from .._version import __version__
from ..base import report_files
from ..base.errors import LotgateError, nearest
from ..base.findings import Finding, Findings
from ..base.lot_names import fold
from ..base.numerals import brief
from ..base.tables.cells import mask
from ..base.text import plural, toml_key, visible
from ..base.verdicts import DISPOSITIONS, VERDICTS
from ..decide import observed
from ..decide.decisions import Decisions
from ..decide.groups import Groups
from ..decide.schemas import DECISIONS
from ..decide.whole_run import with_lot_names
from ..ingest.files.pieces import Piece
from ..ingest.files.sources import Source
from ..ingest.manifest import Manifest
from ..job import Job
from ..ledger.access import PASSED_OVER
from ..ledger.snapshot import LedgerSnapshot
from ..ledger.without_ledger import first_dispositions
from ..plans.resolved import ResolvedPlan
from ..stats.arrays import Array
from .wording import with_unlisted

CONCERNS = (
    "released, but the plan rejects it",
    "released before the plan had decided",
    "released on invalid data",
    "differs from the record",
    "rejected",
    "invalid",
    "not decided yet",
)
"""Why a lot needs attention, gravest first."""
_MOST_DOUBTS = 50
RELEASED = 3
"""The concerns before this place are lots that shipped."""
_INTERVALS = ["span_failed", "span_last_good", "span_time", "span_offset"]


@dataclass(frozen=True)
class Report:
    decisions: pa.Table
    evidence: pa.Table
    """Row for row with the decisions: what `explain`, `diff` and the page need beyond them."""
    groups: Groups
    findings: pa.Table
    plans: dict[str, ResolvedPlan]
    record: dict[str, Any]
    snapshot: LedgerSnapshot | None = None
    pieces: Sequence[Piece] = ()
    """Row for row with the record's inputs."""
    keeps_files: bool = False

    @cached_property
    def concern(self) -> Array:
        """Each lot's place in `CONCERNS`, or the place after the last."""
        reject, invalid, waiting = (_is(self.decisions, "verdict", word) for word in ("reject", "invalid", "continue"))
        released = _is(self.decisions, "recorded", "accept")
        tests = [released & reject, released & waiting, released & invalid, mask(self.decisions["mismatch"])]
        return np.select([*tests, reject, invalid, waiting], np.arange(len(CONCERNS), dtype=np.int8), len(CONCERNS))

    @cached_property
    def may_have_shipped(self) -> Array:
        """Whether it is stopped, though the ledger had let it ship; or held, though it is on record as released."""
        is_on_record = _is(self.decisions, "disposition", "hold") & (self.concern < RELEASED)
        return is_on_record | mask(self.evidence["late"]) if self.snapshot else is_on_record

    @cached_property
    def is_new(self) -> Array:
        """Whether its disposition has changed since the last run. Only a ledger can tell."""
        if not (self.snapshot and self.snapshot.changes):
            return np.zeros(len(self.decisions), bool)
        changed = pa.array([change["lot"] for change in self.snapshot.changes], pa.string())
        return mask(pc.is_in(fold(self.decisions["lot"], self.merges_lots), fold(changed, self.merges_lots)))

    @cached_property
    def is_ready(self) -> Array:
        """Whether it may ship, and is not on record as having done so."""
        may_ship = _is(self.decisions, "disposition", "release") | _is(self.decisions, "disposition", "waived")
        return may_ship & ~_is(self.decisions, "recorded", "accept")

    @property
    def group_table(self) -> pa.Table:
        return self.groups.table

    @property
    def merges_lots(self) -> bool:
        return self.record["config"].get("input", {}).get("merge_lots", True)

    def lots_at(self, places: Array) -> list[dict[str, Any]]:
        """Their decisions and their evidence, less the many spans. An inspected lot keeps its intervals."""
        evidence = self.evidence.drop_columns([name for name in self.evidence.column_names if name.startswith("span_")])
        rows = zip(rows_at(self.decisions, places), rows_at(evidence, places), strict=True)
        lots = [decision | more for decision, more in rows]
        is_inspected = np.array([bool(lot["inspected"]) for lot in lots], bool)
        intervals = rows_at(self.evidence.select(_INTERVALS), places[is_inspected])
        for lot, spans in zip(compress(lots, is_inspected), intervals, strict=True):
            lot |= spans
        return lots

    def lot(self, name: str) -> dict[str, Any]:
        return self.lots_at(np.array([place_of_lot(self.decisions["lot"], name, self.merges_lots, "the result")]))[0]

    def plan_of(self, lot: dict[str, Any]) -> ResolvedPlan:
        return self.plans[lot["plan_key"]]

    def findings_on(self, lot: dict[str, Any]) -> list[dict[str, Any]]:
        return with_unlisted(self.findings.filter(_is(self.findings, "lot", lot["lot"])).to_pylist(), lot)

    def failing(self) -> dict[str, Array]:
        """For each word of `fail_on`, the lots that it fails."""
        flags = {
            "mismatch": self.decisions["mismatch"],
            "warning": self.evidence["warned"],
            "hold": pc.equal(self.decisions["disposition"], "hold"),
        }
        flags["stale"] = self.evidence["stale"] if self.snapshot else pa.nulls(len(self.decisions), pa.bool_())
        return {
            gate: mask(flags[gate]) if gate in flags else _is(self.decisions, "verdict", gate)
            for gate in self.record["fail_on"]
            if gate not in ("slipped", "guessed")
        }

    @property
    def headline(self) -> str:
        """What happened to the lots, the worst first."""
        counts = self.record["counts"]
        fates = {"reject": "rejected", "invalid": "invalid", "continue": "not decided yet", "accept": "accepted"}
        if self.snapshot or "hold" in self.record["fail_on"]:
            fates = {"hold": "on hold", "testing": "on test", "release": "released"} | {
                word: word for word in DISPOSITIONS[3:]
            }
        parts = [f"{counts[word]:,} {fate}" for word, fate in fates.items() if counts[word]]
        if len(parts) == 1:
            subject = "The one lot is" if counts["lots"] == 1 else f"All {counts['lots']:,} lots are"
            return f"{subject} {parts[0].partition(' ')[2]}."
        return f"Of {counts['lots']:,} lots: {', '.join(parts)}."

    @property
    def gate_words(self) -> str:
        failed, gates, counts = self.record["failed_on"], self.record["fail_on"], self.record["counts"]
        if failed:
            return f"The gate failed on: {', '.join(failed)}."
        if not gates:
            return "No gate is set."
        if (counts["hold"] if self.snapshot else counts["accept"] < counts["lots"]) or counts["slipped"]:
            return f"This does not fail the gate, which is set only for: {', '.join(gates)}."
        return f"The gate passed. It would fail on: {', '.join(gates)}."

    def slipped(self, most: int) -> list[tuple[str, str]]:
        """The first groups that have slipped, each with a sentence."""
        rows = self.groups.table.filter(mask(self.groups.table["slipped"]))[:most].to_pylist()
        return [
            (
                row["group"],
                f"The failure rate of group {visible(row['group'], 60)} has risen since lot "
                f"{visible(row['slipped_since'], 60)}.",
            )
            for row in rows
        ]

    @property
    def trend_words(self) -> str:
        count = self.record["counts"]["slipped"]
        more = f" So has that of {plural(count - 1, 'other group')}." if count > 1 else ""
        return "".join(sentence for _, sentence in self.slipped(1)) + more

    @property
    def ledger_words(self) -> list[str]:
        if PASSED_OVER in self.record:
            return [
                "This run has no ledger, though the config or the last report names one. It knows of no review, so do "
                "not ship on it."
            ]
        return self.snapshot.opening_words if self.snapshot else []

    @property
    def format_words(self) -> list[str]:
        return self.record["reading"]["notes"]

    @property
    def history_words(self) -> list[str]:
        """What an audit of past tests found."""
        counts, sentences = self.record["counts"], []
        if counts["recorded"]:
            released = int((self.concern < RELEASED).sum())
            sentences.append(
                f"Verdicts that differ from the record: {counts['mismatch']:,} of {plural(counts['recorded'], 'lot')}. "
                f"Released without an accept: {released:,}."
            )
        if time := self.record["time_after_decision"]:
            unit = f" {self.record['time_unit']}" if self.record["time_unit"] else ""
            sentences.append(f"Test time spent after the verdict was certain: {brief(time)}{unit} in all.")
        return sentences


def _is(table: pa.Table, column: str, word: str) -> Array:
    return mask(pc.equal(table[column], word))


def rows_at(table: pa.Table, places: Array) -> list[dict[str, Any]]:
    """A few rows of a large table. Arrow's own `take` would first copy all its chunks into one."""
    found: dict[int, dict[str, Any]] = {}
    first = 0
    for batch in table.to_batches():
        inside = places[(places >= first) & (places < first + len(batch))]
        if inside.size:
            found |= zip(inside.tolist(), batch.take(inside - first).to_pylist(), strict=True)
        first += len(batch)
    return [found[place] for place in places.tolist()]


def place_of_lot(lots: pa.ChunkedArray, name: str, merge: bool, where: object) -> int:
    """By any spelling that the audit would take for its name."""
    name = str(name).encode(errors="replace").decode()
    if (place := pc.index(lots, name).as_py()) < 0:
        place = pc.index(fold(lots, merge), fold(pa.array([name]), merge)[0]).as_py()
    if place < 0:
        after = pc.sum(pc.less(lots, name)).as_py()
        raise LotgateError(
            f"{where} has no lot {name!r}.{nearest(name, lots[max(after - 500, 0) : after + 500].to_pylist())}"
        )
    return place


def findings_table(findings: list[Finding]) -> pa.Table:
    columns = {"severity": pa.array([one.severity for one in findings], pa.string())}
    for name in ("code", "file", "row", "lot", "column", "value", "message", "rule"):
        columns[name] = pa.array([getattr(one, name) for one in findings], pa.int64() if name == "row" else pa.string())
    return pa.table(columns)


def doubt_entries(findings: Findings) -> list[dict[str, Any]]:
    """As run.json and `check --json` give them."""
    return [
        {
            "code": doubt.code,
            "rule": doubt.rule,
            "lots": lots,
            "evidence": doubt.evidence,
            "section": doubt.section,
            "answers": [{"lines": answer.lines, "if": answer.condition} for answer in doubt.answers],
        }
        for doubt, lots in findings.questions()[:_MOST_DOUBTS]
    ]


def format_words(manifest: Manifest) -> list[str]:
    """What a person has not yet declared."""
    sentences, logs = [], sum(entry["role"] == "log" for entry in manifest.inputs)
    if manifest.guessed:
        which = "the log" if logs == 1 else f"{manifest.guessed:,} of {logs:,} logs"
        sentences.append(f"The format of {which} was guessed. Declare it once, with: lotgate init --from LOGS")
    if manifest.is_unfinished:
        sentences.append(
            "The config still has the key unanswered, so every rule for doubts was run. To finish the format, run "
            "again: lotgate init --from LOGS"
        )
    for header in manifest.unbounded[:1]:
        line = f"checks.{toml_key(header)} = {{ max = … }}"
        sentences.append(f"The format leaves the longest possible time open. To catch a change of unit, set {line}")
    return sentences


def disposition_counts(lots: pa.Table) -> dict[str, int]:
    found = {one["values"]: one["counts"] for one in pc.value_counts(lots["disposition"]).to_pylist()}
    return {word: found.get(word, 0) for word in DISPOSITIONS}


def failed_gates(gates: Iterable[str], counts: dict[str, int]) -> list[str]:
    return [gate for gate in gates if counts["warnings" if gate == "warning" else gate]]


def build_report(decided: Decisions, job: Job) -> Report:
    lots, groups, findings, manifest = decided.lots, decided.groups, decided.findings, decided.manifest
    config = job.config
    lots = lots.append_column("disposition", first_dispositions(lots))
    decisions = lots.select(list(DECISIONS.columns))
    for_ledger = [name for name in lots.column_names if name.startswith(observed.PREFIX)]
    evidence = lots.drop_columns([*decisions.column_names[1:], *for_ledger])
    counts = {
        "lots": len(lots),
        **{verdict: int(_is(lots, "verdict", verdict).sum()) for verdict in VERDICTS},
        **disposition_counts(lots),
        "stale": 0,
        "recorded": len(lots) - lots["recorded"].null_count,
        "mismatch": int(mask(lots["mismatch"]).sum()),
        "slipped": int(mask(groups.table["slipped"]).sum()),
        "guessed": manifest.guessed,
        **findings.severities(),
    }
    config_file = None
    if config.path:
        source = Source.at(config.path)
        config_file = {"path": source.name, "location": source.location, "sha256": config.sha256}
    libraries = {module.__name__: module.__version__ for module in (np, pd, pandera, pa, scipy)}
    record = {
        "format_version": report_files.FORMAT_VERSION,
        "versions": {"lotgate": __version__, "python": platform.python_version(), **libraries},
        "time": job.now.isoformat(timespec="seconds"),
        **({"as_of": job.as_of.isoformat(timespec="seconds")} if job.as_of else {}),
        "fail_on": list(job.gates),
        "failed_on": failed_gates(job.gates, counts),
        "counts": counts,
        "finding_counts": {str(code): count for code, count in sorted(findings.counts().items())},
        "time_after_decision": float(np.fmax(lots["end_time"].to_numpy() - lots["decision_time"].to_numpy(), 0).sum()),
        "time_unit": manifest.time_unit,
        "inputs": manifest.inputs,
        "reading": {"guessed": bool(manifest.guessed), "notes": format_words(manifest)},
        "passed_over": manifest.passed_over,
        **({"unread_logs": list(manifest.unread_logs)} if manifest.unread_logs else {}),
        "doubts": doubt_entries(findings),
        "config_file": config_file,
        "config": config.table,
        "plans": {name: plan.constants.to_dict() for name, plan in config.plans.items()},
    }
    listed = with_lot_names(findings.listed(), lots["lot"], config.input.merge_lots)
    return Report(decisions, evidence, groups, findings_table(listed), config.plans, record)
