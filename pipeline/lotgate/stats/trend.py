"""The law of the constant-failure-rate statistic, and the cut that keeps false warnings rare over a whole run."""

import numpy as np
from scipy import special

from .arrays import Array

_MOST_EXACT_TERMS = 40


def uniform_sum_p(total: Array, terms: Array) -> Array:
    """The two-sided p-value of a sum of independent uniforms (the Irwin–Hall law).

    Parameters
    ----------
    total, terms : ndarray
        The sum, and the number of uniforms in it.

    Returns
    -------
    ndarray

    Notes
    -----
    Up to 40 terms it is exact. Beyond, where the alternating sum loses its digits, it is a normal tail corrected for
    kurtosis, which errs on the large side far out.

    Examples
    --------
    >>> uniform_sum_p(np.array([0.5]), np.array([2])).tolist()
    [0.25]
    """
    near = np.clip(np.minimum(total, terms - total), 0, None)
    z = (terms / 2 - near) / np.sqrt(terms / 12)
    tail = special.ndtr(-z * (1 + (z**2 - 3) / (20 * terms)))
    for m in np.unique(terms[terms <= _MOST_EXACT_TERMS]).tolist():
        chosen = np.flatnonzero(terms == m)
        parts = ((-1) ** j * special.comb(m, j) * np.maximum(near[chosen] - j, 0) ** m for j in range(m // 2 + 1))
        tail[chosen] = sum(parts) / special.factorial(m)
    return np.clip(2 * tail, np.finfo(float).tiny, 1)


def discoveries(p: Array, rate: float) -> Array:
    """Which p-values pass the Benjamini–Hochberg cut.

    Parameters
    ----------
    p : ndarray
        NaN is a test that was not made.
    rate : float
        The share of false discoveries to allow.

    Returns
    -------
    ndarray of bool

    Examples
    --------
    >>> discoveries(np.array([0.01, 0.2, np.nan]), 0.05).tolist()
    [True, False, False]
    """
    ordered = np.sort(p[~np.isnan(p)])
    passing = ordered[ordered * len(ordered) <= rate * np.arange(1, len(ordered) + 1)]
    return p <= (passing[-1] if passing.size else -1)
