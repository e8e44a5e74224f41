"""One lot's decision, worked step by step, for the page and for `explain`. A lot is its decision and its evidence."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.failures import Failure
from ..base.measure import Measure
from ..base.numerals import DOWN, UP, amount, number, to_digits, whole_percent
from ..base.text import plural
from ..base.verdicts import TIGHTENED
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, GoalRule, ReadpointRule
from .chances import deciding_plan, earlier_chances
from .working import limit_words, steps_of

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
    steps = [*steps_of(lot, plan, acceleration_of(lot, plan)), *_what_comes_next(lot, plan)]
    return Story(header, rows, count - len(shown), steps, limit_words(lot, plan, note_of(lot)))


def note_of(lot: Lot) -> dict[str, Any]:
    """What the ledger had on it."""
    return json.loads(lot.get("note") or "{}")


def past_words(lot: Lot, plan: ResolvedPlan | None) -> list[str]:
    """All that people have decided about it, and whatever holds it. An exclusion is in its reason too."""
    note, words = note_of(lot), []
    if note.get("why", lot["reason"]) != lot["reason"]:
        words.append(note["why"])
    words += earlier_chances(lot, plan, note)
    words += review_words(lot, note, plan.unit if plan else None)
    if lot.get("inspection") == TIGHTENED:
        words.append("It was tested under tightened inspection.")
    if lot.get("plan_key", lot["plan"]) != lot["plan"]:
        words.append("It keeps the plan under which it was first seen. The config's has changed since.")
    return words


def review_words(lot: Lot, note: dict[str, Any], unit: str | None) -> list[str]:
    """Return who decided what about it, and why; and why `status` may give it another verdict."""
    words = []
    if note.get("is_gone") and lot["verdict"] == "invalid":
        words.append("With no log, this audit calls it invalid. The ledger's status gives the last verdict it had.")
    if listed := note.get("listed") or (
        lot.get("decided_by") and {"by": lot["decided_by"], "reason": lot["decided_reason"]}
    ):
        words.append(
            f"The lots file records a decision by {listed['by'] or 'nobody named'}: "
            f"{(listed['reason'] or 'no reason is given').rstrip('.')}."
        )
    for one in note.get("reviews", []):
        what = Failure(*one["failure"]).words_in(unit) if "failure" in one else one.get("as")
        did = _REVIEWS[one["action"]].format(what=what)
        words.append(
            f"On {one['time'][:10]}, {one['by']} {did}: {one['reason'].rstrip('.')}. {one.get('amended') or ''}".strip()
        )
        if one.get("has_ended"):
            words.append("That exclusion has ended, since its failure was amended away.")
    return words


def trail_words(lot: Lot) -> list[str]:
    steps = [f"{word} on {when[:10]}" for when, word in note_of(lot).get("trail", [])]
    return [f"Its dispositions in the ledger: {', then '.join(steps)}."] if steps else []


def outlook(lot: Lot, unit: str | None) -> str:
    """Return a running lot's forecast, or else where it stands and why it has none."""
    if why_not := _why_no_forecast(lot):
        return f"No forecast: {why_not}. {note_of(lot).get('why') or lot['reason']}"
    if lot.get("accept_chance") is None:
        return ""
    wait = Measure(unit).life(to_digits(lot[_WAIT], 2))
    after = f"after about {wait} more" if unit else f"after a further time of about {wait}"
    when = f"around {lot['due']}, {after}" if lot["due"] else after
    return (
        f"{plural(lot['failures'], 'failure')} so far. Chance of an accept: {chance_words(lot['accept_chance'])}. "
        f"Due {when}."
    )


def _why_no_forecast(lot: Lot) -> str | None:
    """A forecast takes it that the test is running, so a stale lot's due date would slide with every night."""
    return "its log has stood still for too long" if lot.get("stale") else lot.get("why_no_forecast")


def chance_words(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else whole_percent(chance)


def acceleration_of(lot: Lot, plan: ResolvedPlan) -> float:
    """An early report has no such column."""
    return lot.get("acceleration") or plan.scale.acceleration


def life_label(plan: ResolvedPlan) -> str:
    return "Total life" if plan.scale.shape == 1 else f"Sum of life^{number(plan.scale.shape)}"


def _failures(lot: Lot, plan: ResolvedPlan, shown: list[int]) -> tuple[list[str], list[list[str]]]:
    rule, counts, decided_at = plan.rule, lot["path_failures"], lot["decision_failures"]
    header, rows = _failure_headers(lot, plan), []
    for place in shown:
        first, last = (counts[place - 1] if place else 0) + 1, counts[place]
        row = [f"{first}–{last}" if first < last else str(last), _when(lot, place), amount(lot["path_life"][place])]
        rejects = lot["verdict"] == "reject" and last >= (decided_at or 0)
        if isinstance(rule, BoundaryRule) and rule.stop == "decision":
            floor, line = (float(at(np.array(last))) for at in (rule.boundary.reject_line, rule.boundary.accept_line))
            row.append("any" if floor == np.inf else amount(floor if floor >= 0 else None, DOWN))
            row.append(amount(None if rejects else line, UP))
        if rejects:
            row.append("reject")
        else:
            row.append("already accepted" if lot["verdict"] == "accept" and first > decided_at else "continue")
        rows.append(row[: len(header)])
    return header, rows


def _failure_headers(lot: Lot, plan: ResolvedPlan) -> list[str]:
    rule, is_stressed = plan.rule, plan.measure.is_stressed
    unit = f" ({plan.unit})" if plan.unit else ""
    time = "Time on test" if is_stressed else "Time"
    life = life_label(plan) + (" in use" if is_stressed else "")
    header = ["Failure", time + unit, life + (unit if plan.scale.shape == 1 else "")]
    if isinstance(rule, BoundaryRule) and rule.stop == "decision":
        header += ["Rejects up to", "Next accept at"]
    if not isinstance(rule, GoalRule | ReadpointRule):
        header.append("Outcome")
    return header


def _when(lot: Lot, place: int) -> str:
    """Return the time of these failures. Those that inspections found are placed at the start of their interval."""
    time = lot["path_time"][place]
    if not lot["inspected"]:
        return amount(time)
    spans = zip(*(lot.get(f"span_{name}") or () for name in ("failed", "last_good", "time")), strict=False)
    ends = [end for failed, start, end in spans if failed and np.fmin(start, end) == time]
    if not ends or any(lot.get("span_offset") or ()):  # The path may be on another clock than the log.
        return f"{amount(time, DOWN)} or later"
    return amount(time) if max(ends) == time else f"{amount(time, DOWN)} to {amount(max(ends), UP)}"


def _what_comes_next(lot: Lot, plan: ResolvedPlan) -> list[str]:
    steps = []
    if why_not := _why_no_forecast(lot):
        steps.append(f"No forecast: {why_not}.")
    elif forecast := outlook(lot, plan.unit):
        steps.append(f"Forecast, for planning only: {forecast.partition('. ')[2]}")
    if lot["verdict"] == "continue" and not plan.has_path:
        steps.append(
            "This plan's confidence is for one look, at the planned end of the test. Extending the test after a look "
            'voids it. A test that may be extended needs looks = "any" from its start.'
        )
    elif lot["time_to_accept"] is not None:
        wait = plan.measure.time(lot["time_to_accept"], UP)
        steps.append(f"If nothing more fails, the lot is accepted once it has run on for {wait}.")
    return steps
