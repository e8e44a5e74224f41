"""What a test that is already fixed shows: the mean life and the FIT, if a lot passes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..base.measure import Measure
from ..base.numerals import DOWN, UP, amount, down, number, percent
from ..base.text import plural
from ..base.units import hours_in
from .phrasing import FIT_HOURS
from .resolved import ResolvedPlan

_REQUIREMENTS = {"reliability", "theta1", "fit1"}


@dataclass(frozen=True)
class Shown:
    """The FIT stays out of the plan's constants, since a ledger knows a plan by those."""

    plan: ResolvedPlan
    time_unit: str | None
    """The config's. With none, a FIT takes the times for hours."""

    @property
    def fit(self) -> float | None:
        """None under a Weibull shape, and where life is in cycles or distance."""
        hours = hours_in(self.time_unit)
        if hours is None or self.plan.scale.shape != 1:
            return None
        return FIT_HOURS / (self.plan.constants.theta1 * hours)

    @property
    def sentences(self) -> list[str]:
        keys = self.plan.constants
        failures = f"at most {plural(keys.c, 'failure')}" if keys.c else "no failure"
        sentences = [
            f"With {failures}, this test shows {self._figures}, with {percent(keys.confidence, 6)} confidence, "
            f"{self.plan.law_words('exponential')}."
        ]
        if self.fit is not None and self.time_unit is None:
            sentences.append("The FIT takes your times for hours.")
        if "acceleration" in keys and "stop_time" not in keys:
            sentences.append(
                f"total_life is life in use. If {number(keys.total_life)} is the life on test, give total_life = "
                f"{down(keys.total_life * self.plan.scale.axis(1.0))}, or give n and stop_time."
            )
        return sentences

    @property
    def _figures(self) -> str:
        """An accelerated test leads with its FIT, which is what such a test is run for."""
        keys = self.plan.constants
        mean_life = f"a mean life of at least {Measure(self.time_unit).life(keys.theta1, DOWN)}"
        if self.fit is None:
            return mean_life
        fit = f"at most {amount(self.fit, UP)} FIT"
        if "stress" in keys or "acceleration" in keys:
            return f"{fit} in use, which is {mean_life}"
        return f"{mean_life}, which is {fit}"


def shown_by(plan: ResolvedPlan, table: Mapping[str, Any], time_unit: str | None = None) -> Shown | None:
    """Return None unless the plan's table gives a test and a confidence, and leaves the requirement open."""
    is_asked = plan.kind == "time_terminated" and "confidence" in table and not _REQUIREMENTS & table.keys()
    return Shown(plan, time_unit) if is_asked else None


def resolved_keys(plan: ResolvedPlan, table: Mapping[str, Any], time_unit: str | None = None) -> dict[str, Any]:
    """Return the plan's constants, and as `fit1` the FIT that a fixed test shows."""
    shown = shown_by(plan, table, time_unit)
    if shown is None or shown.fit is None:
        return plan.constants.to_dict()
    return plan.constants.to_dict() | {"fit1": shown.fit}
