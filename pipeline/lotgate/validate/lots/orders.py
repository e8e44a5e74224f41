"""The ledger's orders for the lots of streams that switch, row for row with the lots."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Error
from ...base.findings.by_lot import LotFindings
from ...base.stages import BEGAN_REDUCED, Stage
from ...base.tables.cells import mask
from ...job import Job
from ...plans.checkpoint import checkpoint_of, has_fewer_units
from ...stats.arrays import Array
from .roster import Roster


@dataclass(frozen=True)
class Orders:
    stage: pa.Array
    stream_plan: pa.Array
    """Both are null for a lot that has no order."""

    @classmethod
    def of(cls, roster: Roster, job: Job) -> "Orders":
        size = len(roster.names)
        if not (orders := job.memory.orders if job.memory else {}):
            return cls(pa.nulls(size, pa.string()), pa.nulls(size, pa.string()))
        row = np.full(size + 1, -1)  # The last is for lots that have left the logs.
        row[roster.places_of(list(orders), job.config.input.merge_lots)] = np.arange(len(orders))
        rows = pa.array(row[:-1], mask=row[:-1] < 0)
        stages, plans = zip(*orders.values(), strict=True)
        return cls(pa.array(stages, pa.string()).take(rows), pa.array(plans, pa.string()).take(rows))

    def is_at(self, *stages: str) -> Array:
        if self.stage.null_count == len(self.stage):
            return np.zeros(len(self.stage), bool)
        return mask(pc.is_in(self.stage, pa.array(stages, pa.string())))

    def fewer_units(self, plan: Array, job: Job) -> Array:
        """Return the units with which a lot may have begun, where a reduced test has fewer than its plan; or NaN."""
        units = job.config.per_lot(plan, lambda full: checkpoint_of(full).n if has_fewer_units(full) else None, np.nan)
        return np.where(self.is_at(*BEGAN_REDUCED), units, np.nan)

    def refuse_undated(self, by_lot: LotFindings) -> None:
        by_lot.refuse(
            Error.NO_DATE,
            self.is_at(Stage.UNDATED),
            "Its plan has tightened or reduced, which take each group's lots in order of date. Give it a date, and "
            "its group, in the lots file.",
        )
