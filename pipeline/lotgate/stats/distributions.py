"""The gamma, beta, Poisson and binomial laws, from `scipy.special`, which loads far faster than `scipy.stats`."""

from typing import Any

import numpy as np
from scipy import special

from .arrays import Array


def gamma_quantile(p: Any, k: Any) -> Any:
    """G(p, k): the p-quantile of a gamma variable of shape k, half that of χ² with 2k degrees of freedom.

    >>> round(float(gamma_quantile(0.9, 1)), 4)
    2.3026
    """
    return special.gammaincinv(k, p)


def beta_quantile(p: Any, a: Any, b: Any) -> Any:
    return special.betaincinv(a, b, p)


def log_poisson(k: Any, mean: Any) -> Array:
    return special.xlogy(k, mean) - mean - special.gammaln(k + 1)


def poisson_at_most(k: Any, mean: Any) -> Any:
    return special.gammaincc(k + 1, mean)


def poisson_above(k: Any, mean: Any) -> Any:
    return special.gammainc(k + 1, mean)


def binomial_at_most(k: Any, n: Any, p: Any) -> Any:
    return np.where(k >= n, 1.0, special.betaincc(k + 1, np.maximum(n - k, 1), p))


def wait(k: Any, n: Any, replacement: bool) -> Any:
    """W(k, n): the expected wait for k failures among n units, in mean lives (Epstein 1954, §2).

    >>> round(float(wait(2, 4, replacement=False)), 4)
    0.5833
    """
    return k / n if replacement else special.digamma(n + 1) - special.digamma(n - k + 1)
