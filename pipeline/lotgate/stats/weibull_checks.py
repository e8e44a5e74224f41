"""Tests of whether a Weibull law describes the failures. Each gives a p-value for every group."""

from dataclasses import replace

import numpy as np
from scipy import special

from .arrays import Array
from .segments import runs_of
from .weibull import HEAT, RATE, SHAPE, Ages, Law, maximise, slopes, slopes_by_row

LEAST_FOR_BEND = 10
LEAST_AT_A_LEVEL = 4
_BENDS = (-8, -4, -2, 2, 4, 8)
"""The bends that are tried, each over the root of the number of failures: few failures can show only a sharp one."""
_SHARPEST_BEND = 1.5


def bends(ages: Ages, law: Law) -> Array:
    """A likelihood-ratio test of the straight line on Weibull paper, against one whose slope changes on the way.

    Both are fitted to the intervals that the log has, so the level does not depend on when units were inspected.
    """
    failures = ages.failures
    best = law.log_likelihood
    for size in _BENDS:
        bend = np.clip(size / np.sqrt(failures), -_SHARPEST_BEND, _SHARPEST_BEND)
        best = np.fmax(best, _bent_likelihood(ages, law, bend[ages.group]))
    # With few failures the ratio runs high, much as the fitted shape does.
    statistic = 2 * (best - law.log_likelihood) * (failures - 2) / failures
    return np.where(failures >= LEAST_FOR_BEND, special.chdtrc(1, statistic), np.nan)


def _bent_likelihood(ages: Ages, law: Law, bend: Array) -> Array:
    """Return the greatest log likelihood of a line whose slope grows by exp(2·bend), around the failures' middle."""
    _, log_age, heat = ages.terms(ages.time)
    speed_up = law.activation_energy[ages.group] * heat
    origin = ages.centre[ages.group, 0] - speed_up
    variance = ages.groups.sum(ages.count * ages.failed * (log_age + speed_up) ** 2) / ages.failures
    width = np.sqrt(variance)[ages.group] / 2 + 1e-9

    def bent_age(age: Array) -> Array:
        """A hyperbola in the log of the age, with the slopes exp(−bend) and exp(bend) at its two ends."""
        distance = np.log(np.where(age > 0, age, 1)) - origin
        bent = distance * np.cosh(bend) + np.hypot(distance, width) * np.sinh(bend)
        return np.where(age > 0, np.exp(np.clip(bent - speed_up, -300, 300)), 0)

    # A failure at a known time has a density, which the change of clock stretches.
    distance = np.log(ages.time) - origin
    slope = np.cosh(bend) + distance / np.hypot(distance, width) * np.sinh(bend)
    on_bent_clock = ages.on_clock(bent_age)
    stretch = ages.groups.sum(ages.exact * np.log(slope * on_bent_clock.time / ages.time))
    found: Array = maximise(on_bent_clock).log_likelihood + stretch
    return found


def lots_differ(ages: Ages, law: Law, lot: Array) -> Array:
    """A score test that all the lots of a group follow its law, against a failure rate that varies from lot to lot.

    A lot's score is its failures less those that the law expects of it. The sum of the squared scores is judged by the
    χ² law that has its mean and variance, so lots with few failures, or none, do not upset the level. The rows are in
    order of their group, and then of their `lot`.
    """
    lots = runs_of(ages.group, lot)
    group = ages.group[lots.starts]
    groups = runs_of(group)
    with np.errstate(all="ignore"):
        by_row = slopes_by_row(ages, law.parameters)
    score = lots.sum(by_row.gradient[:, RATE])
    information = lots.sum(by_row.information[:, RATE])
    expected = information[:, RATE]

    # The fit has used up part of each score's variance. The scores' covariance is diag(expected) − I·V·Iᵀ.
    used_up = np.einsum("li,lij,lj->l", information, law.covariance[group], information)
    shared = law.covariance @ groups.sum(information[:, :, None] * information[:, None])
    left = expected - used_up
    mean = groups.sum(left)
    squared_covariances = groups.sum(expected**2 - 2 * expected * used_up) + np.einsum("gij,gji->g", shared, shared)
    # The second term is the kurtosis of small counts.
    variance = 2 * squared_covariances + groups.sum(left**2 / np.maximum(expected, 1e-300))

    # Nothing is left to test with one lot, or with one at each of two temperatures.
    has_spare_lots = groups.sizes > 1 + (law.covariance[:, HEAT, HEAT] > 0)
    is_testable = has_spare_lots & (mean > 1e-6 * ages.failures) & (variance > 0)
    factor = np.where(is_testable, 2 * mean, np.nan) / np.where(is_testable, variance, 1)
    # With few failures the scores run high, as the fitted shape does.
    statistic = groups.sum(score**2) * (ages.failures - 1) / ages.failures
    found: Array = special.chdtrc(factor * mean, factor * statistic)
    return found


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
