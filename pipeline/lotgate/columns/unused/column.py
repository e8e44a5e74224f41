"""One unused column, beside the present reading of its rows."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from ...findings.doubt import Answer
from ...stats.arrays import Array
from ...tables.cells import distinct, matches
from .. import topics
from ..labelled import Labelled
from ..numbers import MISSING
from ..status_words import are, clean_words
from ..vocabulary import read_header

Evidence = tuple[Array, str, list[Answer]]
"""The rows, what they show, and the answers other than `ignore`."""


@dataclass(frozen=True)
class Unused:
    table: Labelled
    place: int
    time: Array
    units: Array
    failures: Array
    least_good: Array
    """The fewest good units that a row can mean. A readpoint's units may include those that left at others."""

    @property
    def header(self) -> str:
        return self.table.sheet.names[self.place]

    def is_about(self, topic: str) -> bool:
        return topics.is_about(self.header, topic)

    @property
    def is_time(self) -> bool:
        header = read_header(self.header)
        return bool(header.unit and header.unit_is_known) or self.is_about(topics.TIME)

    @property
    def is_measured(self) -> bool:
        return read_header(self.header).unit is not None

    @property
    def is_unexplained(self) -> bool:
        """Whether its header names no condition, thing, limit or measurement, so that only its values can speak."""
        is_known = self.is_about(rf"{topics.HARMLESS}|{topics.IDENTITY}|{topics.TRIALS}|{topics.ALLOWANCE}")
        return self.place < self.table.own_columns and bool(self.header) and not (is_known or self.is_measured)

    @property
    def holds_words(self) -> bool:
        return self.place not in self.table.sheet.fractional

    @cached_property
    def survived(self) -> Array:
        """The rows that were read as holding units, and no failure."""
        return (self.failures == 0) & (self.units > 0)

    @cached_property
    def _distinct(self) -> tuple[Array, pa.Array]:
        codes, text = distinct(self.table.sheet.column(self.place))
        return codes, clean_words(text)

    @property
    def words(self) -> pa.Array:
        return self._distinct[1]

    def rows(self, of_words: Array) -> Array:
        return of_words[self._distinct[0]]

    def says(self, pattern: str) -> Array:
        """The rows whose whole cell fits."""
        return self.rows(are(self.words, pattern))

    @cached_property
    def numbers(self) -> Array:
        """NaN for anything else. Of `2/77`, the first number."""
        found = pc.extract_regex(self.words, r"^(?P<number>\d+(?:[.,]\d+)?)(?: ?/ ?\d+| ?[a-z%]+)?$")
        digits = pc.replace_substring(pc.struct_field(found, "number"), ",", ".")
        return self.rows(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))

    @cached_property
    def is_whole(self) -> bool:
        return bool((are(self.words, r"\d+( ?/ ?\d+)?") | matches(self.words, MISSING)).all())

    def as_role(self, role: str, reading: str) -> Answer:
        return Answer(self.table.expected.line(**{role: self.header}), reading)
