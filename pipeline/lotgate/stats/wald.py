"""Sequential lines: Wald's, and the ones whose true risks are the stated ones. Lives are in units of θ0."""

import math
from functools import lru_cache

import numpy as np

from .arrays import Array
from .boundary import Boundary
from .passage import Passage

_MARGIN = 1e-7
"""The solver aims this share below each risk, so that rounding never leaves a risk above its promise."""


def wald_lines(ratio: float, alpha: float, beta: float) -> tuple[float, float, float]:
    """Wald's accept line h0 + s·k, and reject line h1 + s·k (ASTM E2696 §10).

    Parameters
    ----------
    ratio : float
        θ1/θ0.
    alpha, beta : float
        The producer's and the consumer's risk.

    Returns
    -------
    h0, h1, s : float

    Examples
    --------
    >>> [round(line, 4) for line in wald_lines(0.205, 0.05, 0.10)]
    [0.5805, -0.7453, 0.4086]
    """
    d = 1 / ratio - 1
    return math.log((1 - alpha) / beta) / d, -math.log((1 - beta) / alpha) / d, -math.log(ratio) / d


def wald_failures(ratio: float, alpha: float, beta: float) -> tuple[float, float, float, float]:
    """Wald's approximate expected failures (ASTM E2696 §10).

    Parameters
    ----------
    ratio : float
        θ1/θ0.
    alpha, beta : float
        The producer's and the consumer's risk.

    Returns
    -------
    tuple of float
        At mean lives of 0, θ1, s and θ0.

    Examples
    --------
    >>> [round(failures, 1) for failures in wald_failures(0.205, 0.05, 0.10)]
    [1.8, 3.0, 2.6, 0.9]
    """
    h0, h1, s = wald_lines(ratio, alpha, beta)
    log_a, log_b, log_d = math.log((1 - beta) / alpha), math.log(beta / (1 - alpha)), -math.log(ratio)
    return (
        -h1 / s,
        (beta * log_b + (1 - beta) * log_a) / (log_d - 1 + ratio),
        -h0 * h1 / s**2,
        ((1 - alpha) * log_b + alpha * log_a) / (log_d - 1 / ratio + 1),
    )


@lru_cache(maxsize=4096)
def exact_lines(ratio: float, alpha: float, beta: float, r0: int | None) -> tuple[float, float] | None:
    """The lines, of Wald's slope, whose true risks are the stated ones.

    Parameters
    ----------
    ratio : float
        θ1/θ0.
    alpha, beta : float
        The producer's and the consumer's risk.
    r0 : int or None
        The failure that always rejects.

    Returns
    -------
    (h0, h1) or None
        None if r0 is too small.

    Notes
    -----
    A coarse plan may be unable to spend all of α. Its lines then keep both risks at or below the stated ones.

    Examples
    --------
    >>> [round(line, 4) for line in exact_lines(0.205, 0.05, 0.10, 15)]
    [0.5805, -0.6187]
    """
    problem = _Problem(ratio, alpha, beta, r0)
    lines = problem.by_secants()
    return lines if lines is not None else problem.by_brackets()


class _Problem:
    def __init__(self, ratio: float, alpha: float, beta: float, r0: int | None) -> None:
        self.ratio, self.r0 = ratio, r0
        self.h0, self.h1, self.s = wald_lines(ratio, alpha, beta)
        self.goal = np.log([beta, alpha]) - _MARGIN
        # From here up the first failure always rejects, which spends all the α that any lines can.
        self.highest_h1 = (-ratio * self.goal[0] - self.s) + 1e-6 * self.s
        self.reach = self.s * r0 if r0 else 2 * (self.h0 - self.h1 + self.s)

    def excess(self, h0: float, h1: float) -> Array:
        """The logs of true over stated β and α."""
        passage = Passage(Boundary.lines(h0, h1, self.s, self.r0))
        bad, good = passage.accept_by_count(np.array([self.ratio, 1.0])).sum(axis=1)
        return np.log(np.maximum([bad, 1 - good], 1e-300)) - self.goal

    def by_secants(self) -> tuple[float, float] | None:
        """Broyden's method. Wald's formulas give the first slopes, and a third of a failure's overshoot the start."""
        d = 1 / self.ratio - 1
        lines, slopes = np.array([self.h0, min(self.h1 + self.s / 3, self.highest_h1)]), np.diag([-d, d])
        excess = self.excess(*lines)
        for _ in range(25):
            if np.abs(excess).max() < _MARGIN / 2:
                return float(lines[0]), float(lines[1])
            step = np.linalg.lstsq(slopes, -excess, rcond=None)[0]
            lines = lines + step
            if not (step.any() and 0 < lines[0] < self.reach and -self.reach < lines[1] <= self.highest_h1):
                return None
            change = self.excess(*lines) - excess
            slopes = slopes + np.outer(change - slopes @ step, step) / (step @ step)
            excess = excess + change
        return None

    def by_brackets(self) -> tuple[float, float] | None:
        """Slower and sure: follow the curve on which β is met, along which α rises with h1."""
        from scipy.optimize import brentq

        def h0_for(h1: float) -> float:
            if self.excess(self.reach, h1)[0] > 0:
                return math.nan
            return float(brentq(lambda h0: self.excess(h0, h1)[0], 1e-9 * self.s, self.reach, xtol=1e-10 * self.s))

        def alpha_excess(h1: float) -> float:
            h0 = h0_for(h1)
            # Where no h0 brings β down, the reject line is too low.
            return -1.0 if math.isnan(h0) else float(self.excess(h0, h1)[1])

        h1 = self.highest_h1
        if alpha_excess(h1) > 0:
            if alpha_excess(-self.reach) > 0:
                return None
            h1 = float(brentq(alpha_excess, -self.reach, h1, xtol=1e-10 * self.s))
        h0 = h0_for(h1)
        return (h0, h1) if not math.isnan(h0) and self.excess(h0, h1).max() < _MARGIN else None
