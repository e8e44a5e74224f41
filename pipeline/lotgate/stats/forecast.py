"""What is likely to become of a running test. It informs, and never moves a verdict.

The lots of a group are taken to have gamma-distributed failure rates, with shape a and rate b. A lot with k failures
in a total life V then has a gamma rate with a + k and b + V, and its further failures are negative binomial.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from .arrays import Array, bisect
from .boundary import Boundary
from .distributions import binomial_at_most
from .segments import Segments

FEWEST_LOTS = 5
_MOST_FITTED = 5_000
"""A larger group is fitted on so many of its lots, evenly spaced."""
_STEPS = 40
"""The median is sought among about this many total lives, beside the boundary's own."""
_CELLS_AT_ONCE = 2_000_000
_NODES = 24
_NEGLIGIBLE = 1e-5


def fit_rates(groups: Segments, failures: Array, life: Array) -> tuple[Array, Array]:
    """Each group's a and b, which maximise Π Γ(a + k)/Γ(a) · bᵃ/(b + V)ᵃ⁺ᵏ. That does not depend on how a test stopped.

    Examples
    --------
    >>> a, b = fit_rates(Segments(np.array([10])), np.array([0, 1, 0, 3, 0, 0, 2, 0, 6, 1]), np.full(10, 20_000.0))
    >>> round(float(a[0]), 4), round(float(b[0]))
    (0.6332, 9741)
    """
    is_fitted = (groups.sizes >= FEWEST_LOTS) & (groups.sum(life) > 0)
    a, b = np.full(len(groups), 0.5), np.where(is_fitted, groups.sum(life), 0)
    kept = groups.rank % groups.spread(groups.sizes // _MOST_FITTED + 1) == 0
    is_fitted &= (groups.sum(failures * kept) > 0) & (groups.sum(life * kept) > 0)
    if not is_fitted.any():
        return a, b
    kept &= groups.spread(is_fitted)
    own, k, life = Segments(groups.sum(kept)[is_fitted]), failures[kept], life[kept]

    def best_b(shape: Array) -> Array:
        mean = own.sum(k) / own.sum(life)
        for _ in range(8):  # The mean rate a/b is a weighted ratio of failures to life.
            weight = 1 / (own.spread(shape) + own.spread(mean) * life)
            mean = own.sum(k * weight) / own.sum(life * weight)
        return shape / mean

    def rises(log_shape: Array) -> Array:
        shape, rate = own.spread(np.exp(log_shape)), own.spread(best_b(np.exp(log_shape)))
        return own.sum(special.digamma(shape + k) - special.digamma(shape) - np.log1p(life / rate)) > 0

    a[is_fitted] = np.exp(bisect(rises, math.log(0.5), np.log(own.sum(k) + 0.5), steps=22))
    b[is_fitted] = best_b(a[is_fitted])
    return a, b


def _further(shape: Array, rate: Array, life: Array, count: Array) -> Array:
    """The chance of this many failures in this much further life."""
    ways = (
        special.gammaln(shape + np.maximum(count, 0))
        - special.gammaln(shape)
        - special.gammaln(np.maximum(count, 0) + 1)
    )
    chance = np.exp(ways - shape * np.log1p(life / rate) + special.xlogy(np.maximum(count, 0), life / (rate + life)))
    return chance * (count >= 0)


def along_boundary(boundary: Boundary, a: Array, b: Array, most: Array, k: Array, life: Array) -> tuple[Array, Array]:
    """Each lot's chance of an accept, and the median total life at its decision. Failure `most` would be its last
    unit's.

    One pass goes back along the boundary for all the lots. For each state it carries the chance of an accept, and
    that of still running just before and just after each later mark. A lot joins at the first cut above its own
    total life.
    """
    accept_at, reject_at = boundary.accept_at, boundary.reject_at
    own_cuts = np.unique(np.r_[accept_at, reject_at[(reject_at > 0) & (reject_at < accept_at[-1])]])
    even = np.linspace(0, accept_at[-1], _STEPS + 1)
    cuts = np.unique(np.r_[own_cuts, even])
    marks = np.unique(np.r_[accept_at[:: len(accept_at) // _STEPS + 1], accept_at[-1], even[1:]])
    low, top = np.searchsorted(accept_at, cuts, side="right"), np.searchsorted(reject_at, cuts[1:]) + 1
    priors, prior = np.unique(np.c_[a, b, np.minimum(most, boundary.r0)], axis=0, return_inverse=True)
    prior, step = prior.ravel(), np.minimum(np.searchsorted(cuts, life, side="right") - 1, len(top) - 1)
    chance, median = np.full((2, len(k)), np.nan)
    size = max(_CELLS_AT_ONCE // (int((top - low[:-1]).max()) * (2 * len(marks) + 1)), 1)
    for first in range(0, len(priors), size):
        shape, rate, cap = priors[first : first + size].T[..., None]
        lots = np.flatnonzero((prior >= first) & (prior < first + size))
        ahead = np.zeros((len(shape), 0, 2 * len(marks) + 1))
        for at in range(len(top) - 1, int(step[lots].min()) - 1, -1):
            counts = np.arange(low[at], top[at])
            arrived = _at_cut(ahead, counts, low[at + 1], marks, cuts[at + 1]) * (counts < cap)[..., None]
            here = lots[step[lots] == at]
            for part in np.split(here, range(size, len(here), size)) if here.size else ():
                own_k, own_life = k[part, None], life[part, None]
                moves = _further(
                    a[part, None] + own_k, b[part, None] + own_life, cuts[at + 1] - own_life, counts - own_k
                )
                found = np.einsum("lk,lkt->lt", moves, arrived[prior[part] - first])
                chance[part], median[part] = found[:, 0], _median(found[:, 1:], marks, life[part])
            if at:
                ahead = (
                    _further(
                        (shape + counts)[..., None],
                        (rate + cuts[at])[..., None],
                        cuts[at + 1] - cuts[at],
                        counts - counts[:, None],
                    )
                    @ arrived
                )
    return np.minimum(chance, 1), median


def _at_cut(ahead: Array, counts: Array, fewest: int, marks: Array, cut: float) -> Array:
    """The values of arriving at a cut with each count. Fewer than `fewest` is an accept, and the rest go on to
    `ahead`."""
    arrived, goes_on = np.zeros((len(ahead), len(counts), ahead.shape[2])), counts >= fewest
    arrived[:, goes_on], arrived[:, ~goes_on, 0] = ahead[:, : goes_on.sum()], 1
    for mark in np.flatnonzero(marks == cut):
        arrived[:, :, 2 * mark + 1], arrived[:, :, 2 * mark + 2] = 1, goes_on
    return arrived


def _median(running: Array, marks: Array, life: Array) -> Array:
    lives, lots = np.maximum(np.r_[0, marks.repeat(2)], life[:, None]), np.arange(len(life))
    running = np.where(lives <= life[:, None], 1, np.c_[np.ones(len(life)), running])
    after = np.maximum((running <= 0.5).argmax(axis=1), 1)
    high, low = running[lots, after - 1], running[lots, after]
    return lives[lots, after - 1] + (lives[lots, after] - lives[lots, after - 1]) * (high - 0.5) / np.maximum(
        high - low, 1e-300
    )


def by_count(shape: Array, rate: Array, units: Array, room: Array, left: Array) -> tuple[Array, Array]:
    """The chance that at most `room` of these units fail in the life that each has `left`; and the median share of that
    life that passes before the decision.
    """
    states, state = np.unique(np.c_[shape, left / rate, units, room], axis=0, return_inverse=True)
    shape, exposure, units, room = states.T[..., None]
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    shapes, which = np.unique(shape, return_inverse=True)
    hazard = special.gammaincinv(shapes[:, None], (nodes + 1) / 2)[which.ravel()] * exposure

    def survives(own: Array, share: Any) -> Array:
        # The last digit of a matrix product would depend on the other lots.
        return (binomial_at_most(room[own], units[own], -np.expm1(-hazard[own] * share)) * weights).sum(axis=1) / 2

    chance, share = survives(np.arange(len(states)), 1), np.ones(len(states))
    if (likely := np.flatnonzero(chance < 0.5)).size:
        share[likely] = np.exp(
            bisect(lambda log: survives(likely, np.exp(log)[:, None]) > 0.5, -8.0, np.zeros(len(likely)), steps=11)
        )
    return np.clip(chance, 0, 1)[state.ravel()], share[state.ravel()]


def with_withdrawals(
    chance_with: Callable[[Array, Array], Array], units: Array, share_lost: Array, most: Array
) -> Array:
    """Average each lot's chance of an accept over the number of its units that will yet be withdrawn.

    `chance_with(lots, lost)` is the chance of those lots if so many more are. More than `most` rule an accept out.
    """
    chance = np.zeros(len(units))
    still_possible = np.ones(len(units))
    for lost in range(int(most.max()) + 1):
        lots = np.flatnonzero((lost <= most) & (still_possible > _NEGLIGIBLE))
        if not lots.size:
            break
        more = 1 - binomial_at_most(lost, units[lots], share_lost[lots])
        chance[lots] += (still_possible[lots] - more) * chance_with(lots, np.full(len(lots), lost))
        still_possible[lots] = more
    return chance
