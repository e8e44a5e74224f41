"""A plan with every constant worked out: what the engine applies and the reports describe."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..base.measure import Measure
from ..base.numerals import amount, number, percent
from ..base.text import plural
from ..stats.arrays import Array
from ..stats.scale import Scale
from . import mission, stress
from .constants import Constants, LimitTerms
from .keys import KeySet, PlanKeys
from .rules import BoundaryRule, GoalRule, Rule

_ASSUMPTIONS = {
    "exponential": "if the failure rate is constant",
    "ifr": "if the failure rate never falls with age",
    "ifra": "if the average failure rate never falls with age",
    "dfr": "if the failure rate never rises with age",
    "dfra": "if the average failure rate never rises with age",
    "log_concave": "if the density of life is log-concave",
    "unimodal": "if the density of life has one peak",
    "any": "whatever the law of life",
}
_MISLEADING = 1.1
"""A risk this many times the stated one is worth a warning."""


class Kind(Protocol):
    """What the module of a plan kind provides."""

    @property
    def Keys(self) -> type[PlanKeys]: ...

    @property
    def KEY_SETS(self) -> tuple[KeySet, ...]: ...

    def design(self, plan: Constants, scale: Scale) -> None:
        """Fill in the constants that the given keys imply, or refuse them."""

    def rule(self, plan: Constants, scale: Scale) -> Rule:
        """The rule that those constants stand for. Stored reports rebuild it from them."""

    def words(self, plan: Constants, scale: Scale, measure: Measure) -> str: ...


@dataclass(frozen=True, eq=False)
class ResolvedPlan:
    constants: Constants
    rule: Rule
    rule_words: Callable[[Measure], str]
    unit: str | None = None
    """Of its times and lives, for its sentences. No verdict rests on it."""

    def in_unit(self, unit: str | None) -> "ResolvedPlan":
        return self if unit == self.unit else replace(self, unit=unit)

    @property
    def measure(self) -> Measure:
        return Measure(self.unit, is_stressed="stress" in self.constants or "acceleration" in self.constants)

    @property
    def kind(self) -> str:
        return self.constants.kind

    @property
    def n(self) -> int | None:
        return self.constants.get("n")

    @property
    def replacement(self) -> bool:
        return self.constants.replacement

    @property
    def scale(self) -> Scale:
        return self.rule.scale

    @property
    def limits(self) -> LimitTerms:
        return self.constants.limits

    @property
    def has_curve(self) -> bool:
        """Whether the chance of acceptance is one function of the mean life."""
        return not isinstance(self.rule, GoalRule) and "shape" not in self.constants

    @property
    def switches(self) -> bool:
        return "tightened" in self.constants or "reduced" in self.constants

    @property
    def has_path(self) -> bool:
        """Whether the verdict depends on when the failures came, and not only on how many."""
        return not isinstance(self.rule, GoalRule) or self.rule.is_sequential

    @property
    def assumes_exponential(self) -> bool:
        """Whether the verdict or the limits need a constant failure rate, on the plan's axis."""
        return self.has_curve or self.limits.shape == "exponential"

    @property
    def is_exponential(self) -> bool:
        """Whether its lots can be pooled: they are under neither a shape nor a Weibull law."""
        return self.limits.shape == "exponential" and self.scale.shape == 1

    @property
    def needs_any_look(self) -> bool:
        """χ² limits do not hold for tests that stopped when their results looked good, or bad."""
        return self.limits.looks == "any" or self.kind == "sequential"

    @property
    def needs_no_law(self) -> bool:
        """Whether the requirement is on the share that outlives the test itself, so that no shape moves a verdict."""
        keys = self.constants
        is_on_shares = "p0" in keys
        return mission.assumes_no_law(keys) or "same_clock" in keys or (is_on_shares and not self.replacement)

    @property
    def goal_mean(self) -> float | None:
        """The mean life of an exponential lot that just meets a demonstration's goal."""
        return float(self.scale.mean_life(self.rule.theta)) if isinstance(self.rule, GoalRule) else None

    @property
    def usual_life(self) -> float | None:
        return self.constants.get("usual_life", self.constants.get("theta0", self.goal_mean))

    @property
    def q(self) -> float | None:
        """Where the requirement is on a quantile, the share that may fail by it."""
        keys = self.constants
        return keys.get("q", 1 - keys.reliability if "reliability" in keys else None)

    def accept_probability(self, mean_life: Any) -> Array:
        assert not isinstance(self.rule, GoalRule)
        return self.rule.accept_probability(self.scale.axis_mean(np.asarray(mean_life, float)))

    @cached_property
    def words(self) -> str:
        text = self.rule_words(self.measure)
        if spares := self.constants.get("spares"):
            text += (
                f" Up to {plural(spares, 'spare unit')} may go on test too, in place of any that are withdrawn "
                f"for a cause that has nothing to do with their health. Their failures count."
            )
        if "acceleration" in self.constants:
            text += f" Life at use conditions is {amount(self.scale.acceleration)} times the time on test."
        if table := self.constants.get("stress"):
            if "acceleration" in self.constants:
                text += (
                    f" {' '.join(stress.arithmetic(table, {}))} A lot at other conditions needs the same life in use."
                )
            else:
                text += " Each lot's own stress sets what its time on test is worth at use conditions."
        if self.scale.shape != 1:
            text += self._weibull_words()
        return text

    def _weibull_words(self) -> str:
        shape = number(self.scale.shape)
        if mission.assumes_no_law(self.constants) or "same_clock" in self.constants:
            text = f" The verdict does not rest on the Weibull shape of {shape}. Only the limits on life do."
        else:
            text = f" Life is Weibull of shape {shape}, so the rule adds up each unit's life to the power {shape}."
        if "usual_life" in self.constants:
            text += " Lots under a Weibull shape have no trend, so usual_life is not used."
        return text

    @property
    def assumption(self) -> str:
        """On which the verdict's risks rest. A shape under `limits` does not change that of an exponential plan."""
        keys = self.constants
        if mission.assumes_no_law(keys):
            return _ASSUMPTIONS["any"]
        return self.law_words("exponential" if self.has_curve else keys.get("shape", self.limits.shape))

    def law_words(self, shape: str) -> str:
        return (
            _ASSUMPTIONS[shape] if self.scale.shape == 1 else f"if life is Weibull of shape {number(self.scale.shape)}"
        )

    def _quality(self, life: float, is_good: bool) -> str:
        """Describe the good or the bad lot, first in the words in which the plan was given."""
        keys = self.constants
        if mission.assumes_no_law(keys):
            share = math.exp(-(keys.mission_time**self.scale.shape) / self.scale.axis_mean(life))
            return f"a reliability of {percent(share, 7)}"
        as_life = f"a {'mean life' if self.has_curve else 'life'} of {self.measure.use_life(life)}"
        if "p0" in keys:
            failing = percent(keys.p0 if is_good else keys.p1, 6)
            return f"{failing} failing by {self.measure.time(keys.stop_time)} ({as_life})"
        if reliability := keys.get("good_reliability" if is_good else "reliability"):
            mission_time = self.measure.use_life(keys.mission_time)
            return f"a reliability of {mission.as_percent(reliability)} over a mission of {mission_time} ({as_life})"
        return as_life

    @cached_property
    def risk_words(self) -> list[str]:
        """Each true risk that can be stated, as a sentence."""
        plan, sentences = self.constants, []
        for risk, party, fate, life in (
            ("alpha", "producer's", "rejected", plan.get("theta0", plan.get("good_life"))),
            ("beta", "consumer's", "accepted", plan.get("theta1")),
        ):
            if plan.get(f"true_{risk}") is not None:
                stated = f" (stated: {percent(plan.get(risk))})" if risk in plan else ""
                sentences.append(
                    f"True {party} risk {percent(plan.get(f'true_{risk}'))}{stated}: the chance that a lot "
                    f"with {self._quality(life, is_good=risk == 'alpha')} is {fate}, {self.assumption}."
                )
        if "rate1" in plan:
            sentences.append(
                f"rate0 and rate1 are shares that fail over time: {percent(plan.p0)} and {percent(plan.p1)} by "
                f"stop_time. They stand for mean lives of {self.measure.life(plan.theta0)} and "
                f"{self.measure.life(plan.theta1)}."
            )
        return sentences

    @cached_property
    def cautions(self) -> dict[str, str]:
        """Where the plan does not keep its promise: a sentence under each finding code."""
        plan, found = self.constants, {}
        risks = (
            ("producer's", plan.get("true_alpha"), plan.get("alpha")),
            ("consumer's", plan.get("true_beta"), plan.get("beta")),
        )
        over = [
            f"the true {party} risk, {percent(true, 4)}, exceeds the stated {percent(stated)}"
            for party, true, stated in risks
            if true and stated and true > stated * (1 + 1e-4)
        ]
        if over:
            remedy = ' rule = "exact" comes closer.' if plan.get("rule") == "handbook" else ""
            remedy += " The spares may fail too: allow for them with a lower alpha." if plan.get("spares") else ""
            found["risk_exceeded"] = f"{', and '.join(over)}.{remedy}"
        table = plan.get("stress", {})
        if mild := [one for one in stress.conditions_of(table) if table.get(one.test, np.inf) < table[one.use]]:
            found["mild_test"] = (
                f"{mild[0].test} is below {mild[0].use}, so the test is milder than use. Check for a swap."
            )
        if "rate1" in plan:
            # A constant hazard of rate1 adds up to p1 over the test, where the plan takes p1 for the share that fails.
            theta = self.scale.mean_life(self.scale.axis(plan.stop_time) / plan.p1)
            if (risk := float(self.accept_probability(theta))) > _MISLEADING * plan.beta:
                found["rate_not_hazard"] = (
                    f"rate1 is the share that fails over time, and no hazard rate. A lot whose hazard is rate1 passes "
                    f"{percent(risk)} of the time, not {percent(plan.beta)}. If you mean hazard rates, give theta0 = "
                    f"{number(1 / plan.rate0)} and theta1 = {number(1 / plan.rate1)}; if not, give p0 and p1."
                )
        if isinstance(self.rule, BoundaryRule) and not self.replacement and 0 < (self.n or 0) < plan.get("r0", 0):
            found["few_units_for_plan"] = (
                f"n = {self.n} is below r0 = {plan.r0}, so every unit may fail before the test is decided. Test "
                f"{plan.r0} units, or replace those that fail."
            )
        return found
