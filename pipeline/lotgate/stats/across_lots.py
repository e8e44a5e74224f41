"""Many lots of one process: whether they share a failure rate, and whether that rate has risen."""

import math

import numpy as np
from scipy import special

from .arrays import Array, ratio
from .segments import Segments

ALARM = math.log(1000)
"""A steady process has one score this high, at a given lot, with a chance of at most 0.1%."""
RISES = (2, 10)
"""The factors on the failure rate for which a score is kept. The second catches a sudden slip within a few lots."""

_SPREADS = (2.0, 20.0)
"""Shapes of the gamma laws from which unlike lots may draw their rates: wide, and narrow."""
_OUTLIER_WEIGHT = 0.9
_RIVALS = 4.0
"""Only a lot whose deviance is within this of the greatest can have the least tail."""


def rise_scores(steps: Segments, failures: Array, usual_failures: Array, rise: float = 2) -> Array:
    """The CUSUM of the log likelihood ratio for a failure rate that has risen.

    Parameters
    ----------
    steps : Segments
        Each process's steps, in order of time.
    failures, usual_failures : ndarray
        At each step: the failures k, and the total life over the usual mean life.
    rise : float
        The factor ρ on the usual rate.

    Returns
    -------
    ndarray
        Sᵢ = max(0, Sᵢ₋₁ + kᵢ·ln ρ − (ρ − 1)·Vᵢ/θ). A likelihood ratio does not depend on how each test stopped.

    Examples
    --------
    >>> rise_scores(Segments(np.array([7])), np.array([0, 2, 1, 4, 3, 5, 4]), np.ones(7)).round(3).tolist()
    [0.0, 0.386, 0.079, 1.852, 2.931, 5.397, 7.17]
    """
    total = steps.cumsum(failures * math.log(rise) - (rise - 1) * usual_failures)
    return total + np.maximum(steps.cummax(-total), 0)


def alike(groups: Segments, failures: Array, life: Array, chances: Array) -> tuple[Array, Array]:
    """Test that each group's lots share one failure rate.

    Parameters
    ----------
    groups : Segments
    failures, life : ndarray
        For each lot.
    chances : ndarray
        1 for a fixed test. One that could stop at many points has had this many times the chance of an extreme count.

    Returns
    -------
    p : ndarray
        For each group. It errs on the large side, however few the failures.
    odd : ndarray
        The place of the lot that stands out most.

    Notes
    -----
    Two tests share the level. One lot may be odd: given the total, its failures are binomial in its share of the life,
    and Bonferroni's rule covers both tails of every lot. Or all may be spread: see `_spread_evidence`.

    Examples
    --------
    >>> p, odd = alike(Segments(np.array([4])), np.array([0, 0, 6, 0]), np.ones(4), np.ones(4))
    >>> p.round(4).tolist(), odd.tolist()
    ([0.0022], [2])
    """
    total = groups.spread(groups.sum(failures))
    share = np.nan_to_num(ratio(life, groups.spread(groups.sum(life))))
    expected = np.maximum(total * share, 1e-300)
    deviance = special.xlogy(failures, failures) - failures * np.log(expected) - failures + expected
    rivals = np.flatnonzero((deviance >= groups.spread(groups.max(deviance)) - _RIVALS) & (total > 0))
    k, n, x = failures[rivals], total[rivals], share[rivals]
    at_least = np.where(k > 0, special.betainc(np.maximum(k, 1), n - k + 1, x), 1)
    at_most = np.where(k < n, special.betaincc(k + 1, np.maximum(n - k, 1), x), 1)
    tail = np.ones(len(failures))
    tail[rivals] = np.minimum(at_least, at_most) * chances[rivals]
    least = groups.min(tail)
    # Of two lots, each is as odd as the other. The worse one is named.
    is_odd = tail <= groups.spread(least) * (1 + 1e-9)
    worse, is_found = groups.first(is_odd & (failures > expected))
    p = 2 * np.where(groups.sizes == 2, 1, groups.sizes) * least / _OUTLIER_WEIGHT

    is_open = (p > 1e-6) & (groups.sum(failures) > 0) & (groups.sum(life) > 0)
    own, rows = groups.take(np.flatnonzero(is_open))
    if len(rows):
        by_spread = np.exp(np.minimum(-_spread_evidence(own, failures[rows], life[rows]), 0)) / (1 - _OUTLIER_WEIGHT)
        p[is_open] = np.minimum(p[is_open], by_spread)
    return np.clip(p, np.finfo(float).tiny, 1), np.where(is_found, worse, groups.first(is_odd)[0])


def _spread_evidence(groups: Segments, failures: Array, life: Array) -> Array:
    """The log likelihood ratio of gamma-spread rates against one rate, at the rate that makes it least.

    At the true rate the ratio has a mean of at most 1, however the tests stopped, so its reciprocal is a p-value.
    """
    logs = []
    for shape in _SPREADS:
        rate = groups.sum(failures) / groups.sum(life)
        for _ in range(8):  # Newton's method. The log is convex in the rate.
            pull = life / (shape + groups.spread(rate) * life)
            slope, bend = groups.sum(life - (shape + failures) * pull), groups.sum((shape + failures) * pull**2)
            rate = np.maximum(rate - slope / bend, rate / 10)
        expected = groups.spread(rate) * life
        terms = special.gammaln(shape + failures) - math.lgamma(shape) - failures * math.log(shape)
        logs.append(groups.sum(terms + expected - (shape + failures) * np.log1p(expected / shape)))
    return np.logaddexp(*logs) - math.log(2)
