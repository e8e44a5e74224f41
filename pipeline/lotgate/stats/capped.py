"""Of all tests that keep two risks and end by a given total life, the one that is shortest on average.

"On average" is the mean of the expected total lives at θ0 and θ1. Give a wrong reject the price λ0 and a wrong accept
the price λ1, and the cheapest test solves an optimal stopping problem on the state (k failures, total life V). Its
cost, less λ0·α + λ1·β, is a lower bound for every test that keeps the risks and rejects only at a failure. The prices
are then moved until the cheapest test has just those risks, where it meets the bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from .arrays import Array
from .boundary import Boundary
from .passage import Passage

_LEAST_STEPS = 2000
_STEPS_A_FAILURE = 40
_MARGINS = (3e-4, 1e-5, 3e-7)
"""The search aims this share below each risk, so that its last trials keep both. Under a tight cap that costs much
life, so it then tries again with the next."""
_NEAR_ENOUGH = 1.002
_PRICE_SPAN = 14.0
_DIGITS = 6


@dataclass(frozen=True)
class CappedTest:
    accept_at: tuple[float, ...]
    reject_at: tuple[float, ...]
    """From the first failure; -1 where that failure cannot reject."""
    mean_life: float
    lower_bound: float
    """No test that keeps the risks and the cap has a lower `mean_life`."""


@lru_cache(maxsize=256)
def shortest_test(
    theta0: float, theta1: float, alpha: float, beta: float, cap: float, fixed: tuple[int, float]
) -> CappedTest:
    """The shortest test under a cap, as a table whose values print exactly.

    Parameters
    ----------
    theta0, theta1, alpha, beta : float
    cap : float
        The total life by which every test ends.
    fixed : (int, float)
        The failures and the total life of the fixed test for these risks, which the result can only improve on.

    Returns
    -------
    CappedTest

    Examples
    --------
    >>> test = shortest_test(2, 1, 0.1, 0.1, cap=25.16, fixed=(15, 20.13))
    >>> round(test.mean_life, 1), round(test.lower_bound, 1)
    (10.9, 10.9)
    """
    search = _Search(theta0, theta1, alpha, beta, cap)
    r, life = fixed
    search.consider(Boundary.flat(r, life), is_trusted=True)
    if r == 1:  # Then α does not bind, and no test is shorter than one that its first failure rejects.
        return CappedTest((life,), (life,), search.best[0], search.best[0])
    # Wald's approximations give prices of about this size.
    start = [math.log(life / search.s / 4 / risk / math.log(1 / risk)) for risk in (alpha, beta)]
    offset = start[1] - start[0]

    def alpha_excess(price0: float) -> float:
        """With the other price moved until β is met. Both prices are logs."""
        nonlocal offset
        offset = _root(lambda price1: search.excess(price0, price1)[1], price0 + offset, 0.05, margin) - price0
        return search.excess(price0, price0 + offset)[0]

    for margin in _MARGINS:
        start[0] = _root(alpha_excess, start[0], 0.5, margin)
        if search.best[0] < _NEAR_ENOUGH * search.lower_bound:
            break
    mean_life, best = search.best
    reject_at = np.where(best.reject_at[:-1] < 0, -1, best.reject_at[:-1]).tolist()
    accept_at = best.accept_at.tolist()
    return CappedTest(tuple(accept_at), (*reject_at, accept_at[-1]), mean_life, min(search.lower_bound, mean_life))


def _root(excess: Callable[[float], float], start: float, step: float, margin: float) -> float:
    """Where a falling function is about this far below 0, or the end of the span if it never is."""
    from scipy.optimize import brentq

    @cache  # The outer search must see each point's first value again.
    def falling(x: float) -> float:
        return 0.0 if abs(y := excess(x) + margin) < margin / 2 else y

    side, near = np.sign(falling(start)), start
    if not side:
        return start
    while side * falling(far := near + side * step) > 0:
        if abs(far - start) > _PRICE_SPAN:
            return far
        near, step = far, 3 * step
    return float(brentq(falling, near, far, xtol=margin / 100))


class _Search:
    """Remembers the best test and the best bound that any prices have given."""

    def __init__(self, theta0: float, theta1: float, alpha: float, beta: float, cap: float) -> None:
        self.thetas, self.risks, self.cap = np.array([theta0, theta1]), np.array([alpha, beta]), cap
        self.s = math.log(theta0 / theta1) / (1 / theta1 - 1 / theta0)
        # Lives are in units of s, on which failures come at these rates.
        self.rates = self.s / self.thetas
        self.life = np.linspace(0, cap / self.s, max(_LEAST_STEPS, int(_STEPS_A_FAILURE * cap / self.s)))
        self.decay = np.exp(-self.rates[:, None] * self.life)
        self.lower_bound = 0.0
        self.best: tuple[float, Boundary]
        self.excess = cache(self._excess)

    def _excess(self, log_price0: float, log_price1: float) -> Array:
        """The logs of the cheapest test's α and β over the stated ones."""
        prices = np.exp([log_price0, log_price1])
        cost, accept_at, reject_at = self._cheapest(*prices)
        self.lower_bound = max(self.lower_bound, float(self.s * (cost - prices @ self.risks)))
        accept_at = np.minimum(_printable(self.s * np.maximum.accumulate(accept_at)), self.cap)
        reject_at = np.maximum.accumulate(reject_at)
        reject_at = np.where(reject_at > 0, _printable(self.s * np.maximum(reject_at, 1e-9)), -np.inf)
        r0 = 1 + int(np.append(reject_at[1:] < accept_at[:-1], False).argmin())
        risks = self.consider(Boundary.table(accept_at[:r0], reject_at[1:]))
        return np.log(np.maximum(risks, 1e-300) / self.risks)

    def consider(self, boundary: Boundary, is_trusted: bool = False) -> Array:
        """A test's exact α and β."""
        passage = Passage(boundary)
        good, bad = passage.accept_by_count(self.thetas).sum(axis=1)
        risks = np.array([1 - good, bad])
        if is_trusted or (risks <= self.risks).all():
            # By Wald's identity, the expected total life is θ times the expected failures.
            counts = np.arange(boundary.r0 + 1)
            mean_life = float(np.mean([theta * passage.failures_at_decision(theta) @ counts for theta in self.thetas]))
            if is_trusted or mean_life < self.best[0]:
                self.best = mean_life, boundary
        return risks

    def _cheapest(self, price0: float, price1: float) -> tuple[float, Array, Array]:
        """The least cost, and for each k from 0 the lives at which to accept and up to which to reject.

        A path to (k, V) has the density rateᵏ·e^(−rate·V), and every cost here is weighted by it. Going on from V to a
        stop at A then costs the integral, from V to A, of the mean density and of the least cost at k + 1.
        """
        life, step, (rate0, rate1) = self.life, self.life[1], self.rates
        top = max(math.ceil((life[-1] * (rate1 - rate0) + math.log(price0 / price1)) / math.log(rate1 / rate0)), 1)
        accept_at, reject_at = np.empty((2, top))
        least = price0 * rate0**top * self.decay[0]
        for k in reversed(range(top)):
            good, bad = rate0**k * self.decay[0], rate1**k * self.decay[1]
            rejecting, accepting, flow = price0 * good, price1 * bad, (good + bad) / 2 + least
            # To accept is best once going on costs more than it saves.
            place, accept_at[k] = self._first_rise(flow - rate1 * accepting)
            # This mean of neighbours is exact for a flow that falls as e^(−V), as it nearly does.
            slices = (flow[:place] + flow[1 : place + 1]) * math.tanh(step / 2)
            least = accepting.copy()
            least[:place] = accepting[place] + np.cumsum(slices[::-1])[::-1]
            _, reject_at[k] = self._first_rise(rejecting - least)
            least = np.minimum(least, rejecting) if k else least  # Only a failure can reject.
        return float(least[0]), np.maximum(accept_at, step), reject_at

    def _first_rise(self, values: Array) -> tuple[int, float]:
        """The first place on the grid with a value above 0, and the life at which that began. Else the cap."""
        place = int((values > 0).argmax())
        if values[place] <= 0:
            return len(values) - 1, float(self.life[-1])
        share = values[place] / (values[place] - values[place - 1]) if place else 0
        return place, float(self.life[place] - share * self.life[1])


def _printable(values: Array) -> Array:
    return np.array([float(f"{value:.{_DIGITS}g}") for value in values.tolist()])
