"""report.html: one self-contained page. Everything on it is capped, so its size does not grow with the run's."""

import base64
import hashlib
import re
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..base.numerals import DOWN, NEAREST, UP, brief, decimals_for, figure, grouped, percent
from ..base.text import plural, visible
from ..base.verdicts import NORMAL
from ..plans.resolved import ResolvedPlan
from ..plans.rules import GoalRule
from . import charts, group_chart, morning, outlook, svg, wording
from .chances import claim_for
from .figures import Figures, day, lower_limit, shows_fit
from .model import Report
from .story import Lot, note_of, past_words, tell, trail_words

MOST_LOTS = 500
MOST_LISTED = 15
MOST_NEW = 200
MOST_FAILURES = 12
MOST_PLANS = 50
MOST_EXAMPLES = 15
MOST_INPUTS = 200
_WHOLE = ("units", "failures")


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "plural": plural,
        "thousands": "{:,}".format,
        "name": _name,
        "figure": figure,
        "brief": brief,
        "grouped": grouped,
        "percent": percent,
        "with_code": _with_code,
    }
    shared = {"wording": wording, "svg": svg, "style": Markup(_asset("style.css"))}
    shared |= {"UP": UP, "DOWN": DOWN, "NEAREST": NEAREST}
    return environment.get_template(template).render(shared | values)


def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")


def write(report: Report, path: Path) -> None:
    script, figures = _asset("table.js"), Figures(report.record["time_unit"])
    lists = morning.lists(report, MOST_LISTED, MOST_NEW)
    lots = _lots(report, figures)
    page = render(
        "report.html",
        report=report,
        record=report.record,
        counts=report.record["counts"],
        figures=figures,
        groups=group_chart.overview(report, figures),
        process=group_chart,
        lots=lots,
        columns=_columns(lots, report, figures),
        lists=lists,
        group_lists=morning.group_lists(report, MOST_PLANS),
        anchors={lot["place"]: number for number, lot in enumerate(lots, 1)},
        timeline=outlook.timeline(report, lists[-1]),
        most_listed=MOST_LISTED,
        plans=_plans(report),
        findings=_findings(report),
        inputs=report.record["inputs"][:MOST_INPUTS],
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_text(page, encoding="utf-8", newline="\n")


class Column(NamedTuple):
    key: str
    label: str
    kind: str
    """Its classes: `number` or `text`, and `wide` if a narrow screen leaves it out."""
    rounding: int = NEAREST
    decimals: int = 0


def _columns(lots: list[dict[str, Any]], report: Report, figures: Figures) -> list[Column]:
    """Those after the lot and its verdict. One that is empty for every lot is left out."""
    unit = f" ({figures.unit})" if figures.unit else ""
    plans = [report.plans[name] for name in {lot["plan_key"] for lot in lots} if name]
    in_fit, several = shows_fit(plans), len(plans) > 1
    levels = {percent(one.limits.confidence, 6) for one in plans}
    level = f", {levels.pop()} confidence" if len(levels) == 1 else ""
    is_disposed = report.snapshot or any(lot["decided"] for lot in lots)
    has_switched = any(lot["inspection"] != NORMAL for lot in lots)
    columns = [
        *([Column("plan", "Plan", "text wide")] if several else []),
        *([Column("disposition", "Disposition", "text")] if is_disposed else []),
        *([Column("inspection", "Inspection", "text wide")] if has_switched else []),
        Column("day", "Date", "text wide"),
        Column("recorded", "On record", "text wide"),
        *([Column("acceleration", "Factor", "number wide")] if any("stress" in one.constants for one in plans) else []),
        Column("units", "Units", "number wide"),
        Column("failures", "Failures", "number wide"),
        Column("total_life", f"Total life{unit}", "number wide"),
        *([] if in_fit else [Column("theta_hat", f"Mean life{unit}", "number wide")]),
        Column("lower", f"Lower limit{unit}{level}", "number wide" if in_fit else "number", DOWN),
        *([Column("fit_upper", f"FIT limit{level}", "number", UP)] if in_fit else []),
        Column("requirement", "Required", "text apart wide" if is_disposed else "text apart"),
        Column("time_to_accept", f"Still needs{unit}", "number wide", UP),
    ]
    return [
        one._replace(decimals=decimals_for(lot[one.key] for lot in lots))
        if one.key not in _WHOLE and "number" in one.kind
        else one
        for one in columns
        if any(lot[one.key] is not None for lot in lots)
    ]


def shown(lot: Lot, plan: ResolvedPlan | None, figures: Figures, most_failures: int) -> Lot:
    """A lot with all that the page or a certificate shows of it."""
    more = dict.fromkeys(("story", "drawing", "lower", "requirement", "claim")) | {
        "day": None if lot.get("date") is None else day(lot["date"])
    }
    if plan and lot["verdict"] != "invalid":
        chart = charts.lot_chart(lot, plan)
        more |= {"story": tell(lot, plan, most_failures), "drawing": chart and svg.draw(chart)}
        more |= {"lower": lower_limit(lot, plan), "requirement": figures.requirement(lot, plan)}
        more |= (
            {"claim": claim_for(lot, plan, figures.unit, note_of(lot))}
            if lot["disposition"] == "release" and lot["verdict"] == "accept"
            else {}
        )
        more |= {} if plan.has_path else {"time_to_accept": None}  # Testing on after one look would void it.
    return lot | more


def _printable(value: Any) -> Any:
    return visible(value, 1500) if type(value) is str else value


def _with_code(sentence: str) -> Markup:
    """What stands in backticks is a line of config."""
    parts = re.split(r"(?<!\S)`([^`]+)`(?![\w'\"])", _printable(sentence))
    return Markup().join(Markup("<code>{}</code>").format(part) if at % 2 else part for at, part in enumerate(parts))


def _name(text: str | None) -> str:
    return "–" if text is None else visible(text, 120)


def _lots(report: Report, figures: Figures) -> list[dict[str, Any]]:
    places = report.first_lots(MOST_LOTS)
    lots = [lot | {"place": place} for lot, place in zip(report.lots_at(places), places.tolist(), strict=True)]
    findings: dict[str, list[dict[str, Any]]] = {lot["lot"]: [] for lot in lots}
    own = report.findings.filter(pc.field("lot").isin(list(findings)))
    for finding in own[: 20 * MOST_LOTS].to_pylist():
        findings[finding["lot"]].append(finding)
    for lot in lots:
        lot |= {
            "findings": [
                visible(wording.finding_line(one), 500) for one in wording.with_unlisted(findings[lot["lot"]], lot)[:3]
            ],
        }
        lot["past"] = [*past_words(lot, report.plans.get(lot["plan_key"])), *trail_words(lot)]
    return [shown(lot, report.plans.get(lot["plan_key"]), figures, MOST_FAILURES) for lot in lots]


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
            "examples": report.findings.filter(pc.field("code") == code)[:MOST_EXAMPLES].to_pylist(),
        }
        for code in pc.unique(report.findings["code"]).to_pylist()
    ]
