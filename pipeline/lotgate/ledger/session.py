"""What an audit asks of a ledger, and the two stand-ins for one."""

from dataclasses import dataclass
from typing import Protocol

import pyarrow as pa

from ..decide.decisions import Decisions
from ..decide.groups import MEMBERS
from ..job import Job
from .snapshot import LedgerSnapshot


class Session(Protocol):
    """One audit's dealings with the past. The audit calls these in order."""

    def recall(self, job: Job) -> Job:
        """Return the job with the plans that lots keep, and the reviews that stand."""

    def departed_from(self, lots: pa.Table) -> pa.Table | None:
        """Return the lots that have left the logs, given tonight's."""

    def lock(self) -> bool:
        """Become the only writer. Return whether someone has written since `recall`."""

    def switch(self, decisions: Decisions) -> bool:
        """Work out tonight's levels of inspection. Return whether the lots must be recalled and decided again."""

    def apply(self, decisions: Decisions) -> LedgerSnapshot | None:
        """Hold tonight's verdicts against the past, and return what the report takes from that."""

    def commit(self) -> None:
        """Keep what `apply` has learnt."""

    def finish(self) -> None:
        """Note that the changes have been told. Until then, the next run would tell them again."""


class NoLedger:
    def recall(self, job: Job) -> Job:
        return job

    def departed_from(self, lots: pa.Table) -> pa.Table | None:
        return None

    def lock(self) -> bool:
        return False

    def switch(self, decisions: Decisions) -> bool:
        return False

    def apply(self, decisions: Decisions) -> LedgerSnapshot | None:
        return None

    def commit(self) -> None:
        """There is nothing to keep."""

    def finish(self) -> None:
        """There is nothing to note."""


@dataclass(frozen=True)
class Replay(NoLedger):
    """The ledger as a stored report saw it, so that `verify` needs no ledger."""

    snapshot: LedgerSnapshot
    plans: dict[str, dict[str, object]]
    """The constants of each plan, from run.json."""

    def recall(self, job: Job) -> Job:
        return self.snapshot.recalled(job, self.plans)

    def departed_from(self, lots: pa.Table) -> pa.Table | None:
        departed = self.snapshot.departed
        return pa.table(departed, MEMBERS) if departed else None

    def apply(self, decisions: Decisions) -> LedgerSnapshot:
        return self.snapshot
