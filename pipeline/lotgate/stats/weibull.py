"""The Weibull law of greatest likelihood, for many groups at once.

A unit's cumulative hazard at age t is H = exp(a + β·ln t + γ·x), where x is the heat of its test, −1/(kT). So β is the
shape, and γ/β the activation energy. Without late entry the log likelihood is concave in (a, β, γ).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .arrays import Array
from .lazy import lazy
from .segments import Segments, run_sizes, sort_into_runs

RATE, SHAPE, HEAT = range(3)
"""The places of a, β and γ."""
MOST_SHAPE = 500
"""A fit that passes this is on its way to infinity, as when all the failures share one time."""
_STEPS = 60


@dataclass(frozen=True)
class Ages:
    """Like units, in order of their groups, which count from 0. Each was watched from age `entry` to age `time`.

    It was last seen good at `good`, which is before `time` only for a failure that an inspection found. If such a row
    has not `failed`, the failure was of another mode than the one that is being fitted.
    """

    group: Array
    entry: Array
    good: Array
    time: Array
    failed: Array
    count: Array
    heat: Array

    def rows(self, which: Array) -> Self:
        """These rows alone, with their groups numbered anew."""
        chosen = {name: getattr(self, name)[which] for name in self.__dataclass_fields__}
        return type(self)(**chosen | {"group": Segments(run_sizes(chosen["group"])).owner})

    @classmethod
    def joined(cls, parts: Sequence["Ages"]) -> Self:
        """Return the rows of all the parts, in order of their groups."""
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in cls.__dataclass_fields__}
        return cls(**columns).rows(np.argsort(columns["group"], kind="stable"))

    def of_groups(self, groups: Array) -> Self:
        return self.rows(self.groups.take(groups)[1])

    def on_clock(self, clock: Callable[[Array], Array]) -> Self:
        """Return the same units, with every age measured on another clock."""
        return replace(self, entry=clock(self.entry), good=clock(self.good), time=clock(self.time))

    def merged(self) -> Self:
        """In order, with one row for each set of like units."""
        order, like = sort_into_runs([self.group, self.heat, self.time, self.entry, self.good, self.failed])
        return replace(self.rows(order[like.starts]), count=like.sum(self.count[order]))

    @lazy
    def groups(self) -> Segments:
        return Segments(run_sizes(self.group))

    @lazy
    def failures(self) -> Array:
        return self.groups.sum(self.count * self.failed)

    @lazy
    def is_inspected(self) -> Array:
        return self.failed & (self.good < self.time)

    @lazy
    def is_taken_by_rival(self) -> Array:
        return ~self.failed & (self.good < self.time)

    @lazy
    def exact(self) -> Array:
        """The failures of each row whose time is known."""
        return self.count * (self.failed & ~self.is_inspected)

    @lazy
    def centre(self) -> Array:
        """Each group's mean ln t and heat, over its failures. Measuring from there keeps the digits."""
        sums = [self.groups.sum(self.count * self.failed * values) for values in (np.log(self.time), self.heat)]
        return np.column_stack(sums) / np.maximum(self.failures, 1)[:, None]

    def terms(self, age: Array, rows: Array | slice = slice(None)) -> Array:
        """(1, ln t, x) for each row, from its group's centre. At age 0, which has no hazard, they are all 0."""
        age, centre = age[rows], self.centre[self.group[rows]]
        log_age = np.log(np.where(age > 0, age, 1))
        return np.array([np.ones(len(age)), log_age - centre[:, 0], self.heat[rows] - centre[:, 1]]) * (age > 0)


class Slopes(NamedTuple):
    """Each group's log likelihood, its gradient, and the information: its matrix of second derivatives, negated."""

    value: Array
    gradient: Array
    information: Array


class Law(NamedTuple):
    """A line for each group. Where there is no maximum, all are NaN."""

    parameters: Array
    covariance: Array
    log_likelihood: Array

    @property
    def shape(self) -> Array:
        return self.parameters[:, SHAPE]

    @property
    def activation_energy(self) -> Array:
        return self.parameters[:, HEAT] / self.shape

    def take(self, groups: Array) -> "Law":
        return Law(*(part[groups] for part in self))


def hazard(ages: Ages, parameters: Array, age: Array, rows: Array | slice = slice(None)) -> Slopes:
    """H at an age of each row, with its first and second derivatives. The rows are the last axis."""
    terms = ages.terms(age, rows)
    value = terms[RATE] * np.exp((parameters[ages.group[rows]].T * terms).sum(axis=0))
    return Slopes(value, value * terms, value * terms * terms[:, None])


def slopes(ages: Ages, parameters: Array) -> Slopes:
    return Slopes(*(ages.groups.sum(part) for part in slopes_by_row(ages, parameters)))


