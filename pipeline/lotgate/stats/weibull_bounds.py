"""Bounds on a fitted Weibull law that hold with few failures.

They are quantiles of the likelihood, integrated under a prior that is flat in ln(scale), ln(shape) and the activation
energy. For a test that stops at a failure these are Lawless's exact conditional bounds. The shape and γ lie on a grid.
At each node the rate λ = exp(a) is gamma distributed: exactly so if the failure times are known, and very nearly so if
inspections found them.

In a test that stops at a time, the number of failures is itself a matter of chance, and that prior alone gives an upper
bound on the shape that holds in 79% of tests for a stated 90%. Such a test gets the widest bound of `Posterior.views`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from .arrays import Array
from .lazy import lazy
from .segments import runs_of
from .weibull import HEAT, RATE, SHAPE, Ages, Law, life, maximise

FEW_FAILURES = 30
"""With fewer, likelihood-ratio bounds on the activation energy cover too seldom by themselves."""
_SHAPE_NODES, _HEAT_NODES = 97, 49
_LEAST_SHAPE = 0.005


@dataclass(frozen=True)
class Posterior:
    """The arrays have the axes (group, shape node, γ node)."""

    ages: Ages
    law: Law
    shape: Array
    slope: Array
    weight: Array
    log_rate: Array
    """The likeliest a."""
    events: Array
    """The shape of the rate's gamma law, which is the number of failures if their times are known."""

    @classmethod
    def of(cls, ages: Ages, law: Law) -> "Posterior":
        """Every group has a maximum, and the heat varies in all of them or in none."""
        (_, shape, slope), covariance = law.parameters.T[..., None], law.covariance[..., None]
        # The tail towards small shapes is the long one.
        spread = np.sqrt(covariance[:, SHAPE, SHAPE]) / shape
        low, high = np.maximum(-10 * spread, np.minimum(np.log(_LEAST_SHAPE / shape), -1)), np.minimum(6 * spread, 4)
        shapes = shape * np.exp(low + (high - low) * np.linspace(0, 1, _SHAPE_NODES))
        lean = covariance[:, SHAPE, HEAT] / covariance[:, SHAPE, SHAPE]
        width = np.sqrt(np.maximum(covariance[:, HEAT, HEAT] - lean * covariance[:, SHAPE, HEAT], 0))
        has_heat = bool(width.any())
        steps = width * np.linspace(-8, 8, _HEAT_NODES if has_heat else 1)
        slopes = (slope + lean * (shapes - shape))[..., None] + steps[:, None]

        with np.errstate(all="ignore"):  # Far nodes overflow, and get no weight.
            nodes = [_over_rates(ages, shapes[:, at], slopes[:, at]) for at in range(_SHAPE_NODES)]
        log_weight, log_rate, events = np.stack(nodes, axis=2)
        # da = β·d ln(scale), and dγ = β·dEa.
        log_weight = np.where(np.isfinite(log_weight), log_weight, -1e300) - (1 + has_heat) * np.log(shapes)[..., None]
        weight = special.softmax(log_weight, axis=(1, 2))
        return cls(ages, law, np.broadcast_to(shapes[..., None], slopes.shape), slopes, weight, log_rate, events)

    @property
    def is_contained(self) -> Array:
        """Whether the weight dies away inside the grid. If not, the data leave the shape open on one side."""
        by_shape = self.weight.sum(axis=2)
        contained: Array = by_shape[:, [0, -1]].max(axis=1) < 0.01 * by_shape.max(axis=1)
        return contained

    @lazy
    def views(self) -> list["Posterior"]:
        """This, and what two other priors give where the test did not end at a failure."""
        ages, has_heat = self.ages, self.slope.shape[2] > 1
        ends_at_failure = ages.groups.max(ages.time * (ages.exact > 0)) == ages.groups.max(ages.time)
        is_timed = ~ends_at_failure[:, None, None]

        def tilted(log_factor: Array, more: Array | float = 0) -> Posterior:
            weight = special.softmax(np.log(self.weight) + np.nan_to_num(log_factor * is_timed), axis=(1, 2))
            log_rate = self.log_rate + np.log1p(more / self.events)
            return replace(
                self, weight=np.where(self.weight > 0, weight, 0), log_rate=log_rate, events=self.events + more
            )

        with np.errstate(all="ignore"):
            # Flat in a and γ, which is exact for the shape when a small share of the units fail.
            views = [self, tilted((1 + has_heat) * np.log(self.shape))]
            if has_heat:  # Half a failure more at the coolest test, as Jeffreys's prior gives a Poisson count.
                coolest = (ages.groups.min(ages.heat) - ages.centre[:, 1])[:, None, None]
                views.append(tilted((self.log_rate + self.slope * coolest) / 2, is_timed / 2))
        return views

    def shape_bound(self, level: float) -> Array:
        return _widest([view._shape_quantile(level) for view in self.views[:2]], level)

    def life_bound(self, share: float, heat: Array, level: float) -> Array:
        """On the age by which this share has failed."""
        return _widest([view._life_quantile(share, heat, level) for view in self.views], level)

    def _shape_quantile(self, level: float) -> Array:
        log_shape, weight = np.log(self.shape[..., 0]), self.weight.sum(axis=2)
        step = log_shape[:, 1:2] - log_shape[:, :1]

        def below(value: Array) -> Array:
            return np.sum(weight * np.clip((value[:, None] - log_shape) / step + 0.5, 0, 1), axis=1)

        return np.exp(_solve(below, level, log_shape[:, 0], log_shape[:, -1]))

    def _life_quantile(self, share: float, heat: Array, level: float) -> Array:
        nodes = np.nonzero(self.weight > 1e-8)
        group, weight, shape, events = nodes[0], self.weight[nodes], self.shape[nodes], self.events[nodes]
        log_age, usual_heat = self.ages.centre[group].T
        log_hazard = self.log_rate[nodes] + self.slope[nodes] * (heat[group] - usual_heat) - np.log(-np.log1p(-share))

        def below(value: Array) -> Array:
            """The life is below an age if the rate is high enough to reach the share by then."""
            needed = np.exp(np.minimum(-log_hazard - shape * (value[group] - log_age), 500))
            return np.bincount(group, weight * special.gammaincc(events, events * needed), len(value))

        middle = np.log(life(self.ages, self.law, share, heat).clip(1e-100, 1e100))
        return np.exp(_solve(below, level, middle - 150, middle + 150))

    def energy_bound(self, level: float) -> Array:
        """By the likelihood ratio; or, with few failures, the integrated bound if that is wider."""
        ratio = _ratio_bound(self.ages, self.law, special.ndtri(level))
        step = self.slope[:, :1, 1:2] - self.slope[:, :1, :1]

        def below(value: Array) -> Array:
            share = np.clip((value[:, None, None] * self.shape - self.slope) / step + 0.5, 0, 1)
            return np.sum(self.weight * share, axis=(1, 2))

        integrated = _solve(below, level, self.law.activation_energy - 100, self.law.activation_energy + 100)
        wider = _widest([ratio, integrated], level)
        return np.where((self.ages.failures < FEW_FAILURES) | np.isnan(ratio), wider, ratio)


