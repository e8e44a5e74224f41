"""What a rule makes of a batch of lots. Every array has one entry a lot, and NaN is a value that does not exist."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.verdicts import ACCEPT, CONTINUE, REJECT
from ...stats.arrays import Array


@dataclass(frozen=True)
class Stop:
    """The evidence at the plan's stop, or at the log's end if that is sooner."""

    time: Array
    life: Array
    failures: Array
    at_failure: Array
    as_planned: Array
    """Whether the test was planned to stop at this failure, and at nothing else."""


@dataclass(frozen=True)
class Decision:
    verdict: Array
    reason: pa.Array
    time: Array
    failures: Array
    life: Array
    time_to_accept: Array
    stuck: Array
    """Undecided, and no further testing of its units could decide it."""

    @classmethod
    def of(
        cls,
        accepted: Array,
        rejected: Array,
        reason: pa.Array,
        moment: tuple[Array, Array, Array],
        wait: Array,
        stuck: Any = False,
    ) -> "Decision":
        """`moment` is the time, failures and total life at the decision, and `wait` the time left if there is none."""
        decided = accepted | rejected
        verdict = np.where(rejected, REJECT, np.where(accepted, ACCEPT, CONTINUE)).astype(np.int8)
        time, failures, life = (np.where(decided, values, np.nan) for values in moment)
        return cls(verdict, reason, time, failures, life, np.where(decided, np.nan, wait), stuck & ~decided)
