"""One-sided confidence limits on a lot's mean life and quantiles. NaN stands for a limit that no theorem gives.

Each class holds the evidence of many lots. `mean()` and `quantile(q)` return their lower and upper limits.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Array, per_distinct, ratio
from .distributions import beta_quantile, gamma_quantile
from .lazy import lazy
from .scale import Scale

Interval = tuple[Array, Array]


class Limits(Protocol):
    def mean(self) -> Interval: ...

    def quantile(self, q: float) -> Interval: ...


def _gamma(p: float, shapes: Array) -> Array:
    return per_distinct(lambda k: np.where(k > 0, gamma_quantile(p, np.maximum(k, 1)), np.nan), shapes)


def _only(holds: Array, limit: Array) -> Array:
    return np.where(holds, limit, np.nan)


def _none(like: Array) -> Array:
    return np.full(len(like), np.nan)


def chi_square(life: Array, failures: Array, at_failure: Array, confidence: float) -> Interval:
    """Limits on an exponential mean (Epstein 1954, §3).

    Parameters
    ----------
    life, failures : ndarray
        The total life V, and the failures k.
    at_failure : ndarray of bool
        A test that stopped between failures is charged with one more.
    confidence : float

    Returns
    -------
    lower, upper : ndarray
        V/G(γ, k) and V/G(1 − γ, k).

    Examples
    --------
    >>> np.round(chi_square(np.array([2300]), np.array([5]), np.array([True]), 0.9), 2).ravel().tolist()
    [287.73, 945.49]
    """
    return life / _gamma(confidence, failures + ~at_failure), life / _gamma(1 - confidence, failures)


@dataclass(frozen=True)
class Exponential:
    """Every limit follows from those on the exponential mean."""

    lower: Array
    upper: Array
    scale: Scale

    def mean(self) -> Interval:
        return self.scale.mean_life(self.lower), self.scale.mean_life(self.upper)

    def quantile(self, q: float) -> Interval:
        h = -math.log1p(-q)
        return self.scale.life(h * self.lower), self.scale.life(h * self.upper)


@dataclass(frozen=True)
class BarlowProschan:
    """n units from age 0, none replaced or withdrawn, planned to stop at the r-th failure (Barlow and Proschan 1966).

    Two things in that report's print are left out on purpose, because they do not cover. Theorems 4.1 and 4.2 have a
    second branch (V/m and V/n), where this gives no limit. Its summary has 2r in Theorem 2.8's exponent, for 2n.

    Examples
    --------
    >>> life, first_failure, r, n = np.array([[2300], [50], [5], [10]])
    >>> np.round(BarlowProschan("ifr", 0.9, life, first_failure, r, n).mean(), 2).ravel().tolist()
    [158.36, 945.49]
    """

    shape: str
    confidence: float
    life: Array
    first_failure: Array
    r: Array
    n: Array

    @lazy
    def _terms(self) -> tuple[Array, Array, Array]:
        return _gamma(self.confidence, self.r), _gamma(1 - self.confidence, self.r), self.n - self.r + 1

    def mean(self) -> Interval:
        high, low, m = self._terms
        if self.shape == "ifr":  # Theorems 2.8 and 3.5
            return self.life * -np.expm1(-high / self.n) / high, self.life * np.maximum(1 / low, 1 / m)
        if self.shape == "dfr":  # Theorem 4.3
            return np.where(high <= m, self.life / high, self.life / m * np.exp(1 - high / m)), _none(m)
        return _none(m), _none(m)

    def quantile(self, q: float) -> Interval:
        h, (high, low, m) = -math.log1p(-q), self._terms
        if self.shape in ("dfr", "dfra"):  # Theorems 4.1 and 4.2
            has_upper = (h * self.n <= low) & (self.shape == "dfr")
            return _only(h * m >= high, self.life * h / high), _only(has_upper, self.life * h / low)
        upper = self.life * np.maximum(h / low, 1 / m)  # Theorem 3.3
        if self.shape == "ifr":  # Theorem 2.3
            return self.life * np.minimum(h / high, 1 / self.n), upper
        return self.first_failure * np.minimum(self.n * h / gamma_quantile(self.confidence, 1), 1), upper  # Cor. 2.7


@dataclass(frozen=True)
class Binomial:
    """k of n units failed by time t. Limits on the share that fails by t, carried over by the shape's bounds.

    Examples
    --------
    >>> t, k, n = np.array([[500], [2], [23]])
    >>> lower, _ = Binomial("ifr", 0.9, t, k, n, at_failure=np.array([False])).mean()
    >>> lower.round(2).tolist()
    [444.03]
    """

    shape: str
    confidence: float
    t: Array
    k: Array
    n: Array
    at_failure: Array

    @lazy
    def _shares(self) -> Interval:
        """The upper and the lower limit on the share."""

        def quantile(p: float, a: Array) -> Array:
            # A complex number holds each pair (a, b), so that distinct pairs are solved once.
            return per_distinct(lambda pair: beta_quantile(p, pair.real, pair.imag), a + 1j * (self.n - a + 1))

        counted = self.k + ~self.at_failure
        most = np.where(counted > self.n, 1.0, quantile(self.confidence, np.minimum(counted, self.n)))
        return most, _only(self.k > 0, quantile(1 - self.confidence, np.maximum(self.k, 1)))

    @lazy
    def _hazards(self) -> Interval:
        with np.errstate(divide="ignore"):
            return -np.log1p(-self._shares[0]), -np.log1p(-self._shares[1])

    def mean(self) -> Interval:
        t, most, (high, low) = self.t, self._shares[0], self._hazards
        if self.shape in ("ifr", "log_concave"):
            return t * most / high, t * np.maximum(ratio(1, low), 1)
        if self.shape == "dfr":
            return np.where(high <= 1, t / high, t * np.exp(1 - high)), _none(t)
        if self.shape in ("any", "unimodal"):
            return t * (1 - most), _none(t)
        return _none(t), _none(t)

    def quantile(self, q: float) -> Interval:
        t, h, (high, low) = self.t, -math.log1p(-q), self._hazards
        if self.shape in ("dfr", "dfra"):
            return _only(h >= high, t * h / high), _only(h <= low, t * h / low)
        if self.shape in ("any", "unimodal"):
            return _only(h >= high, t), _only(h <= low, t)
        return t * np.minimum(h / high, 1), t * np.maximum(h / low, 1)


@dataclass(frozen=True)
class Lesser:
    """One method's limits, with each lower limit cut to another's. That still covers, since it is no higher."""

    limits: Limits
    ceiling: Limits

    def mean(self) -> Interval:
        lower, upper = self.limits.mean()
        return np.minimum(lower, self.ceiling.mean()[0]), upper

    def quantile(self, q: float) -> Interval:
        lower, upper = self.limits.quantile(q)
        return np.minimum(lower, self.ceiling.quantile(q)[0]), upper
