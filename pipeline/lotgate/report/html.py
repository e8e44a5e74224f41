"""report.html: one self-contained page. Everything on it is capped, so its size does not grow with the run's."""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from typing import Any

import pyarrow.compute as pc
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..plans.rules import GoalRule
from ..text import number, plural, visible
from . import charts, svg, wording
from .model import CONCERNS, RELEASED, Report, rows_at
from .story import tell

MOST_LOTS = 500
MOST_ATTENTION = 10
MOST_FAILURES = 12
MOST_PLANS = 50
MOST_EXAMPLES = 15
MOST_INPUTS = 200


def write(report: Report, path: Path) -> None:
    environment = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "plural": plural, "thousands": "{:,}".format, "name": _name}
    style, script = ((files(__package__) / "page" / name).read_text("utf-8") for name in ("style.css", "table.js"))
    page = environment.get_template("report.html").render(
        report=report,
        record=report.record,
        counts=report.record["counts"],
        lots=_lots(report),
        most_attention=MOST_ATTENTION,
        plans=_plans(report),
        findings=_findings(report),
        inputs=report.record["inputs"][:MOST_INPUTS],
        wording=wording,
        svg=svg,
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _printable(value: Any) -> Any:
    return visible(value, 1500) if type(value) is str else value


def _name(text: str | None) -> str:
    return "–" if text is None else visible(text, 120)


def _lots(report: Report) -> list[dict[str, Any]]:
    places = report.first_lots(MOST_LOTS)
    lots = [
        one | more
        for one, more in zip(rows_at(report.decisions, places), rows_at(report.evidence, places), strict=True)
    ]
    findings: dict[str, list[str]] = {lot["lot"]: [] for lot in lots}
    own = report.findings.filter(pc.field("lot").isin(list(findings)))
    for finding in own[: 20 * MOST_LOTS].to_pylist():
        findings[finding["lot"]].append(visible(wording.finding_line(finding), 500))
    for lot, concern in zip(lots, report.concern[places].tolist(), strict=True):
        lot |= {"story": None, "drawing": None, "findings": findings[lot["lot"]][:3], "shipped": concern < RELEASED}
        lot["concern"] = CONCERNS[concern] if concern < len(CONCERNS) else None
        if lot["verdict"] != "invalid":
            plan = report.plans[lot["plan"]]
            chart = charts.lot_chart(lot, plan)
            lot |= {"story": tell(lot, plan, MOST_FAILURES), "drawing": chart and svg.draw(chart)}
    return lots


def _plans(report: Report) -> list[dict[str, Any]]:
    """The plans that decided the most lots come first."""
    used = dict(tuple(pair.values()) for pair in pc.value_counts(report.decisions["plan"].drop_null()).to_pylist())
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
            "examples": report.findings.filter(pc.field("code") == code)[:MOST_EXAMPLES].to_pylist(),
        }
        for code in pc.unique(report.findings["code"]).to_pylist()
    ]
