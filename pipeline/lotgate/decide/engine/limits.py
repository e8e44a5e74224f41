"""Choose each lot's kind of limits, by the shape assumed and by how its test was planned to stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.verdicts import ACCEPT, REJECT
from ...plans.resolved import ResolvedPlan
from ...plans.rules import BoundaryRule, ReadpointRule
from ...stats.anytime import Anytime, least_hazard, most_hazard
from ...stats.arrays import Array, at_least
from ...stats.limits import BarlowProschan, Binomial, Exponential, Interval, Lesser, Limits, chi_square
from ...stats.stagewise import Stagewise
from .outcome import Stop
from .results import LifeLimits
from .sample import Sample

NONE, CHI_SQUARE, STAGEWISE, BARLOW_PROSCHAN, BINOMIAL, ANYTIME = range(-1, 5)
"""Places in `base.verdicts.LIMIT_METHODS`."""

_WITH_ANYTIME = ("ifr", "ifra", "dfr", "dfra", "log_concave")
_TABLES_LOCK = threading.Lock()
_LIMIT_WORDS = {
    "mean_lower": "lower limit on the mean life",
    "mean_upper": "upper limit on the mean life",
    "tolerance_lower": "lower tolerance limit",
    "tolerance_upper": "upper tolerance limit",
}


@dataclass(frozen=True)
class Estimates:
    method: Array
    parts: list[tuple[Array, Limits]]
    """Lots, with the limits that serve them."""

    def interval(self, choose: Callable[[Limits], Interval]) -> Interval:
        lower, upper = np.full((2, len(self.method)), np.nan)
        for lots, limits in self.parts:
            lower[lots], upper[lots] = choose(limits)
        return lower, upper


def life_limits(plan: ResolvedPlan, sample: Sample, stop: Stop, verdict: Array) -> LifeLimits:
    estimates = estimate(plan, sample, stop, verdict)
    coverage, q = plan.limits.coverage, plan.q
    mean = estimates.interval(lambda limits: limits.mean())
    tolerance = estimates.interval(lambda limits: (limits.quantile(1 - coverage)[0], limits.quantile(coverage)[1]))
    if q is None:
        missing = np.full(len(verdict), np.nan)
        quantile = missing, missing
    else:
        quantile = estimates.interval(lambda limits: limits.quantile(q))
    return LifeLimits(*mean, *tolerance, *quantile, estimates.method)


def explain_missing(reasons: pa.Array, limits: LifeLimits, shape: str) -> pa.Array:
    """Add to each lot's reason the limits that its method cannot give under this shape."""
    names = list(_LIMIT_WORDS)
    # Each set of missing limits is a number, with a bit for each name, so that its note is written only once.
    missing = np.zeros(len(reasons), int)
    for bit, name in enumerate(names):
        missing[np.isnan(getattr(limits, name))] += 1 << bit
    missing[limits.limit_method == NONE] = 0

    notes = [""]
    for bits in range(1, 1 << len(names)):
        listed = " or ".join(_LIMIT_WORDS[name] for bit, name in enumerate(names) if bits & (1 << bit))
        notes.append(f" Under shape {shape}, this test gives no {listed}.")
    return pc.binary_join_element_wise(reasons, pa.array(notes).take(missing), "")


def estimate(plan: ResolvedPlan, sample: Sample, stop: Stop, verdict: Array | None = None) -> Estimates:
    terms = plan.limits
    if terms.shape == "exponential":
        return _exponential(plan, stop, verdict)
    if terms.shape in _WITH_ANYTIME and (terms.looks == "any" or plan.kind == "sequential"):
        method = np.where(sample.facts.has_ages & ((stop.life > 0) | (stop.failures > 0)), ANYTIME, NONE)
        lots = np.flatnonzero(method == ANYTIME)
        return Estimates(method, [(lots, _anytime(plan, sample, stop, lots))] if lots.size else [])
    return _by_shape(plan, sample, stop)


