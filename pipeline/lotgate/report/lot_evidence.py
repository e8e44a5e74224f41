"""The full evidence that the page holds for some of its lots: the claim, the past, the arithmetic and the chart."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..base.text import visible
from ..stats.arrays import Array
from . import charts, svg, wording
from .chances import claim_for
from .model import Report
from .story import Lot, Story, note_of, past_words, tell, trail_words

_MOST_FAILURES = 12
_MOST_FINDINGS = 20


@dataclass(frozen=True)
class Evidence:
    lot: Lot
    claim: str | None
    past: list[str]
    findings: list[str]
    findings_left_out: int
    story: Story | None
    drawing: svg.Drawing | None


def evidence_of(report: Report, places: Array) -> list[Evidence]:
    lots = report.lots_at(places)
    findings: dict[str, list[dict[str, Any]]] = {lot["lot"]: [] for lot in lots}
    if lots:
        is_on_them = pc.is_in(report.findings["lot"], pa.array(list(findings), pa.string()))
        for finding in report.findings.filter(is_on_them).to_pylist():
            findings[finding["lot"]].append(finding)
    return [_evidence(report, lot, wording.with_unlisted(findings[lot["lot"]], lot)) for lot in lots]


def _evidence(report: Report, lot: Lot, findings: list[dict[str, Any]]) -> Evidence:
    plan = report.plans.get(lot["plan_key"])
    claim, story, drawing = None, None, None
    if plan and lot["verdict"] != "invalid":
        story = tell(lot, plan, _MOST_FAILURES)
        if chart := charts.lot_chart(lot, plan):
            drawing = svg.draw(chart)
        if lot["verdict"] == "accept" and lot["disposition"] == "release":
            claim = claim_for(lot, plan, report.record["time_unit"], note_of(lot))
    return Evidence(
        lot=lot,
        claim=claim,
        past=[*past_words(lot, plan), *trail_words(lot)],
        findings=[visible(wording.finding_line(finding), 500) for finding in findings[:_MOST_FINDINGS]],
        findings_left_out=max(len(findings) - _MOST_FINDINGS, 0),
        story=story,
        drawing=drawing,
    )
