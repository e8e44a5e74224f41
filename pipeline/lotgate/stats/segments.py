"""Operations on many lots at once, where each lot is a run of adjacent rows."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .arrays import Array
from .lazy import lazy


class Segments:
    """Consecutive runs of the given sizes, none empty. A run's result never depends on the other runs."""

    def __init__(self, sizes: Array) -> None:
        self.sizes = sizes
        self.ends = np.cumsum(sizes)
        self.starts = self.ends - sizes
        self.last = self.ends - 1

    def __len__(self) -> int:
        return len(self.sizes)

    @lazy
    def owner(self) -> Array:
        """The run of each row."""
        return self.spread(np.arange(len(self)))

    def spread(self, per_run: Array) -> Array:
        return np.repeat(per_run, self.sizes)

    def take(self, runs: Array) -> tuple["Segments", Array]:
        """These runs by themselves, and their rows."""
        chosen = Segments(self.sizes[runs])
        return chosen, np.arange(chosen.sizes.sum()) + chosen.spread(self.starts[runs] - chosen.starts)

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, dtype=np.int64 if values.dtype == bool else None)

    def max(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.starts)

    def min(self, values: Array) -> Array:
        return np.minimum.reduceat(values, self.starts)

    @lazy
    def rank(self) -> Array:
        """Each row's place in its run."""
        return np.arange(len(self.owner)) - self.spread(self.starts)

    def first(self, holds: Array) -> tuple[Array, Array]:
        """Each run's first row that holds, or else its last row; and whether one was found."""
        rows = np.append(np.flatnonzero(holds), len(holds))
        row = rows[np.searchsorted(rows, self.starts)]
        return np.minimum(row, self.last), row < self.ends

    def previous(self, values: Array, initial: Any = 0) -> Array:
        """Each row's predecessor in its run."""
        shifted = np.roll(values, 1)
        shifted[self.starts] = initial
        return shifted

    def cumsum(self, values: Array) -> Array:
        if values.dtype.kind == "i":
            total = np.cumsum(values)
            return total - self.spread(total[self.starts] - values[self.starts])
        # One running sum over all runs would lose a small lot's digits behind a large lot's.
        result = np.empty_like(values)
        for rows, inside in self._blocks():
            result[rows[inside]] = np.where(inside, values.take(rows, mode="clip"), 0).cumsum(axis=1)[inside]
        return result

    def cummax(self, values: Array) -> Array:
        result = np.empty_like(values)
        for rows, inside in self._blocks():
            result[rows[inside]] = np.maximum.accumulate(values.take(rows, mode="clip"), axis=1)[inside]
        return result

    def argsort(self, values: Array) -> Array:
        """The order that sorts each run by finite values."""
        if len(self) and (self.sizes == self.sizes[0]).all():  # As when every lot has its plan's n.
            return (values.reshape(len(self), -1).argsort(axis=1) + self.starts[:, None]).ravel()
        order = np.empty(len(values), np.intp)
        for rows, inside in self._blocks():
            padded = np.where(inside, values.take(rows, mode="clip"), np.inf)
            order[rows[inside]] = (rows[:, :1] + padded.argsort(axis=1))[inside]
        return order

    def _blocks(self) -> Iterator[tuple[Array, Array]]:
        """Runs of like size as the lines of a matrix: its row numbers, and which of them lie inside their run."""
        size_class = np.frexp(self.sizes)[1]
        for value in np.unique(size_class):
            runs = np.flatnonzero(size_class == value)
            columns = np.arange(self.sizes[runs].max())
            yield self.starts[runs, None] + columns, columns < self.sizes[runs, None]


def group_order(groups: Array) -> Array:
    """A stable argsort of integers from 0 to 2³¹. Sorting each packed with its place is several times as fast."""
    is_new = groups[1:] != groups[:-1]
    if 0 < 4 * np.count_nonzero(is_new) < len(groups):  # Rows come in runs, and only those need sorting.
        starts = np.append(0, np.flatnonzero(is_new) + 1)
        order = np.argsort(groups[starts], kind="stable")
        sizes = np.diff(starts, append=len(groups))[order]
        rows: Array = np.arange(len(groups), dtype=np.int32 if len(groups) < 2**31 else np.int64)
        rows += np.repeat((starts[order] - (np.cumsum(sizes) - sizes)).astype(rows.dtype), sizes)
        return rows
    packed = groups.astype(np.int64)
    packed <<= 32
    packed |= np.arange(len(groups), dtype=np.uint32)
    packed.sort()
    packed &= 0xFFFFFFFF
    return packed


def run_sizes(groups: Array) -> Array:
    """The lengths of the runs of equal values."""
    return np.diff(np.flatnonzero(np.diff(groups, prepend=-1)), append=len(groups))


def sort_into_runs(keys: Sequence[Array], then: Sequence[Array] = ()) -> tuple[Array, Segments]:
    """The order that sorts rows by `keys` and `then`, and the runs of equal `keys` in that order."""
    order = np.lexsort([*reversed(then), *reversed(keys)])
    return order, runs_of(*(key[order] for key in keys))


def runs_of(*keys: Array) -> Segments:
    """The runs of rows that are equal in every key."""
    is_new = np.ones(len(keys[0]), bool)
    is_new[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return Segments(np.diff(np.flatnonzero(is_new), append=len(is_new)))
