"""Figures as the page and the certificate show them: with units, thousands separators and few digits."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from ..base.text import plural, rounded_to
from ..ingest.columns.dates import EPOCH
from ..plans.mission import as_percent
from ..plans.phrasing import fit_key
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule
from .story import Lot, acceleration_of

UP, NEAREST, DOWN = 1, 0, -1


def figure(value: float | None, rounding: int = NEAREST, decimals: int | None = None) -> str:
    """Three significant digits, or all that stand before the point."""
    if value is None or not math.isfinite(value):
        return "–"
    if value >= 1e13 or 0 < value < 1e-6:
        return f"{value:.3g}"
    places = decimals_for([abs(value)]) if decimals is None else decimals
    if rounding:
        value = rounded_to(value, places, rounding)
    text = f"{round(value, places) + 0.0:,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if decimals is None and places else text


def brief(value: float | None, rounding: int = NEAREST) -> str:
    """Three significant digits however large, for a figure that stands in a sentence."""
    if value is None or value < 1e4:
        return figure(value, rounding)
    size, name = (1e9, "\u00a0billion") if value >= 1e9 else (1e6, "\u00a0million") if value >= 1e6 else (1, "")
    return figure(value / size, rounding, -math.floor(math.log10(value)) + 2 if size == 1 else None) + name


def grouped(sentence: str) -> str:
    """With thousands separators in its long numbers. It must hold no user's text."""
    return re.sub(r"(?<![\d.])\d{5,}", lambda digits: f"{int(digits[0]):,}", sentence)


def decimals_for(values: Iterable[float | None]) -> int:
    """The decimals that a column shares, so that its points line up. Its middle value gets three digits."""
    filled = sorted(value for value in values if value)
    return min(max(2 - math.floor(math.log10(filled[len(filled) // 2])), 0), 8) if filled else 0


def day(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return "–"
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds - EPOCH)).date().isoformat()


@dataclass(frozen=True)
class Figures:
    unit: str | None

    def life(self, value: float | None, rounding: int = NEAREST) -> str:
        return figure(value, rounding) + (f"\u00a0{self.unit}" if self.unit and value is not None else "")

    def brief(self, value: float, rounding: int = NEAREST) -> str:
        return brief(value, rounding) + (f"\u00a0{self.unit}" if self.unit else "")

    def requirement(self, lot: Lot, plan: ResolvedPlan) -> str:
        """What the plan asks, in the words in which it was stated."""
        keys, rule = plan.constants, plan.rule
        if "reliability" in keys:
            return f"{as_percent(keys.reliability)} last {self.life(keys.mission_time, UP)}"
        if (fit := keys.get("goal_fit", keys.get("fit1"))) and plan.is_exponential:
            return f"≤\u00a0{figure(fit)}\u00a0FIT"
        if life := keys.get("goal", keys.get("theta1")):
            subject = "θ1" if "goal" not in keys else "mean" if plan.q is None else f"B{100 * plan.q:g}"
            sign = "≥" if "goal" in keys else "="
            return f"{'moment root' if 'order' in keys else subject} {sign}\u00a0{self.life(life, UP)}"
        if isinstance(rule, CountRule):
            return (
                f"≤\u00a0{plural(rule.r - 1, 'failure')} in "
                f"{self.life(rule.stop_time_at(acceleration_of(lot, plan)), UP)}"
            )
        if "acceptability_constant" in keys:
            return f"estimate ≥\u00a0{self.life(keys.acceptability_constant, UP)}"
        assert isinstance(rule, BoundaryRule)
        if "total_life" in keys and plan.scale.shape == 1:
            return f"≤\u00a0{plural(keys.r - 1, 'failure')} in {self.life(keys.total_life, UP)} in all"
        return "the accept line"


def shows_fit(plans: Iterable[ResolvedPlan]) -> bool:
    """FIT is for those who state it, or who accelerate the test of a constant failure rate."""
    return any(
        plan.is_exponential and (fit_key(plan.constants) or ("stress" in plan.constants and plan.q is None))
        for plan in plans
    )


def lower_limit(lot: Lot, plan: ResolvedPlan) -> float | None:
    """On the figure that the requirement is about."""
    return lot["mean_lower"] if plan.q is None else lot.get("quantile_lower")
