"""Each group of lots taken together: its pooled life and limits, whether its lots are alike, and its trend."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Findings, WarningCode
from ..base.findings.by_lot import LotFindings
from ..base.numerals import p_values
from ..base.spans import any_of, greatest
from ..base.tables.cells import mask
from ..base.tables.frames import to_frame
from ..config.loading import Config
from ..ingest.file_index import Files
from ..plans.phrasing import FIT_HOURS
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule
from ..stats.across_lots import ALARM, alike, rise_scores
from ..stats.arrays import Array, ratio
from ..stats.looks import hazard_bounds
from ..stats.segments import Segments, group_order, run_sizes, runs_of, sort_into_runs
from ..stats.trend import discoveries
from ..validate.schemas.violations import validate
from .engine.results import Columns, as_table
from .model_check import FALSE_WARNING_RATE
from .schemas import GROUPS

WHOLE_LOG = ["all_failures", "least_life", "most_life", "all_withdrawals"]
"""The lots' columns that only pooling and the forecast need."""


@dataclass(frozen=True)
class Groups:
    table: pa.Table
    confidence: Array
    any_look: Array
    """Where a group's plans differ, its limits take the stricter terms."""
    odd_lot: pa.Array
    """The lot that stands out, in a group whose lots are not alike."""
    of_lot: Array
    """Each lot's row in `table`, or -1."""
    plan_of_lot: Array
    score: Array
    """Each lot's place in its group's trend, or NaN."""


@dataclass(frozen=True)
class _Pooled:
    """The lots that are pooled, group by group."""

    lot: Array
    group: Array
    plan: Array
    units: Array
    failures: Array
    least_life: Array
    most_life: Array
    date: Array

    @property
    def life(self) -> Array:
        """Midway between the least and the most, since either would bias a test."""
        return (self.least_life + self.most_life) / 2

    def total(self, values: Array, size: int) -> Array:
        """Return the sum for each of `size` groups, or NaN for one with no pooled lot."""
        return np.where(np.bincount(self.group, minlength=size) > 0, np.bincount(self.group, values, size), np.nan)


@dataclass(frozen=True)
class _Trend:
    score: Array
    """For each pooled lot, or NaN."""
    has_trend: Array
    """This and the rest are for each group."""
    has_slipped: Array
    since: Array
    """The lot at which the rise began, or -1."""


def is_pooled(lots: pa.Table, plan_of_lot: Array, config: Config) -> Array:
    """Return whether each lot has sound data and a plan that assumes a constant failure rate."""
    return mask(lots["all_failures"].is_valid()) & config.per_lot(plan_of_lot, lambda plan: plan.is_exponential, False)


def pool(lots: pa.Table, config: Config, files: Files, findings: Findings) -> Groups:
    names = pc.unique(lots["group"]).drop_null().sort()
    size = len(names)
    group_of_lot = _index_in(lots["group"], names)
    plan_of_lot = _index_in(lots["plan_key"], pa.array(list(config.plans)))
    pooled = _gather(lots, group_of_lot, plan_of_lot, config)

    confidences = config.per_lot(pooled.plan, lambda plan: plan.limits.confidence, 0.0)
    confidence = greatest(pooled.group, confidences, size, 0.5)
    any_look = any_of(pooled.group, config.per_lot(pooled.plan, lambda plan: plan.needs_any_look, False), size)
    alike_p, odd_lot = _alike(pooled, config, size)
    trend = _trend(pooled, config, size)

    lot_count = np.bincount(pooled.group, minlength=size)
    columns = {
        "group": names,
        "lots": lot_count,
        "left_out": np.bincount(group_of_lot[group_of_lot >= 0], minlength=size) - lot_count,
        **_estimates(pooled, confidence, any_look, files.hours),
        "alike_p": alike_p,
        "slipped": pa.array(trend.has_slipped, mask=~trend.has_trend),
        "slipped_since": _names_of(lots, trend.since),
    }
    table = as_table(columns)
    validate(GROUPS, to_frame(table))

    score = np.full(len(lots), np.nan)
    score[pooled.lot] = trend.score
    is_unlike = discoveries(alike_p, FALSE_WARNING_RATE)
    odd_names = _names_of(lots, np.where(is_unlike, odd_lot, -1))
    _warn_of_unlike_lots(names, alike_p, odd_names, findings)
    _warn_of_missing_trends(names, pooled, trend, config, findings)
    return Groups(table, confidence, any_look, odd_names, group_of_lot, plan_of_lot, score)


def _index_in(column: pa.ChunkedArray, known: pa.Array) -> Array:
    return pc.index_in(column, known).fill_null(-1).to_numpy()


def _names_of(lots: pa.Table, rows: Array) -> pa.Array:
    return lots["lot"].take(pa.array(rows, mask=rows < 0)).combine_chunks()


def _gather(lots: pa.Table, group_of_lot: Array, plan_of_lot: Array, config: Config) -> _Pooled:
    chosen = np.flatnonzero(is_pooled(lots, plan_of_lot, config))
    chosen = chosen[group_order(group_of_lot[chosen])]
    return _Pooled(
        lot=chosen,
        group=group_of_lot[chosen],
        plan=plan_of_lot[chosen],
        units=lots["all_units"].to_numpy()[chosen],
        failures=lots["all_failures"].to_numpy()[chosen].astype(np.int64),
        least_life=lots["least_life"].to_numpy()[chosen],
        most_life=lots["most_life"].to_numpy()[chosen],
        date=lots["date"].to_numpy()[chosen],
    )


