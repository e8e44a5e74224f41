"""report.html: one self-contained page. Everything on it is capped, so a larger run does not make it unusable."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc
from markupsafe import Markup

from ..base.tables.cells import mask
from ..plans.rules import GoalRule
from . import charts, group_chart, morning, outlook, svg
from .attention import first_lots, ranks_of
from .figures import Figures
from .lot_evidence import evidence_of
from .lot_table import lot_table
from .model import Report
from .packing import packed
from .templates import asset, render

MOST_LOTS = 100_000
"""In the table, where each has its verdict, disposition and reason."""
MOST_EVIDENCE = 300
LARGE_RUN, MOST_EVIDENCE_IN_LARGE_RUN = 10_000, 25
"""A lot's evidence takes a millisecond to write. A large run spends that time on its table."""
MOST_LISTED = 30
MOST_NEW = 200
MOST_PLANS = 50
MOST_EXAMPLES = 15
MOST_INPUTS = 200
_SCRIPTS = ("lots.js", "rows.js", "table.js", "navigation.js")


def write(report: Report, path: Path) -> None:
    figures, count = Figures(report.record["time_unit"]), len(report.decisions)
    lists = morning.lists(report, MOST_LISTED, MOST_NEW)
    groups = group_chart.overview(report, figures)
    leading = [item.place for listing in lists for item in listing.head] + _named_by(groups, report)
    listed = [item.place for listing in lists for item in listing.items]

    ranks = ranks_of(report)
    most_evidence = MOST_EVIDENCE if count <= LARGE_RUN else MOST_EVIDENCE_IN_LARGE_RUN
    in_table = np.sort(first_lots(ranks, MOST_LOTS, leading + listed)) if count > MOST_LOTS else None
    table = lot_table(report, figures, ranks, in_table, morning.departed(report))
    script = "\n".join(map(asset, _SCRIPTS))
    page = render(
        "report.html",
        report=report,
        record=report.record,
        counts=report.record["counts"],
        figures=figures,
        groups=groups,
        process=group_chart,
        slipped=report.groups.table.filter(mask(report.groups.table["slipped"]))[:1].to_pylist(),
        lists=lists,
        group_lists=morning.group_lists(report, MOST_PLANS),
        timeline=outlook.timeline(report, lists[-1].head),
        headings=table.headings,
        has_second_chances=table.has_second_chances,
        cells=Markup(packed(table.cells)),
        lots_left_out=0 if in_table is None else count - len(in_table),
        evidence=evidence_of(report, first_lots(ranks, most_evidence, leading)),
        most_doubts=MOST_EXAMPLES,
        plans=_plans(report),
        findings=_findings(report),
        inputs=report.record["inputs"][:MOST_INPUTS],
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_bytes(page.encode())


def _named_by(groups: list[dict[str, Any]], report: Report) -> list[int]:
    """Return the places of the lots that the groups' sentences name."""
    names = [group[key] for group in groups for key in ("slipped_since", "odd_lot") if group[key] is not None]
    return [pc.index(report.decisions["lot"], name).as_py() for name in names]


def _plans(report: Report) -> list[dict[str, Any]]:
    """The plans that decided the most lots come first."""
    used = dict(zip(report.plans, np.bincount(report.groups.plan_of_lot + 1)[1:].tolist(), strict=False))
    shown = sorted(report.plans, key=lambda name: -used.get(name, 0))[:MOST_PLANS]
    return [
        {
            "name": name,
            "plan": (plan := report.plans[name]),
            "lots": used.get(name, 0),
            "drawing": None if isinstance(plan.rule, GoalRule) else svg.draw(charts.oc_chart(plan)),
        }
        for name in shown
    ]


def _findings(report: Report) -> list[dict[str, Any]]:
    return [
        {
            "code": code,
            "count": report.record["finding_counts"][code],
            "examples": report.findings.filter(pc.equal(report.findings["code"], code))[:MOST_EXAMPLES].to_pylist(),
        }
        for code in pc.unique(report.findings["code"]).to_pylist()
    ]
