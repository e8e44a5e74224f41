"""A group's lots in one picture: each one's estimate and limits against the requirement, and the trend beneath.

Across, places are shares of the width, so that the chart fits any screen and its text keeps its size.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from ..base.numerals import figure, percent, tick, to_digits
from ..base.text import plural, visible
from ..base.units import hours_in
from ..plans.phrasing import FIT_HOURS, fit_key
from ..plans.resolved import ResolvedPlan
from ..stats.across_lots import ALARM
from ..stats.arrays import Array
from .figures import Figures, day, limited_life, shows_fit
from .model import Report, rows_at
from .outlook import pareto

MOST_GROUPS = 12
MOST_MARKS = 80
HEIGHT, TREND_HEIGHT = 170, 44
_MOST_NAMED = 24
_BINS = 50
_SAMPLED = 200
"""A summary's medians come from at most this many lots, evenly spaced, of each bin."""


class Mark(NamedTuple):
    x: float
    safe_end: float
    """The limit that says how bad the lot may be."""
    other_end: float
    estimate: float | None
    look: str
    title: str
    lot: str | None
    """None for the median of many."""


class Line(NamedTuple):
    y: float
    label_y: float
    label: str
    look: str


@dataclass(frozen=True)
class Picture:
    axis: str
    order: str
    marks: list[Mark]
    lines: list[Line]
    y_ticks: list[tuple[float, str]]
    names: list[str]
    """Of the lots, where they are few."""
    dates: list[str]
    trend: str
    """A polyline's points, or nothing."""
    alarm_y: float


def overview(report: Report, figures: Figures) -> list[dict[str, Any]]:
    """The groups' rows with their pictures: those that slipped, then those that are not alike, then the largest."""
    groups, table = report.groups, report.groups.table
    sizes = table["lots"].to_numpy() + table["left_out"].to_numpy()
    slipped = table["slipped"].fill_null(False).to_numpy()
    places = np.lexsort((-sizes, np.asarray(groups.odd_lot.is_null()), ~slipped))[:MOST_GROUPS]
    is_valid, plans, shown = report.decisions["failures"].is_valid().to_numpy(), list(report.plans.values()), []
    for place, row in zip(places.tolist(), rows_at(table, places), strict=True):
        lots = np.flatnonzero((groups.of_lot == place) & is_valid)
        row |= {"odd_lot": groups.odd_lot[place].as_py(), "picture": None, "shows_fit": False, "usual_life": None}
        row["modes"] = pareto(report, np.flatnonzero(groups.of_lot == place))
        row["terms"] = (
            f"{percent(groups.confidence[place], 6)} confidence, "
            f"{'at any' if groups.any_look[place] else 'for one'} look, if they share one constant failure rate"
        )
        if lots.size:
            plan = plans[np.bincount(groups.plan_of_lot[lots]).argmax()]
            is_like = np.array([_share(one) == _share(plan) for one in plans])[groups.plan_of_lot[lots]]
            row |= {"picture": _picture(report, row, lots[is_like], plan, figures), "usual_life": plan.usual_life}
            row["shows_fit"] = row["fit_upper"] is not None and (bool(figures.unit) or shows_fit([plan]))
        shown.append(row)
    return shown


def _share(plan: ResolvedPlan) -> float | None:
    """The quantile on which a plan's lots are drawn. At a constant failure rate, the mean says all."""
    return None if plan.is_exponential else plan.q


def _references(row: dict[str, Any], plan: ResolvedPlan) -> dict[str, float]:
    keys = plan.constants
    if _share(plan) is not None:
        return {"goal": keys.get("goal", keys.get("mission_time"))}
    lines = {"θ0": keys.get("theta0"), "θ1": keys.get("theta1"), "goal": plan.goal_mean or keys.get("goal")}
    return {label: life for label, life in (lines | {"pooled": row["theta_hat"]}).items() if life}


