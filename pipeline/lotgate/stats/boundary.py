"""The accept and reject lines of a test, on the axis of total life."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .arrays import TOLERANCE, Array


@dataclass(frozen=True, eq=False)
class Boundary:
    """`accept_at[k]` accepts a lot with k failures; the k-th failure rejects at or below `reject_at[k - 1]`.

    Both rise with k. The last `reject_at` is infinite: that failure always rejects.

    An untruncated test has `open_lines`, (h0, h1, s), which decide its lots. Its two tables then only serve to compute
    risks, and end where a lot's chance of still running is below 1e-9.
    """

    accept_at: Array
    reject_at: Array
    open_lines: tuple[float, float, float] | None = None

    @classmethod
    def flat(cls, r: int, life: float) -> Self:
        """Accept at one total life, unless r failures come first."""
        return cls.table(np.full(r, life), np.full(r, -np.inf))

    @classmethod
    def table(cls, accept_at: Array, reject_at: Array) -> Self:
        return cls(accept_at, np.append(reject_at[: len(accept_at) - 1], np.inf))

    @classmethod
    def lines(cls, h0: float, h1: float, s: float, r0: int | None) -> Self:
        """Wald's two lines, truncated at r0 failures and a total life of s·r0 (ASTM E2696 §10)."""
        size = r0 or horizon(h0, h1, s)
        k = np.arange(size)
        accept_at, reject_at = np.minimum(h0 + k * s, s * size), np.append(h1 + k[1:] * s, np.inf)
        return cls(accept_at, reject_at, None if r0 else (h0, h1, s))

    @property
    def r0(self) -> int:
        return len(self.accept_at)

    @property
    def is_flat(self) -> bool:
        return bool(self.accept_at[0] == self.accept_at[-1] and (self.reject_at[:-1] <= 0).all())

    def accept_line(self, failures: Array) -> Array:
        if self.open_lines:
            h0, _, s = self.open_lines
            return h0 + failures * s
        return self.accept_at.take(failures, mode="clip")

    def reject_line(self, failures: Array) -> Array:
        if self.open_lines:
            _, h1, s = self.open_lines
            return h1 + failures * s
        return self.reject_at.take(failures - 1, mode="clip")

    def rejecting_count(self, life: Array) -> Array:
        """The least number of failures that rejects at this total life."""
        life = life * (1 - TOLERANCE)
        if self.open_lines:
            _, h1, s = self.open_lines
            return np.clip(np.ceil((life - h1) / s), 1, 2.0**62).astype(np.int64)
        return np.searchsorted(self.reject_at, life) + 1


def horizon(h0: float, h1: float, s: float) -> int:
    """The failures within which an untruncated test ends, but for a chance below 1e-9.

    At the worst mean life, s, the path is a walk of unit variance in a band w failures wide, and stays for k failures
    with a chance near exp(-π²k / 2w²).
    """
    return int(min(4.5 * (min((h0 - h1) / s, 1e6) + 1) ** 2 + 20, 1e12))
