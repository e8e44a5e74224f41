"""Failure counts and sample sizes that meet two risks when life is exponential (ASTM E2696 §8 and §9)."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, least_integer
from .distributions import binomial_at_most, gamma_quantile, poisson_at_most

MOST_FAILURES = 10_000
MOST_UNITS = 1_000_000_000


def discrimination(r: Array | int, alpha: float, beta: float) -> Array:
    """The θ1/θ0 that r failures tell apart.

    Parameters
    ----------
    r : int or ndarray
    alpha, beta : float
        The producer's and the consumer's risk.

    Returns
    -------
    ndarray

    Notes
    -----
    It is G(α, r)/G(1 − β, r) (ASTM E2696 §8).

    Examples
    --------
    >>> round(float(discrimination(4, 0.05, 0.10)), 3)
    0.205
    """
    return gamma_quantile(alpha, r) / gamma_quantile(1 - beta, r)


def failures_needed(ratio: float, alpha: float, beta: float) -> int | None:
    """The least r that tells two mean lives apart.

    Parameters
    ----------
    ratio : float
        θ1/θ0.
    alpha, beta : float
        The producer's and the consumer's risk.

    Returns
    -------
    int or None
        None beyond the size limit.

    Examples
    --------
    >>> failures_needed(300 / 900, 0.05, 0.10)
    8
    """
    r = int(least_integer(lambda r: discrimination(r, alpha, beta) >= ratio * (1 - 1e-12), 1, MOST_FAILURES))
    return r if r <= MOST_FAILURES else None


def timed_acceptance(r: Array | int, n: Array | int, hazard: Array | float, replacement: bool) -> Array:
    """The chance of fewer than r failures in a test of fixed length (Epstein 1954, §2 and §4).

    Parameters
    ----------
    r, n : int or ndarray
        The failure that rejects, and the units or sockets.
    hazard : float or ndarray
        The length of the test, in mean lives.
    replacement : bool

    Returns
    -------
    ndarray

    Examples
    --------
    >>> round(float(timed_acceptance(5, 42, 500 / 10000, replacement=False)), 4)
    0.9475
    """
    return poisson_at_most(r - 1, n * hazard) if replacement else binomial_at_most(r - 1, n, -np.expm1(-hazard))


def units_needed(r: Array | int, hazard: float, beta: float, replacement: bool) -> Array:
    """The least n at which a lot passes with a chance of at most β. The rest is as in `timed_acceptance`.

    Examples
    --------
    >>> int(units_needed(1, 0.1, 0.10, replacement=False))
    24
    """
    most = beta * (1 + 1e-12)  # So that an exact tie, such as 0.5² against 0.25, is not lost to rounding.
    return least_integer(lambda n: timed_acceptance(r, n, hazard, replacement) <= most, np.ones_like(r), MOST_UNITS)


def smallest_timed_plan(
    good: float, bad: float, alpha: float, beta: float, replacement: bool
) -> tuple[int, int] | None:
    """The least n, then the least r, that meet both risks in a test of fixed length.

    Parameters
    ----------
    good, bad : float
        The length of the test, in units of θ0 and of θ1.
    alpha, beta : float
        The producer's and the consumer's risk.
    replacement : bool

    Returns
    -------
    (n, r) or None
        None beyond the size limits.

    Notes
    -----
    The n that β asks for rises with r, so the first r that also meets α is the answer.

    Examples
    --------
    >>> smallest_timed_plan(0.05, 0.25, 0.05, 0.05, replacement=False)
    (39, 5)
    """
    first = 1
    while first <= MOST_FAILURES:
        r = np.arange(first, min(4 * first + 12, MOST_FAILURES + 1))
        n = units_needed(r, bad, beta, replacement)
        meets = (n <= MOST_UNITS) & (1 - timed_acceptance(r, n, good, replacement) <= alpha)
        if meets.any():
            return int(n[meets.argmax()]), int(r[meets.argmax()])
        first = int(r[-1]) + 1
    return None


def cheapest(cost: Callable[[int], float], fewest: int) -> int:
    """The n at which a convex cost is least. Of two that tie, the smaller."""
    return int(least_integer(lambda n: np.bool_(cost(int(n) + 1) >= cost(int(n)) * (1 - 1e-12)), fewest, MOST_UNITS))
