"""The sections "What was required" and "What was tested". Every time here is time on test."""

import math
from collections.abc import Callable

import numpy as np

from ....base.spans import Spans
from ....decide.engine.evidence import has_fact, restore
from ....plans.resolved import ResolvedPlan
from ....plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ....stats.arrays import Array
from ..deciding import Lot
from .digits import Lives, about, counted, exact, listed
from .promise import acceleration_of, is_accelerated

_CONDITIONS = {
    "temperature": "{}\u00a0°C",
    "voltage": "{}\u00a0V",
    "humidity": "{}% relative humidity",
    "swing": "a temperature swing of {}\u00a0°C",
}
_MOST_READPOINTS = 8


def pass_rule(lot: Lot, plan: ResolvedPlan, lives: Lives) -> str:
    """Return what the lot had to do in order to pass."""
    match rule := plan.rule:
        case CountRule():
            return _count_rule(lot, plan, rule, lives)
        case ReadpointRule():
            return (
                f"The plan inspects {counted(rule.n, 'unit')} {_readpoints(rule, lives)}. At each inspection, the "
                "failures so far decide whether the lot passes, fails or stays on test."
            )
        case BoundaryRule():
            return _boundary_rule(lot, plan, rule, lives)
        case GoalRule():
            return _goal_rule(lot, plan, rule, lives)


def failures_at_verdict(lot: Lot) -> int:
    return int(lot["failures"] if lot["decision_failures"] is None else lot["decision_failures"])


def _count_rule(lot: Lot, plan: ResolvedPlan, rule: CountRule, lives: Lives) -> str:
    time = lives.needed(rule.stop_time_at(acceleration_of(lot, plan)), lot["end_time"])
    words = f"To pass, {counted(rule.n, 'unit')} must be tested for {time}, with {_allowed(rule.r - 1)}."
    if lot.get("all_withdrawals"):
        words += " A unit that stops early uses up an allowed failure, unless a spare unit makes up for it."
    return words


def _allowed(failures: int) -> str:
    return f"at most {counted(failures, 'failure')}" if failures else "no failure"


def _readpoints(rule: ReadpointRule, lives: Lives) -> str:
    times = [about(time) for time in rule.times.tolist()]
    if len(times) > _MOST_READPOINTS:
        return f"up to {len(times)} times, from {times[0]} to {lives.named(times[-1])}"
    return f"at {lives.named(listed(times))}"


def _running_time(life_in_use: float, lot: Lot, plan: ResolvedPlan, lives: Lives) -> str:
    """Under a Weibull shape lives do not simply add up, so the total is given as so long for each unit."""
    acceleration, shape = acceleration_of(lot, plan), plan.scale.shape
    if not math.isfinite(life_in_use):
        return "the running time that the plan's table sets"
    if shape == 1:
        return f"a total running time of {lives.needed(life_in_use / acceleration, _total_time(lot))}"
    units = int(lot["units"] or 1)
    each = (life_in_use / units) ** (1 / shape) / acceleration
    return f"a running time worth that of {counted(units, 'unit')} at {lives.needed(each, lot['end_time'])} each"


def _rising_line(accept_line: Callable[[Array], Array], lot: Lot, plan: ResolvedPlan, lives: Lives) -> str:
    """Return the running time that the lot needed for its own failures or, unless it has passed, for none."""
    failures = failures_at_verdict(lot) if lot["verdict"] == "accept" else 0
    total = _running_time(float(accept_line(np.array([failures]))[0]), lot, plan, lives)
    return f"To pass with {counted(failures, 'failure')}, the units must reach {total}. Each failure raises that."


def _boundary_rule(lot: Lot, plan: ResolvedPlan, rule: BoundaryRule, lives: Lives) -> str:
    if not rule.boundary.is_flat:
        return (
            f"{_rising_line(rule.boundary.accept_line, lot, plan, lives)} Failures that come too fast reject the lot."
        )
    total = _running_time(float(rule.boundary.accept_at[0]), lot, plan, lives)
    if rule.stop == "failure":
        return f"To pass, the units must reach {total} before failure number {rule.boundary.r0:,}."
    return f"To pass, the units must reach {total}, with {_allowed(rule.boundary.r0 - 1)}."


def _goal_rule(lot: Lot, plan: ResolvedPlan, rule: GoalRule, lives: Lives) -> str:
    when = "The lot is judged throughout its test" if rule.is_sequential else "The lot is judged at the end of its test"
    if plan.limits.shape != "exponential":
        return f"To pass, its failures must be few enough for its running time to show this. {when}."
    return f"{_rising_line(rule.accept_line, lot, plan, lives)} {when}."


def tested(lot: Lot, plan: ResolvedPlan, lives: Lives) -> list[str]:
    """Return the sample, the length of its test and the conditions."""
    sentences = [*_sample(lot, lives), *_conditions(lot, plan, lives)]
    if lives.unit is None:
        sentences.append("The log names no unit of time.")
    return sentences


def is_summary(lot: Lot) -> bool:
    """Return whether the log gives only the lot's totals."""
    return bool(has_fact(np.array(lot.get("span_flags") or 0), "untimed"))


def _total_time(lot: Lot) -> float:
    return float(restore(lot)[0].lives(earliest=True).sum()) if lot.get("span_time") else 0.0


def _shorter_runs(spans: Spans, lives: Lives) -> list[str]:
    """Return a sentence on the survivors that did not run as long as the others."""
    ages, is_survivor = spans.time - spans.start, ~spans.failed & (spans.count > 0)
    is_short = is_survivor & (ages < ages[spans.count > 0].max(initial=0) * (1 - 1e-6))
    if not is_short.any():
        return []
    least, most = exact(ages[is_short].min()), exact(ages[is_short].max())
    time = lives.named(most if least == most else f"{least} to {most}")
    return [f"Of those, {int(spans.count[is_short].sum()):,} ran for only {time}, without failing."]


def _sample(lot: Lot, lives: Lives) -> list[str]:
    units = counted(int(lot["units"]), "unit") if lot["units"] else "A sample of the lot"
    if not lot.get("span_time"):
        return [f"{units} went on test."]
    spans, facts = restore(lot)
    total = lives.exact(_total_time(lot))
    if is_summary(lot):
        return [f"{units} ran for a total running time of {total}. The log gives only totals."]
    sentences = [f"{units} ran for up to {lives.exact(lot['end_time'])}."]
    if facts.replaced[0]:
        sentences.append("Units that failed were replaced.")
    else:
        sentences += _shorter_runs(spans, lives)
    sentences.append(f"The total running time, summed over all units, was {total}.")
    if facts.inspected[0]:
        sentences.append("A unit that was found failed counts only up to its last good inspection.")
    return sentences


def _conditions(lot: Lot, plan: ResolvedPlan, lives: Lives) -> list[str]:
    if not is_accelerated(plan):
        return []
    stress = plan.constants.get("stress", {})
    on_test, in_use = [], []
    for name, phrase in _CONDITIONS.items():
        if f"use_{name}" in stress:
            value = stress[f"test_{name}"] if lot.get(name) is None else lot[name]
            on_test.append(phrase.format(about(value)))
            in_use.append(phrase.format(exact(stress[f"use_{name}"])))
    factor = about(acceleration_of(lot, plan))
    if not stress:
        return [f"The test was accelerated: time on test stands for {factor} times as long in use."]
    sentences = [
        f"The test ran at {listed(on_test)}.",
        f"Time on test stands for {factor} times as long in use at {listed(in_use)}.",
    ]
    if lot.get("uneven"):
        sentences.append("Those are the mildest unit's conditions. The others' time counts for more.")
    return sentences
