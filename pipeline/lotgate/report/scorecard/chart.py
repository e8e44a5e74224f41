"""The failure rate month by month: its estimate, and a line up to its upper limit."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pyarrow as pa

from ...base.numerals import brief
from ...base.units import hours_in
from ...plans.phrasing import FIT_HOURS

MOST_CHARTS = 12
_MOST_MONTHS = 36
_MOST_LABELS = 6
_MILLION = 1e6


@dataclass(frozen=True)
class Point:
    month: str
    x: float
    """This and the heights are in percent of the chart, from its top left."""
    estimate: float
    limit: float
    is_labelled: bool
    words: str


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    points: list[Point]
    ticks: list[tuple[float, str]]


def charts(by_month: pa.Table, names: list[str]) -> list[Chart]:
    """Return a chart for each set of these columns, and for each unit of time."""

    def label(row: dict[str, Any]) -> tuple[str, ...]:
        return (*(row[name] for name in names), row["time_unit"] or "")

    rows = sorted((row for row in by_month.to_pylist() if row["total_life"]), key=label)
    return [_chart(" · ".join(key[:-1]) or "All these lots", key[-1], list(same)) for key, same in groupby(rows, label)]


def _chart(title: str, unit: str, rows: list[dict[str, Any]]) -> Chart:
    hours = hours_in(unit or None)
    scale, rate_unit = (FIT_HOURS / hours, "FIT") if hours else (_MILLION, f"failures per million {unit}")
    last = _month_number(rows[-1]["month"])
    rows = [row for row in rows if last - _month_number(row["month"]) < _MOST_MONTHS]
    first = _month_number(rows[0]["month"])
    months = last - first + 1
    step = _round_step(max(scale / row["mean_lower"] for row in rows))
    steps = math.ceil(max(scale / row["mean_lower"] for row in rows) / step)

    def height(rate: float) -> float:
        return round(100 - 100 * rate / (steps * step), 2)

    points = []
    for row in rows:
        place = _month_number(row["month"]) - first
        estimate, limit = scale * row["failures"] / row["total_life"], scale / row["mean_lower"]
        words = f"{row['month']}: about {brief(estimate)} {rate_unit}, and at most {brief(limit)}"
        is_labelled = place % math.ceil(months / _MOST_LABELS) == 0
        x = round(100 * (place + 0.5) / months, 2)
        points.append(Point(row["month"], x, height(estimate), height(limit), is_labelled, words))
    return Chart(title, rate_unit, points, [(height(tick * step), brief(tick * step)) for tick in range(steps + 1)])


def _month_number(month: str) -> int:
    return 12 * int(month[:4]) + int(month[5:7])


def _round_step(greatest: float) -> float:
    """Return 1, 2 or 5 times a power of ten, such that at most five steps reach the greatest value."""
    power = 10.0 ** math.floor(math.log10(greatest / 5))
    return next(factor * power for factor in (1, 2, 5, 10) if 5 * factor * power >= greatest)
