"""A sentence for each of many lots, built in Arrow with no loop over them."""

from string import Formatter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...stats.arrays import Array
from ..measure import FORMS, NO_UNIT, Measure
from ..numerals import DOWN, NEAREST, UP, amount, amounts

_ROUNDINGS = {"u": UP, "d": DOWN, None: NEAREST}


def fill(template: str, lots: Array, measure: Measure = NO_UNIT, **values: Any) -> pa.Array:
    """Return the template for the lots at these places. A value is a constant, or an array over all lots.

    `{x!u}` and `{x!d}` round up and down. `{x:time}`, and the other `FORMS` of a measure, give a figure its unit.
    `{k:failure}` counts a noun, and `{k:Unit}` does so at the start of a sentence.
    Users' text goes in as a value, never into the template.
    """
    parts: list[str | pa.Array] = [""]
    for literal, name, form, conversion in Formatter().parse(template):
        _append(parts, literal)
        if not name:
            continue
        if form and form not in FORMS:
            _append(parts, _counted(values[name], lots, form))
            continue
        before, after = measure.around(form) if form else ("", "")
        for part in (before, _text(values[name], lots, _ROUNDINGS[conversion]), after):
            _append(parts, part)
    joined = pc.binary_join_element_wise(*parts, "", null_handling="replace")
    return pa.repeat(joined, len(lots)) if isinstance(joined, pa.Scalar) else joined


def _append(parts: list[str | pa.Array], part: str | pa.Array) -> None:
    """Each part costs a pass over the lots, so neighbours that are the same for all of them become one."""
    if isinstance(part, str) and isinstance(parts[-1], str):
        parts[-1] += part
    else:
        parts.append(part)


def _text(value: Any, lots: Array, rounding: int) -> str | pa.Array:
    if isinstance(value, str):
        return value
    if isinstance(value, pa.Array):
        return value.take(lots).cast(pa.string())
    if not np.ndim(value):
        return amount(value, rounding)
    chosen = value[lots]
    is_same_for_all = len(chosen) and chosen.min() == chosen.max()
    return amount(chosen[0], rounding) if is_same_for_all else amounts(chosen, rounding)


def _counted(counts: Any, lots: Array, noun: str) -> str | pa.Array:
    if not np.ndim(counts):
        return count_words(counts, noun)
    distinct = pa.array(counts[lots]).dictionary_encode()
    words = [count_words(count, noun) for count in distinct.dictionary.to_pylist()]
    return pa.array(words, pa.string()).take(distinct.indices)


def count_words(count: float, noun: str) -> str:
    """Return a count with its noun. A noun with a capital begins a sentence."""
    if noun[0].isupper() and count <= 1:
        return f"{'One' if count else 'No'} {noun.lower()}"
    return f"{amount(count) if count else 'no'} {noun.lower()}{'' if count == 1 else 's'}"


class Sentences:
    """One sentence a lot. A later one takes the place of an earlier."""

    def __init__(self, size: int, measure: Measure = NO_UNIT) -> None:
        self._measure = measure
        self._parts = [pa.nulls(1, pa.string())]
        self._place = np.zeros(size, np.int64)
        self._count = 1

    def say(self, which: Array, template: str, **values: Any) -> None:
        if (lots := np.flatnonzero(which)).size:
            self._parts.append(fill(template, lots, self._measure, **values))
            self._place[lots] = np.arange(self._count, self._count + len(lots))
            self._count += len(lots)

    def add(self, which: Array, template: str, **values: Any) -> None:
        """Put this after the sentence that these lots have."""
        if which.any():
            self.say(which, "{first}" + template, first=self.array(), **values)

    def array(self) -> pa.Array:
        return pa.concat_arrays(self._parts).take(self._place)
