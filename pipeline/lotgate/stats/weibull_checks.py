"""Tests of whether a Weibull law describes the failures. Each gives a p-value for every group."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import special

from .arrays import Array
from .segments import runs_of
from .weibull import RATE, SHAPE, Ages, Law, hazard, maximise, slopes

_BINS = 5
LEAST_FOR_BEND = 10
LEAST_AT_A_LEVEL = 4


def bends(ages: Ages, law: Law) -> Array:
    """The failures seen against those expected, in five stretches of the fitted hazard.

    A failure found by inspection, and the hazard between its two looks, count in the stretch of the later look.
    """
    entry, good, time = (hazard(ages, law.parameters, age).value for age in (ages.entry, ages.good, ages.time))
    order = np.lexsort((time, ages.group))
    so_far = ages.groups.cumsum((ages.count * ages.failed)[order]) / ages.failures[ages.group]
    edges = [time[order][ages.groups.first(so_far >= part / _BINS)[0]] for part in range(1, _BINS)]
    edges = [np.zeros(len(ages.groups)), *edges, np.full(len(ages.groups), np.inf)]
    with np.errstate(all="ignore"):
        # The hazard that a unit is expected to have met between the looks, given that it failed there.
        between = np.where(ages.is_inspected, 1 - np.nan_to_num((time - good) / np.expm1(time - good)), 0)
    statistic, used = np.zeros((2, len(ages.groups)))
    for low, high in pairwise(edge[ages.group] for edge in edges):
        ends_here = ages.failed & (time > low) & (time <= high)
        met = np.clip(good, low, high) - np.clip(entry, low, high) + between * ends_here
        seen, expected = ages.groups.sum(ages.count * ends_here), ages.groups.sum(ages.count * met)
        # The deviance keeps its level with small counts, where Pearson's sum does not.
        statistic += 2 * special.kl_div(seen, np.maximum(expected, 1e-9))
        used += expected > 1e-9
    # The true law lies between χ² with used − 2 and with `used` degrees of freedom.
    return np.where((ages.failures >= LEAST_FOR_BEND) & (used > 2), special.chdtrc(used - 1, statistic), np.nan)


def shapes_differ(ages: Ages, level: Array) -> Array:
    """Cochran's test on the log shapes that are fitted to each level of temperature alone."""
    order = np.lexsort((level, ages.group))
    levels = runs_of(ages.group[order], level[order])
    apart = replace(ages.rows(order), group=levels.owner, heat=np.zeros(len(order)))
    has_enough = apart.failures >= LEAST_AT_A_LEVEL
    if not has_enough.any():
        return np.full(len(ages.groups), np.nan)
    apart = apart.rows(has_enough[apart.group])
    law = maximise(apart)
    found = np.isfinite(law.shape)
    group, shape, failures = (
        ages.group[order][levels.starts][has_enough][found],
        law.shape[found],
        apart.failures[found],
    )
    # With r failures the shape is too high by about r/(r − 1), and its variance too low.
    log_shape = np.log(shape * (failures - 1) / failures)
    weight = shape**2 / law.covariance[found, SHAPE, SHAPE] * (failures - 2) / failures
    count, total, first, second = (
        np.bincount(group, values, len(ages.groups))
        for values in (None, weight, weight * log_shape, weight * log_shape**2)
    )
    return np.where(count > 1, special.chdtrc(count - 1, second - first**2 / np.maximum(total, 1e-300)), np.nan)


def shape_is_beyond(ages: Ages, shape: Array, pool: Array, side: int) -> Array:
    """A score test that the shape is above (side 1) or below (−1) the given one.

    Each group has a rate of its own, and `pool` says whose scores add up. With r complete lives the score is
    (r − a gamma variable)/β, so it is judged by that law, which allows for its skew.
    """
    law = maximise(ages, shape)
    found = np.isfinite(law.shape)
    with np.errstate(all="ignore"):
        _, gradient, information = slopes(ages, law.parameters)
        left = information[:, SHAPE, SHAPE] - information[:, RATE, SHAPE] ** 2 / information[:, RATE, RATE]
    score, size = (
        np.bincount(pool, np.where(found, values, 0)) for values in (shape * gradient[:, SHAPE], shape**2 * left)
    )
    size = np.where(size >= 2, size, np.nan)
    found_p: Array = (special.gammainc if side > 0 else special.gammaincc)(size, np.maximum(size - score, 0))
    return found_p
