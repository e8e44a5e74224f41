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
from ..base.tables.frames import to_frame
from ..config.loading import Config
from ..ingest.file_index import Files
from ..plans.phrasing import FIT_HOURS
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule
from ..stats.across_lots import ALARM, alike, rise_scores
from ..stats.arrays import Array, ratio
from ..stats.looks import least_hazard_for, most_hazard_for
from ..stats.segments import Segments, group_order, run_sizes, runs_of, sort_into_runs
from ..stats.trend import discoveries
from ..validate.schemas.violations import validate
from .engine.results import as_table
from .model_check import FALSE_WARNING_RATE
from .schemas import GROUPS

WHOLE_LOG = ["all_failures", "least_life", "most_life"]
"""The lots' columns that only pooling needs."""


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
    failures: Array
    life: Array
    """Midway between the least and the most, since either would bias a test."""
    date: Array


def pool(lots: pa.Table, config: Config, files: Files, findings: Findings) -> Groups:
    names = pc.unique(lots["group"]).drop_null().sort()
    group, plan = (
        pc.index_in(lots[name], known).fill_null(-1).to_numpy()
        for name, known in (("group", names), ("plan_key", pa.array(list(config.plans))))
    )
    is_valid = lots["all_failures"].is_valid().to_numpy()
    chosen = np.flatnonzero(is_valid & config.per_lot(plan, lambda one: one.is_exponential, False))
    chosen = chosen[group_order(group[chosen])]
    failures, least, most, units, date = (lots[name].to_numpy()[chosen] for name in (*WHOLE_LOG, "all_units", "date"))
    pooled = _Pooled(chosen, group[chosen], plan[chosen], failures.astype(np.int64), (least + most) / 2, date)

    size, count = len(names), np.bincount(pooled.group, minlength=len(names))
    k, least, most, units = (
        np.where(count, np.bincount(pooled.group, one, size), np.nan) for one in (failures, least, most, units)
    )
    confidence = greatest(pooled.group, config.per_lot(pooled.plan, lambda one: one.limits.confidence, 0.0), size, 0.5)
    any_look = any_of(pooled.group, config.per_lot(pooled.plan, _needs_any_look, False), size)
    high, low = _hazard_bounds(np.nan_to_num(k).astype(np.int64), confidence, any_look)
    p, odd = _alike(pooled, config, size)
    score, slipped, since = _trend(pooled, config, size)

    def name_of(places: Array) -> pa.Array:
        return lots["lot"].take(pa.array(places, mask=places < 0)).combine_chunks()

    columns = {
        "group": names,
        "lots": count,
        "left_out": np.bincount(group[group >= 0], minlength=size) - count,
        "units": units,
        "failures": pa.array(k, from_pandas=True).cast(pa.int64()),
        "total_life": least,
        "theta_hat": ratio(least, k),
        "mean_lower": least / high,
        "mean_upper": ratio(most, low),
        "fit_upper": ratio(FIT_HOURS * high, least * files.hours),
        "alike_p": p,
        "slipped": pa.array(slipped > 0, mask=slipped < 0),
        "slipped_since": name_of(since),
    }
    scores = np.full(len(lots), np.nan)
    scores[chosen] = score
    odd_lot = name_of(np.where(discoveries(p, FALSE_WARNING_RATE), odd, -1))
    groups = Groups(as_table(columns), confidence, any_look, odd_lot, group, plan, scores)
    validate(GROUPS, to_frame(groups.table))
    _warn(groups, pooled, config, findings)
    return groups


def _needs_any_look(plan: ResolvedPlan) -> bool:
    """χ² limits do not hold for tests that stopped when their results looked good, or bad."""
    return plan.limits.looks == "any" or plan.kind == "sequential"


def _hazard_bounds(k: Array, confidence: Array, any_look: Array) -> tuple[Array, Array]:
    """What total life is divided by, for the lower limit and for the upper."""
    high, low = np.empty((2, len(k)))
    for level, is_any in np.unique(np.c_[confidence, any_look], axis=0).tolist():
        own, looks = np.flatnonzero((confidence == level) & (any_look == is_any)), "any" if is_any else "once"
        high[own], low[own] = most_hazard_for(looks, k[own], level), least_hazard_for(looks, k[own], level)
    return high, low


