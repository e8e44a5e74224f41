"""A lot that has had more than one chance to pass: what those were, and the consumer's risk of them all together."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.memory import attempt_words
from ..base.numerals import percent, rounded_to
from ..base.text import plural
from ..base.verdicts import REDUCED
from ..plans.checkpoint import checkpoint_of, reduced_words
from ..plans.claim import claim_of
from ..plans.resolved import ResolvedPlan
from ..plans.rules import GoalRule
from ..stats.looks import MOST_FAILURES, risk_of_misses

Note = dict[str, Any]


def is_early(lot: dict[str, Any]) -> bool:
    """Return whether the lot was accepted at the checkpoint of a reduced test."""
    return lot.get("inspection") == REDUCED and lot["verdict"] == "accept"


def deciding_plan(lot: dict[str, Any], plan: ResolvedPlan) -> ResolvedPlan:
    """Return the test that gave the lot its verdict and its figures: its plan's, or else that plan's reduced one."""
    return checkpoint_of(plan) if is_early(lot) and "reduced" in plan.constants else plan


def joint_risk(lot: dict[str, Any], plan: ResolvedPlan, note: Note) -> float | None:
    """Return the risk that a bad lot passes at one chance or another; or None, if it has had only the one."""
    if is_early(lot):  # A lot that has had another chance is never reduced.
        return None
    earlier = [*note.get("attempts", ()), *note.get("earlier_plans", ())]
    alone = 1 - claim_of(plan, None).confidence
    risk = _risk_of_looks(lot, plan, note.get("misses", 0), alone)
    if not earlier and risk <= alone * (1 + 1e-6):
        return None
    return 1 - (1 - risk) * math.prod(1 - (chance["risk"] or alone) for chance in earlier)


def _risk_of_looks(lot: dict[str, Any], plan: ResolvedPlan, misses: int, alone: float) -> float:
    most_failures = MOST_FAILURES
    if misses and isinstance(plan.rule, GoalRule) and plan.limits.shape == "exponential":
        lines = plan.rule.accept_line(np.arange(MOST_FAILURES + 1))
        most_failures = max(int(np.searchsorted(lines, lot["stop_life"], side="right")) - 1, lot["failures"])
    return risk_of_misses(alone, misses + 1, most_failures)


def claim_for(lot: dict[str, Any], plan: ResolvedPlan, unit: str | None, note: Note) -> str:
    """Return what the lot's accept has shown, at the confidence that is left after all its chances."""
    claim = claim_of(deciding_plan(lot, plan), unit)
    if is_early(lot):
        return f"{claim.words} {reduced_words(plan)}"
    if (risk := joint_risk(lot, plan, note)) is None:
        return claim.words
    together = replace(claim, confidence=rounded_to(1 - risk, 3, -1))
    return (
        f"{together.words} That allows for its earlier chances to pass, which together have a risk of {percent(risk)}."
    )


def earlier_chances(lot: dict[str, Any], plan: ResolvedPlan | None, note: Note) -> list[str]:
    """Return a sentence on each earlier chance, and one on the risk of them all."""
    alone = 1 - claim_of(plan, None).confidence if plan else None
    if "earlier_plans" not in note and "misses" not in note:
        return attempt_words(note.get("attempts", []), alone)
    sentences = attempt_words(note.get("attempts", []), None)
    for earlier in note.get("earlier_plans", ()):
        failures = plural(earlier["failures"], "failure")
        sentences.append(f"It was moved from another plan after {failures}, when its verdict was {earlier['verdict']}.")
    if plan is None or lot["verdict"] == "invalid" or (risk := joint_risk(lot, plan, note)) is None:
        return sentences
    if misses := note.get("misses"):
        sentences.append(
            f"Its plan allows for one look, but the ledger saw it fall short on {plural(misses, 'night')}."
        )
    sentences.append(
        f"Over all its chances, the consumer's risk is up to {percent(risk)}, where one chance has {percent(alone)}."
    )
    return sentences
