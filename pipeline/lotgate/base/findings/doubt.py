"""A doubt is evidence, in the data, for a second reading that has less life or more failures."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..settings import Settings


class Answer(NamedTuple):
    settings: Settings
    condition: str
    """What must be true for these settings to be right."""

    @property
    def lines(self) -> str:
        return str(self.settings)

    @property
    def phrase(self) -> str:
        quoted = [f"`{line}`" for line in self.lines.split("\n")]
        return f"{' and '.join(quoted)} if {self.condition}"


@dataclass(frozen=True)
class Doubt:
    """It says nothing of any one lot, so that the same doubt in a thousand lots is one question."""

    evidence: str
    answers: tuple[Answer, ...] = ()
    """The one with less life comes first, where that can be told."""
    column: str | None = None
    holds: Literal["accepts", "others", "all"] = "accepts"
    """The verdicts that the second reading could change."""
    section: str = ""
    """Where the answers belong. The default is the table under which its files are read."""
    rule: str = ""
    code: str = ""
    """These two are filled in from the rule that raises it."""

    @property
    def message(self) -> str:
        if not self.answers:
            return self.evidence
        choices = "; or ".join(answer.phrase for answer in self.answers)
        return f"{self.evidence} Under {self.section}, set {choices}."


class Clue(NamedTuple):
    """What a rule keeps of a column, a value for each row, until it can see whole lots."""

    rule: str
    header: str
    doubt: Doubt | None = None
    """Set if the values are the rows that show this doubt, where the rest of their lot bears it out."""


EVERY_FILE = -1


class InFile(NamedTuple):
    """A doubt that only shows when all the files of a run are seen together."""

    doubt: Doubt
    file: int | None
    """It touches the lots of this file. `EVERY_FILE` is every lot, and None each whose log lists only failures."""
    only_failures: bool = False
    """Whether it spares the lots that have no failure in the file."""
