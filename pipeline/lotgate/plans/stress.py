"""A plan's `stress` table: the conditions of use and of test, and the acceleration that follows from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import LotgateError
from ..base.numerals import number, significant
from ..stats.stress import BOLTZMANN, ZERO_CELSIUS, arrhenius, by_power, by_voltage

LEAST_FACTOR, MOST_FACTOR = 1e-6, 1e6
Stress = Mapping[str, float]


@dataclass(frozen=True)
class Condition:
    name: str
    coefficient: str
    unit: str
    model: Callable[[float, float, Any], Any]
    formula: str
    is_possible: Callable[[Any], Any]
    rule: str

    @property
    def use(self) -> str:
        return f"use_{self.name}"

    @property
    def test(self) -> str:
        return f"test_{self.name}"

    def factor(self, stress: Stress, test: Any) -> Any:
        with np.errstate(all="ignore"):  # A factor out of range is refused afterwards.
            return self.model(stress[self.coefficient], stress[self.use], test)

    def arithmetic(self, stress: Stress, test: float) -> str:
        use, shift = stress[self.use], ZERO_CELSIUS if self.name == "temperature" else 0
        formula = self.formula.format(*(number(one) for one in (stress[self.coefficient], use + shift, test + shift)))
        return (
            f"{self.name.capitalize()}, {number(test)}{self.unit} on test and {number(use)}{self.unit} in use: "
            f"{formula} = {number(self.factor(stress, test))}."
        )


CONDITIONS = (
    Condition(
        name="temperature",
        coefficient="activation_energy",
        unit=" °C",
        model=arrhenius,
        formula=f"exp({{0}} ÷ {BOLTZMANN:.6e} × (1/{{1}} − 1/{{2}}))",
        is_possible=lambda value: (value > -ZERO_CELSIUS) & (value < 273),
        rule="Temperatures are in °C, and one of 273 or more is taken for kelvin: subtract 273.15. For a test that is "
        "really so hot, give acceleration in place of stress.",
    ),
    Condition(
        name="voltage",
        coefficient="voltage_coefficient",
        unit=" V",
        model=by_voltage,
        formula="exp({0} × ({2} − {1}))",
        is_possible=lambda value: (value >= 0) & (value < 1e7),
        rule="Give a voltage in volts, without its sign.",
    ),
    Condition(
        name="humidity",
        coefficient="humidity_exponent",
        unit="%",
        model=by_power,
        formula="({2} ÷ {1})^{0}",
        is_possible=lambda value: (value > 1) & (value <= 100),
        rule="Humidity is in %, above 1 and up to 100: write 85, not 0.85.",
    ),
    Condition(
        name="swing",
        coefficient="cycling_exponent",
        unit=" °C",
        model=by_power,
        formula="({2} ÷ {1})^{0}",
        is_possible=lambda value: (value > 0) & (value < 2000),
        rule="A swing is the highest temperature of a cycle less the lowest, in °C.",
    ),
)


def conditions_of(stress: Stress) -> list[Condition]:
    return [condition for condition in CONDITIONS if condition.coefficient in stress]


def plan_factor(stress: Stress) -> float | None:
    """Check the table, and give its factor. None if it leaves a test condition to the lots."""
    for one in CONDITIONS:
        given = [key for key in (one.coefficient, one.use, one.test) if key in stress]
        needed = (one.coefficient, one.use, one.test)[: 3 if one.name == "swing" else 2]  # No log gives a swing.
        if given and (missing := [key for key in needed if key not in stress]):
            raise LotgateError(f"stress.{given[0]} needs {' and '.join(missing)}. Add that, or remove it.")
        for key in given[1:]:
            if not one.is_possible(stress[key]):
                raise LotgateError(f"stress.{key} = {number(stress[key])} cannot be right. {one.rule}")
    if not (used := conditions_of(stress)):
        raise LotgateError("the stress table is empty. Give activation_energy and use_temperature, or remove it.")
    if any(one.test not in stress for one in used):
        return None
    factor = math.prod(float(one.factor(stress, stress[one.test])) for one in used)
    if not LEAST_FACTOR <= factor <= MOST_FACTOR:
        raise LotgateError(
            f"the stress gives a factor of {significant(factor, 3)}, beyond the limits of 1e-6 and 1e6. "
            "Check its units."
        )
    return factor


def left_to_lots(stress: Stress) -> list[str]:
    return [one.test for one in conditions_of(stress) if one.test not in stress]


def arithmetic(stress: Stress, own: Mapping[str, Any]) -> list[str]:
    """How a factor comes about. `own` holds a lot's conditions, which win over the plan's."""
    tests = [(one, stress[one.test] if own.get(one.name) is None else own[one.name]) for one in conditions_of(stress)]
    steps = [one.arithmetic(stress, test) for one, test in tests]
    if len(factors := [float(one.factor(stress, test)) for one, test in tests]) > 1:
        steps.append(f"Together: {' × '.join(map(number, factors))} = {number(math.prod(factors))}.")
    return steps
