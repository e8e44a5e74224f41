"""One lot's decision, worked step by step, for the page and for `explain`. A lot is its decision and its evidence."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.failures import Failure
from ..base.numerals import down, number, percent, to_digits, up, whole_percent
from ..base.text import plural
from ..base.verdicts import TIGHTENED
from ..plans import stress
from ..plans.phrasing import fit_key
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ..stats.anytime import most_hazard
from ..stats.distributions import gamma_quantile
from .chances import deciding_plan, earlier_chances, joint_risk

Lot = dict[str, Any]


_WAIT = "time_to_decision"
_REVIEWS = {
    "scrap": "scrapped it",
    "waive": "waived it",
    "retest": "had it tested again as {what}",
    "exclude": "excluded {what}",
    "amend": "amended its history",
    "clear": "cleared its doubts",
    "replan": "moved it to another plan",
    "hold": "put it on hold",
    "rename": "renamed it as {what}",
    "merge": "gave it the facts of the mistyped name {what}",
    "void": "declared that there never was such a lot",
    "new": "declared it another lot than the earlier one of this name",
}


@dataclass(frozen=True)
class Story:
    header: list[str]
    rows: list[list[str]]
    """The failures up to the plan's stop."""
    left_out: int
    """Rows cut from the middle."""
    arithmetic: list[str]
    limits: list[str]


