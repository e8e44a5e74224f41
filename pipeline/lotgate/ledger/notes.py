"""What reports and certificates show of a lot's past. These keys are stored in them, and never change."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ..base.lot_names import fold_name
from ..base.stages import Stage
from .disposition import Cause, Outcome, has_changed
from .facts import LISTED_ACTIONS, Entry
from .standing import Decision, Standing

Note = dict[str, Any]
_NAMESAKES = "retested_namesakes"


def note_of(lot: Standing, outcome: Outcome, changes: Sequence[Entry]) -> Note | None:
    """Return None for a lot that has only run, or run and passed."""
    is_held = outcome.disposition == "hold"
    has_been_held = any(entry.told == "hold" for entry in changes)
    misses = lot.misses if lot.latest and lot.latest.is_one_look and lot.verdict == "accept" else 0
    inspection = _inspection(lot)
    if outcome.disposition in ("testing", "release") and not (lot.decisions or has_been_held or misses or inspection):
        return None
    is_in_conflict = outcome.cause in (Cause.STRANGER, Cause.OTHER_PLAN) or has_changed(lot)
    is_gone = outcome.cause is Cause.MISSING and lot.latest is not None
    note = {
        "disposition": outcome.disposition,
        "why": outcome.why,
        "conflict": outcome.why if is_held and (is_in_conflict or is_gone) else None,
        "is_late": outcome.may_have_shipped,
        "is_gone": lot.missing_since is not None,
        "remedy": remedy_for(lot, outcome),
        "trail": [[entry.as_of, entry.told] for entry in changes],
        "reviews": [_review(decision) for decision in lot.decisions],
        "listed": _listed(lot),
        "renamed_as": lot.renamed_as,
        "misses": misses,
        "inspection": inspection,
        "earlier_plans": [
            {"risk": plan.risk, "verdict": plan.verdict, "failures": plan.failures} for plan in lot.earlier_plans
        ],
        "risk": _risk_so_far(lot) if lot.retests else None,
        _NAMESAKES: [_as_attempt(namesake) for namesake in lot.retested_namesakes],
        "verdict_as_logged": lot.latest.verdict_as_logged if lot.latest and lot.exclusions else None,
    }
    return {key: value for key, value in note.items() if value}


def own_part(note: Note) -> Note:
    """Return a note less what is about earlier lots of its name, which may have been another customer's."""
    return {key: value for key, value in note.items() if key != _NAMESAKES}


def _as_attempt(lot: Standing) -> Note:
    reviews = [_review(decision) for decision in lot.retests]
    return {"verdict": lot.verdict or "invalid", "risk": _risk_so_far(lot), "reviews": reviews}


def _namesakes_in(notes: Mapping[str, Note]) -> dict[str, Note]:
    """Return the retested lots whose names now mean others. Spaces keep each key apart, and fold to the same name."""
    return {
        name + " " * age: namesake
        for name, note in notes.items()
        for age, namesake in enumerate(note.get(_NAMESAKES, ()), 1)
    }


def _inspection(lot: Standing) -> Note | None:
    """The cause of a fall-back is left out: it may name another lot, which a certificate must not."""
    if lot.inspected is None or lot.stage == Stage.NORMAL:
        return None
    return {"stage": lot.stage, "group": lot.inspected.group, "plan": lot.inspected.plan, "spell": lot.inspected.spell}


def _risk_so_far(lot: Standing) -> float | None:
    """Return the consumer's risk of this lot's chances, which a retest adds to its own."""
    risk = lot.risk_of_looks
    if risk is None or not lot.earlier_plans:
        return risk
    return 1 - (1 - risk) * math.prod(1 - (plan.risk or risk) for plan in lot.earlier_plans)