def _anytime(plan: ResolvedPlan, sample: Sample, stop: Stop, lots: Array) -> Anytime:
    chosen = sample if len(lots) == len(sample.lots) else sample.take(lots)
    return Anytime.of(
        plan.limits.shape, plan.limits.confidence, stop.failures[lots], chosen.lots, *chosen.ages_at(stop.time[lots])
    )


@lru_cache(maxsize=16)
def _stagewise(rule: BoundaryRule, confidence: float) -> Stagewise:
    return Stagewise(rule.passage, confidence)


def _exponential(plan: ResolvedPlan, stop: Stop, verdict: Array | None) -> Estimates:
    confidence, rule = plan.limits.confidence, plan.rule
    is_sequential = isinstance(rule, BoundaryRule) and rule.stop == "decision"
    # A sequential lot that is still running was chosen by its path, and χ² limits do not allow for that.
    if is_anytime := plan.limits.looks == "any" or is_sequential or isinstance(rule, ReadpointRule):
        lower, upper = (stop.life / bound(stop.failures, confidence) for bound in (most_hazard, least_hazard))
    else:
        lower, upper = chi_square(stop.life, stop.failures, stop.at_failure, confidence)
    method = np.where((stop.life > 0) | (stop.failures > 0), ANYTIME if is_anytime else CHI_SQUARE, NONE)
    lower[method == NONE] = np.nan
    if is_sequential and plan.limits.looks != "any":
        accepted, rejected = verdict == ACCEPT, verdict == REJECT
        method[accepted | rejected] = STAGEWISE
        with _TABLES_LOCK:
            table = _stagewise(rule, confidence)
            lower[accepted], upper[accepted] = table.accepted(stop.failures[accepted])
            lower[rejected], upper[rejected] = table.rejected(stop.life[rejected])
    return Estimates(method, [(np.arange(len(method)), Exponential(lower, upper, plan.scale))])


def _by_shape(plan: ResolvedPlan, sample: Sample, stop: Stop) -> Estimates:
    shape, confidence = plan.limits.shape, plan.limits.confidence
    history, facts = sample.history, sample.facts

    # The evidence ends at the first withdrawal, if that came before the stop.
    first_to_leave, has_survivor = history.lots.first(history.left > 0)
    withdrawn = has_survivor & ~at_least(history.time[first_to_leave], stop.time)
    time = np.where(withdrawn, history.time[first_to_leave], stop.time)
    failures = np.where(withdrawn, history.failures_by(time), stop.failures)
    at_failure = stop.at_failure & ~withdrawn
    end = sample.scale.axis(time)

    method = np.where(stop.as_planned & ~withdrawn, BARLOW_PROSCHAN, BINOMIAL)
    lacks_ages = facts.replaced | facts.late | facts.untimed
    has_no_evidence = (time == 0) & (failures == 0)
    method[lacks_ages | has_no_evidence] = NONE

    def binomial(lots: Array) -> Binomial:
        return Binomial(shape, confidence, end[lots], failures[lots], facts.units[lots], at_failure[lots])

    def barlow_proschan(lots: Array) -> BarlowProschan:
        event, _ = history.lots.first(history.failed > 0)
        first_failure = sample.scale.axis(history.time[event])
        return BarlowProschan(
            shape, confidence, stop.life[lots], first_failure[lots], failures[lots], facts.units[lots]
        )

    ordered = np.flatnonzero(method == BARLOW_PROSCHAN)
    counted = np.flatnonzero(method == BINOMIAL)
    parts: list[tuple[Array, Limits]] = [(ordered, barlow_proschan(ordered)), (counted, binomial(counted))]
    # Failures after the first withdrawal must still be heard.
    unheard = counted[failures[counted] < stop.failures[counted]]
    if shape in _WITH_ANYTIME and unheard.size:
        parts.append((unheard, Lesser(binomial(unheard), _anytime(plan, sample, stop, unheard))))
    return Estimates(method, parts)
