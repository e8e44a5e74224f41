"""Figures as the page shows them: with their units, and in their plan's own terms."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from ..base.numerals import DASH, NEAREST, UP, brief, figure, number, percent, up
from ..base.text import plural
from ..ingest.columns.dates import EPOCH
from ..plans.mission import as_percent
from ..plans.phrasing import fit_key
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule
from .story import Lot, acceleration_of


def day(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return DASH
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds - EPOCH)).date().isoformat()


@dataclass(frozen=True)
class Figures:
    unit: str | None

    @property
    def in_heading(self) -> str:
        return f" ({self.unit})" if self.unit else ""

    def life(self, value: float | None, rounding: int = NEAREST) -> str:
        return figure(value, rounding) + (f"\u00a0{self.unit}" if self.unit and value is not None else "")

    def brief(self, value: float, rounding: int = NEAREST) -> str:
        return brief(value, rounding) + (f"\u00a0{self.unit}" if self.unit else "")

    def requirement(self, lot: Lot, plan: ResolvedPlan) -> str:
        """What the plan asks, in the words in which it was stated."""
        keys, rule = plan.constants, plan.rule
        if "reliability" in keys:
            return f"{as_percent(keys.reliability)} last {self.life(keys.mission_time, UP)}"
        if "p0" in keys and isinstance(rule, CountRule):
            stop_time = rule.stop_time_at(acceleration_of(lot, plan))
            return f"≤\u00a0{percent(keys.p1, 6)} fail by {self.life(stop_time, UP)}"
        if (fit := keys.get("goal_fit", keys.get("fit1"))) and plan.is_exponential:
            return f"≤\u00a0{figure(fit)}\u00a0FIT"
        if life := keys.get("goal", keys.get("theta1")):
            return f"{_required_life(plan)} ≥\u00a0{self.life(life, UP)}"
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


def _required_life(plan: ResolvedPlan) -> str:
    """Return the name of the life on which a plan sets its requirement."""
    if "order" in plan.constants:
        return "moment root"
    if "goal" not in plan.constants:
        return "mean"
    return "mean" if plan.q is None else f"B{number(100 * plan.q)}"


def shows_fit(plans: Iterable[ResolvedPlan]) -> bool:
    """FIT is for those who state it, or who accelerate the test of a constant failure rate."""
    return any(
        plan.is_exponential and (fit_key(plan.constants) or ("stress" in plan.constants and plan.q is None))
        for plan in plans
    )


def limited_life(plan: ResolvedPlan) -> str:
    """Return the name of the life on which the page gives a lower limit: the one that the requirement is about.

    The share is rounded up, since the limit holds for any larger share too.
    """
    return "mean life" if plan.q is None else f"B{up(100 * plan.q, 3)} life"
