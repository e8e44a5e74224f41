"""Bounds on the share of a lot that fails by time T, given only the shape of its life (Barlow and Gupta 1964, §3).

`length` is T over the lot's true mean, moment root or quantile.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import bisect, bisect_scale


@dataclass(frozen=True)
class LifeClass:
    """A shape, and the figure of the lot that is to be proved: the q-quantile, or else the root of a moment."""

    shape: str
    q: float | None = None
    order: float = 1.0

    @property
    def needs_long_test(self) -> bool:
        """Whether every unit could outlast a test that is shorter than the goal."""
        return self.shape not in ("dfr", "dfra")

    def least_failing(self, length: float) -> float:
        """The lower bound b on the share that fails by T.

        Parameters
        ----------
        length : float
            T over the lot's true figure.

        Returns
        -------
        float

        Examples
        --------
        >>> round(LifeClass("ifr").least_failing(1.6), 4)
        0.642
        """
        if self.q is not None:
            if length < 1:
                return 0.0 if self.needs_long_test else _exponential_share(self.q, length)
            return _exponential_share(self.q, length) if self.shape in ("ifr", "ifra") else self.q
        if self.shape == "dfr":
            m, a = self.order, self._exponential_mean
            return -math.expm1(-length / a) if length <= m * a else 1 - (m * a / (math.e * length)) ** m
        if length <= 1:
            return 0.0
        if self.shape == "ifr":
            return _ifr_moment(length, self.order)
        if self.shape == "log_concave":
            return _log_concave_mean(length)
        if self.shape == "unimodal":
            return 2 - 2 / length if length <= 1.5 else 1 - 1 / (2 * length)
        return 1 - 1 / length

    def most_failing(self, length: float) -> float:
        """The upper bound B on the share that fails by T.

        Parameters
        ----------
        length : float
            T over the lot's true figure.

        Returns
        -------
        float
            1 where the shape gives none.

        Examples
        --------
        >>> round(LifeClass("ifr", q=0.19).most_failing(0.5), 4)
        0.1
        """
        if self.q is None:
            bounded = self.shape in ("ifr", "log_concave") and self.order >= 1 and length < 1
            return -math.expm1(-length / self._exponential_mean) if bounded else 1.0
        if self.shape in ("ifr", "ifra"):
            return _exponential_share(self.q, length) if length < 1 else 1.0
        if length <= 1:
            return self.q
        return 1.0 if self.shape == "any" else _exponential_share(self.q, length)

    @property
    def _exponential_mean(self) -> float:
        """The mean of the exponential whose moment of this order is 1."""
        return math.exp(-math.lgamma(self.order + 1) / self.order)


def _exponential_share(q: float, length: float) -> float:
    return -math.expm1(length * math.log1p(-q))


def _ifr_moment(length: float, m: float) -> float:
    """The extreme lot is an exponential cut off at T. Find its hazard by T, z, at which its moment is 1."""
    with np.errstate(divide="ignore"):
        hazard = bisect_scale(
            lambda z: np.log(special.gammainc(m, z)) + math.lgamma(m + 1) + m * np.log(length / z) > 0, length
        )
    return -math.expm1(-float(hazard))


def _log_concave_mean(length: float) -> float:
    """The infimum, over u ≥ T, of F(T) for the density ∝ exp(-z·x/u) on [0, u] that has mean 1.

    The paper prints this as one minus a supremum, which is always 0.
    """

    def mean_over_cut(z: np.ndarray) -> np.ndarray:
        safe = np.where(np.abs(z) < 1e-4, 1.0, z)
        return np.where(np.abs(z) < 1e-4, 0.5 - z / 12, (1 - 1 / special.exprel(safe)) / safe)

    def share(z: np.ndarray) -> np.ndarray:
        part = np.minimum(length * mean_over_cut(z), 1)
        rising = np.exp(np.minimum(z, 0) * (1 - part))
        return rising * part * special.exprel(-np.abs(z) * part) / special.exprel(-np.abs(z))

    # The grid is even in asinh(z). It starts at the density cut off at T itself, and ends at the plain exponential.
    low, high = float(bisect(lambda x: length * mean_over_cut(np.sinh(x)) > 1, -40, 40)), 41.0
    for _ in range(6):
        grid = np.linspace(low, high, 201)
        shares = share(np.sinh(grid))
        best = int(shares.argmin())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, 200)]
    return float(shares[best])