def remedy_for(lot: Standing, outcome: Outcome) -> str | None:
    """Return the review that fits the cause of a hold; or None, where a file must be corrected or an audit run."""
    is_readable = bool(lot.latest and lot.latest.figures) and not lot.missing_since
    match outcome.cause:
        case Cause.STRANGER if not lot.held_by:
            return "amend" if lot.stranger and not lot.stranger.is_present else "new"
        case Cause.OTHER_PLAN:
            return "replan"
        case Cause.CHANGED if is_readable and lot.verdict == "reject" and not lot.lost:
            return "scrap"
        case Cause.CHANGED if is_readable:
            return "amend"
        case Cause.VERDICT if lot.verdict == "reject":
            return "scrap"
        case Cause.VERDICT if lot.verdict == "invalid" and lot.latest and lot.latest.doubts:
            return "clear"
    return None


def _review(decision: Decision) -> Note:
    entry, review = decision.entry, decision.review
    stored = {
        "action": review.action,
        "by": entry.by,
        "reason": entry.reason,
        "number": entry.number,
        "time": entry.as_of,
        "user": entry.user,
        "as": review.other_lot,
        "failure": list(review.failures[0]) if review.action == "exclude" else None,
        "has_ended": decision.has_ended,
        "doubts": dict(review.doubts),
        "amended": review.remark,
    }
    return {key: value for key, value in stored.items() if value}


def _listed(lot: Standing) -> Note | None:
    if not (lot.listed and lot.listed_in and lot.listed.word in LISTED_ACTIONS):
        return None
    action = LISTED_ACTIONS[lot.listed.word]
    return {"action": action, "by": lot.listed.by, "reason": lot.listed.reason, "time": lot.listed_in.as_of}


def retests_in(notes: Mapping[str, Note]) -> set[str]:
    """Return the folded names of the lots that are retests of others."""
    all_notes = [*notes.values(), *_namesakes_in(notes).values()]
    reviews = (review for note in all_notes for review in note.get("reviews", ()))
    renames = _renames(notes)
    return {key for review in reviews if review["action"] == "retest" for key in _names_since(review["as"], renames)}


def _renames(notes: Mapping[str, Note]) -> dict[str, str]:
    return {fold_name(name): fold_name(note["renamed_as"]) for name, note in notes.items() if "renamed_as" in note}


def _names_since(name: str, renames: Mapping[str, str]) -> list[str]:
    """Return a lot's folded name, and each that it has been given since."""
    keys = [fold_name(name)]
    while (later := renames.get(keys[-1])) and later not in keys:
        keys.append(later)
    return keys


def earlier_attempts(notes: Mapping[str, Note], verdicts: Mapping[str, str]) -> dict[str, list[Note]]:
    """Return for each retest, by its folded name, the earlier attempts in order. The arguments are by lot."""
    before: dict[str, list[Note]] = defaultdict(list)
    renames = _renames(notes)
    spellings = {fold_name(name): name for name in verdicts} if notes else {}
    namesakes = _namesakes_in(notes)
    notes = {**namesakes, **notes}
    verdicts = {name: namesake["verdict"] for name, namesake in namesakes.items()} | dict(verdicts)
    for name, note in notes.items():
        if "renamed_as" in note:  # Its reviews went to its right name.
            continue
        tried = [name]  # A lot may be retested twice, and its first retest is then an attempt too.
        for review in [review for review in note.get("reviews", ()) if review["action"] == "retest"]:
            keys = _names_since(review["as"], renames)
            order = {"by": review["by"], "reason": review["reason"]}
            attempts = [
                {"lot": lot, "verdict": verdicts[lot], "risk": notes.get(lot, {}).get("risk")} | order
                for lot in tried
                if fold_name(lot) not in keys
            ]
            for key in keys:
                before[key] += attempts
            if keys[-1] in spellings:
                tried.append(spellings[keys[-1]])

    def chain(key: str, seen: frozenset[str]) -> list[Note]:
        attempts = []
        for attempt in before.get(key, ()):
            if attempt["lot"] not in seen:
                attempts += [*chain(fold_name(attempt["lot"]), seen | {attempt["lot"]}), attempt]
        return list({attempt["lot"]: attempt for attempt in attempts}.values())

    def by_name(attempt: Note) -> Note:
        return attempt | {"lot": attempt["lot"].rstrip(" ")} if attempt["lot"] in namesakes else attempt

    return {key: [by_name(attempt) for attempt in chain(key, frozenset())] for key in before}
