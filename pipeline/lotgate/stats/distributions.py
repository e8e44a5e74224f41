"""The gamma, beta, Poisson and binomial laws, from `scipy.special`, which loads far faster than `scipy.stats`."""

from typing import Any

import numpy as np
from scipy import special

from .arrays import Array


def gamma_quantile(p: Any, k: Any) -> Any:
    """G(p, k): the p-quantile of a gamma variable of shape k, half that of χ² with 2k degrees of freedom.

    Examples
    --------
    >>> round(float(gamma_quantile(0.9, 1)), 4)
    2.3026
    """
    return special.gammaincinv(k, p)


def beta_quantile(p: Any, a: Any, b: Any) -> Any:
    """The p-quantile of a beta variable with shapes a and b.

    Examples
    --------
    >>> round(float(beta_quantile(0.5, 1, 2)), 4)
    0.2929
    """
    return special.betaincinv(a, b, p)


def log_poisson(k: Any, mean: Any) -> Array:
    """The log of the chance that a Poisson variable is k.

    Examples
    --------
    >>> float(log_poisson(0, 2.0))
    -2.0
    """
    return special.xlogy(k, mean) - mean - special.gammaln(k + 1)


def poisson_at_most(k: Any, mean: Any) -> Any:
    """The chance that a Poisson variable is at most k.

    Examples
    --------
    >>> round(float(poisson_at_most(4, 1.95)), 4)
    0.9517
    """
    return special.gammaincc(k + 1, mean)


def poisson_above(k: Any, mean: Any) -> Any:
    """The chance that a Poisson variable exceeds k, with its digits kept where that is tiny.

    Examples
    --------
    >>> round(float(poisson_above(4, 1.95)), 4)
    0.0483
    """
    return special.gammainc(k + 1, mean)


def binomial_at_most(k: Any, n: Any, p: Any) -> Any:
    """The chance of at most k failures among n units, each of which fails with chance p.

    Examples
    --------
    >>> float(binomial_at_most(1, 2, 0.5))
    0.75
    """
    return np.where(k >= n, 1.0, special.betaincc(k + 1, np.maximum(n - k, 1), p))


def wait(k: Any, n: Any, replacement: bool) -> Any:
    """W(k, n): the expected wait for k failures among n units, in mean lives.

    Parameters
    ----------
    k, n : int or ndarray
    replacement : bool
        Whether a failed unit is replaced.

    Returns
    -------
    ndarray

    Notes
    -----
    It is 1/n + … + 1/(n − k + 1), or k/n with replacement (Epstein 1954, §2).

    Examples
    --------
    >>> round(float(wait(2, 4, replacement=False)), 4)
    0.5833
    """
    return k / n if replacement else special.digamma(n + 1) - special.digamma(n - k + 1)
