"""Checks that Pandera lacks, and validation that returns the broken rules as row masks."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from ...base.findings import Error
from ...stats.arrays import Array

_LOCK = threading.Lock()
"""Pandera changes a schema and its own settings while it validates."""


def whole(values: pd.Series) -> pd.Series:
    return ~(values > np.floor(values))


def in_order(table: pd.DataFrame, *, low: str, high: str) -> pd.Series | bool:
    """A negative value is left to its own column's check."""
    return low not in table or ~((table[low] > table[high]) & (table[high] >= 0))


def listed_once(table: pd.DataFrame, *, columns: list[str]) -> pd.Series:
    return ~table.duplicated(columns, keep=False)


def rule(
    check: str | Callable[..., Any], code: Error, column: str, description: str, *args: Any, **keys: Any
) -> pa.Check:
    """One of Pandera's checks, or one from here. Its title says which finding it raises on which column.

    Pandera's error text grows with every failure case, so it keeps one; `violations` reads the full mask.
    """
    make: Any = getattr(pa.Check, check) if isinstance(check, str) else partial(pa.Check, check)
    return make(*args, **keys, title=f"{code}:{column}", description=description, n_failure_cases=1)


@dataclass(frozen=True)
class Violation:
    code: Error
    column: str
    rule: str
    rows: Array
    """The positions of the rows that break it."""


def validate(schema: pa.DataFrameSchema, table: pd.DataFrame) -> None:
    # The environment can turn Pandera off, and an audit must not depend on that.
    with _LOCK, config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        schema.validate(table, lazy=True, inplace=True)


def violations(schema: pa.DataFrameSchema, table: pd.DataFrame) -> list[Violation]:
    """The rules that rows of a typed table break. A table of the wrong types is our fault, and raises."""
    try:
        validate(schema, table)
    except pa.errors.SchemaErrors as errors:
        found = []
        for error in errors.schema_errors:
            if error.reason_code == pa.errors.SchemaErrorReason.SERIES_CONTAINS_NULLS:
                source, rows = error.schema, error.failure_cases["index"].to_numpy(np.int64)
            elif isinstance(error.check_output, pd.Series):
                source, rows = error.check, error.check_output.index[~error.check_output.to_numpy(bool)].to_numpy()
            else:
                raise
            code, column = source.title.split(":")
            found.append(Violation(Error(code), column, source.description, rows))
        return found
    return []