def _alike(pooled: _Pooled, config: Config, size: int) -> tuple[Array, Array]:
    """Each group's p-value, and the lot that stands out."""
    p, odd = np.full(size, np.nan), np.full(size, -1)
    if len(pooled.lot):
        runs = Segments(run_sizes(pooled.group))
        chances = config.per_lot(pooled.plan, _chances, 1.0)
        found, places = alike(runs, pooled.failures, pooled.life, chances)
        p[pooled.group[runs.starts]], odd[pooled.group[runs.starts]] = (
            np.where(runs.sizes > 1, found, np.nan),
            pooled.lot[places],
        )
    return p, odd


def _chances(plan: ResolvedPlan) -> float:
    """These keep the level of the test in `benchmarks.process`."""
    if plan.kind == "demonstration":
        return 4 if plan.has_path else 1
    if plan.kind != "sequential":
        return 1
    # The longer the test, the further a lot can stray before it is stopped.
    failures = plan.rule.boundary.r0 if isinstance(plan.rule, BoundaryRule) else 0
    return max(2, 0.6 * math.sqrt(failures))


def _trend(pooled: _Pooled, config: Config, size: int) -> tuple[Array, Array, Array]:
    """Each lot's score; and for each group whether it has slipped, or -1 with no trend, and since which lot."""
    score, slipped, since = np.full(len(pooled.lot), np.nan), np.full(size, -1), np.full(size, -1)
    usual = pooled.life / config.per_lot(pooled.plan, lambda one: one.usual_life, np.nan)
    if not (dated := np.flatnonzero(~np.isnan(pooled.date + usual))).size:
        return score, slipped, since
    # Lots of one date have no order, so they are one step. Its worst lot comes first, and names it.
    gain = pooled.failures[dated] * np.log(2) - usual[dated]
    order, days = sort_into_runs([pooled.group[dated], pooled.date[dated]], [-gain])
    dated = dated[order]
    firsts = dated[days.starts]
    steps = runs_of(pooled.group[firsts])
    scores = rise_scores(steps, days.sum(pooled.failures[dated]), days.sum(usual[dated]))
    score[dated] = days.spread(scores)

    has_slipped, own = scores[steps.last] >= ALARM, pooled.group[firsts[steps.starts]]
    after_zero = np.maximum(steps.max(np.where(scores <= 0, np.arange(len(scores)) + 1, 0)), steps.starts)
    slipped[own] = has_slipped
    since[own[has_slipped]] = pooled.lot[firsts[after_zero[has_slipped]]]
    return score, slipped, since


def _warn(groups: Groups, pooled: _Pooled, config: Config, findings: Findings) -> None:
    table = groups.table
    values = {"group": table["group"].combine_chunks(), "lot": groups.odd_lot}
    # These findings belong to no file, and name a lot only where one stands out.
    by_lot = LotFindings(groups.odd_lot, [None], np.zeros(len(table), int))
    is_unlike, p = np.asarray(groups.odd_lot.is_valid()), table["alike_p"].to_numpy()
    template = (
        "The lots of group '{group}' do not share one failure rate, p = {p}, so their pooled figure describes none of "
        "them. Lot '{lot}' stands out most. Find the cause, or group the lots otherwise."
    )
    shown = p_values(p[is_unlike])
    by_lot.warn(
        WarningCode.UNLIKE_LOTS,
        is_unlike,
        template,
        p=shown.take(pa.array(is_unlike.cumsum() - 1, mask=~is_unlike)),
        **values,
    )
    findings.merge(by_lot.found)

    by_lot = LotFindings(pa.nulls(len(table), pa.string()), [None], by_lot.home)
    missing = np.bincount(pooled.group[np.isnan(groups.score[pooled.lot])], minlength=len(table))
    has_trend = table["slipped"].is_valid().to_numpy()
    remedy = " Give each lot a date, and each plan theta0, goal or usual_life."
    template = "The trend of group '{group}' leaves out {missing:lot}." + remedy
    by_lot.warn(WarningCode.NO_TREND, has_trend & (missing > 0), template, missing=missing, **values)
    template = "The gate is set for slipped, but group '{group}' has no trend." + remedy
    by_lot.warn(WarningCode.NO_TREND, ~has_trend & (missing > 0) & ("slipped" in config.fail_on), template, **values)
    findings.merge(by_lot.found)
