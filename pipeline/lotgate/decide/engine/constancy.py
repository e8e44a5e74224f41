"""The check that the failure rate is constant (ASTM E2696 §5.2 requires it to be reasonable). It changes no verdict."""

import numpy as np

from ...stats.arrays import Array, ratio
from ...stats.trend import uniform_sum_p
from .timeline import Timeline

FEWEST_FAILURES = 5


def check(history: Timeline) -> tuple[Array, Array]:
    """Return each lot's p-value, and whether it leans toward wear-out.

    At a constant rate, the total lives at the first k - 1 failures are uniform below that at the k-th.
    """
    lots = history.lots
    k = history.failures[lots.last]
    life_at_last_failure = lots.max(history.life * (history.failed > 0))
    sum_of_uniforms = ratio(lots.sum(history.failed * history.life), life_at_last_failure) - 1
    is_tested = (k >= FEWEST_FAILURES) & ~np.isnan(sum_of_uniforms)
    p = np.full(len(k), np.nan)
    p[is_tested] = uniform_sum_p(sum_of_uniforms[is_tested], k[is_tested] - 1)
    return p, sum_of_uniforms > (k - 1) / 2
