"""What a layout is made of, what it is told of the lots, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandera.pandas as pandera

from ..columns.labelled import Labelled
from ..columns.roles import RoleSet
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..config import Config
from ..findings import Error
from ..findings.doubt import Doubt
from ..findings.ledger import Ledger
from ..input_keys import InputKeys
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule
from ..spans import Facts, Spans
from ..stats.arrays import Array
from .records import Records


@dataclass(frozen=True, kw_only=True)
class Form(RoleSet):
    """The columns in which a file writes a layout."""

    rows_are: str
    """What its records are: units, gaps, summaries or readpoints."""
    schema: pandera.DataFrameSchema
    read: Callable[[Labelled, TimeReader], LogColumns]
    """Reads all but the names."""


@dataclass(frozen=True)
class Habit:
    """The way in which some files of a run are written."""

    rows_are: str
    keys: InputKeys
    headers: Mapping[str, str]
    """For each role that the files have."""
    may_be_readpoints: bool = False
    """Whether `layout = "readpoints"` would find its columns in them."""
    codes_are_assumed: bool = False
    """Whether 1 was taken for a failure under a header that only suggests it."""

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
        by_row = keys.layout == "units"
        return (
            self.rows_are,
            self.replacement,
            by_row,
            keys.failures_only,
            keys.repeats,
            keys.failures_are,
            keys.start_is,
        )


@dataclass(frozen=True)
class Terms:
    """What is known of each lot apart from its rows. Every array has one entry a lot."""

    ledger: Ledger
    config: Config
    plan: Array
    habits: Sequence[Habit]
    habit: Array
    """That of the lot's first file."""
    in_log: Array
    is_listed: Array
    """In the lots file, from which the rest comes."""
    listed_units: Array
    elapsed: Array

    @property
    def size(self) -> int:
        return len(self.plan)

    def of_habit(self, value: Callable[[Habit], Any]) -> Array:
        return np.array([value(habit) for habit in self.habits])[self.habit]

    def rows_are(self, what: str) -> Array:
        return self.of_habit(lambda habit: habit.rows_are == what)

    def ask(self, question: Callable[[Habit], Doubt], records: Records, rows: Array) -> None:
        """Raise a doubt on the lots of the records at these places, in the words that suit each lot's files."""
        habit = self.habit[records.lot[rows]]
        for place in np.unique(habit).tolist():
            own = rows[habit == place]
            self.ledger.doubt(question(self.habits[place]), records.lot[own], records.file[own], records.row[own])

    def refuse(self, code: Error, records: Records, rows: Array, message: str) -> None:
        """Make invalid the lots of the records at these places."""
        self.ledger.refuse_at(code, records.lot[rows], records.file[rows], records.row[rows], message)

    def plan_is(self, test: Callable[[ResolvedPlan], bool]) -> Array:
        return self.config.per_lot(self.plan, test, False)

    @cached_property
    def planned_units(self) -> Array:
        return self.config.per_lot(self.plan, lambda plan: plan.n, np.nan)

    @cached_property
    def stated_units(self) -> Array:
        """The lots file's, or else the plan's."""
        return np.where(np.isnan(self.listed_units), self.planned_units, self.listed_units)

    @cached_property
    def replaced(self) -> Array:
        by_plan = self.config.per_lot(self.plan, lambda plan: plan.replacement, self.config.input.replacement)
        is_stated = self.of_habit(lambda habit: habit.replacement is not None)
        return np.where(is_stated, self.of_habit(lambda habit: bool(habit.replacement)), by_plan)

    @cached_property
    def by_count(self) -> Array:
        """Whether the plan counts the units that fail by some age."""
        return self.plan_is(lambda plan: isinstance(plan.rule, CountRule))

    @cached_property
    def by_weibull(self) -> Array:
        return self.plan_is(lambda plan: plan.scale.shape != 1)


@dataclass(frozen=True)
class Laid:
    """The arrays run over all lots, but only the layout's own are looked at."""

    spans: Spans
    facts: Facts
    on_test: Array
    """The units that ran at once, to hold against the stated number."""


@dataclass(frozen=True)
class Layout:
    name: str
    claims: Callable[[Records, Terms], Array]
    """The lots that are in this layout, unless an earlier one claims them."""
    lay: Callable[[Records, Terms, Array], Laid]
    """Checks the records of the lots that the mask chooses, and turns them into spans."""
    takes: tuple[str, ...] = ()
    """Of `start` and `last_good`, those that have a meaning here. A lot that has another is refused."""
    has_sockets: bool = False
    """Whether a name in the `unit` column may fail more than once."""
