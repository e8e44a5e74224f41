"""What a format may leave open, and a person should fill in all the same. None of it holds up an audit."""

from dataclasses import dataclass

from .declaration import Declaration
from .keys import BLANK, Keys

_WORDS = {"failed": "a failure", "survived": "a unit that ends the test unfailed"}


@dataclass(frozen=True)
class Hint:
    subject: str
    reason: str
    key: str

    @property
    def takes_number(self) -> bool:
        return self.key.startswith("checks.")

    def keys(self, value: object = BLANK) -> Keys:
        return {self.key: {"max": value} if self.takes_number else [value]}


def hints_on(declaration: Declaration) -> list[Hint]:
    keys, hints = declaration.keys, []
    header = keys.get("columns.time")
    times = declaration.group.column(header) if header else None
    if times and not times.holds_dates and f"checks.{header}" not in keys:
        reason = "With it, hours that turn to minutes are an error."
        hints.append(Hint("the longest time that is possible", reason, f"checks.{header}"))

    asked = {key for question in declaration.questions for key in question.keys}
    if keys.get("columns.status") and asked.isdisjoint(_WORDS):
        reason = "These logs show none, and a new word is an error."
        hints += [Hint(f"the word for {meaning}", reason, key) for key, meaning in _WORDS.items() if key not in keys]
    return hints
