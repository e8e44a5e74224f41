"""What a row of the fit's table may say: why figures are missing, or why they are not to be relied on."""

from typing import NamedTuple

from ...base.text import visible
from ...plans.stress import Condition
from ...stats.arrays import Array

LEAST_FAILURES = 3
"""With a fitted activation energy, one more."""


class Note(NamedTuple):
    sentence: str
    samples: Array
    """Whether it is said of each sample."""
    objection: str | None = None
    """Where it bars the lines for the config: the reason, as a clause."""


def too_few_failures(samples: Array) -> Note:
    sentence = (
        f"There are too few failures. A fit needs {LEAST_FAILURES}, or {LEAST_FAILURES + 1} with an activation energy."
    )
    return Note(sentence, samples)


def missing_temperature(samples: Array) -> Note:
    return Note("Its temperatures differ, and some lots have none. Give each lot its temperature.", samples)


def one_temperature(samples: Array) -> Note:
    sentence = (
        "Failures came at only one temperature, so there is no activation energy. Only the units at that temperature "
        "were fitted."
    )
    return Note(sentence, samples)


def stress_varies(condition: Condition, samples: Array) -> Note:
    sentence = (
        f"Its units were tested at more than one {condition.name}, and the fit takes them as alike. "
        f"{_stress_remedy(condition)}"
    )
    return Note(sentence, samples, f"its units were tested at more than one {condition.name}")


def stress_moves_with_heat(condition: Condition, samples: Array) -> Note:
    sentence = (
        f"The {condition.name} changes with the temperature, or is given for only some temperatures. The activation "
        f"energy holds the effects of both, so there are no bounds. {_stress_remedy(condition)}"
    )
    return Note(sentence, samples, f"its {condition.name} changes with the temperature")


def _stress_remedy(condition: Condition) -> str:
    return f"Make each {condition.name} a group, or give the plan stress.{condition.coefficient}."


def column_moves_with_heat(header: str, role: str, samples: Array) -> Note:
    column = f"unused column {visible(repr(header), 80)}"
    sentence = (
        f"The {column} changes with the temperature, or is given for only some temperatures. If it is a stress, the "
        f"activation energy holds the effects of both, so there are no bounds. {_column_remedy(role)}"
    )
    return Note(sentence, samples, f"the {column} changes with the temperature")


def column_varies(header: str, role: str, samples: Array) -> Note:
    clause = f"unused column {visible(repr(header), 80)} shows more than one {role}"
    sentence = f"The {clause}, and the fit takes the units as alike. {_column_remedy(role)}"
    return Note(sentence, samples, f"the {clause}")


def _column_remedy(role: str) -> str:
    remedy = f"Give it the role {role}" if role else "Make each of its settings a group"
    return f"{remedy}; or, if it has no effect on life, list it in [input] ignore."


def no_maximum(samples: Array) -> Note:
    sentence = (
        "The likelihood has no maximum, so the data do not settle a shape. This happens when all the failures share "
        "one time or one inspection. Inspect more often, or test for longer."
    )
    return Note(sentence, samples)


def no_bounds(samples: Array) -> Note:
    sentence = (
        "The data leave the shape open on one side, so there are no bounds. More failures, or more inspections, would "
        "give them."
    )
    return Note(sentence, samples)


def crowded(samples: Array) -> Note:
    sentence = (
        "Other modes took so many units between two inspections that this mode has no bounds. More inspections would "
        "give them."
    )
    return Note(sentence, samples)


def bends(samples: Array) -> Note:
    sentence = (
        "The points bend away from the line, so one Weibull law does not describe these failures. Look for two failure "
        "modes, or for unlike lots, before you use this shape."
    )
    return Note(sentence, samples, "its points bend away from the Weibull line")


def shapes_differ(samples: Array) -> Note:
    sentence = (
        "The shape differs between temperatures, so heat may change how the part fails. One activation energy does not "
        "describe that."
    )
    return Note(sentence, samples, "its shape differs between temperatures")


def lots_differ(samples: Array) -> Note:
    sentence = (
        "The group's lots differ in life by more than chance explains. That lowers the fitted shape, and the bounds "
        "do not hold. Give unlike lots groups of their own."
    )
    return Note(sentence, samples, "its lots differ in life")


def lots_left_out(samples: Array) -> Note:
    return Note("Some of its lots are invalid, and were left out. The findings say why.", samples)
