"""The keys that plans share, and the checking of which keys go together."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..base.errors import LotgateError, nearest
from ..stats.exponential_design import MOST_FAILURES, MOST_UNITS

Life = Annotated[float, Field(ge=1e-12, le=1e15)]
Chance = Annotated[float, Field(gt=0, lt=1)]
Units = Annotated[int, Field(ge=1, le=MOST_UNITS)]
Failures = Annotated[int, Field(ge=1, le=MOST_FAILURES)]
Spares = Annotated[int, Field(ge=0, le=MOST_UNITS)]
Cost = Annotated[float, Field(gt=0, le=1e15)]
Fit = Annotated[float, Field(ge=1e-6, le=1e15)]
TableUnit = Literal["theta1"]
Looks = Literal["once", "any"]
LimitShape = Literal["exponential", "ifr", "ifra", "dfr", "dfra"]


class Table(BaseModel):
    """A table of the config. Nothing is coerced, and no unknown key passes."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)


class LimitKeys(Table):
    """What the confidence and tolerance limits assume and promise."""

    shape: LimitShape = "exponential"
    confidence: float = Field(0.90, ge=0.5, lt=1)
    coverage: Chance = 0.90
    looks: Looks = "once"


class StressKeys(Table):
    """The conditions of use and of test, in place of `acceleration`. Temperatures are in °C, and humidity in %."""

    activation_energy: float | None = Field(None, gt=0, le=5, description="In eV.")
    use_temperature: float | None = None
    test_temperature: float | None = None
    voltage_coefficient: float | None = Field(None, gt=0, description="For each volt.")
    use_voltage: float | None = None
    test_voltage: float | None = None
    humidity_exponent: float | None = Field(None, gt=0, le=20)
    use_humidity: float | None = None
    test_humidity: float | None = None
    cycling_exponent: float | None = Field(None, gt=0, le=20)
    use_swing: float | None = Field(None, description="The range of a temperature cycle, in °C.")
    test_swing: float | None = None


class ReducedKeys(Table):
    """When a group's lots may be accepted at a checkpoint, before the full test ends."""

    after: int = Field(10, ge=1, le=1000, description="The accepts in a row that earn it.")
    risk: Chance = Field(0.5, description="The chance that a lot at theta1 reaches the checkpoint with no failure.")
    full_every: int = Field(5, ge=2, le=100, description="One lot in this many runs in full all the same.")


class PlanKeys(Table):
    n: Units | None = None
    replacement: bool = False
    acceleration: float | None = Field(None, ge=1e-6, le=1e6)
    stress: StressKeys | None = None
    usual_life: Life | None = None
    revision: str | None = Field(None, min_length=1, max_length=100)
    approved_by: str | None = Field(None, min_length=1, max_length=200)
    tightened: str | None = None
    reduced: ReducedKeys | None = None
    lots: list[str] | str | None = None
    limits: LimitKeys | None = None


WeibullShape = Annotated[float, Field(ge=0.1, le=12)]


class ExponentialKeys(PlanKeys):
    code: str | None = None
    theta0: Life | None = None
    theta1: Life | None = None
    fit0: Fit | None = None
    fit1: Fit | None = None
    alpha: Chance | None = None
    beta: Chance | None = None
    rule: Literal["handbook", "exact"] | None = None
    weibull_shape: WeibullShape | None = None
    time_cost: Cost | None = None
    unit_cost: Cost | None = None


@dataclass(frozen=True)
class KeySet:
    """One way to state a plan: the keys it needs, and those it also takes. Keys in no set go with any."""

    needs: str
    takes: str = ""


def check_key_set(given: Mapping[str, str], sets: Sequence[KeySet]) -> None:
    """Refuse keys that are not one of the sets, naming what the one or two nearest lack or have too many.

    `given` has the key that was typed for each.
    """
    governed = {key for one in sets for key in f"{one.needs} {one.takes}".split()}

    def faults(one: KeySet) -> tuple[list[str], list[str]]:
        allowed = f"{one.needs} {one.takes}".split()
        missing = [key for key in one.needs.split() if key not in given]
        return missing, [given[key] for key in given if key in governed and key not in allowed]

    def distance(one: KeySet) -> int:
        return sum(map(len, faults(one)))

    def remedy(one: KeySet) -> str:
        missing, surplus = faults(one)
        steps = [f"{verb} {', '.join(keys)}" for verb, keys in (("add", missing), ("remove", surplus)) if keys]
        needs = " ".join(given.get(key, key) for key in one.needs.split())
        return f"{', and '.join(steps)}, {'in conflict with' if surplus else 'for'} `{needs}`"

    def keys_used(one: KeySet) -> int:
        return len(given.keys() & one.needs.split())

    ranked = sorted(sets, key=lambda one: (distance(one), -keys_used(one)))
    if least := distance(ranked[0]):
        nearest_sets = [one for one in ranked[:2] if distance(one) <= least + 1]
        remedies = "; or ".join(map(remedy, nearest_sets))
        raise LotgateError(f"{remedies}. `lotgate plan --help` has recipes, and says what each key means.")


T = TypeVar("T", bound=BaseModel)


def parse_table(model: type[T], values: Mapping[str, Any]) -> T:
    """Validate a table, with Pydantic's errors reworded for the person who typed it."""
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        problems = dict(_problem(model, detail) for detail in reversed(error.errors()))
        raise LotgateError(" ".join(reversed(problems.values()))) from None


def _problem(model: type[BaseModel] | None, detail: Mapping[str, Any]) -> tuple[str, str]:
    """The dotted key that an error is about, and a sentence on it."""
    path: list[str] = []
    is_named = False
    for part in detail["loc"]:
        if model is None:
            break
        if isinstance(part, int):  # A place in a list of tables.
            continue
        path.append(str(part))
        if is_named:  # The name of one of several tables.
            is_named = False
            continue
        if part not in model.model_fields:
            return ".".join(path), f"unknown key {'.'.join(path)!r}.{nearest(str(part), model.model_fields)}"
        annotation = model.model_fields[part].annotation
        is_named = get_origin(annotation) is dict
        inner = (one for one in (annotation, *get_args(annotation)) if isinstance(one, type) and issubclass(one, Table))
        model = next(inner, None)
    key = ".".join(path)
    if detail["type"] == "missing":
        return key, f"add {key}."
    rule = "should be a table" if detail["type"] in ("model_type", "dict_type") else detail["msg"]
    if path[:1] in (["ledger"], ["sources"]) and path[-1] != "stale_after":  # The value may hold a password.
        return key, f"{key} {rule.removeprefix('Input ')}."
    rule = rule.removeprefix("Input ").removeprefix("Value error, ")
    return key, f"{key} = {detail['input']!r:.60}: it {rule}.{_how_to_write(detail)}"


def _how_to_write(detail: Mapping[str, Any]) -> str:
    """Return a sentence for a share that was typed as a percentage, or a number with thousands separators."""
    value = detail["input"]
    is_share = detail["type"] == "less_than" and detail["ctx"]["lt"] == 1
    if is_share and isinstance(value, int | float) and 1 < value < 100:
        return f" For {value:g}%, write {value / 100:g}."
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", value):
        return " Write it without commas."
    return ""
