"""Exact chances that a Poisson process crosses a boundary, at any mean life.

Given k failures by total life v, their places are uniform whatever the mean life is. So the chance of still running
in that state is the Poisson chance of the state, times a share that depends on the boundary alone. One pass over the
boundary finds those shares; every later question is a weighted sum of Poisson terms.
"""

from functools import cached_property

import numpy as np

from .arrays import Array
from .boundary import Boundary
from .distributions import log_poisson, poisson_above, poisson_at_most


class Passage:
    """The law of a boundary's first crossing.

    The axis is cut into steps at every boundary value. Within step j a lot has at least `low[j]` failures (fewer were
    accepted), and is rejected on reaching `top[j]`.
    """

    def __init__(self, boundary: Boundary) -> None:
        self.boundary = boundary
        accept_at, reject_at = boundary.accept_at, boundary.reject_at
        inner = reject_at[(reject_at > 0) & (reject_at < accept_at[-1])]
        self.cuts = np.unique(np.concatenate([[0.0], accept_at, inner]))
        self._low = np.searchsorted(accept_at, self.cuts, side="right")
        self._top = np.searchsorted(reject_at, self.cuts[1:]) + 1
        self._width = max(int((self._top - self._low[:-1]).max()), 1)
        self._counts = np.arange(boundary.r0)
        self._reference = accept_at[-1] / boundary.r0
        self._running, accepted = self._carry()
        if boundary.is_flat:
            self._accept_share = np.zeros(boundary.r0)
        else:
            self._accept_share = self._log_share(accepted, self._counts, accept_at)

    def _carry(self) -> tuple[Array, Array]:
        """At the reference mean: P(running with low[j] + i failures) as step j begins, and P(accept with k)."""
        kernels = np.exp(log_poisson(np.arange(self._width), np.diff(self.cuts)[:, None] / self._reference))
        running, accepted = np.zeros_like(kernels), np.zeros(self.boundary.r0)
        state = np.ones(1)
        low, top = self._low.tolist(), self._top.tolist()
        for step, kernel in enumerate(kernels):
            if not state.size:
                break
            running[step, : state.size] = state
            state = np.convolve(state, kernel)[: top[step] - low[step]]
            leaving = state[: low[step + 1] - low[step]]
            accepted[low[step] : low[step] + leaving.size] = leaving
            state = state[leaving.size :]
        return running, accepted

    def _log_share(self, chance: Array, failures: Array, life: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.log(chance) - log_poisson(failures, life / self._reference)
        return np.where(chance > 0, np.minimum(share, 0), -np.inf)

    @cached_property
    def _states(self) -> tuple[Array, Array, Array]:
        """For each step and state: its failures, the further failures it can bear, and its log share."""
        failures = self._low[:-1, None] + np.arange(self._width)
        spare = np.maximum(self._top[:, None] - 1 - failures, 0)
        return failures, spare, self._log_share(self._running, failures, self.cuts[:-1, None])

    @property
    def is_sound(self) -> bool:
        """False where the lines are so uneven that a state's chance at the reference mean underflows."""
        logs = log_poisson(self._counts, self.boundary.accept_at / self._reference)
        return self.boundary.is_flat or bool(logs.min() > -650)

    def accept_by_count(self, theta: Array) -> Array:
        """The chance of acceptance with each number of failures.

        Parameters
        ----------
        theta : ndarray
            Mean lives.

        Returns
        -------
        ndarray
            With the failures along a new last axis.

        Examples
        --------
        >>> passage = Passage(Boundary.lines(h0=870.78, h1=-1117.97, s=612.97, r0=12))
        >>> round(float(passage.accept_by_count(np.array(307.5)).sum()), 4)
        0.1022
        """
        return np.exp(self._accept_share + log_poisson(self._counts, self.boundary.accept_at / theta[..., None]))

    def failures_at_decision(self, theta: float) -> Array:
        """The chance that the test is decided with k failures, for k = 0 … r0.

        Parameters
        ----------
        theta : float
            The mean life.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> passage = Passage(Boundary.lines(h0=870.78, h1=-1117.97, s=612.97, r0=12))
        >>> round(float(passage.failures_at_decision(1500) @ np.arange(13)), 2)
        0.91
        """
        failures, spare, share = self._states
        running = np.exp(share + log_poisson(failures, self.cuts[:-1, None] / theta))
        rejected = (running * poisson_above(spare, np.diff(self.cuts)[:, None] / theta)).sum(axis=1)
        chances = np.bincount(self._top, rejected, self.boundary.r0 + 1)
        chances[:-1] += self.accept_by_count(np.asarray(theta))
        return chances

    def reject_by(self, life: Array, theta: Array) -> Array:
        """P(reject at or before `life`), for pairs of a total life and a mean life."""
        step = np.clip(np.searchsorted(self.cuts, life) - 1, 0, len(self._top) - 1)
        failures, spare, share = (part[step] for part in self._states)
        begun, mean = self.cuts[step, None], theta[:, None]
        running = np.exp(share + log_poisson(failures, begun / mean))
        running *= poisson_at_most(spare, (life[:, None] - begun) / mean)
        accepted = self.accept_by_count(theta) * (self._counts < self._low[step, None])
        return 1 - running.sum(axis=1) - accepted.sum(axis=1)
