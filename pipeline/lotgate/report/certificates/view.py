"""All that a certificate says, from one lot's evidence and its decision."""

from typing import Any

from ...base.numerals import figure, grouped
from ...base.text import visible
from ...base.verdicts import NORMAL
from ...plans.resolved import ResolvedPlan
from .. import charts, svg
from ..chances import claim_for, deciding_plan, is_early
from ..figures import Figures, day
from ..story import Lot, note_of, past_words, tell

_MOST_FAILURES = 8
_MOST_REMARKS = 6
_NO_CERTIFICATE = {
    "hold": "This lot is on hold. It has not been released.",
    "testing": "This lot is still on test.",
    "scrapped": "This lot was scrapped.",
    "waived": "This lot was waived: a person released it, and the test did not.",
    "retested": "This lot was closed, and tested again under another name.",
    "void": "This name is void: there never was such a lot.",
}


def view_of(evidence: dict[str, Any], lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    """Every later release must give the same `core` for the same evidence. It may reword the rest."""
    return {"core": _core(evidence, lot, plan), "detail": _detail(evidence, lot, plan), "chart": _chart(lot, plan)}


def _core(evidence: dict[str, Any], lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    disposition, unit = lot.get("disposition") or "release", evidence["time_unit"]
    chances = {} if evidence["release"] == "0.3.0" else note_of(lot)  # That release stated the last attempt alone.
    is_certificate = lot["verdict"] == "accept" and disposition == "release"
    fate = [_NO_CERTIFICATE[disposition]] if disposition != "release" else []
    fate += ["It has not passed its test."] * (lot["verdict"] != "accept")
    facts = [(visible(name, 40), visible(value or "–", 120)) for name, value in evidence["shown"]]
    if plan and lot["verdict"] != "invalid":
        figures = Figures(unit)
        facts += [
            ("Required", figures.requirement(lot, plan)),
            ("Units", figure(lot["units"])),
            ("Failures", figure(lot["failures"])),
            ("Total life", figures.life(lot["total_life"])),
        ]
    facts += (
        [("Failures excluded", str(lot["excluded"])), ("Verdict as logged", lot["verdict_as_logged"])]
        if lot.get("excluded")
        else []
    )
    if lot.get("inspection", NORMAL) != NORMAL:
        facts.append(("Inspection", lot["inspection"]))
    for label, key in (("Plan revision", "revision"), ("Plan approved by", "approved_by")):
        if plan and key in plan.constants:
            facts.append((label, visible(plan.constants.get(key), 120)))
    facts += [("Test date", day(lot["date"]))] if lot.get("date") is not None else []
    return {
        "title": _title(lot, is_certificate),
        "lot": visible(lot["lot"], 120),
        "outcome": "accepted" if is_certificate else "no certificate",
        "statement": visible(grouped(claim_for(lot, plan, unit, chances)))
        if is_certificate and plan
        else " ".join([*fate, f"Its plan's verdict is {lot['verdict']}."]),
        "issuer": visible(evidence["issuer"] or "", 200),
        "audited": evidence["time"][:16].replace("T", " "),
        "release": evidence["release"],
        "facts": facts,
        "hashes": evidence["hashes"],
    }


def _title(lot: Lot, is_certificate: bool) -> str:
    if not is_certificate:
        return "Life test record"
    return "Life test certificate, reduced test" if is_early(lot) else "Life test certificate"


def _detail(evidence: dict[str, Any], lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    remarks = past_words(lot, plan)
    if evidence.get("ledger_not_asked"):
        remarks.insert(0, "The ledger was not asked, so a hold or a scrap since the audit would not show here.")
    remarks += (
        ["The format of its log was guessed by lotgate, and not declared by a person."] if lot.get("guessed") else []
    )
    warnings = [f"Warning, {code}: {message}" for code, message in evidence["warnings"]]
    warnings[_MOST_REMARKS:] = [f"The report has {len(warnings) - _MOST_REMARKS} more warnings."] * (
        len(warnings) > _MOST_REMARKS
    )
    # Many remarks are each cut shorter, so that none need be left off the sheet.
    room = max(2400 // max(len(remarks) + len(warnings), 1), 70)
    applied = plan and deciding_plan(lot, plan)
    story = tell(lot, plan, _MOST_FAILURES) if plan and lot["verdict"] != "invalid" else None
    return {
        "remarks": [visible(one, min(room, 600)) for one in (*remarks, *warnings)],
        "plan": visible(lot["plan"] or "", 80),
        "rule": [
            visible(grouped(" ".join([applied.words, *applied.risk_words])), 1500),
            *(f"In this plan, {one}" for one in applied.cautions.values()),
        ]
        if applied
        else [],
        "reason": visible(lot["reason"], 500),
        "steps": [grouped(one) for one in story.arithmetic] if story else [],
        "limits": grouped(" ".join(story.limits)) if story else "",
        "table": [story.header, *story.rows] if story and story.rows else [],
        "left_out": story.left_out if story else 0,
    }


def _chart(lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any] | None:
    if not plan or lot["verdict"] == "invalid" or not (chart := charts.lot_chart(lot, plan)):
        return None
    drawing = svg.draw(chart)
    return {
        "x_label": chart.x_label,
        "x_ticks": drawing.x_ticks,
        "y_ticks": drawing.y_ticks,
        "strokes": list(map(vars, drawing.strokes)),
    }
