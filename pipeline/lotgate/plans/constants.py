"""A plan's keys, both those that were given and those that were worked out. A report stores them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from ..base.text import toml
from ..stats.scale import Scale

_STAND_FOR = {
    "theta0": ("fit0", "good_reliability"),
    "theta1": ("fit1", "reliability"),
    "beta": ("confidence",),
    "r": ("c", "code"),
}


@dataclass(frozen=True)
class LimitTerms:
    """What a plan's limits assume and promise."""

    shape: str
    confidence: float
    coverage: float
    looks: str = "once"


class Constants:
    """A plan has only the keys that apply to it. Ask with `"r" in plan`; one that is absent is an AttributeError."""

    kind: str
    limits: LimitTerms
    n: int
    replacement: bool
    acceleration: float
    stress: dict[str, float]
    same_clock: bool
    """Whether `stop_time` holds for every lot, whatever its own acceleration."""
    weibull_shape: float
    usual_life: float
    revision: str
    approved_by: str
    tightened: str
    reduced: dict[str, Any]

    code: str
    rule: str
    theta0: float
    theta1: float
    fit0: float
    fit1: float
    alpha: float
    beta: float
    true_alpha: float | None
    true_beta: float | None
    time_cost: float
    unit_cost: float
    cost: float

    r: int
    acceptability_constant: float
    early_accept: bool
    stop_time: float
    total_life: float
    p0: float
    p1: float
    rate0: float
    rate1: float

    h0: float
    h1: float
    s: float
    r0: int
    truncate: bool
    accept_at: list[float]
    reject_at: list[float]
    table_unit: str
    longest_life: float
    life_on_test: float
    least_life_on_test: float

    readpoints: list[float]
    accept_score: float
    reject_score: float
    last_score: float
    spares: int

    reliability: float
    good_reliability: float
    mission_time: float

    goal: float
    goal_fit: float
    target: str
    q: float
    order: float
    shape: str
    confidence: float
    terminated: str
    looks: str
    c: int
    good_life: float
    attained_confidence: float
    safe_life: float | None

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{**values, "limits": LimitTerms(**values["limits"])})

    def to_dict(self) -> dict[str, Any]:
        """One look is left unsaid, so that a plan equals the one that an earlier release stored."""
        return vars(self) | {"limits": {key: value for key, value in asdict(self.limits).items() if value != "once"}}

    @property
    def scale(self) -> Scale:
        return Scale(self.get("weibull_shape", 1.0), self.get("acceleration", 1.0))

    def found_table(self) -> dict[str, list[float]]:
        """The keys that keep a plan which a search found as it is, whatever a later search would find."""
        return {"accept_at": self.accept_at, "reject_at": self.reject_at} if "longest_life" in self else {}

    def as_typed(self, key: str) -> str:
        """A key with its value; or the user's own key, where that stood for it."""
        typed = next((one for one in _STAND_FOR.get(key, ()) if one in self), key)
        return f"{typed} = {toml(self.get(typed))}"

    def __contains__(self, key: str) -> bool:
        return key in vars(self)

    def get(self, key: str, otherwise: Any = None) -> Any:
        return vars(self).get(key, otherwise)
