"""The bounds on a lot's expected failures, for a test that stops at a time: at one look, or at any."""

from .anytime import least_hazard, most_hazard
from .arrays import Array, per_distinct
from .distributions import gamma_quantile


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
