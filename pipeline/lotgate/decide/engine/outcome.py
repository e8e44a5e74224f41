"""What a rule makes of a batch of lots. Every array has one entry a lot, and NaN is a value that does not exist."""

from dataclasses import dataclass
from typing import NamedTuple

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


class Moment(NamedTuple):
    """A point on each lot's path."""

    time: Array
    failures: Array
    life: Array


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
    is_provisional: Array | bool = False
    """Decided at an early inspection, in a log that may not show it once the units are seen again."""

    @classmethod
    def of(
        cls,
        accepted: Array,
        rejected: Array,
        reason: pa.Array,
        moment: Moment,
        wait: Array,
        stuck: Array | bool = False,
    ) -> "Decision":
        """`moment` is kept for the lots that are decided, and `wait`, the time left, for the others."""
        decided = accepted | rejected
        verdict = np.select([rejected, accepted], [REJECT, ACCEPT], CONTINUE).astype(np.int8)
        time, failures, life = (np.where(decided, values, np.nan) for values in moment)
        return cls(verdict, reason, time, failures, life, np.where(decided, np.nan, wait), stuck & ~decided)
