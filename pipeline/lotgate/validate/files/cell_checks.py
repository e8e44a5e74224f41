"""The config's `checks`, run by Pandera on the cells of any column."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Error
from ...base.tables.cells import mask, matches, trim
from ...base.text import toml, toml_key
from ...config.column_keys import CheckKeys
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.columns.numbers import MISSING, UNREADABLE
from ...ingest.columns.status_column import cleaned
from ...ingest.words.statuses import clean_words
from ...stats.arrays import Array
from ..schemas.violations import Violation, rule, violations

_ROUNDING = 1e-9
"""A time that was converted and back may be this far past a bound that it meets."""


def broken_checks(table: MappedSheet, bounded: Mapping[int, Array]) -> list[Violation]:
    """`bounded` has the numbers of each column that has a `min` or a `max`."""
    return [
        violation
        for header, check in table.keys.checks.items()
        for place in table.file_format.named(header)[:1]
        for violation in (*_of_text(table, place, header, check), *_of_numbers(table, place, header, check, bounded))
    ]


def _remedy(table: MappedSheet, header: str, key: str, wider: object) -> str:
    return f"Correct the cell, or set `checks.{toml_key(header)}.{key} = {wider}` under {table.keys.section}."


def _run(place: int, values: Any, dtype: type, rules: list[tuple[Any, str, tuple[Any, ...]]]) -> list[Violation]:
    checks = [rule(name, Error.FAILED_CHECK, str(place), text, *arguments) for name, text, arguments in rules]
    schema = pandera.DataFrameSchema({"cell": pandera.Column(dtype, checks, nullable=True)})
    return violations(schema, pd.DataFrame({"cell": pd.Series(values, dtype=dtype, copy=False)}, copy=False))


def _of_text(table: MappedSheet, place: int, header: str, check: CheckKeys) -> Iterator[Violation]:
    """Each distinct value is checked once."""
    if not (check.required or check.allowed or check.matches):
        return
    codes, text = table.sheet.distinct(place)
    text = trim(text)
    tests: list[tuple[pa.Array, Any]] = []
    is_filled = mask(pc.not_equal(text, ""))
    if check.required:
        words = f"{header!r} must not be blank, or a mark such as N/A. {_remedy(table, header, 'required', 'false')}"
        tests.append((pc.if_else(_says_nothing(text, check), "", text), ("not_equal_to", words, ("",))))
    if check.allowed:
        words = f"{header!r} must be one of {toml(check.allowed)}. {_remedy(table, header, 'allowed', '[…]')}"
        tests.append((pc.if_else(is_filled, clean_words(text), None), ("isin", words, (cleaned(check.allowed),))))
    if check.matches:
        words = f"{header!r} must match {toml(check.matches)}. {_remedy(table, header, 'matches', toml('…'))}"
        tests.append((pc.if_else(is_filled, text, None), (partial(_fits, re.compile(check.matches)), words, ())))
    for values, test in tests:
        for found in _run(place, values.to_numpy(zero_copy_only=False), object, [test]):
            yield replace(found, rows=np.flatnonzero(np.isin(codes, found.rows)))


def _says_nothing(text: pa.Array, check: CheckKeys) -> Array:
    """ "None" may be a true answer, as may any mark that the check allows by name."""
    answers = pa.array(["none", *cleaned(check.allowed or [])], pa.string())
    return matches(text, MISSING) & ~mask(pc.is_in(clean_words(text), answers))


def _fits(pattern: re.Pattern[str], cells: pd.Series) -> pd.Series:
    return cells.map(lambda cell: not isinstance(cell, str) or bool(pattern.fullmatch(cell))).astype(bool)


def _of_numbers(
    table: MappedSheet, place: int, header: str, check: CheckKeys, bounded: Mapping[int, Array]
) -> list[Violation]:
    if check.min is None and check.max is None:
        return []
    rules: list[tuple[Any, str, tuple[Any, ...]]] = [
        (
            "gt",
            f"{header!r} must be a number. Correct the cell, or list a mark for no value under `missing`.",
            (UNREADABLE,),
        )
    ]
    for key, name, side, bound in (("min", "ge", -1, check.min), ("max", "le", 1, check.max)):
        if bound is not None:
            words = (
                f"{header!r} must be at {'most' if side > 0 else 'least'} {toml(bound)}. "
                f"{_remedy(table, header, key, '…')}"
            )
            rules.append((name, words, (bound + side * _ROUNDING * abs(bound),)))
    return _run(place, bounded[place], float, rules)