def _picture(report: Report, row: dict[str, Any], lots: Array, plan: ResolvedPlan, figures: Figures) -> Picture | None:
    q, date = _share(plan), report.evidence["date"].to_numpy()[lots]
    source, on = (report.decisions, "mean") if q is None else (report.evidence, "quantile")
    lower, upper = (source[f"{on}_{end}"].to_numpy()[lots] for end in ("lower", "upper"))
    estimate = report.decisions["theta_hat"].to_numpy()[lots] if q is None else np.full(len(lots), np.nan)
    if is_dated := bool(np.isfinite(date).any()):
        order = np.argsort(date, kind="stable")[: np.isfinite(date).sum()]
    else:
        spaced = np.unique(np.linspace(0, len(lots) - 1, _BINS * _SAMPLED).astype(int))
        order = spaced[np.argsort(np.nan_to_num(lower[spaced]), kind="stable")]
    count = len(order) if is_dated else len(lots)
    words = "in order of date" if is_dated else "from worst to best, as they have no dates"

    if len(order) <= MOST_MARKS:
        rows = rows_at(report.decisions.select(["lot", "verdict", "failures"]), lots[order])
        looks, names = [one["verdict"] for one in rows], [one["lot"] for one in rows]
        titles = [f"{visible(one['lot'], 60)}: {one['verdict']}, {plural(one['failures'], 'failure')}" for one in rows]
        values, last = np.array([lower[order], upper[order], estimate[order]]), order
        words = f"Each lot's estimate and limits, {words}."
    else:
        bins = np.array_split(order, _BINS)
        values = np.array([_medians([lower, upper, estimate], one) for one in bins]).T
        names = [None] * _BINS
        rejected = pc.equal(report.decisions["verdict"], "reject").to_numpy()[lots]
        looks, last = ["summary"] * _BINS, np.array([one[-1] for one in bins])
        titles = [f"{percent(float(rejected[one].mean()), 2)} of these lots are rejected" for one in bins]
        words = (
            f"{count:,} lots, {words}. Each mark is the median estimate and limits of about {round(count / _BINS):,}."
        )

    references, axis = _references(row, plan), "Mean life" if q is None else limited_life(plan)
    axis += figures.in_heading
    if in_fit := bool(fit_key(plan.constants)) and plan.is_exponential:
        per_life = FIT_HOURS / (hours_in(figures.unit) or 1)
        values = per_life / np.maximum(values, 1e-290)
        references = {label.replace("θ", "fit"): per_life / life for label, life in references.items()}
        axis = "FIT (lower is better)"
    scale = _LogScale.around(values[[0, 2]], list(references.values()))
    if scale is None:
        return None
    x = (100 * (np.arange(len(looks)) + 0.5) / len(looks)).round(2)
    worst, best = (0, HEIGHT) if in_fit else (HEIGHT, 0)
    marks = []
    for at, (safe, other, middle), look, title, name in zip(
        x.tolist(), values.T.tolist(), looks, titles, names, strict=True
    ):
        estimate_y = None if math.isnan(middle) else scale.y(middle)
        marks.append(Mark(at, scale.y(safe, worst), scale.y(other, best), estimate_y, look, title, name))
    scores = report.groups.score[lots[last]]
    top, has_score = max(1.2 * ALARM, np.fmax.reduce(scores, initial=0)), ~np.isnan(scores)
    points = zip(x[has_score], TREND_HEIGHT * (1 - scores[has_score] / top), strict=True)
    return Picture(
        axis=axis,
        order=words,
        marks=marks,
        lines=_lines(references, scale),
        y_ticks=scale.ticks(),
        names=names if len(order) <= _MOST_NAMED else [],
        dates=[day(date[order[at]]) for at in (0, -1)] if is_dated else [],
        trend=" ".join(f"{across:g},{down:.1f}" for across, down in points) if has_score.sum() > 1 else "",
        alarm_y=round(TREND_HEIGHT * (1 - ALARM / top), 1),
    )


def _medians(columns: list[Array], places: Array) -> Array:
    """A figure that does not exist, such as an estimate with no failure, counts as above all others."""
    sample = places[:: len(places) // _SAMPLED + 1]
    in_order = np.sort([column[sample] for column in columns])  # NaN sorts last.
    middle = (in_order[:, (len(sample) - 1) // 2] + in_order[:, len(sample) // 2]) / 2
    return np.where(np.isfinite(middle), middle, np.nan)


@dataclass(frozen=True)
class _LogScale:
    low: float
    high: float

    @classmethod
    def around(cls, values: Array, references: list[float]) -> "_LogScale | None":
        """A lot that lies very far from the rest is drawn at the edge."""
        logs = np.log10(values[values > 0])
        if not (anchors := np.log10(references) if references else np.median(logs)[None] if logs.size else logs).size:
            return None
        logs = np.append(np.clip(logs, anchors.min() - 2.5, anchors.max() + 2.5), anchors)
        return cls(logs.min() - 0.15, logs.max() + 0.2)

    def y(self, value: float, missing: float = 0) -> float:
        if math.isnan(value):
            return missing
        share = (math.log10(max(value, 1e-300)) - self.low) / (self.high - self.low)
        return round(HEIGHT * (1 - min(max(share, 0), 1)), 1)

    def ticks(self) -> list[tuple[float, str]]:
        span = self.high - self.low
        factors = (1,) if span > 3 else (1, 3) if span > 2 else (1, 2, 5) if span > 0.8 else (1, 1.5, 2, 3, 5, 7)
        powers = range(math.floor(self.low), math.ceil(self.high), 1 + int(span / 7))
        values = [factor * 10.0**power for power in powers for factor in factors]
        return [(self.y(value), tick(value)) for value in values if self.low <= math.log10(value) <= self.high]


def _lines(references: dict[str, float], scale: _LogScale) -> list[Line]:
    """From the top down, with each label moved clear of the one above."""
    lines: list[Line] = []
    for label, value in sorted(references.items(), key=lambda pair: -pair[1]):
        y, short = scale.y(value), figure(value) if value < 1e6 else tick(to_digits(value, 3))
        look = "pooled" if label == "pooled" else "good" if label.endswith("0") else "required"
        lines.append(Line(y, max(y, lines[-1].label_y + 12) if lines else y, f"{label} {short}", look))
    return lines
