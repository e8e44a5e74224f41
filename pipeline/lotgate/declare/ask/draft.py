"""What the questions are made from, and what they leave."""

from dataclasses import dataclass, field

from ...config.input_keys import STATUS_KEYS
from ...ingest.file_format import FileFormat
from ...ingest.words.headers import same_name
from ..archive import Group
from ..keys import Keys, Question, mapped_headers, merged, without
from ..profile import Profile
from ..trial import Guess

MOST_COLUMNS = 12
"""A question offers no more than these."""


@dataclass
class Draft:
    """A format in the making. Each step keeps some of the keys that were found, or asks about them."""

    group: Group
    stated: Keys
    """The config's lines, and the answers so far."""
    guess: Guess
    found: Keys
    questions: list[Question] = field(default_factory=list)

    @property
    def keys(self) -> Keys:
        lists = {key: self.found[key] for key in STATUS_KEYS if key in self.found}
        return merged(self.found | self.stated, lists)

    @property
    def file_format(self) -> FileFormat | None:
        return self.guess.result.file_format if self.guess.result else None

    @property
    def form(self) -> str:
        return self.file_format.form if self.file_format else "unit rows"

    def column(self, role: str) -> Profile | None:
        header = self.keys.get(f"columns.{role}")
        return self.group.column(header) if header and isinstance(header, str) else None

    def free_columns(self, *own_roles: str) -> list[Profile]:
        """Return the columns that are not ignored, and that have no role or one of these."""
        taken = mapped_headers(without(self.keys, {f"columns.{role}" for role in own_roles}))
        taken += [key.removeprefix("ignore.") for key in self.stated if key.startswith("ignore.")]
        names = set(map(same_name, taken))
        return [column for column in self.group.columns if same_name(column.header) not in names]

    def is_stated(self, *keys: str) -> bool:
        return not self.stated.keys().isdisjoint(keys)

    def was_guessed(self, role: str) -> bool:
        """Whether no header names the role outright, or several do."""
        is_loose = self.file_format is not None and role in self.file_format.guessed
        return is_loose or f"columns.{role}" in self.guess.provisional

    def ask(self, question: Question, *in_doubt: str) -> None:
        """Add a question, and drop the found keys that rest on its answer."""
        self.questions.append(question)
        self.found = without(self.found, in_doubt)
