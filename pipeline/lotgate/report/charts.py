"""What each chart shows. `svg` draws them for the page, and `plot` for files."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ..plans import curves
from ..plans.at_readpoints import bench_rows
from ..plans.nonparametric import target_words
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule, GoalRule, ReadpointRule
from ..stats.arrays import Array
from .chances import deciding_plan
from .story import Lot, life_label

Style = Literal["accept", "reject", "main", "second", "point"]
COLOURS = {"accept": "#17694a", "reject": "#b3261e", "main": "#1d3f72", "second": "#6b7280", "point": "#1d3f72"}
DASHES = {"accept": (7, 3), "reject": (2, 2.5), "second": (4, 3)}
"""So that the lines differ in print too."""

_KIND_COLOURS = ("#1d3f72", "#d97706", "#17694a", "#9333ea")
_MOST_POINTS = 40


@dataclass(frozen=True)
class Series:
    label: str
    style: Style
    x: Any
    y: Any
    colour: str | None = None
    """In place of the style's own."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    counts: bool = False
    """Whether y is a whole number."""


def _in_unit(label: str, plan: ResolvedPlan) -> str:
    return f"{label} ({plan.unit})" if plan.unit else label


def _time_axis(plan: ResolvedPlan) -> str:
    return _in_unit("Time on test", plan)


def _life_axis(plan: ResolvedPlan) -> str:
    """A sum of powers of life has no unit to name."""
    return _in_unit(life_label(plan), plan) if plan.scale.shape == 1 else life_label(plan)


def _thin(count: int) -> Array:
    return np.arange(count) if count <= _MOST_POINTS else np.linspace(0, count - 1, _MOST_POINTS).round().astype(int)


def decision_lines(plan: ResolvedPlan, failures: int | None = None, acceleration: float | None = None) -> Chart:
    """Given a lot's `failures`, a sequential plan is drawn only to a little past them."""
    rule = plan.rule
    if isinstance(rule, CountRule):
        stop_time = rule.stop_time_at(acceleration or plan.scale.acceleration)
        accept = Series("Accept", "accept", [stop_time] * 2, [0, rule.r])
        reject = Series("Reject", "reject", [0, stop_time], [rule.r] * 2)
        return Chart("Decision lines", _time_axis(plan), "Failures", [accept, reject], counts=True)
    if isinstance(rule, ReadpointRule):
        rows = bench_rows(rule)
        passing = [(time, accept) for time, _, _, accept, _ in rows if accept is not None]
        accept = Series("Accept", "accept", [time for time, _ in passing], [count for _, count in passing])
        reject = Series("Reject", "reject", [row[0] for row in rows], [row[4] for row in rows])
        return Chart("Decision lines", _time_axis(plan), "Failures", [accept, reject], counts=True)
    if isinstance(rule, GoalRule):
        if rule.limits.shape != "exponential":
            return Chart("Failures against time", _time_axis(plan), "Failures", counts=True)
        k = _thin((failures or 0) + 4)
        series = [
            Series("Accept", "accept", rule.accept_line(k), k),
            Series("Reject", "reject", rule.reject_line(k[1:]), k[1:]),
        ]
        return Chart("Decision lines", _life_axis(plan), "Failures", series, counts=True)
    boundary = rule.boundary
    top = 12 if boundary.open_lines else boundary.r0
    if failures is not None and rule.stop == "decision":
        near = max(failures, int(boundary.rejecting_count(np.zeros(1))[0])) + 4
        top = near if boundary.open_lines else min(near, top)
    k = _thin(top + 1) if rule.stop == "decision" else np.array([0, top])
    accept_at, reject_at = boundary.accept_line(k), boundary.reject_line(k[1:])
    drawn = np.isfinite(reject_at) & (reject_at >= 0)
    x, y = reject_at[drawn].tolist(), k[1:][drawn].tolist()
    x, y = [0, *x], [y[0] if y else top, *y]
    if not boundary.open_lines and top == boundary.r0:
        x, y = [*x, x[-1], accept_at[-1]], [*y, top, top]
    series = [Series("Accept", "accept", accept_at, k), Series("Reject", "reject", x, y)]
    return Chart("Decision lines", _life_axis(plan), "Failures", series, counts=True)


