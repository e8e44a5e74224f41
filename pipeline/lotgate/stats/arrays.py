"""Array types, comparison on a line, and searches that run over many problems at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TOLERANCE = 1e-9
"""A value within this relative distance of a line is on the line."""


def at_least(value: Any, line: Any) -> Any:
    """`value >= line`, for a line at or above zero."""
    return value >= line * (1 - TOLERANCE)


def at_most(value: Any, line: Any) -> Any:
    """`value <= line`, for a value at or above zero."""
    return value * (1 - TOLERANCE) <= line


def ratio(top: Any, bottom: Any) -> Array:
    """`top / bottom`, and NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def per_distinct(function: Callable[[Array], Array], values: Array) -> Array:
    """Evaluate a costly function once for each distinct value."""
    distinct, where = np.unique(values, return_inverse=True)
    return function(distinct)[where]


def bisect(is_below: Callable[[Array], Array], low: Any, high: Any, steps: int = 56) -> Array:
    """The points in [low, high] at which `is_below` turns false.

    The number of steps is fixed, so that one problem's answer does not depend on the others solved with it.
    """
    low, high = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
    for _ in range(steps):
        middle = (low + high) / 2
        below = is_below(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def bisect_scale(is_below: Callable[[Array], Array], around: Any, steps: int = 56) -> Array:
    """`bisect` for a positive quantity, over 13 powers of ten on each side of `around`."""
    span = np.full(np.shape(around), 30.0)
    return around * np.exp(bisect(lambda log: is_below(around * np.exp(log)), -span, span, steps))


def least_integer(is_enough: Callable[[Any], Any], low: Any, high: int) -> Array:
    """The least integers in [low, high] for which `is_enough` holds, or high + 1 where none does."""
    short = np.asarray(low, np.int64) - 1
    enough = np.full_like(short, high + 1)
    while (unsettled := enough - short > 1).any():
        middle = np.where(unsettled, (short + enough) // 2, enough)
        holds = is_enough(middle)
        enough = np.where(unsettled & holds, middle, enough)
        short = np.where(unsettled & ~holds, middle, short)
    return enough
