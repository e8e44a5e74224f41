"""What one column of some logs holds, before it has a role."""

import re
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from ..base.tables.cells import matches
from ..base.text import visible
from ..ingest.columns.dates import holds_dates
from ..ingest.columns.numbers import MISSING

_SHOWN_VALUES = 4
_NUMBER = r"^[-+>]?[\d.,:' ]*\d[\d.,:' ]*([eE][-+]?\d+)? ?\+?$|^[\d.,]+ [a-z]+$"


@dataclass(frozen=True)
class Profile:
    header: str
    values: pa.Array
    """The distinct ones that are not blank."""
    filled: int
    rows: int

    @property
    def examples(self) -> str:
        shown = [visible(value, 20) for value in self.values[:_SHOWN_VALUES].to_pylist()]
        return ", ".join(shown + ["…"] * (len(self.values) > len(shown)))

    @property
    def named(self) -> str:
        """The header with a few values, for a question."""
        return f"{self.header!r} ({self.examples or 'empty'})"

    @cached_property
    def real_values(self) -> pa.Array:
        return self.values.filter(~matches(self.values, MISSING))

    def has(self, pattern: str) -> bool:
        return bool(matches(self.values, pattern).any())

    def has_only(self, pattern: str) -> bool:
        return len(self.real_values) > 0 and bool(matches(self.real_values, pattern).all())

    @cached_property
    def holds_dates(self) -> bool:
        return holds_dates(pa.chunked_array([self.real_values]))

    @cached_property
    def holds_numbers(self) -> bool:
        """A few bad cells do not make it a column of words."""
        numbers = int(matches(self.real_values, _NUMBER).sum())
        return numbers > 0 and 2 * numbers >= len(self.real_values) and not self.holds_dates

    @property
    def may_hold_times(self) -> bool:
        return self.holds_numbers or self.holds_dates

    @property
    def holds_whole_numbers(self) -> bool:
        return self.has_only(r"^\d+([.,]0*)?$")

    @property
    def holds_codes(self) -> bool:
        return self.has_only(r"(?i)^(-?[012]([.,]0*)?|true|false|yes|no|y|n)$")

    @property
    def repeats(self) -> bool:
        """Whether it has at least two rows to a value."""
        return 0 < 2 * len(self.values) <= self.filled

    @property
    def never_repeats(self) -> bool:
        return 1 < len(self.values) == self.filled

    @property
    def has_gaps(self) -> bool:
        """Whether some of its cells are blank, or have a mark for nothing."""
        return self.filled < self.rows or len(self.real_values) < len(self.values)


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+>]?[\d.,]*\d[\d.,:]*\+?", text))