def _estimates(pooled: _Pooled, confidence: Array, any_look: Array, hours: float) -> Columns:
    """Return each group's totals and limits. Each limit takes the life that makes it the wider."""
    size = len(confidence)
    failures = pooled.total(pooled.failures, size)
    least_life = pooled.total(pooled.least_life, size)
    most_life = pooled.total(pooled.most_life, size)
    most_hazard, least_hazard = hazard_bounds(np.nan_to_num(failures).astype(np.int64), confidence, any_look)
    return {
        "units": pooled.total(pooled.units, size),
        "failures": pa.array(failures, from_pandas=True).cast(pa.int64()),
        "total_life": least_life,
        "theta_hat": ratio(least_life, failures),
        "mean_lower": least_life / most_hazard,
        "mean_upper": ratio(most_life, least_hazard),
        "fit_upper": ratio(FIT_HOURS * most_hazard, least_life * hours),
    }


def _alike(pooled: _Pooled, config: Config, size: int) -> tuple[Array, Array]:
    """Return each group's p-value, and the lot that stands out most."""
    p, odd_lot = np.full(size, np.nan), np.full(size, -1)
    if not len(pooled.lot):
        return p, odd_lot
    runs = Segments(run_sizes(pooled.group))
    p_of_run, odd_row = alike(runs, pooled.failures, pooled.life, config.per_lot(pooled.plan, _chances, 1.0))
    groups = pooled.group[runs.starts]
    p[groups] = np.where(runs.sizes > 1, p_of_run, np.nan)
    odd_lot[groups] = pooled.lot[odd_row]
    return p, odd_lot


def _chances(plan: ResolvedPlan) -> float:
    """Return how many times a fixed test's chance of an extreme count a lot has had under this plan.

    These values keep the level of the test in `benchmarks.process`.
    """
    if plan.kind == "demonstration":
        return 4 if plan.has_path else 1
    if plan.kind != "sequential":
        return 1
    # The longer the test, the further a lot can stray before it is stopped.
    failures = plan.rule.boundary.r0 if isinstance(plan.rule, BoundaryRule) else 0
    return max(2, 0.6 * math.sqrt(failures))


def _trend(pooled: _Pooled, config: Config, size: int) -> _Trend:
    trend = _Trend(np.full(len(pooled.lot), np.nan), np.zeros(size, bool), np.zeros(size, bool), np.full(size, -1))
    usual_failures = pooled.life / config.per_lot(pooled.plan, lambda plan: plan.usual_life, np.nan)
    dated = np.flatnonzero(~np.isnan(pooled.date) & ~np.isnan(usual_failures))
    if not dated.size:
        return trend

    # Lots of one date have no order, so they are one step. Its worst lot comes first, and names it.
    gain = pooled.failures[dated] * np.log(2) - usual_failures[dated]
    order, days = sort_into_runs([pooled.group[dated], pooled.date[dated]], [-gain])
    dated = dated[order]
    worst_of_day = dated[days.starts]
    days_by_group = runs_of(pooled.group[worst_of_day])
    scores = rise_scores(days_by_group, days.sum(pooled.failures[dated]), days.sum(usual_failures[dated]))
    trend.score[dated] = days.spread(scores)

    groups = pooled.group[worst_of_day[days_by_group.starts]]
    has_slipped = scores[days_by_group.last] >= ALARM
    # A rise begins on the day after the score was last at zero, or else on the group's first day.
    day_after_zero = np.where(scores <= 0, np.arange(len(scores)) + 1, 0)
    first_day = np.maximum(days_by_group.max(day_after_zero), days_by_group.starts)
    trend.has_trend[groups] = True
    trend.has_slipped[groups] = has_slipped
    trend.since[groups[has_slipped]] = pooled.lot[worst_of_day[first_day[has_slipped]]]
    return trend


def _findings_by_group(lots_named: pa.Array) -> LotFindings:
    """Return a place for findings that belong to no file, and that name at most one lot of each group."""
    return LotFindings(lots_named, [None], np.zeros(len(lots_named), int))


def _warn_of_unlike_lots(names: pa.Array, p: Array, odd_lot: pa.Array, findings: Findings) -> None:
    unlike = np.flatnonzero(mask(odd_lot.is_valid()))
    by_group = _findings_by_group(odd_lot.take(unlike))
    by_group.warn(
        WarningCode.UNLIKE_LOTS,
        np.ones(len(unlike), bool),
        "The lots of group '{group}' do not share one failure rate, p = {p}, so their pooled figure describes none of "
        "them. Lot '{lot}' stands out most. Find the cause, or group the lots otherwise.",
        group=names.take(unlike),
        p=p_values(p[unlike]),
        lot=odd_lot.take(unlike),
    )
    findings.merge(by_group.found)


def _warn_of_missing_trends(
    names: pa.Array, pooled: _Pooled, trend: _Trend, config: Config, findings: Findings
) -> None:
    by_group = _findings_by_group(pa.nulls(len(names), pa.string()))
    missing = np.bincount(pooled.group[np.isnan(trend.score)], minlength=len(names))
    remedy = " Give each lot a date, and each plan theta0, goal or usual_life."
    template = "The trend of group '{group}' leaves out {missing:lot}." + remedy
    by_group.warn(WarningCode.NO_TREND, trend.has_trend & (missing > 0), template, group=names, missing=missing)
    if "slipped" in config.fail_on:
        template = "The gate is set for slipped, but group '{group}' has no trend." + remedy
        by_group.warn(WarningCode.NO_TREND, ~trend.has_trend & (missing > 0), template, group=names)
    findings.merge(by_group.found)
