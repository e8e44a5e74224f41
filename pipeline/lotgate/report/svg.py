"""A chart's geometry, for the page's template to draw. Matplotlib would take longer than the audit itself."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.numerals import tick
from .charts import COLOURS, DASHES, Chart

WIDTH, HEIGHT = 440, 270
LEFT, RIGHT, TOP, BOTTOM = 52, 420, 34, 226


@dataclass(frozen=True)
class Stroke:
    label: str
    style: str
    colour: str
    dashes: str
    is_point: bool
    points: list[tuple[float, float]]

    @property
    def path(self) -> str:
        return " ".join(f"{x:g},{y:g}" for x, y in self.points)


@dataclass(frozen=True)
class Drawing:
    chart: Chart
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    strokes: list[Stroke]


def _axis(largest: float, least_step: float) -> tuple[float, list[float]]:
    """The end of an axis that starts at 0, and its round ticks."""
    end = 1.04 * (largest if largest > 1e-300 else 1)
    power = 10.0 ** math.floor(math.log10(end / 6))
    step = max(next(power * factor for factor in (1, 2, 5, 10) if 6 * power * factor >= end), least_step)
    return end, [step * count for count in range(int(end / step) + 1)]


def draw(chart: Chart) -> Drawing:
    x_end, x_ticks = _axis(max(np.max(one.x, initial=0) for one in chart.series), 0)
    y_end, y_ticks = _axis(max(np.max(one.y, initial=1) for one in chart.series), chart.counts)

    def across(values: list[float]) -> list[float]:
        return (LEFT + np.asarray(values) / x_end * (RIGHT - LEFT)).round(1).tolist()

    def down(values: list[float]) -> list[float]:
        return (BOTTOM - np.asarray(values) / y_end * (BOTTOM - TOP)).round(1).tolist()

    strokes = [
        Stroke(
            one.label,
            one.style,
            COLOURS[one.style],
            " ".join(map(str, DASHES.get(one.style, ["none"]))),
            one.style == "point",
            list(zip(across(one.x), down(one.y), strict=True)),
        )
        for one in chart.series
    ]
    return Drawing(
        chart,
        list(zip(across(x_ticks), map(tick, x_ticks), strict=True)),
        list(zip(down(y_ticks), map(tick, y_ticks), strict=True)),
        strokes,
    )
