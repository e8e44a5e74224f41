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
from ..base.verdicts import NORMAL
from ..config.loading import Config
from ..ingest.file_index import Files
from ..plans.phrasing import FIT_HOURS
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule
from ..stats.across_lots import alike
from ..stats.arrays import Array, ratio
from ..stats.looks import hazard_bounds
from ..stats.segments import Segments, group_order, run_sizes
from ..stats.trend import discoveries
from ..validate.schemas.violations import validate
from .engine.results import Columns, as_table
from .model_check import FALSE_WARNING_RATE
from .schemas import GROUPS
from .trends import Trend, TrendLots, recent_rejects, trend_of

WHOLE_LOG = ["all_failures", "least_life", "most_life", "all_withdrawals"]
"""The lots' columns that only pooling and the forecast need."""
MEMBERS = pa.schema(
    dict.fromkeys(("lot", "group", "plan_key", "verdict_as_logged"), pa.string())
    | dict.fromkeys(("all_units", "all_failures"), pa.int64())
    | dict.fromkeys(("least_life", "most_life", "date"), pa.float64())
)
"""What a group needs of each lot. A report stores these columns for the lots that have left the logs."""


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


def is_pooled(lots: pa.Table, plan_of_lot: Array, config: Config) -> Array:
    """Return whether each lot has sound data and a plan that assumes a constant failure rate."""
    return mask(lots["all_failures"].is_valid()) & config.per_lot(plan_of_lot, lambda plan: plan.is_exponential, False)


def _members(lots: pa.Table, departed: pa.Table | None) -> pa.Table:
    """Return tonight's lots, and after them those that have left the logs."""
    if departed is None or not len(departed):
        return lots
    # One that only the lots file still has is invalid tonight. It must not count as left out too.
    is_twice = pc.and_(pc.invert(lots["seen_in_log"]), pc.is_in(lots["lot"], departed["lot"].combine_chunks()))
    tonight = lots.select(MEMBERS.names).cast(MEMBERS)
    tonight = tonight.set_column(MEMBERS.names.index("group"), "group", pc.if_else(is_twice, None, lots["group"]))
    return pa.concat_tables([tonight, departed])


def pool(tonight: pa.Table, departed: pa.Table | None, config: Config, files: Files, findings: Findings) -> Groups:
    lots = _members(tonight, departed)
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
        "slipped_since": _names_of(lots, np.append(pooled.lot, -1)[trend.since]),
        "next_inspection": pa.repeat(NORMAL, size),
        "recent_rejects": _recent_rejects(lots, group_of_lot, size),
    }
    table = as_table(columns)
    validate(GROUPS, to_frame(table))

    score = np.full(len(lots), np.nan)
    score[pooled.lot] = trend.score
    is_unlike = discoveries(alike_p, FALSE_WARNING_RATE)
    odd_names = _names_of(lots, np.where(is_unlike, odd_lot, -1))
    _warn_of_unlike_lots(names, alike_p, odd_names, findings)
    _warn_of_missing_trends(names, pooled, trend, config, findings)
    of_tonight = (values[: len(tonight)] for values in (group_of_lot, plan_of_lot, score))
    return Groups(table, confidence, any_look, odd_names, *of_tonight)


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


def _trend(pooled: _Pooled, config: Config, size: int) -> Trend:
    usual_failures = pooled.life / config.per_lot(pooled.plan, lambda plan: plan.usual_life, np.nan)
    return trend_of(TrendLots(pooled.group, pooled.date, pooled.failures, usual_failures), size)


def _recent_rejects(lots: pa.Table, group_of_lot: Array, size: int) -> pa.Array:
    """Count by the verdict as logged, since an exclusion does not undo a reject."""
    is_reject, is_accept = (mask(pc.equal(lots["verdict_as_logged"], word)) for word in ("reject", "accept"))
    decided = np.flatnonzero((is_reject | is_accept) & (group_of_lot >= 0))
    counts = recent_rejects(group_of_lot[decided], lots["date"].to_numpy()[decided], is_reject[decided], size)
    return pa.array(counts, from_pandas=True).cast(pa.int64())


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


def _warn_of_missing_trends(names: pa.Array, pooled: _Pooled, trend: Trend, config: Config, findings: Findings) -> None:
    by_group = _findings_by_group(pa.nulls(len(names), pa.string()))
    missing = np.bincount(pooled.group[np.isnan(trend.score)], minlength=len(names))
    remedy = " Give each lot a date, and each plan theta0, goal or usual_life, a tightened one too."
    template = "The trend of group '{group}' leaves out {missing:lot}." + remedy
    by_group.warn(WarningCode.NO_TREND, trend.has_trend & (missing > 0), template, group=names, missing=missing)
    if "slipped" in config.fail_on:
        template = "The gate is set for slipped, but group '{group}' has no trend." + remedy
        by_group.warn(WarningCode.NO_TREND, ~trend.has_trend & (missing > 0), template, group=names)
    findings.merge(by_group.found)
