"""What a file means: its layout, every column's role, and its words. It is declared, or else guessed.

Both kinds take the same path from here on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from ..base.findings import WarningCode
from ..config.column_keys import PARTICULARS
from ..config.input_keys import InputKeys
from .words.headers import places_named, same_name
from .words.statuses import UNKNOWN

TIME_ROLES = ("time", "total_life", "elapsed", "start", "last_good", "failed_at", "last_seen")
NUMBER_ROLES = (*TIME_ROLES, "count", "failures", "units", "survivors", "withdrawn")


class ColumnWarning(NamedTuple):
    code: WarningCode
    message: str
    column: str


@dataclass(frozen=True)
class StatusWords:
    meanings: Mapping[str, int] = field(default_factory=dict)
    """For words as `clean_words` gives them."""
    otherwise: int = UNKNOWN
    """The meaning of any other word: a failure, in a column of failure modes."""
    codes: Literal["assumed", "as configured", "against the header"] | None = None
    """On what the meaning of 0 and 1 rests, if not on the header alone."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """What rested on the whole column, for the record."""


@dataclass(frozen=True)
class FileFormat:
    keys: InputKeys
    """The config's word on this file."""
    form: str = "unit rows"
    rows_are: str = "units"
    """What its records are: units, gaps, summaries or readpoints."""
    names: Sequence[str] = ()
    own_columns: int = 0
    """How many of `names` are the file's. Those of its partition folders follow, and those that a layout adds."""
    places: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """Each role's column. Only a lot may have several."""
    unused: Sequence[int] = ()
    words: StatusWords = field(default_factory=StatusWords)
    unit_column: int | None = None
    """The column that gives each row's unit of time."""
    oven_column: int | None = None
    """An unused column that tells ovens or benches apart."""
    among_failures: Sequence[int] = ()
    """Unused columns that stand among counts of failures, whatever their headers say."""
    guessed: Sequence[str] = ()
    """The roles that no header names outright."""
    warnings: Sequence[ColumnWarning] = ()
    may_be_readpoints: bool = False
    """Whether `layout = "readpoints"` would find its columns."""
    undeclared: Sequence[int] = ()
    """The columns that a strict format does not list."""
    as_written: "FileFormat | None" = None
    """For a form that unfolds, the reading of the sheet before it did."""

    @property
    def is_log(self) -> bool:
        return self.form != "lots"

    def label(self, place: int) -> str:
        return self.names[place] or f"column {place + 1}"

    def named(self, header: str) -> list[int]:
        return places_named(self.names, header)

    def of(self, *roles: str) -> list[int]:
        """The columns of those of these roles that the file has."""
        return [self.places[role][0] for role in roles if role in self.places]

    @cached_property
    def headers(self) -> dict[str, str]:
        """For each role that the file has."""
        return {role: "/".join(map(self.label, places)) for role, places in self.places.items()}

    @cached_property
    def watched(self) -> list[int]:
        """The unused columns, but for those of which the config says that they do not matter."""
        ignored = set(map(same_name, self.keys.ignore))
        return [place for place in self.unused if same_name(self.label(place)) not in ignored]

    def with_role(self, role: str, place: int) -> "FileFormat":
        return replace(
            self,
            places={**self.places, role: [place]},
            unused=[other for other in self.unused if other != place],
            warnings=[one for one in self.warnings if one.column != self.names[place]],
        )

    def without_role(self, role: str) -> "FileFormat":
        """Its column is then unused, unless it has another role."""
        places = {other: found for other, found in self.places.items() if other != role}
        freed = [place for place in self.places[role] if not any(place in found for found in places.values())]
        return replace(self, places=places, unused=[*self.unused, *freed])

    def with_unit_column(self) -> "FileFormat":
        """The mapped column of units is no column of the records."""
        places = {role: found for role, found in self.places.items() if role != "time_unit"}
        return replace(self, places=places, unit_column=next(iter(self.of("time_unit")), None))

    def with_mapped_particulars(self) -> "FileFormat":
        """A column may give a lot's group, date or conditions beside another role."""
        file_format = self
        for role in PARTICULARS:
            if len(named := [at for header in self.keys.mapped.get(role, []) for at in self.named(header)]) == 1:
                file_format = file_format.with_role(role, named[0])
        for role in ("mode",) if self.is_log else ("by", "reason"):  # Rules go on watching these.
            if len(named := [at for header in self.keys.mapped.get(role, []) for at in self.named(header)]) == 1:
                file_format = replace(file_format, places={**file_format.places, role: named})
        return file_format

    @property
    def replacement(self) -> bool | None:
        """None leaves it to the plan."""
        if self.keys.layout == "sockets":
            return True
        return self.keys.replacement if self.keys.entry_sets("replacement") else None

    @property
    def meaning(self) -> tuple[object, ...]:
        """The files of one lot must agree on all of this."""
        keys = self.keys
        of_rows = (self.rows_are, self.replacement, keys.layout == "units")
        return (*of_rows, keys.failures_only, keys.repeats, keys.failures_are, keys.start_is)