def lot_chart(lot: Lot, plan: ResolvedPlan) -> Chart | None:
    """The lot's path against its plan's lines. A summary row has no path."""
    if lot["stop_time"] is None:
        return None
    plan = deciding_plan(lot, plan)
    lines = decision_lines(plan, lot["failures"], lot.get("acceleration"))
    axis = "life" if lines.x_label == _life_axis(plan) else "time"
    kept = _thin(len(lot["path_time"]))
    places, counts = np.array(lot[f"path_{axis}"])[kept], np.array(lot["path_failures"])[kept]
    end = lot[f"stop_{axis}"]
    path = Series("This lot", "main", np.r_[0, np.repeat(places, 2), end], np.repeat(np.r_[0, counts], 2))
    if lot["decision_failures"] is None:
        mark = Series("So far", "point", [end], [lot["failures"]])
    else:
        at = lot["decision_life"] if axis == "life" else min(lot["decision_time"], end)
        mark = Series("Decision", "point", [at], [lot["decision_failures"]])
    return Chart(f"Lot {lot['lot']}: {lot['verdict']}", lines.x_label, "Failures", [*lines.series, path, mark], True)


def oc_chart(plan: ResolvedPlan) -> Chart:
    lives = curves.curve_lives(plan, 80)
    if not plan.has_curve:
        turn = plan.scale.axis(plan.constants.stop_time)  # The band jumps here.
        lives = np.sort(np.append(lives, turn * np.array([1 - 1e-6, 1 + 1e-6])))
        least, most = curves.oc_band(plan, lives).T
        series = [Series("At most", "main", lives, most), Series("At least", "second", lives, least)]
        series.append(Series("Goal", "point", [plan.constants.goal], [1 - plan.constants.attained_confidence]))
        return _oc_axes(series, plan, target_words(plan.constants))
    series = [Series("OC curve", "main", lives, plan.accept_probability(lives))]
    if stated := curves.stated_lives(plan):
        label, at = " and ".join(stated).replace("theta", "θ"), list(stated.values())
        series.append(Series(label, "point", at, plan.accept_probability(at)))
    return _oc_axes(series, plan)


def _oc_axes(series: list[Series], plan: ResolvedPlan, figure: str = "mean life") -> Chart:
    return Chart("Operating characteristic", _in_unit(f"True {figure}", plan), "Chance of acceptance", series)


def plan_charts(plan: ResolvedPlan) -> list[Chart]:
    curves.stopping_rule(plan)
    costs = _cost_charts(plan, curves.curve_lives(plan, 60)) if plan.has_curve else []
    return [oc_chart(plan), *costs, decision_lines(plan)]


def _cost_charts(plan: ResolvedPlan, lives: Array) -> list[Chart]:
    points = [curves.point(plan, life) for life in lives.tolist()]
    return [
        Chart(title, _in_unit("True mean life", plan), unit, [Series(title, "main", lives, values)])
        for title, unit, values in (
            ("Expected failures", "Failures", [point.failures for point in points]),
            ("Expected wait", _time_axis(plan), [point.wait for point in points]),
        )
        if None not in values
    ]


def compared_charts(plans: dict[str, ResolvedPlan]) -> list[Chart]:
    """Plans for one pair of risks, on shared axes. Each kind has a colour, and the handbook's plans are dashed."""
    lives = curves.curve_lives(next(iter(plans.values())), 60)
    kinds = {name: (plan.kind, "longest_life" in plan.constants) for name, plan in plans.items()}
    colours = dict(zip(dict.fromkeys(kinds.values()), _KIND_COLOURS, strict=False))
    merged: dict[str, Chart] = {}
    for name, plan in plans.items():
        style: Style = "second" if plan.constants.rule == "handbook" else "main"
        oc = _oc_axes([Series(name, style, lives, plan.accept_probability(lives))], plan)
        for chart in (oc, *_cost_charts(plan, lives)):
            line = Series(name.replace("_", "-"), style, lives, chart.series[0].y, colours[kinds[name]])
            merged.setdefault(chart.title, replace(chart, series=[])).series.append(line)
    return list(merged.values())
