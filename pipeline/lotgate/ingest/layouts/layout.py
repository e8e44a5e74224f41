"""What a layout is made of, what it is told of the lots, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.findings import Error
from ...base.findings.by_lot import LotFindings
from ...base.spans import Facts, Spans
from ...config.loading import Config
from ...job import Job
from ...plans.resolved import ResolvedPlan
from ...plans.rules import CountRule, ReadpointRule
from ...stats.arrays import Array
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.role_set import RoleSet
from ..columns.times import TimeReader
from ..file_format import FileFormat, StatusWords
from ..files.sheet import Sheet
from ..words.statuses import FAILED, SURVIVED
from .records import Records


@dataclass(frozen=True, kw_only=True)
class Form(RoleSet):
    """The columns in which a file writes a layout."""

    read: Callable[[MappedSheet, TimeReader], LogColumns]
    """Reads all but the names."""
    unfold: Callable[[Sheet, FileFormat], tuple[Sheet, FileFormat]] | None = None
    """For a table in which a row holds several records: a sheet with a row for each, and its reading."""


@dataclass(frozen=True)
class LotContext:
    """What is known of each lot apart from its rows. Every array has one entry a lot."""

    by_lot: LotFindings
    job: Job
    plan: Array
    file_formats: Sequence[FileFormat]
    format_index: Array
    """The place in `readings` of that of the lot's first file."""
    in_log: Array
    is_listed: Array
    """In the lots file, from which the rest comes."""
    listed_units: Array
    elapsed: Array
    fewer_units: Array | float = np.nan
    """For a lot that began on a reduced test with fewer units than its plan's."""
    date_columns: Sequence[str] = ()
    """The records' columns that date a unit's spells, in seconds."""

    @property
    def config(self) -> Config:
        return self.job.config

    @property
    def size(self) -> int:
        return len(self.plan)

    def of_format(self, value: Callable[[FileFormat], Any]) -> Array:
        return np.array([value(file_format) for file_format in self.file_formats])[self.format_index]

    def rows_are(self, what: str) -> Array:
        return self.of_format(lambda file_format: file_format.rows_are == what)

    def refuse(self, code: Error, records: Records, rows: Array, message: str) -> None:
        """Make invalid the lots of the records at these places."""
        self.by_lot.refuse_at(code, records.lot[rows], records.file[rows], records.row[rows], message)

    def plan_is(self, test: Callable[[ResolvedPlan], bool]) -> Array:
        return self.config.per_lot(self.plan, test, False)

    @cached_property
    def planned_units(self) -> Array:
        return np.fmin(self.full_units, self.fewer_units)

    @cached_property
    def full_units(self) -> Array:
        return self.config.per_lot(self.plan, lambda plan: plan.n, np.nan)

    @cached_property
    def stated_units(self) -> Array:
        """The lots file's, or else the plan's."""
        return np.where(np.isnan(self.listed_units), self.planned_units, self.listed_units)

    @cached_property
    def replaced(self) -> Array:
        by_plan = self.config.per_lot(self.plan, lambda plan: plan.replacement, self.config.input.replacement)
        is_stated = self.of_format(lambda file_format: file_format.replacement is not None)
        return np.where(is_stated, self.of_format(lambda file_format: bool(file_format.replacement)), by_plan)

    @cached_property
    def by_count(self) -> Array:
        """Whether the plan counts the units that fail by some age."""
        return self.plan_is(lambda plan: isinstance(plan.rule, CountRule | ReadpointRule))

    @cached_property
    def by_weibull(self) -> Array:
        return self.plan_is(lambda plan: plan.scale.shape != 1)


@dataclass(frozen=True)
class LotSpans:
    """The arrays run over all lots, but only the layout's own are looked at."""

    spans: Spans
    facts: Facts
    on_test: Array
    """The units that ran at once, to hold against the stated number."""
    is_off_clock: Array | bool = False
    """Whether the spans are ages that the layout has taken off the log's clock."""


@dataclass(frozen=True)
class Layout:
    name: str
    claims: Callable[[Records, LotContext], Array]
    """The lots that are in this layout, unless an earlier one claims them."""
    lay: Callable[[Records, LotContext, Array], LotSpans]
    """Checks the records of the lots that the mask chooses, and turns them into spans."""
    takes: tuple[str, ...] = ()
    """Of `start` and `last_good`, those that have a meaning here. A lot that has another is refused."""
    has_sockets: bool = False
    """Whether a name in the `unit` column may fail more than once."""


def with_added(sheet: Sheet, file_format: FileFormat, added: dict[str, tuple[str, Any]]) -> tuple[Sheet, FileFormat]:
    """For a form that unfolds: with a further column, by its label and cells, for each of these roles."""
    places = {**file_format.places, **{role: [place] for place, role in enumerate(added, len(sheet.names))}}
    for label, cells in added.values():
        sheet = sheet.with_column(label, cells)
    words = StatusWords({"failed": FAILED, "survived": SURVIVED})
    return sheet, replace(file_format, names=sheet.names, places=places, words=words)
