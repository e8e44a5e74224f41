"""What the past asks of tonight's decisions: the plans that lots keep, and what reviewers have set aside."""

import math
from dataclasses import dataclass, field
from typing import Any

from .numerals import percent

Review = dict[str, Any]
"""`number`, `time`, `action`, `by`, `user` and `reason`, with what its action needs."""


@dataclass(frozen=True)
class Memory:
    lots: Any = None
    """An Arrow array of the names of the lots that keep a plan."""
    plans: Any = None
    """For each of them, that plan's place in the config's plans."""
    names: dict[str, str] = field(default_factory=dict)
    """Each plan that the config no longer has as it was: its key among the plans, and the name that it had."""
    reviews: dict[str, list[Review]] = field(default_factory=dict)
    """By lot, those that stand."""

    def of_action(self, action: str) -> dict[str, list[Review]]:
        chosen = {lot: [one for one in own if one["action"] == action] for lot, own in self.reviews.items()}
        return {lot: own for lot, own in chosen.items() if own}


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
