"""Config lines to paste: for each group, the bound that is cautious for its plan, and why."""

from typing import Any

import numpy as np

from ...base.numerals import down, number, percent, up
from ...base.text import toml_key, visible
from ...plans.resolved import ResolvedPlan
from .estimates import Fits

MOST_GROUPS = 24


def config_lines(fits: Fits) -> list[str]:
    lines: list[str] = []
    rows = np.flatnonzero((fits.samples.mode[fits.sample] < 0) & fits.table["shape_lower"].is_valid().to_numpy())
    for row in rows[:MOST_GROUPS].tolist():
        sample = fits.sample[row]
        lines += [*_of_group(fits, fits.table.slice(row, 1).to_pylist()[0], sample), ""]
    if lines:
        lines += ["# Use these for later lots. A lot must not be judged by a shape that was fitted to it."]
    return lines


def _of_group(fits: Fits, fit: dict[str, Any], sample: int) -> list[str]:
    units, plans, level = fits.source.units, fits.source.config.plans, percent(fits.confidence)
    group = visible(repr(fit["group"]), 80)
    if fits.is_suspect[sample]:
        return [f"# Group {group} has no lines, since its data contradict the fitted law."]
    used = np.unique(units.plan[units.group == fits.samples.group[sample]])
    name = list(plans)[used[0]] if len(used) == 1 and used[0] >= 0 else None
    lower, upper = f"weibull_shape = {down(fit['shape_lower'], 3)}", f"weibull_shape = {up(fit['shape_upper'], 3)}"
    lines = [f"# Group {group}. Under [plans.{visible(toml_key(name or 'NAME'))}]:"]
    if name and (lives := _test_and_claim(plans[name])):
        is_longer = lives[0] >= lives[1]
        lines += [
            f"# The test covers {number(lives[0], 4)} of use, which is {'no less' if is_longer else 'less'} than the "
            f"{number(lives[1], 4)} that it is to show.",
            f"# So the {level} {'lower' if is_longer else 'upper'} bound on the shape is the one that claims least.",
            lower if is_longer else upper,
        ]
    else:
        lines += [
            f"# Choose one of these {level} bounds.",
            "# If the test runs longer than the life that it is to show, the lower claims least:",
            f"# {lower}",
            "# If it is shorter, the upper does:",
            f"# {upper}",
        ]
    if (energy := fit["activation_energy_lower"]) is not None:
        lines += (
            [
                f"# The {level} lower bound, which gives a hot test the least credit.",
                f"stress.activation_energy = {down(energy, 3)}",
            ]
            if energy > 0
            else ["# The data do not show that heat shortens life, so give a hot test no credit."]
        )
    return lines


def _test_and_claim(plan: ResolvedPlan) -> tuple[float, float] | None:
    """The life in use that each unit's test covers, and the life that the plan is to show."""
    keys = plan.constants
    claim = keys.get("mission_time") or keys.get("goal") or keys.get("theta1")
    covered = keys.get("stop_time", np.nan) * plan.scale.acceleration
    return (covered, claim) if claim and np.isfinite(covered) else None