def _widest(bounds: list[Array], level: float) -> Array:
    found: Array = (np.fmax if level > 0.5 else np.fmin).reduce(bounds)
    return found


def _over_rates(ages: Ages, shape: Array, slopes: Array) -> Array:
    """At one shape and every γ: the log of the likelihood integrated over a, the likeliest a, and the gamma's shape."""
    groups = ages.groups

    def power(age: Array) -> Array:
        terms = ages.terms(age)
        found: Array = terms[RATE] * np.exp(shape[ages.group] * terms[SHAPE])
        return found

    _, log_age, heat = ages.terms(ages.time)
    at_good, levels = power(ages.good), runs_of(ages.group, ages.heat)
    lived = levels.sum(ages.count * (at_good - power(ages.entry)))[:, None]
    of_level = ages.group[levels.starts]
    exposure = runs_of(of_level).sum(lived * np.exp(slopes[of_level] * heat[levels.starts, None]))
    known, sum_of_logs, sum_of_heats = (groups.sum(ages.exact * one)[:, None] for one in (1.0, log_age, heat))
    fixed = known * np.log(shape)[:, None] + shape[:, None] * sum_of_logs + slopes * sum_of_heats

    rows = np.flatnonzero(ages.is_inspected)
    group, count = ages.group[rows], ages.count[rows, None]
    gaps = (power(ages.time) - at_good)[rows, None] * np.exp(slopes[group] * heat[rows, None])

    def total(values: Array) -> Array:
        sums = np.zeros(slopes.shape)
        if len(rows):
            runs = runs_of(group)
            sums[group[runs.starts]] = runs.sum(count * values)
        return sums

    # Newton's method on λ·d/dλ of the log likelihood, which is convex in λ. From this start it only climbs.
    rate = ages.failures[:, None] / (exposure + total(gaps) / 2)
    for _ in range(8 if len(rows) else 1):
        gap = np.clip(rate[group] * gaps, 1e-300, 700)
        share = gap / np.expm1(gap)
        events = rate * exposure + total(share * (share + gap - 1))
        rate = rate * (1 + (known + total(share) - rate * exposure) / events)
    peak = fixed + known * np.log(rate) - rate * exposure + total(np.log(-np.expm1(-rate[group] * gaps)))
    return np.array([peak + special.gammaln(events) + events - events * np.log(events), np.log(rate), events])


def _solve(rising: Callable[[Array], Array], level: float, low: Array, high: Array) -> Array:
    for _ in range(28):
        middle = (low + high) / 2
        is_short = rising(middle) < level
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    found: Array = (low + high) / 2
    return found


def _ratio_bound(ages: Ages, law: Law, z: float) -> Array:
    """The energy at which the profile log likelihood has fallen by z²/2. The root of that fall is nearly linear."""
    energy, heat = law.activation_energy, ages.terms(ages.time)[HEAT]
    by_parameter = np.column_stack([0 * energy, -energy, np.ones(len(energy))]) / law.shape[:, None]
    distance = z * np.sqrt(np.einsum("gi,gij,gj->g", by_parameter, law.covariance, by_parameter))
    root = np.full(len(energy), abs(z))
    for _ in range(10 if z else 0):
        # With the energy held, the heat only changes each unit's clock.
        log_factor = np.clip(np.nan_to_num(energy + distance)[ages.group] * heat, -100, 100)
        at_one_heat = replace(ages.on_clock(partial(np.multiply, np.exp(log_factor))), heat=0 * heat)
        held = maximise(at_one_heat).log_likelihood + ages.groups.sum(ages.exact * log_factor)
        root = np.sqrt(2 * np.maximum(law.log_likelihood - held, 1e-12))
        distance = distance * np.clip(abs(z) / root, 0.3, 3)
    return np.where(np.abs(root - abs(z)) < 0.01, energy + distance, np.nan)
