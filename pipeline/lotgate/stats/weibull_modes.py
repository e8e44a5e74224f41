"""One failure mode's law, where inspections also find failures of other modes: its rivals.

A unit that a rival took between two looks could have failed by this mode for only part of that interval. So could a
unit that this mode took, since a rival might have come first. Both facts turn on when the rival strikes, which nobody
saw. So each such row is shared out over the ages at which it may have, and the mode and its rivals are fitted in
turn. That is the EM algorithm, and it ends at the maximum of the joint likelihood of competing risks.
"""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from .arrays import Array
from .weibull import Ages, maximise

_NODES = 6
"""Ages within each interval, by Gauss and Legendre's rule."""
_MOST_ROUNDS = 25
_SETTLED = 1e-3
"""A change in ln H, at any age with a failure, below which the rounds end."""
MOST_CROWDING = 0.35
"""Bounds take the rivals' law as known. In simulated tests with a crowding near a half, 90% bounds held in only 85%."""


class Placed(NamedTuple):
    ages: Ages
    crowding: Array
    """For each group, the mean chance that a rival strikes within the interval of one of the mode's failures."""


class _Hazard(NamedTuple):
    """For each row, ln H = level + shape·ln t. Unlike a `Law`, this does not depend on which rows were fitted."""

    level: Array
    shape: Array

    @classmethod
    def fitted(cls, to: Ages, rows: Ages) -> Self:
        rate, shape, slope = maximise(to).parameters[rows.group].T
        log_age, heat = to.centre[rows.group].T
        return cls(rate - shape * log_age + slope * (rows.heat - heat), shape)

    def or_else(self, other: "_Hazard") -> "_Hazard":
        is_found = np.isfinite(self.shape)
        return _Hazard(np.where(is_found, self.level, other.level), np.where(is_found, self.shape, other.shape))

    def log_at(self, age: Array) -> Array:
        found: Array = self.level + self.shape * np.log(age)
        return found

    def at(self, age: Array) -> Array:
        return np.exp(self.log_at(age).clip(max=300))

    def age_at(self, hazard: Array) -> Array:
        found: Array = np.exp((np.log(hazard) - self.level) / self.shape)
        return found


def with_rivals_placed(ages: Ages) -> Placed:
    """Return rows with no unknown rival, whose fit is that of the competing risks. Every group has a maximum."""
    has_rivals = ages.groups.max(ages.is_taken_by_rival)[ages.group]
    crowding = np.zeros(len(ages.groups))
    if not has_rivals.any():
        return Placed(ages, crowding)
    groups = np.unique(ages.group[has_rivals])
    placed, crowding[groups] = _settle(ages.rows(has_rivals))
    untouched = replace(ages.rows(~has_rivals), group=ages.group[~has_rivals])
    return Placed(Ages.joined([untouched, replace(placed, group=groups[placed.group])]), crowding)


def _settle(ages: Ages) -> Placed:
    as_rivals_see_it = replace(ages, failed=ages.is_taken_by_rival)
    log_odds = np.log(as_rivals_see_it.failures / ages.failures)[ages.group]
    with np.errstate(all="ignore"):  # Age 0 has no logarithm, and a law with no maximum is NaN.
        own = _Hazard.fitted(ages, ages)
        rival = _Hazard.fitted(as_rivals_see_it, ages)
        has_own_law = np.isfinite(rival.shape)
        for _ in range(_MOST_ROUNDS):
            # Rivals too few to settle a law are taken to age as this mode does.
            rival = _Hazard(*np.where(has_own_law, rival, np.nan)).or_else(_Hazard(own.level + log_odds, own.shape))
            placed = _share_out(ages, own, rival)
            strike_chance = -np.expm1(rival.at(ages.good) - rival.at(ages.time))
            last, own = own, _Hazard.fitted(placed, ages).or_else(own)
            rival = _Hazard.fitted(_share_out(as_rivals_see_it, rival, own), ages)
            change = np.abs(own.log_at(ages.time) - last.log_at(ages.time))
            if change[ages.failed].max() < _SETTLED:
                break
    return Placed(placed, ages.groups.sum(ages.count * ages.failed * strike_chance) / ages.failures)


def _share_out(ages: Ages, own: _Hazard, rival: _Hazard) -> Ages:
    """Split each row that failed between two looks, by the chance of each age at which the rival struck."""
    nodes, node_weights = np.polynomial.legendre.leggauss(_NODES)
    nodes, node_weights = (nodes[:, None] + 1) / 2, node_weights[:, None] / 2

    # The first axis is the node. The last node stands for a rival that had not struck by the later look.
    rival_at_good = rival.at(ages.good)
    strike_chance = -np.expm1(rival_at_good - rival.at(ages.time))
    strike_age = rival.age_at(rival_at_good - np.log1p(-nodes * strike_chance))
    earliest = ages.good + 1e-6 * (ages.time - ages.good)
    end = np.vstack([strike_age.clip(earliest, ages.time), ages.time])
    own_hazard = (own.at(end) - own.at(ages.good)).clip(1e-300, 600)

    if_own = np.vstack([node_weights * strike_chance, 1 - strike_chance]) * -np.expm1(-own_hazard)
    if_rival = np.vstack([node_weights, [0]]) * np.exp(-own_hazard)
    weight = np.where(ages.failed, if_own, if_rival)
    weight /= weight.sum(axis=0)

    is_split = ages.is_inspected | ages.is_taken_by_rival
    weight[:, ~is_split] = 0
    weight[-1, ~is_split] = 1
    row, node = np.nonzero(weight.T > 0)
    split = ages.rows(row)
    time = end[node, row]
    return replace(
        split, good=np.where(split.failed, split.good, time), time=time, count=split.count * weight[node, row]
    )
