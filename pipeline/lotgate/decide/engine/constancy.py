"""The check that the failure rate is constant (ASTM E2696 §5.2 requires it to be reasonable). It changes no verdict."""

import numpy as np

from ...stats.arrays import Array, ratio
from ...stats.trend import uniform_sum_p
from .timeline import Timeline

FEWEST_FAILURES = 5


def check(history: Timeline) -> tuple[Array, Array]:
    """Each lot's p-value, and whether it leans toward wear-out.

    At a constant rate, the total lives at the first k - 1 failures are uniform below that at the k-th.
    """
    lots = history.lots
    k = history.failures[lots.last]
    total = ratio(lots.sum(history.failed * history.life), lots.max(history.life * (history.failed > 0))) - 1
    tested = (k >= FEWEST_FAILURES) & ~np.isnan(total)
    p = np.full(len(k), np.nan)
    p[tested] = uniform_sum_p(total[tested], k[tested] - 1)
    return p, 2 * total > k - 1
