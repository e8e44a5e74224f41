"""Limits that hold at every look at once, however the test is run, watched or stopped.

Let H be the cumulative hazard and x each unit's age. On the clock Λ = Σ H(x), failures are a unit Poisson process,
whatever the law, the withdrawals or the stopping. A likelihood ratio of that process, averaged over other rates, is a
martingale, and by Ville's inequality it ever reaches 1/(1 − γ) with a chance of at most 1 − γ (Robbins's mixture
argument). That bounds Λ by L(k) and U(k), and a shape carries those bounds over to the life.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import special

from .arrays import Array, per_distinct, ratio
from .limits import Interval
from .segments import Segments

_TABULATED = 256
_NEWTON_STEPS = 12


def most_hazard(failures: Array, confidence: float) -> Array:
    """U(k): with this confidence, the summed hazard is at no look above it.

    Parameters
    ----------
    failures : ndarray of int
    confidence : float

    Returns
    -------
    ndarray

    Notes
    -----
    It is the root above k of ½·e^Λ·Γ(k + ½)·P(k + ½, Λ)/Λ^(k + ½) = 1/(1 − γ). The left side averages the likelihood
    ratio over rates λ < 1 times the true one, with the density ½·λ^(−½).

    Examples
    --------
    >>> most_hazard(np.array([0, 1, 10]), 0.9).round(4).tolist()
    [2.9848, 5.7496, 21.0533]
    """
    return _bound(failures, confidence, side=1)


def least_hazard(failures: Array, confidence: float) -> Array:
    """L(k): with this confidence, the summed hazard is at no look below it.

    Parameters
    ----------
    failures : ndarray of int
    confidence : float

    Returns
    -------
    ndarray
        NaN with no failure.

    Notes
    -----
    It is the root below k of ½·e^Λ·Γ(k − ½)·Q(k − ½, Λ)/Λ^(k − ½) = 1/(1 − γ). The left side averages the likelihood
    ratio over rates λ > 1 times the true one, with the density ½·λ^(−3/2).

    Examples
    --------
    >>> least_hazard(np.array([1, 10]), 0.9).round(5).tolist()
    [0.00657, 3.67245]
    """
    return _bound(failures, confidence, side=-1)


def _bound(failures: Array, confidence: float, side: int) -> Array:
    bound = np.array(_table(confidence, side).take(failures, mode="clip"))
    if (is_large := failures >= _TABULATED).any():
        bound[is_large] = per_distinct(lambda k: _solve(k, confidence, side), failures[is_large])
    return bound


@lru_cache(maxsize=64)
def _table(confidence: float, side: int) -> Array:
    if side > 0:
        return _solve(np.arange(_TABULATED), confidence, side)
    return np.append(np.nan, _solve(np.arange(1, _TABULATED), confidence, side))


def _solve(k: Array, confidence: float, side: int) -> Array:
    """Newton's method in ln Λ, from beyond the root. A fixed number of steps keeps each answer to itself."""
    a, level = k + side / 2, -math.log1p(-confidence)
    # ln Γ(a) + a − a·ln a. Stirling's series keeps its digits where the three terms are huge.
    scaled_gamma = np.where(a < 1e3, special.gammaln(a) + a - a * np.log(a), np.log(2 * np.pi / a) / 2 + 1 / (12 * a))
    tail = special.gammainc if side > 0 else special.gammaincc
    depth = (level + 1 + np.log1p(a) / 2) / a
    x = np.log1p(np.sqrt(2 * depth) + depth) if side > 0 else -np.sqrt(2 * depth) - depth
    for _ in range(_NEWTON_STEPS):
        rise = a * np.expm1(x)  # Λ − a
        log_mixture = rise - a * x + scaled_gamma + np.log(tail(a, a * np.exp(x)) / 2)
        x = x - (log_mixture - level) / (rise + side * np.exp(-log_mixture) / 2)
    return a * np.exp(x)


@dataclass(frozen=True)
class Anytime:
    """Limits under a shape, from each unit's own age. They extend those of Barlow and Proschan (1966).

    Examples
    --------
    >>> ages, counts = np.array([120.0, 200, 300, 500]), np.array([1, 2, 1, 16])
    >>> limits = Anytime.of("ifr", 0.9, np.array([2]), Segments(np.array([4])), ages, counts)
    >>> limits.mean()[0].round(2).tolist(), limits.quantile(0.1)[0].round(2).tolist()
    ([364.5], [117.94])
    """

    shape: str
    confidence: float
    k: Array
    life: Array
    oldest: Array
    n: Array
    lots: Segments
    ages: Array
    counts: Array

    @classmethod
    def of(cls, shape: str, confidence: float, k: Array, lots: Segments, ages: Array, counts: Array) -> Self:
        """Each lot has k failures, and `counts` units of each of its `ages`."""
        # At an early look nearly all the units are of the greatest age, and one row can stand for them.
        is_oldest = ages == lots.spread(lots.max(ages))
        first, _ = lots.first(is_oldest)
        counts, merged = np.array(counts), lots.sum(counts * is_oldest)
        counts[first], is_oldest[first] = merged, False
        lots, ages, counts = Segments(lots.sum(~is_oldest)), ages[~is_oldest], counts[~is_oldest]
        order = lots.argsort(ages)
        ages, counts = ages[order], counts[order]
        life, oldest = lots.sum(ages * counts), lots.max(ages * (counts > 0))
        return cls(shape, confidence, k, life, oldest, lots.sum(counts), lots, ages, counts)

    def mean(self) -> Interval:
        life, t, none = self.life, self.oldest, np.full(len(self.k), np.nan)
        high, low = most_hazard(self.k, self.confidence), least_hazard(self.k, self.confidence)
        if self.shape in ("ifr", "log_concave"):
            return life * -np.expm1(-ratio(high, self.n)) / high, np.maximum(t, life / low)
        if self.shape == "dfr":
            return np.where(t * high <= life, life / high, t * np.exp(1 - ratio(t * high, life))), none
        return none, none

    def quantile(self, q: float) -> Interval:
        h, life, t = -math.log1p(-q), self.life, self.oldest
        high, low = most_hazard(self.k, self.confidence), least_hazard(self.k, self.confidence)
        if self.shape in ("dfr", "dfra"):
            has_upper = (h * self.n <= low) & (self.shape == "dfr")
            return np.where(h * life >= t * high, h * life / high, np.nan), np.where(has_upper, h * life / low, np.nan)
        lots, ages, counts = self.lots, self.ages, self.counts
        # The life and the number of the units from each age on.
        older_life = np.maximum(lots.spread(life) - lots.previous(lots.cumsum(ages * counts)), 0)
        older = lots.spread(lots.sum(counts)) - lots.cumsum(counts) + counts
        weight = lots.spread(h / high)
        if self.shape == "ifra":
            lower = lots.max(np.minimum(ages, weight * older_life))
        else:
            lower = np.minimum(h * life / high, lots.min(ages + weight * np.maximum(older_life - ages * older, 0)))
        return lower, np.maximum(t, h * life / low)