def tell(lot: Lot, plan: ResolvedPlan, most_rows: int | None = None) -> Story:
    plan, count = deciding_plan(lot, plan), len(lot["path_time"])
    shown = list(range(count))
    if most_rows and count > most_rows:
        shown = shown[: most_rows // 2] + shown[-most_rows // 2 :]
    header, rows = _failures(lot, plan, shown)
    return Story(header, rows, count - len(shown), _arithmetic(lot, plan), _limits(lot, plan))


def note_of(lot: Lot) -> dict[str, Any]:
    """What the ledger had on it."""
    return json.loads(lot.get("note") or "{}")


def past_words(lot: Lot, plan: ResolvedPlan | None) -> list[str]:
    """All that people have decided about it, and whatever holds it. An exclusion is in its reason too."""
    note, words = note_of(lot), []
    if note.get("why", lot["reason"]) != lot["reason"]:
        words.append(note["why"])
    words += earlier_chances(lot, plan, note)
    if listed := note.get("listed") or (
        lot.get("decided_by") and {"by": lot["decided_by"], "reason": lot["decided_reason"]}
    ):
        words.append(
            f"The lots file records a decision by {listed['by'] or 'nobody named'}: "
            f"{(listed['reason'] or 'no reason is given').rstrip('.')}."
        )
    for one in note.get("reviews", []):
        did = _REVIEWS[one["action"]].format(what=Failure(*one["failure"]).words if "failure" in one else one.get("as"))
        words.append(
            f"On {one['time'][:10]}, {one['by']} {did}: {one['reason'].rstrip('.')}. {one.get('amended') or ''}".strip()
        )
        if one.get("has_ended"):
            words.append("That exclusion has ended, since its failure was amended away.")
    if lot.get("inspection") == TIGHTENED:
        words.append("It was tested under tightened inspection.")
    if lot.get("plan_key", lot["plan"]) != lot["plan"]:
        words.append("It keeps the plan under which it was first seen. The config's has changed since.")
    return words


def trail_words(lot: Lot) -> list[str]:
    steps = [f"{word} on {when[:10]}" for when, word in note_of(lot).get("trail", [])]
    return [f"Its dispositions in the ledger: {', then '.join(steps)}."] if steps else []


def outlook(lot: Lot, unit: str | None) -> str:
    """Return a running lot's forecast, or else where it stands and why it has none."""
    if why_not := lot.get("why_no_forecast"):
        return f"No forecast: {why_not}. {note_of(lot).get('why') or lot['reason']}"
    if lot.get("accept_chance") is None:
        return ""
    wait = f"{number(to_digits(lot[_WAIT], 2))}{f' {unit}' if unit else ''}"
    when = f"around {lot['due']}, after about {wait} more" if lot["due"] else f"after about {wait} more"
    return (
        f"{plural(lot['failures'], 'failure')} so far. Chance of an accept: {chance_words(lot['accept_chance'])}. "
        f"Due {when}."
    )


def chance_words(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else whole_percent(chance)


def acceleration_of(lot: Lot, plan: ResolvedPlan) -> float:
    """An early report has no such column."""
    return lot.get("acceleration") or plan.scale.acceleration


def life_label(plan: ResolvedPlan) -> str:
    return "Total life" if plan.scale.shape == 1 else f"Sum of life^{number(plan.scale.shape)}"


def _failures(lot: Lot, plan: ResolvedPlan, shown: list[int]) -> tuple[list[str], list[list[str]]]:
    rule, counts, decided_at = plan.rule, lot["path_failures"], lot["decision_failures"]
    header, rows = ["Failure", "Time", life_label(plan)], []
    is_sequential = isinstance(rule, BoundaryRule) and rule.stop == "decision"
    if is_sequential:
        header += ["Rejects up to", "Next accept at"]
    if not isinstance(rule, GoalRule | ReadpointRule):
        header.append("Outcome")
    for place in shown:
        first, last = (counts[place - 1] if place else 0) + 1, counts[place]
        row = [
            f"{first}–{last}" if first < last else str(last),
            *(number(lot[key][place]) for key in ("path_time", "path_life")),
        ]
        rejects = lot["verdict"] == "reject" and last >= (decided_at or 0)
        if isinstance(rule, BoundaryRule) and is_sequential:
            floor, line = (float(at(np.array(last))) for at in (rule.boundary.reject_line, rule.boundary.accept_line))
            row += [
                "any" if floor == np.inf else down(floor if floor >= 0 else None),
                up(None if rejects else line),
            ]
        after = lot["verdict"] == "accept" and first > decided_at
        row.append("reject" if rejects else "already accepted" if after else "continue")
        rows.append(row[: len(header)])
    return header, rows


def _arithmetic(lot: Lot, plan: ResolvedPlan) -> list[str]:
    k, life, rule = lot["failures"], number(lot["stop_life"]), plan.rule
    units = "The lot" if lot["units"] is None else plural(lot["units"], "unit")
    by = "" if lot["stop_time"] is None else f"By time {number(lot['stop_time'])}, "
    steps = [f"{by}{units} had {plural(k, 'failure')} in a total life of {number(lot['total_life'])}."]
    if (acceleration := acceleration_of(lot, plan)) != 1 or "stress" in plan.constants:
        steps.append(f"Lives are in use time, which is {number(acceleration)} × time on test.")
        steps += stress.arithmetic(plan.constants.get("stress", {}), lot)
        if lot.get("uneven"):
            steps.append(
                "That factor is for its mildest unit. Each of the others earns life at its own, higher factor."
            )
    if lot["inspected"]:
        steps.append("Each failure is placed just after the last inspection that it passed, which is least favourable.")
        if lot["verdict"] != "reject" and plan.has_path and isinstance(rule, GoalRule):
            steps.append("A reject would also have to hold with each failure at the inspection that found it.")
    if k and plan.scale.shape == 1:
        steps.append(f"Estimated mean life = total life ÷ failures = {life} ÷ {k} = {number(lot['theta_hat'])}.")
    elif k:
        b = number(plan.scale.shape)
        steps.append(f"Estimated mean life = ({life} ÷ {k})^(1/{b}) × Γ(1 + 1/{b}) = {number(lot['theta_hat'])}.")
    if isinstance(rule, BoundaryRule):
        steps.append(_line_arithmetic(lot, plan, rule))
    elif isinstance(rule, ReadpointRule):
        steps.append(
            "At each readpoint the score gains ln(p1/p0) for each failure, and loses Δ·(1/θ1 − 1/θ0) for each "
            "survivor. Δ is the time since the inspection before, and p the chance of failing in it."
        )
    elif isinstance(rule, CountRule):
        stop_time = rule.stop_time_at(acceleration)
        steps.append(f"The plan allows {plural(rule.r - 1, 'failure')} by time {up(stop_time)}.")
        if up(stop_time) != up(rule.stop_time):
            steps.append(f"At this lot's stress, that time is worth the plan's {up(rule.stop_time)}.")
    if lot["limit_method"] == "chi_square" and plan.scale.shape == 1:
        freedom, confidence = 2 * (k + (not lot["stop_at_failure"])), plan.limits.confidence
        quantile = 2 * gamma_quantile(confidence, freedom / 2)
        steps.append(
            f"Lower limit on the mean = 2 × {life} ÷ χ²({number(confidence)}; {freedom}) = 2 × {life} ÷ "
            f"{number(quantile)} = {down(2 * lot['stop_life'] / quantile)}."
        )
    elif lot["limit_method"] == "anytime" and plan.scale.shape == 1 and plan.limits.shape == "exponential":
        bound = float(most_hazard(np.array(k), plan.limits.confidence))
        steps.append(
            f"Lower limit on the mean at any look = total life ÷ U({k}) = {life} ÷ {number(bound)} = "
            f"{down(lot['stop_life'] / bound)}."
        )
    if isinstance(rule, GoalRule) and rule.is_sequential and lot["stop_time"] is None:
        steps.append(
            "A summary row has no path. Its confidence holds at any look, but a later row may change its verdict."
        )
    if lot["decision_time"] is not None:
        extra = lot["end_time"] - lot["decision_time"]
        ran_on = f" The log runs on for {number(extra)} more." if extra > 1e-9 * lot["end_time"] else ""
        moment = f"time {number(lot['decision_time'])}, with {plural(lot['decision_failures'], 'failure')}"
        steps.append(f"The verdict was certain at {moment}.{ran_on}")
    if why_not := lot.get("why_no_forecast"):
        steps.append(f"No forecast: {why_not}.")
    elif forecast := outlook(lot, None):
        steps.append(f"Forecast, for planning only: {forecast.partition('. ')[2]}")
    if lot["verdict"] == "continue" and not plan.has_path:
        steps.append(
            "This plan's confidence is for one look, at the planned end of the test. Extending the test "
            "after a look voids "
            'it. A test that may be extended needs looks = "any" from its start.'
        )
    elif lot["time_to_accept"] is not None:
        steps.append(
            f"If nothing more fails, the lot is accepted after a further {up(lot['time_to_accept'])} on the clock."
        )
    return steps


def _line_arithmetic(lot: Lot, plan: ResolvedPlan, rule: BoundaryRule) -> str:
    keys, k = plan.constants, lot["failures"] if lot["decision_failures"] is None else lot["decision_failures"]
    line = float(rule.boundary.accept_line(np.array(k)))
    rejected = lot["verdict"] == "reject"
    if rejected and k == keys.get("r0"):
        return f"The test is truncated: failure {k} always rejects."
    if rejected and "reject_at" in keys:
        return f"Reject line at {plural(k, 'failure')} = {down(keys.reject_at[k - 1])}."
    if "h0" in keys:
        side, height = ("Reject", keys.h1) if rejected else ("Accept", keys.h0)
        value, rounded = height + k * keys.s, down if rejected else up
        cut = f", cut to {up(line)} by truncation" if side == "Accept" and line < value * (1 - 1e-9) else ""
        return (
            f"{side} line at {plural(k, 'failure')} = {rounded(height)} + {k} × {up(keys.s)} = {rounded(value)}{cut}."
        )
    if "acceptability_constant" in keys and plan.scale.shape == 1:
        return f"Accept line = r × C = {keys.r} × {up(keys.acceptability_constant)} = {up(line)}."
    return f"Accept line at {plural(min(k, rule.boundary.r0 - 1), 'failure')} = {up(line)}."


def _limits(lot: Lot, plan: ResolvedPlan) -> list[str]:
    share, shape = percent(plan.limits.coverage, 6), plan.limits.shape
    claims = {
        "mean_lower": "the mean life is at least {}",
        "mean_upper": "the mean life is at most {}",
        "tolerance_lower": f"{share} of the lot outlives {{}}",
        "tolerance_upper": f"{share} of the lot fails by {{}}",
    }
    made = [
        claim.format((down if "lower" in name else up)(lot[name]))
        for name, claim in claims.items()
        if lot[name] is not None
    ]
    if lot.get("fit_upper") and fit_key(plan.constants) and plan.is_exponential:
        made.insert(1, f"the failure rate is at most {up(lot['fit_upper'], 4)} FIT")
    sentences = ["No limits can be given."]
    if made:
        confidence = percent(plan.limits.confidence, 6)
        sentences = [
            f"Limits from its data, each with {confidence} confidence, {plan.law_words(shape)}: "
            f"{'; '.join(made)}. (Method: {lot['limit_method']}.)"
        ]
        if lot["verdict"] == "accept":
            sentences.append(
                "The verdict rests on the plan. These limits may have another confidence, and so fall short of its "
                "requirement."
            )
        if (risk := joint_risk(lot, plan, note_of(lot))) is not None:
            sentences.append(f"They leave out its earlier chances to pass. With those, the risk is {percent(risk)}.")
        if lot["limit_method"] == "anytime":
            sentences.append("They hold at every look at once.")
        elif lot["verdict"] == "continue" or isinstance(plan.rule, GoalRule):
            sentences.append("That confidence is for one look.")
    if lot["exponential_p"] is not None:
        sentences.append(f"The check for a constant failure rate gives p = {number(lot['exponential_p'], 2)}.")
    return sentences
