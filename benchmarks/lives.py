"""Simulated laws of life, and logs of tests on them, for the studies here and for the tests."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special


@dataclass(frozen=True)
class Law:
    """A law by its quantile function, and the shapes to which it belongs."""

    shapes: str
    inverse: Callable[[np.ndarray], np.ndarray]

    @cached_property
    def _mean(self) -> float:
        # The substitution u = 1 - exp(-x) gives the long tail enough points.
        x = (np.arange(200_000) + 0.5) * 30 / 200_000
        return float((self.inverse(-np.expm1(-x)) * np.exp(-x)).sum() * 30 / 200_000)

    def quantile(self, share: np.ndarray | float) -> np.ndarray:
        """Scaled to a mean of 1."""
        return self.inverse(np.asarray(share)) / self._mean


def _hazard(u: np.ndarray) -> np.ndarray:
    return -np.log1p(-u)


def _from_cdf(cdf: Callable[[np.ndarray], np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    times = np.geomspace(1e-9, 150, 200_000)
    return lambda u: np.interp(u, cdf(times), times)


LAWS = {
    "exponential": Law("exponential ifr ifra dfr dfra", _hazard),
    "Weibull 3": Law("ifr ifra", lambda u: _hazard(u) ** (1 / 3)),
    "gamma 2": Law("ifr ifra", _from_cdf(lambda t: special.gammainc(2, t))),
    "cut-off exponential": Law("ifr ifra", lambda u: np.minimum(_hazard(u), 1.0)),
    "parallel system": Law("ifra", _from_cdf(lambda t: np.expm1(-t) * np.expm1(-8 * t))),
    "Weibull 0.5": Law("dfr dfra", lambda u: _hazard(u) ** 2),
    "gamma 0.5": Law("dfr dfra", _from_cdf(lambda t: special.gammainc(0.5, t))),
    "mixed exponentials": Law("dfr dfra", _from_cdf(lambda t: -0.3 * np.expm1(-10 * t) - 0.7 * np.expm1(-t / 2))),
    "mass near zero": Law("dfr dfra", _from_cdf(lambda t: -0.15 * np.expm1(-1e5 * t) - 0.85 * np.expm1(-t))),
}


def unit_log(lives: np.ndarray, end: np.ndarray | float) -> pd.DataFrame:
    """A lot for each row of `lives`, with no unit replaced, watched until `end`."""
    end = np.reshape(end, (-1, 1))
    lot = np.repeat(np.arange(len(lives)), lives.shape[1])
    return pd.DataFrame({"lot": lot, "time": np.minimum(lives, end).ravel(), "failed": (lives <= end).ravel()})


def socket_log(rng: np.random.Generator, lots: int, n: int, mean: float, failures: int) -> pd.DataFrame:
    """Lots of n refilled sockets with exponential lives, each watched until this many failures."""
    times = rng.exponential(mean / n, (lots, failures)).cumsum(axis=1)
    sockets = pd.DataFrame({"lot": np.arange(lots), "time": times[:, -1], "failed": False, "count": n})
    return pd.concat([unit_log(times, np.inf).assign(count=1), sockets], ignore_index=True)


def stopped_at(log: pd.DataFrame, decisions: pd.DataFrame, replacement: bool) -> pd.DataFrame:
    """The log as a bench would leave it, had it stopped each test at its decision."""
    end = log.lot.map(decisions.decision_time.set_axis(decisions.lot.astype(int))).fillna(np.inf) * (1 + 1e-12)
    kept = log.assign(time=np.minimum(log.time, end), failed=log.failed & (log.time <= end))
    return kept[~log.failed | kept.failed] if replacement else kept


def field_logs(rng: np.random.Generator, lives: np.ndarray, looks: np.ndarray) -> pd.DataFrame:
    """Each lot's log at each look, as a lot of its own: lot L at look i is numbered L·len(looks) + i.

    Half the units start at 0, and the rest within the first half of the looks. Three in ten are withdrawn on the way.
    """
    start = np.where(rng.random(lives.shape) < 0.5, 0, rng.uniform(0, looks[-1] / 2, lives.shape))
    leaves = np.where(rng.random(lives.shape) < 0.3, rng.uniform(0, looks[-1], lives.shape), np.inf)
    leaves[:, 0] = start[:, 0] = 0  # A unit that leaves at once, so that no log is empty or has only failures.
    ends, logs = start + np.minimum(lives, leaves), []
    for place, now in enumerate(looks):
        status = np.where(ends > now, "running", np.where(lives <= leaves, "failed", "withdrawn"))
        lot = np.broadcast_to(np.arange(len(lives))[:, None] * len(looks) + place, lives.shape)
        columns = {"lot": lot, "start": start, "time": np.minimum(ends, now), "status": status}
        logs.append(pd.DataFrame({name: values[start < now] for name, values in columns.items()}))
    return pd.concat(logs, ignore_index=True)
