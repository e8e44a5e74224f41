"""The map from the test clock to the axis on which life is exponential."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Scale:
    """Life in use is `acceleration` times life on test, and its `shape`-th power is exponential.

    Total life and decision lines lie on the axis. With shape 1 that is plain time in use.

    Examples
    --------
    >>> float(Scale(shape=2, acceleration=3).axis(10))
    900.0
    """

    shape: float = 1.0
    acceleration: Any = 1.0
    """One number, or an array with an entry for each lot."""

    def each(self, rearrange: Callable[[Any], Any]) -> "Scale":
        """With the lots' factors chosen among, or spread over their rows."""
        return Scale(self.shape, rearrange(self.acceleration)) if np.ndim(self.acceleration) else self

    def axis(self, clock: Any) -> Any:
        """A time on the test clock, as one unit's life on the axis."""
        use = clock * self.acceleration
        return use if self.shape == 1 else np.power(use, self.shape)

    def clock(self, axis: Any) -> Any:
        return self.life(axis) / self.acceleration

    def life(self, axis: Any) -> Any:
        """A point on the axis, as a life in use."""
        return axis if self.shape == 1 else np.power(axis, 1 / self.shape)

    def axis_mean(self, mean_life: Any) -> Any:
        """The exponential mean on the axis, of a lot with this mean life in use."""
        return mean_life if self.shape == 1 else np.power(mean_life / math.gamma(1 + 1 / self.shape), self.shape)

    def mean_life(self, axis_mean: Any) -> Any:
        return self.life(axis_mean) * math.gamma(1 + 1 / self.shape)
