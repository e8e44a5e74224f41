"""`lotgate.design` and the plan that it returns."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ..base.errors import LotgateError
from ..base.numerals import significant
from ..base.text import toml, toml_key

if TYPE_CHECKING:
    from .resolved import ResolvedPlan


def design(kind: str, **keys: Any) -> Plan:
    """Design a sampling plan.

    Parameters
    ----------
    kind : str
        ``"failure_terminated"``, ``"time_terminated"``, ``"sequential"``, ``"nonparametric"`` or ``"demonstration"``.
    **keys
        The keys that a ``[plans.NAME]`` table of the config takes.

    Returns
    -------
    Plan

    Raises
    ------
    LotgateError
        If the keys do not state a plan, or no plan can meet them.

    Examples
    --------
    >>> plan = design("failure_terminated", theta0=900, theta1=300, alpha=0.05, beta=0.10)
    >>> plan.r, round(plan.acceptability_constant, 2)
    (8, 447.84)
    """
    from .kinds import resolve

    table = plain({"kind": kind, **keys})
    return Plan(table, resolve(table))


def plain(value: Any) -> Any:
    """A value from Python code as TOML would give it: without NumPy types, tuples or None."""
    if isinstance(value, Plan):
        return value._as_table()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


class Plan:
    """A designed plan. Each of its resolved keys is an attribute, as `plan.r` or `plan.true_alpha`.

    Methods that take a mean life or a chance also take an array of them. On a nonparametric plan they describe an
    exponential lot; `accept_band` covers its whole shape.
    """

    def __init__(self, table: Mapping[str, Any], resolved: ResolvedPlan) -> None:
        self._table, self._resolved = table, resolved

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self.to_dict():
            raise AttributeError(f"this plan has no {key}")
        return self.to_dict()[key]

    def __repr__(self) -> str:
        return f"Plan({self.to_dict()})"

    def __str__(self) -> str:
        return self._resolved.words

    def to_dict(self) -> dict[str, Any]:
        """The resolved keys, as `lotgate plan --json` prints them."""
        from .shown import resolved_keys

        return copy.deepcopy(resolved_keys(self._resolved, self._table))

    def _as_table(self) -> dict[str, Any]:
        return {**self._table, **self._resolved.constants.found_table()}

    def to_toml(self, name: str = "plan") -> str:
        """A block for the config that gives this same plan.

        Parameters
        ----------
        name : str
            The plan's name in the config.

        Returns
        -------
        str

        Examples
        --------
        >>> design("demonstration", goal=500).to_toml("fan").splitlines()
        ['[plans.fan]', 'kind = "demonstration"', 'goal = 500']
        """
        lines = (f"{key} = {toml(value)}\n" for key, value in self._as_table().items())
        return f"[plans.{toml_key(name)}]\n{''.join(lines)}"

    def accept_probability(self, mean_life: Any) -> Any:
        """The chance that a lot is accepted: the operating characteristic.

        Parameters
        ----------
        mean_life : float or array_like
            The true mean life of a lot, in use.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> plan = design("time_terminated", n=39, r=5, stop_time=500, replacement=True)
        >>> plan.accept_probability([2000, 10000]).round(4).tolist()
        [0.0344, 0.9517]
        """
        from .curves import stopping_rule

        stopping_rule(self._resolved)
        return _each(self._resolved.accept_probability, mean_life)

    def accept_band(self, life: float) -> tuple[float, float]:
        """The least and the greatest chance of acceptance, which differ only for a nonparametric plan.

        Parameters
        ----------
        life : float
            The true value of the plan's target.

        Returns
        -------
        tuple of float

        Examples
        --------
        >>> plan = design("nonparametric", shape="ifr", target="mean", goal=10, stop_time=16, c=2, confidence=0.75)
        >>> round(plan.accept_band(10)[1], 3)
        0.248
        """
        from .nonparametric import accept_band

        chance = self.accept_probability(life)
        plan = self._resolved
        return (chance, chance) if plan.has_curve else accept_band(plan.constants, plan.scale, life)

    def life_at(self, accept_probability: Any) -> Any:
        """The mean life that is accepted with a given chance.

        Parameters
        ----------
        accept_probability : float or array_like
            Above 0 and below 1.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> plan = design("time_terminated", n=39, r=5, stop_time=500, replacement=True)
        >>> round(plan.life_at(0.5))
        4175
        """
        import numpy as np

        from .curves import life_at

        return _each(lambda chance: life_at(self._resolved, np.asarray(chance)), accept_probability, below=1)

    def expected_failures(self, mean_life: Any) -> Any:
        """The mean number of failures by the decision.

        Parameters
        ----------
        mean_life : float or array_like
            The true mean life of a lot, in use.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> plan = design("time_terminated", n=39, r=5, stop_time=500, replacement=True)
        >>> round(plan.expected_failures(10000), 2)
        1.93
        """
        from .curves import point

        return _each(lambda life: point(self._resolved, life).failures, mean_life)

    def expected_wait(self, mean_life: Any) -> Any:
        """The mean clock time to the decision.

        Parameters
        ----------
        mean_life : float or array_like
            The true mean life of a lot, in use.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> plan = design("time_terminated", n=39, r=5, stop_time=500, replacement=True)
        >>> round(plan.expected_wait(10000), 1)
        494.9
        """
        from .curves import point

        def wait(life: float) -> float:
            if (time := point(self._resolved, life).wait) is None:
                raise LotgateError("the wait needs n and, under weibull_shape, a stop_time or early_accept = false.")
            return time

        return _each(wait, mean_life)

    @property
    def longest_time(self) -> float | None:
        """The longest that the test can last on the clock. None if it has no end, or n is not known."""
        return getattr(self._resolved.rule, "longest_time", None)


def _each(function: Callable[[float], Any], values: Any, below: float = float("inf")) -> Any:
    import numpy as np

    values = np.asarray(values, float)
    if not ((values > 0) & (values < below)).all():
        raise LotgateError(f"the value must be above 0 and below {significant(below, 6)}.")
    results = np.array([function(value) for value in values.ravel().tolist()], float).reshape(values.shape)
    return results if results.ndim else float(results)
