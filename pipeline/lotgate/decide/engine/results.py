"""What the engine says of a batch of lots. Every array has one entry a lot, and NaN is a value that does not exist.

The fields' names and order are those of the report's columns. `decide.schemas` describes the public ones.
"""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array

Columns = dict[str, Array | pa.Array]

_COUNTS = ("units", "decision_failures")
"""Whole numbers that are held as floats, since they may not exist."""


@dataclass(frozen=True)
class LifeLimits:
    mean_lower: Array
    mean_upper: Array
    tolerance_lower: Array
    tolerance_upper: Array
    quantile_lower: Array
    """This and the next are for a plan whose requirement is on a quantile."""
    quantile_upper: Array
    limit_method: Array


@dataclass(frozen=True)
class FailurePath:
    """Each lot's failures up to its stop, as lists."""

    path_time: pa.Array
    path_failures: pa.Array
    path_life: pa.Array


@dataclass(frozen=True)
class Prospects:
    """What the forecast of an undecided lot starts from."""

    on_test: Array
    """The units that are running."""
    has_no_path: Array
    """Whether the verdict rests on when the failures came, and inspections or a log of ages do not say."""
    is_called_running: Array
    """Whether the log says that a unit is running, and does not only leave it to be assumed."""
    room: Array
    """Under a plan that counts failures, how many more the lot may have if spares cover its withdrawals."""
    life_left: Array
    """Under such a plan, the life that each running unit must still live."""
    left_early: Array
    """This and the next are the units that were withdrawn before the stop time, and the spares on test."""
    spares: Array


@dataclass(frozen=True)
class Flags:
    """What may make a lot invalid, or earn it a warning. None of these is stored."""

    out_of_units: Array
    """Every unit failed before the plan could decide."""
    stuck: Array
    """No further testing of its units could decide the lot."""
    left_open: Array
    """The verdict depends on when, between inspections, the failures came."""
    ran_on: Array
    """The test was to stop at a failure, but its log does not end at one."""
    gone_back: Array
    """The lot was accepted, but its later failures speak against that."""
    needs_one_clock: Array
    """The verdict holds only if all units began together, and the log says that they did not."""
    may_need_one_clock: Array
    """The same, where the log only suggests that they did not."""


@dataclass(frozen=True)
class Results:
    verdict: Array
    reason: pa.Array
    units: Array
    failures: Array
    total_life: Array
    theta_hat: Array
    decision_time: Array
    decision_failures: Array
    time_to_accept: Array
    limits: LifeLimits
    exponential_p: Array
    wears_out: Array
    all_failures: Array
    """Over the whole log, where `failures` ends at the plan's stop."""
    least_life: Array
    """The whole log's total life, with each failure at the start of its inspection interval."""
    most_life: Array
    """The same, with each at the end."""
    all_withdrawals: Array
    """Under a plan that counts failures, the units that left before the stop time while the test went on."""
    end_time: Array
    stop_time: Array
    stop_life: Array
    stop_at_failure: Array
    decision_life: Array
    inspected: Array
    path: FailurePath
    prospects: Prospects
    uneven: Array
    """Whether the lot's units ran at different stresses."""
    is_final: Array
    """Whether no later log can change the verdict."""
    flags: Flags
    logged_spans: Columns
    """The columns from which the lot can be decided again."""

    def columns(self) -> Columns:
        """Return a column for each field, and for each field of a part."""
        return _flatten(self)


def _flatten(record: Any) -> Columns:
    columns: Columns = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if is_dataclass(value):
            columns |= _flatten(value)
        elif isinstance(value, dict):
            columns |= value
        else:
            columns[field.name] = value
    return columns


def names_of(part: type) -> list[str]:
    """Return the names of the columns that a part of the results becomes."""
    return [field.name for field in fields(part)]


def as_table(columns: Columns) -> pa.Table:
    """Return the columns as a table, in which NaN and infinity are null."""
    return pa.table({name: _with_nulls(name, values) for name, values in columns.items()})


def _with_nulls(name: str, values: Array | pa.Array) -> Array | pa.Array:
    if not isinstance(values, np.ndarray) or values.dtype.kind != "f":
        return values
    column = pa.array(values, mask=~np.isfinite(values))
    return column.cast(pa.int64()) if name in _COUNTS else column
