"""The heading, main figures and remarks of a certificate as release 0.3.0 wrote them, so that it can be checked.

Nothing writes this version any longer. These sentences are those in users' files, and never change.
"""

import math
import re
from datetime import date, timedelta
from typing import Any

from ...base.failures import Failure
from ...base.numerals import DOWN, NEAREST, UP, rounded_to
from ...base.text import plural, visible
from ...ingest.columns.dates import EPOCH
from ...plans.checkpoint import bad_life
from ...plans.claim import claim_of
from ...plans.mission import assumes_no_law
from ...plans.resolved import ResolvedPlan
from ...plans.rules import CountRule
from ...stats.distributions import beta_quantile
from .deciding import Evidence, Lot, Note, note_of

_MOST_WARNINGS = 6
_FATES = {
    "hold": "This lot is on hold. It has not been released.",
    "testing": "This lot is still on test.",
    "scrapped": "This lot was scrapped.",
    "waived": "This lot was waived: a person released it, and the test did not.",
    "retested": "This lot was closed, and tested again under another name.",
}
_REVIEWS = {
    "scrap": "scrapped it",
    "waive": "waived it",
    "retest": "had it tested again as {what}",
    "exclude": "excluded {what}",
    "amend": "amended its history",
    "clear": "cleared its doubts",
    "replan": "moved it to another plan",
}
_ASSUMPTIONS = {
    "exponential": "if the failure rate is constant",
    "ifr": "if the failure rate never falls with age",
    "ifra": "if the average failure rate never falls with age",
    "dfr": "if the failure rate never rises with age",
    "dfra": "if the average failure rate never rises with age",
    "log_concave": "if the density of life is log-concave",
    "unimodal": "if the density of life has one peak",
    "any": "whatever the law of life",
}


