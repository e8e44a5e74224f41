"""A doubt is evidence, in the data, for a second reading that has less life or more failures."""

from dataclasses import dataclass
from typing import NamedTuple


class Answer(NamedTuple):
    lines: str
    """For the config."""
    reading: str
    """What must be true for these lines to be right."""


@dataclass(frozen=True)
class Doubt:
    """It says nothing of any one lot, so that the same doubt in a thousand lots is one question."""

    code: str
    evidence: str
    answers: tuple[Answer, ...]
    section: str = "[input]"
    column: str | None = None
    first_is_cautious: bool = True
    """Whether the first answer is the reading with less life, and so safe to guess."""
    holds_all: bool = False
    """Whether no verdict at all can be given, because neither reading is the usual one."""

    @property
    def message(self) -> str:
        choices = [
            " and ".join(f"`{line}`" for line in one.lines.split("\n")) + f" if {one.reading}" for one in self.answers
        ]
        return f"{self.evidence} Under {self.section}, set {'; or '.join(choices)}."
