"""What the past asks of tonight's decisions: the plans that lots keep, and what reviewers have set aside."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .failures import Failure
from .numerals import percent
from .stages import Order


class Exclusion(NamedTuple):
    failure: Failure
    by: str
    reason: str


@dataclass(frozen=True)
class Memory:
    lots: Any = None
    """An Arrow array of the names of the lots that keep a plan."""
    plans: Any = None
    """For each of them, that plan's place in the config's plans."""
    names: dict[str, str] = field(default_factory=dict)
    """Each plan that the config no longer has as it was: its key among the plans, and the name that it had."""
    exclusions: dict[str, list[Exclusion]] = field(default_factory=dict)
    """By lot, those that stand."""
    cleared: dict[str, dict[str, int]] = field(default_factory=dict)
    """By lot, the doubts that a reviewer has answered, with the rows that then showed each."""
    orders: dict[str, Order] = field(default_factory=dict)
    """By lot, for those that are not simply on normal inspection."""

    @classmethod
    def of(
        cls,
        lots: Any,
        plans: Any,
        names: dict[str, str],
        notes: Mapping[str, Mapping[str, Any]],
        orders: dict[str, Order],
    ) -> "Memory":
        """`notes` are the ledger's, by lot."""
        memory = cls(lots, plans, names, orders=orders)
        for lot, note in notes.items():
            if "reviews" not in note:
                continue
            if exclusions := exclusions_in(note):
                memory.exclusions[lot] = exclusions
            for review in note["reviews"]:
                if review["action"] == "clear":
                    memory.cleared.setdefault(lot, {}).update(review["doubts"])
        return memory


def exclusions_in(note: Mapping[str, Any]) -> list[Exclusion]:
    return [
        Exclusion(Failure(*review["failure"]), review["by"], review["reason"])
        for review in note.get("reviews", ())
        if review["action"] == "exclude" and not review.get("has_ended")
    ]


def attempt_words(attempts: list[dict[str, Any]], risk: float | None) -> list[str]:
    """For a retest, whose own consumer's risk is `risk`. Each attempt is another chance for a bad lot to pass."""
    words = [
        f"It is a retest of lot {one['lot']}, whose verdict was {one['verdict']}. {one['by']} ordered that: "
        f"{one['reason'].rstrip('.')}."
        for one in attempts
    ]
    if attempts and risk:
        together = 1 - (1 - risk) * math.prod(1 - (one["risk"] or risk) for one in attempts)
        words.append(
            f"Over all {len(attempts) + 1} attempts, the consumer's risk is up to {percent(together)}, where "
            f"one attempt has {percent(risk)}."
        )
    return words
