"""Confidence limits on the mean life after a decided sequential test, where χ² limits do not hold.

Outcomes are ranked from worst to best: an early reject, a late reject, an accept with many failures, an accept with
few. A limit is the mean life at which the outcome seen lies in the stated tail.
"""

import numpy as np

from .arrays import Array, bisect_scale
from .passage import Passage

_STEPS = 32
_NODE_RATIO = 1.01


class Stagewise:
    """One plan's limits at one confidence. Entries are solved when a lot first needs them, and kept."""

    def __init__(self, passage: Passage, confidence: float) -> None:
        self._passage, self._confidence = passage, confidence
        cuts = passage.cuts
        quarters = np.interp(np.arange(0, len(cuts) - 1, 0.25), np.arange(len(cuts)), cuts)
        ladder = np.exp(np.arange(np.log(cuts[1]), np.log(cuts[-1]), np.log(_NODE_RATIO)))
        self._nodes = np.unique(np.concatenate([cuts, quarters, ladder]))
        self._by_life = np.full((2, len(self._nodes)), np.nan)
        self._by_life[:, 0] = 0
        self._by_count = np.full((2, passage.boundary.r0), np.nan)

    def accepted(self, failures: Array) -> tuple[Array, Array]:
        """Limits for accepted lots.

        Parameters
        ----------
        failures : ndarray
            Each lot's failures at its acceptance.

        Returns
        -------
        lower, upper : ndarray
            There is no upper limit with no failure.

        Examples
        --------
        >>> from lotgate.stats.boundary import Boundary
        >>> passage = Passage(Boundary.lines(h0=870.78, h1=-1117.97, s=612.97, r0=12))
        >>> np.round(Stagewise(passage, 0.9).accepted(np.array([5])), 1).ravel().tolist()
        [306.7, 1207.7]
        """
        r0 = self._passage.boundary.r0
        failures = np.minimum(failures, r0 - 1)
        new = np.unique(failures[np.isnan(self._by_count[0, failures])])
        if new.size:
            counted = np.arange(r0) < np.stack([new + 1, new])[..., None]
            tail = np.array([[1 - self._confidence], [self._confidence]])
            self._by_count[:, new] = bisect_scale(
                lambda theta: (self._passage.accept_by_count(theta) * counted).sum(axis=-1) < tail,
                np.tile(self._passage.boundary.accept_at[new], (2, 1)),
                _STEPS,
            )
        lower, upper = self._by_count[:, failures]
        return lower, np.where(failures > 0, upper, np.nan)

    def rejected(self, life: Array) -> tuple[Array, Array]:
        """Lower and upper limits for lots rejected at these total lives, interpolated to within 0.1%."""
        life = np.minimum(life, self._nodes[-1])
        right = np.maximum(np.searchsorted(self._nodes, life), 1)
        needed = np.concatenate([right - 1, right])
        new = np.unique(needed[np.isnan(self._by_life[0, needed])])
        if new.size:
            lives = np.tile(self._nodes[new], 2)
            tail = np.repeat([self._confidence, 1 - self._confidence], new.size)
            solved = bisect_scale(lambda theta: self._passage.reject_by(lives, theta) > tail, lives, _STEPS)
            self._by_life[:, new] = solved.reshape(2, -1)
        share = (life - self._nodes[right - 1]) / (self._nodes[right] - self._nodes[right - 1])
        lower, upper = self._by_life[:, right - 1] * (1 - share) + self._by_life[:, right] * share
        return lower, upper