def slopes_by_row(ages: Ages, parameters: Array) -> Slopes:
    """Return what each row adds to its group's slopes. The rows are the first axis."""
    count, shape = ages.count, parameters[ages.group, SHAPE]
    # Every unit lived from its entry until it was last seen good.
    lived = hazard(ages, parameters, ages.good)
    value, gradient, information = -count * lived.value, -count * lived.gradient, count * lived.information
    if ages.entry.any():
        before = hazard(ages, parameters, ages.entry)
        value += count * before.value
        gradient += count * before.gradient
        information -= count * before.information

    # A failure at a known time adds the log of the hazard rate, β·H/t.
    terms = ages.terms(ages.time)
    value += ages.exact * (np.log(shape / ages.time) + (parameters[ages.group].T * terms).sum(axis=0))
    gradient += ages.exact * terms
    gradient[SHAPE] += ages.exact / shape
    information[SHAPE, SHAPE] += ages.exact / shape**2

    # One found by inspection adds ln(1 − exp(−gap)), where the gap is the hazard between the two looks.
    if (rows := np.flatnonzero(ages.is_inspected)).size:
        at_end = hazard(ages, parameters, ages.time, rows)
        gap = Slopes(*(end - start[..., rows] for end, start in zip(at_end, lived, strict=True)))
        odds = 1 / np.expm1(gap.value)
        value[rows] += count[rows] * np.log(-np.expm1(-gap.value))
        gradient[:, rows] += count[rows] * odds * gap.gradient
        bend = (1 + odds) * gap.gradient * gap.gradient[:, None] - gap.information
        information[..., rows] += count[rows] * odds * bend
    return Slopes(value, gradient.T, information.T)


def maximise(ages: Ages, shape: Array | None = None) -> Law:
    """By Newton's method, with steps halved until they gain. γ is 0 where the heat does not vary.

    Parameters
    ----------
    ages : Ages
        Every group has a failure, and no time is 0.
    shape : ndarray, optional
        Each group's shape, if it is to be held.

    Examples
    --------
    >>> time, zero = np.array([50.0, 75, 125, 250, 300, 300]), np.zeros(6, int)
    >>> ages = Ages(zero, zero, time, time, np.arange(6) < 5, np.array([1, 1, 1, 1, 1, 5]), zero)
    >>> maximise(ages).shape.round(4).tolist()
    [1.3508]
    """
    size = len(ages.groups)
    has_heat = ages.groups.max(ages.heat) > ages.groups.min(ages.heat)
    is_free = np.column_stack([np.ones(size, bool), np.full(size, shape is None), has_heat])
    parameters = np.zeros((size, 3))
    parameters[:, SHAPE] = 1 if shape is None else shape
    law = Law(np.full((size, 3), np.nan), np.full((size, 3, 3), np.nan), np.full(size, np.nan))
    with np.errstate(all="ignore"):  # A step may overflow, and is then halved.
        exposure = hazard(ages, parameters, ages.time).value - hazard(ages, parameters, ages.entry).value
        parameters[:, RATE] = np.log(ages.failures / ages.groups.sum(ages.count * exposure))
        left, here, stride = np.arange(size), slopes(ages, parameters), np.ones(size)
        for _ in range(_STEPS):
            covariance, is_peak = _inverse(here.information, is_free[left])
            step = np.einsum("gij,gj->gi", covariance, here.gradient)
            # On the way to infinity the gain dwindles, but the step does not.
            is_done = np.abs(step).max(axis=1) < 1e-7 * (1 + np.abs(parameters).max(axis=1))
            for whole, part in zip(law, (parameters + step, covariance, here.value), strict=True):
                whole[left[is_done & is_peak]] = part[is_done & is_peak]
            goes_on = ~is_done & np.isfinite(step).all(axis=1) & (parameters[:, SHAPE] < MOST_SHAPE)
            if not goes_on.any():
                break
            if not goes_on.all():
                ages, here = ages.rows(goes_on[ages.group]), Slopes(*(part[goes_on] for part in here))
                left, parameters, step, stride = left[goes_on], parameters[goes_on], step[goes_on], stride[goes_on]
            tried = parameters + stride[:, None] * step
            there = slopes(ages, tried)
            gains = (tried[:, SHAPE] > 0) & (there.value >= here.value - 1e-12 * np.abs(here.value))
            for old, new in zip((parameters, *here), (tried, *there), strict=True):
                old[gains] = new[gains]
            stride = np.where(gains, np.minimum(2 * stride, 1), stride / 2)
    return law


def _inverse(information: Array, is_free: Array) -> tuple[Array, Array]:
    """Over the free parameters, made positive so that a step climbs; and whether the top is a peak, and no ridge."""
    is_kept = is_free[:, None] & is_free[:, :, None]
    matrix = np.where(is_kept, np.nan_to_num(information, posinf=0, neginf=0), np.eye(3))
    size = np.sqrt(np.abs(np.diagonal(matrix, axis1=1, axis2=2))) + 1e-100
    units = size[:, None] * size[:, :, None]
    values, vectors = np.linalg.eigh(matrix / units)
    inverse = np.einsum("gik,gk,gjk->gij", vectors, 1 / np.maximum(np.abs(values), 1e-12), vectors)
    return inverse / units * is_kept, (values.min(axis=1) > 1e-7) & (size.min(axis=1) > 1e-6)


def life(ages: Ages, law: Law, share: float, heat: Array) -> Array:
    """The age by which this share of each group has failed, at the given heat."""
    rate, shape, slope = law.parameters.T
    log_hazard = np.log(-np.log1p(-share)) - rate - slope * (heat - ages.centre[:, 1])
    with np.errstate(over="ignore"):
        found: Array = np.exp(ages.centre[:, 0] + log_hazard / shape)
    return found
