"""The probability plot on Weibull paper, and the Arrhenius plot, as SVG for the page."""

import io
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import rc_context, ticker
from matplotlib.figure import Figure

from ..base.numerals import figure, number, significant
from ..decide.fitting.estimates import Laws
from ..decide.fitting.samples import levels_of, temperature_of
from ..stats.arrays import Array
from ..stats.weibull import Ages, life, maximise
from ..stats.weibull_bounds import Posterior

_COLOURS = ("#1d3f72", "#17694a", "#d97706", "#b3261e", "#9333ea", "#6b7280")
_MARKERS = "osD^vP"
_PERCENTS = np.array([0.0001, 0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 63.2, 90, 99, 99.9])
_MOST_POINTS = 150


def failed_by(ages: Ages) -> tuple[Array, Array]:
    """The ages at which failures were seen, and the share failed by each, after Kaplan and Meier.

    A failure at a known time stands halfway up its step. Those that an inspection found stand at the top, and share
    their interval's hazard with the other modes' failures in it.
    """
    times, step = np.unique(ages.time[ages.failed], return_inverse=True)
    failures = np.bincount(step, ages.count[ages.failed])

    def before(values: Array) -> Array:
        order = np.argsort(values)
        return np.append(0, np.cumsum(ages.count[order]))[np.searchsorted(values[order], times)]

    is_rival = ages.is_taken_by_rival & np.isin(ages.time, times)
    rivals = np.bincount(np.searchsorted(times, ages.time[is_rival]), ages.count[is_rival], len(times))
    at_risk = before(ages.entry) - before(ages.time)
    surviving = np.cumprod((1 - (failures + rivals) / at_risk) ** (failures / (failures + rivals)))
    known = np.bincount(step, ages.exact[ages.failed]) / failures
    return times, 1 - surviving - known / 2 * (np.append(1, surviving[:-1]) - surviving)


def _paper(share: Array) -> Array:
    return np.log(-np.log1p(-share))


def _levels(ages: Ages) -> list[Ages]:
    """The units at each temperature that has a failure. Of many, an even choice."""
    level = levels_of(ages.heat) if ages.heat.any() else ages.heat
    found = np.unique(level[ages.failed])
    chosen = np.unique(np.linspace(0, len(found) - 1, len(_COLOURS)).round().astype(int))
    return [ages.rows(level == one) for one in found[chosen]]


def _svg(draw: Callable[[Any], None]) -> str:
    text = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "lotgate", "font.size": 9, "text.parse_math": False}):
        chart = Figure(figsize=(5.4, 3.9), layout="constrained")
        axes = chart.add_subplot()
        draw(axes)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e5e7eb")
        axes.set_axisbelow(True)
        axes.legend(framealpha=0.9, edgecolor="none", fontsize="small")
        chart.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()


def _plain_numbers(axis: Any, ratio: float) -> None:
    axis.set_major_locator(
        ticker.LogLocator(subs=(1, 2, 5) if ratio < 300 else (1,)) if ratio > 6 else ticker.MaxNLocator(5)
    )
    axis.set_major_formatter(lambda value, _: figure(value) if value < 1e7 else significant(value, 3))
    axis.set_minor_formatter(ticker.NullFormatter())


def probability_plot(fitted: Laws, confidence: float | None, label: str) -> str:
    """Draw one sample. Each temperature has its points, its line and, given a confidence, its band."""
    ages, law = fitted.ages, fitted.law
    posterior, levels = Posterior.of(ages, law), _levels(fitted.logged)
    points = [(times[share < 1], share[share < 1]) for times, share in map(failed_by, levels)]
    times, shares = map(np.concatenate, zip(*points, strict=True))
    low, high = min(float(_paper(shares.min())) - 0.6, -2.6), float(_paper(shares.max())) + 0.6
    along = -np.expm1(-np.exp(np.linspace(low, high, 13)))

    def draw(axes: Any) -> None:
        for level, (x, y), colour, marker in zip(levels, points, _COLOURS, _MARKERS, strict=False):
            heat = level.centre[:, 1]
            kept = np.unique(np.searchsorted(_paper(y), np.linspace(low, high, _MOST_POINTS)).clip(max=len(y) - 1))
            kept = kept if len(y) > _MOST_POINTS else np.arange(len(y))
            name = f"{temperature_of(heat)[0]:.0f} °C" if heat.any() else "Failures"
            axes.plot(x[kept], _paper(y[kept]), marker, color=colour, markersize=4, label=name)
            axes.plot([life(ages, law, share, heat)[0] for share in along], _paper(along), color=colour, linewidth=1.4)
            if confidence and posterior.is_contained[0]:
                band = (
                    [posterior.life_bound(share, heat, side)[0] for share in along]
                    for side in (1 - confidence, confidence)
                )
                axes.fill_betweenx(_paper(along), *band, color=colour, alpha=0.13, linewidth=0)
        margin = min(np.exp(1 / law.shape[0]), 5)
        axes.set(xscale="log", xlim=(times.min() / margin, times.max() * margin), xlabel=label, ylabel="Failed")
        axes.set_yticks(_paper(_PERCENTS / 100), [f"{number(one)}%" for one in _PERCENTS])
        axes.set_ylim(low, high)
        _plain_numbers(axes.xaxis, times.max() / times.min() * margin**2)

    return _svg(draw)


def arrhenius_plot(fitted: Laws, confidence: float | None, label: str, use: float) -> str:
    """B10 against temperature, on a scale of 1/T. Each point is one temperature alone, under the common shape."""
    ages, law = fitted.ages, fitted.law
    posterior, levels = Posterior.of(ages, law), _levels(ages)
    heats = np.array([level.centre[0, 1] for level in levels])
    along = np.linspace(min(use, ages.heat.min()), max(use, ages.heat.max()), 9)[:, None]

    def draw(axes: Any) -> None:
        alone = [replace(level, heat=0 * level.heat) for level in levels]
        own = [life(level, maximise(level, law.shape), 0.1, np.zeros(1))[0] for level in alone]
        line = np.array([life(ages, law, 0.1, heat)[0] for heat in along])
        axes.plot(along, line, color=_COLOURS[0], label="Fitted B10")
        if confidence and posterior.is_contained[0]:
            band = (
                [posterior.life_bound(0.1, heat, side)[0] for heat in along] for side in (1 - confidence, confidence)
            )
            axes.fill_between(along[:, 0], *band, color=_COLOURS[0], alpha=0.13, linewidth=0)
        axes.plot(heats, own, "o", color=_COLOURS[0], label="Each temperature alone")
        marks = np.append(heats, use) if np.abs(heats - use).min() > 0.05 * np.ptp(along) else heats
        axes.set_xticks(marks, [f"{one:.0f}" for one in temperature_of(marks)])
        axes.set(yscale="log", xlabel="Temperature (°C), on a scale of 1/T", ylabel=label)
        _plain_numbers(axes.yaxis, line.max() / line.min())

    return _svg(draw)
