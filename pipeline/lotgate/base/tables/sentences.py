"""A sentence for each of many lots, built in Arrow with no loop over them."""

from string import Formatter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...stats.arrays import Array
from ..numerals import DOWN, NEAREST, UP, number, numbers

_ROUNDINGS = {"u": UP, "d": DOWN, None: NEAREST}


def fill(template: str, lots: Array, **values: Any) -> pa.Array:
    """The template for the lots at these places. A value is a constant, or an array over all lots.

    `{k:failure}` counts a noun; `{x!u}` and `{x!d}` round up and down.
    Users' text goes in as a value, never into the template.
    """
    parts: list[Any] = []
    for literal, name, noun, conversion in Formatter().parse(template):
        parts.append(literal)
        if name:
            parts.append(_text(values[name], lots, _ROUNDINGS[conversion]))
        if name and noun:
            chosen = values[name][lots] if np.ndim(values[name]) else values[name]
            parts.append(pc.if_else(chosen == 1, f" {noun}", f" {noun}s"))
    joined = pc.binary_join_element_wise(*parts, "", null_handling="replace")
    return pa.repeat(joined, len(lots)) if isinstance(joined, pa.Scalar) else joined


def _text(value: Any, lots: Array, rounding: int) -> str | pa.Array:
    if isinstance(value, str):
        return value
    if isinstance(value, pa.Array):
        return value.take(lots).cast(pa.string())
    if np.ndim(value):
        return numbers(value[lots], rounding)
    return number(value, rounding=rounding)


class Sentences:
    """One sentence a lot. A later one takes the place of an earlier."""

    def __init__(self, size: int) -> None:
        self._parts = [pa.nulls(1, pa.string())]
        self._place = np.zeros(size, np.int64)
        self._count = 1

    def say(self, which: Array, template: str, **values: Any) -> None:
        if (lots := np.flatnonzero(which)).size:
            self._parts.append(fill(template, lots, **values))
            self._place[lots] = np.arange(self._count, self._count + len(lots))
            self._count += len(lots)

    def add(self, which: Array, template: str, **values: Any) -> None:
        """Put this after the sentence that these lots have."""
        if which.any():
            self.say(which, "{first}" + template, first=self.array(), **values)

    def array(self) -> pa.Array:
        return pa.concat_arrays(self._parts).take(self._place)