def view_of(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    remarks = _remarks(evidence, lot, plan) if _has_known_remarks(evidence) else None
    return {"core": _core(evidence, lot, plan), "remarks": remarks}


def comparable(evidence: Evidence, stored: dict[str, Any]) -> dict[str, Any]:
    """Return the parts of a stored view that `view_of` gives."""
    return {"core": stored["core"], "remarks": stored["detail"]["remarks"] if _has_known_remarks(evidence) else None}


def _has_known_remarks(evidence: Evidence) -> bool:
    """Whether the cause of a hold was a remark depended on how that release worded its verdict."""
    return "why" not in note_of(evidence["lot"])


def _core(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    disposition = lot.get("disposition") or "release"
    is_certificate = lot["verdict"] == "accept" and disposition == "release"
    fate = [_FATES[disposition]] if disposition != "release" else []
    if lot["verdict"] != "accept":
        fate.append("It has not passed its test.")
    fate.append(f"Its plan's verdict is {lot['verdict']}.")
    return {
        "title": "Life test certificate" if is_certificate else "Life test record",
        "lot": visible(lot["lot"], 120),
        "outcome": "accepted" if is_certificate else "no certificate",
        "statement": _statement(plan, evidence["time_unit"]) if is_certificate and plan else " ".join(fate),
        "issuer": visible(evidence["issuer"] or "", 200),
        "audited": evidence["time"][:16].replace("T", " "),
        "release": evidence["release"],
        "facts": _facts(evidence, lot, plan),
        "hashes": evidence["hashes"],
    }


def _facts(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> list[tuple[str, str]]:
    unit = f"\u00a0{evidence['time_unit']}" if evidence["time_unit"] else ""
    facts = [(visible(name, 40), visible(value or "–", 120)) for name, value in evidence["shown"]]
    if plan and lot["verdict"] != "invalid":
        facts += [
            ("Required", _requirement(lot, plan, unit)),
            ("Units", _figure(lot["units"])),
            ("Failures", _figure(lot["failures"])),
            ("Total life", "–" if lot["total_life"] is None else _figure(lot["total_life"]) + unit),
        ]
    if lot.get("excluded"):
        facts += [("Failures excluded", str(lot["excluded"])), ("Verdict as logged", lot["verdict_as_logged"])]
    if lot.get("date") is not None:
        facts.append(("Test date", (date(1970, 1, 1) + timedelta(seconds=lot["date"] - EPOCH)).isoformat()))
    return facts


def _as_percent(reliability: float) -> str:
    digits = 9 if len(repr(reliability)) < 14 else 3 + int(-math.log10(1 - reliability))
    return f"{_number(100 * reliability, digits, DOWN)}%"


def _requirement(lot: Lot, plan: ResolvedPlan, unit: str) -> str:
    keys, rule = plan.constants, plan.rule
    if "reliability" in keys:
        return f"{_as_percent(keys.reliability)} last {_figure(keys.mission_time, UP)}{unit}"
    if (fit := keys.get("goal_fit", keys.get("fit1"))) and plan.is_exponential:
        return f"≤\u00a0{_figure(fit)}\u00a0FIT"
    if "goal" in keys:
        name = "mean" if plan.q is None else f"B{100 * plan.q:g}"
        return f"{'moment root' if 'order' in keys else name} ≥\u00a0{_figure(keys.goal, UP)}{unit}"
    if keys.get("theta1"):
        return f"θ1 =\u00a0{_figure(keys.theta1, UP)}{unit}"
    if isinstance(rule, CountRule):
        stop_time = rule.stop_time_at(lot.get("acceleration") or plan.scale.acceleration)
        return f"≤\u00a0{plural(rule.r - 1, 'failure')} in {_figure(stop_time, UP)}{unit}"
    if "acceptability_constant" in keys:
        return f"estimate ≥\u00a0{_figure(keys.acceptability_constant, UP)}{unit}"
    if "total_life" in keys and plan.scale.shape == 1:
        return f"≤\u00a0{plural(keys.r - 1, 'failure')} in {_figure(keys.total_life, UP)}{unit} in all"
    return "the accept line"


def _statement(plan: ResolvedPlan, time_unit: str | None) -> str:
    keys, unit = plan.constants, f" {time_unit}" if time_unit else ""
    confidence, assumption = claim_of(plan, None).confidence, _assumption(plan)
    if "reliability" in keys:
        claim = f"at least {_as_percent(keys.reliability)} of its units last {_down(keys.mission_time)}{unit}"
    elif "same_clock" in keys:
        share = _as_percent(1 - float(beta_quantile(confidence, keys.r, keys.n - keys.r + 1)))
        claim = f"at least {share} of its units last {_down(keys.stop_time)}{unit} at its test conditions"
        assumption = _ASSUMPTIONS["any"]
    elif (fit := keys.get("goal_fit", keys.get("fit1"))) and plan.is_exponential:
        claim = f"its failure rate is at most {_up(fit)} FIT"
    else:
        claim = f"its {_target(plan)} is at least {_down(keys.get('goal') or bad_life(plan))}{unit}"
    sentence = f"With {_down(100 * confidence)}% confidence, {claim}, {assumption}."
    return visible(re.sub(r"(?<![\d.])\d{5,}", lambda digits: f"{int(digits[0]):,}", sentence))


def _target(plan: ResolvedPlan) -> str:
    keys = plan.constants
    if keys.get("target") == "quantile":
        return f"life by which {_percent(keys.q)} fail"
    return f"root of the moment of order {_number(keys.order)}" if keys.get("target") == "moment" else "mean life"


def _assumption(plan: ResolvedPlan) -> str:
    if assumes_no_law(plan.constants):
        return _ASSUMPTIONS["any"]
    if plan.scale.shape != 1:
        return f"if life is Weibull of shape {_number(plan.scale.shape)}"
    return _ASSUMPTIONS["exponential" if plan.has_curve else plan.constants.get("shape", plan.limits.shape)]


def _remarks(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> list[str]:
    note = note_of(lot)
    remarks = _attempts(note.get("attempts", []), plan)
    listed = note.get("listed") or (
        lot.get("decided_by") and {"by": lot["decided_by"], "reason": lot["decided_reason"]}
    )
    if listed:
        reason = (listed["reason"] or "no reason is given").rstrip(".")
        remarks.append(f"The lots file records a decision by {listed['by'] or 'nobody named'}: {reason}.")
    remarks += map(_review, note.get("reviews", []))
    if lot.get("plan_key", lot["plan"]) != lot["plan"]:
        remarks.append("It keeps the plan under which it was first seen. The config's has changed since.")
    if lot.get("guessed"):
        remarks.append("The format of its log was guessed by lotgate, and not declared by a person.")
    warnings = evidence["warnings"]
    remarks += [f"Warning, {code}: {message}" for code, message in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        remarks.append(f"The report has {len(warnings) - _MOST_WARNINGS} more warnings.")
    room = max(2400 // max(len(remarks), 1), 70)
    return [visible(remark, min(room, 600)) for remark in remarks]


def _attempts(attempts: list[Note], plan: ResolvedPlan | None) -> list[str]:
    sentences = [
        f"It is a retest of lot {attempt['lot']}, whose verdict was {attempt['verdict']}. {attempt['by']} ordered "
        f"that: {attempt['reason'].rstrip('.')}."
        for attempt in attempts
    ]
    if attempts and plan:
        risk = 1 - claim_of(plan, None).confidence
        together = 1 - (1 - risk) * math.prod(1 - (attempt["risk"] or risk) for attempt in attempts)
        sentences.append(
            f"Over all {len(attempts) + 1} attempts, the consumer's risk is up to {_percent(together)}, where "
            f"one attempt has {_percent(risk)}."
        )
    return sentences


def _review(review: Note) -> str:
    what = _failure(Failure(*review["failure"])) if "failure" in review else review.get("as")
    action, reason = _REVIEWS[review["action"]].format(what=what), review["reason"].rstrip(".")
    return f"On {review['time'][:10]}, {review['by']} {action}: {reason}. {review.get('amended') or ''}".strip()


def _failure(failure: Failure) -> str:
    which = f"the failure of unit {failure.unit}" if failure.unit else "a failure"
    if failure.is_untimed:
        return which
    if failure.low == failure.high:
        return f"{which} at {failure.high:.7g}"
    return f"{which} between {failure.low:.7g} and {failure.high:.7g}"


def _number(value: float, digits: int = 6, rounding: int = NEAREST) -> str:
    if value and rounding != NEAREST:
        value = rounded_to(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0), rounding)
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"


def _up(value: float) -> str:
    return _number(value, rounding=UP)


def _down(value: float) -> str:
    return _number(value, rounding=DOWN)


def _percent(share: float) -> str:
    return f"{_number(100 * share, 3)}%"


def _figure(value: float | None, rounding: int = NEAREST) -> str:
    if value is None:
        return "–"
    if value >= 1e13 or 0 < value < 1e-6:
        return f"{value:.3g}"
    places = min(max(2 - math.floor(math.log10(abs(value))), 0), 8) if value else 0
    text = f"{value if rounding == NEAREST else rounded_to(value, places, rounding):,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text
