"""The bounds on a lot's expected failures, for a test that stops at a time: at one look, or at any."""

import numpy as np

from .anytime import least_hazard, most_hazard
from .arrays import Array, per_distinct
from .distributions import gamma_quantile

MOST_FAILURES = 300
"""Up to which the risk of extending a test is summed."""


def most_hazard_for(looks: str, failures: Array, confidence: float) -> Array:
    """Total life over this is the lower limit on an exponential mean.

    Examples
    --------
    >>> import numpy as np
    >>> [most_hazard_for(looks, np.array([0]), 0.9).round(4).item() for looks in ("once", "any")]
    [2.3026, 2.9848]
    """
    if looks == "any":
        return most_hazard(failures, confidence)
    return per_distinct(lambda k: gamma_quantile(confidence, k + 1), failures)


def least_hazard_for(looks: str, failures: Array, confidence: float) -> Array:
    """Total life over this is the upper limit. It is NaN with no failure.

    Examples
    --------
    >>> import numpy as np
    >>> [least_hazard_for(looks, np.array([1]), 0.9).round(5).item() for looks in ("once", "any")]
    [0.10536, 0.00657]
    """
    if looks == "any":
        return least_hazard(failures, confidence)
    return per_distinct(lambda k: gamma_quantile(1 - confidence, k), failures)


def hazard_bounds(failures: Array, confidence: Array, any_look: Array) -> tuple[Array, Array]:
    """Return what each total life is divided by, for the lower limit and for the upper."""
    most, least = np.empty((2, len(failures)))
    for level, is_any_look in np.unique(np.c_[confidence, any_look], axis=0).tolist():
        rows = np.flatnonzero((confidence == level) & (any_look == is_any_look))
        looks = "any" if is_any_look else "once"
        most[rows] = most_hazard_for(looks, failures[rows], level)
        least[rows] = least_hazard_for(looks, failures[rows], level)
    return most, least


def risk_of_extending(confidence: float, most_failures: int) -> float:
    """Return the chance that a lot at the goal passes a one-look test that is extended until it does, up to so many
    failures.

    Examples
    --------
    >>> [round(risk_of_extending(0.9, failures), 3) for failures in (0, 1)]
    [0.1, 0.147]
    """
    counts = np.arange(most_failures + 1)
    lines = most_hazard_for("once", counts, confidence)
    log_factorials = np.cumsum(np.log(np.maximum(counts, 1)))
    undecided, risk = (counts == 0).astype(float), 0.0  # The chance of each number of failures, with no accept so far.
    for failures, hazard in enumerate(np.diff(lines, prepend=0)):
        further = np.exp(counts * np.log(hazard) - hazard - log_factorials)
        undecided = np.convolve(undecided, further)[: len(counts)]
        risk += undecided[failures]
        undecided[failures] = 0
    return float(risk)


def risk_of_misses(risk: float, looks: int, most_failures: int) -> float:
    """Return a bound on the risk of several looks at a one-look test, which could pass with so many failures at most.

    Each look is at most another attempt. Nor do they pass more than a test that runs until it passes.

    Examples
    --------
    >>> [round(risk_of_misses(0.1, 2, failures), 3) for failures in (1, 20)]
    [0.147, 0.19]
    """
    as_attempts = 1 - (1 - risk) ** looks
    if most_failures >= MOST_FAILURES:
        return as_attempts
    return min(as_attempts, risk_of_extending(1 - risk, most_failures))
