"""A sentence for each of many lots, built in Arrow with no loop over them."""

from string import Formatter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...stats.arrays import Array
from ..text import SLACK, down, number, up


def fill(template: str, lots: Array, **values: Any) -> pa.Array:
    """The template for the lots at these places. A value is a constant, or an array over all lots.

    `{k:failure}` counts a noun; `{x!u}` and `{x!d}` round as `text.up` and `text.down` do.
    Users' text goes in as a value, never into the template.
    """
    parts: list[Any] = []
    for literal, name, noun, rounding in Formatter().parse(template):
        parts.append(literal)
        if name:
            parts.append(_text(values[name], lots, rounding))
        if name and noun:
            chosen = values[name][lots] if np.ndim(values[name]) else values[name]
            parts.append(pc.if_else(chosen == 1, f" {noun}", f" {noun}s"))
    joined = pc.binary_join_element_wise(*parts, "", null_handling="replace")
    return pa.repeat(joined, len(lots)) if isinstance(joined, pa.Scalar) else joined


def _text(value: Any, lots: Array, rounding: str | None) -> Any:
    if isinstance(value, pa.Array):
        return value.take(lots).cast(pa.string())
    if not np.ndim(value):
        return value if isinstance(value, str) else {"u": up, "d": down, None: number}[rounding](value)
    chosen = value[lots]
    if chosen.dtype.kind == "f":
        # Six significant figures. Dividing by an exact power of ten leaves a value that prints short.
        power = 10.0 ** np.clip(5 - np.floor(np.log10(np.maximum(np.abs(chosen), 1e-17))), 0, 22)
        side, scaled = -1 if rounding == "d" else 1, chosen * power
        slack = np.minimum(SLACK * np.abs(scaled), 0.01) if rounding else 0.5
        chosen = side * np.ceil(side * scaled - slack) / power + 0.0
    return pa.array(chosen).cast(pa.string())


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
