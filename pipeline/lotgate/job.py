"""One run: its config, its time, and what the ledger recalls for it."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from .base.memory import Memory
from .config.loading import Config
from .plans.resolved import ResolvedPlan


def _present() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@dataclass(frozen=True)
class Job:
    config: Config
    now: datetime = field(default_factory=_present)
    """When the run began. No life can lie after it."""
    as_of: datetime | None = None
    """The time for which the run stands, if a scheduler names another."""
    memory: Memory | None = None
    """Set under a ledger, which also shows that the same lots are looked at again and again."""
    for_fit: bool = False
    """A fit needs no plan, wants times as ages, and takes each unit at its own conditions."""
    for_backtest: bool = False
    """Past tests had other plans, so a lot with too few units is not invalid, only undecided."""

    @property
    def moment(self) -> datetime:
        return self.as_of or self.now

    @property
    def gates(self) -> tuple[str, ...]:
        """What fails the run. Under a ledger the default is what a person must act on."""
        if self.memory is not None and not self.config.has_own_gates:
            return ("hold", "stale")
        return self.config.fail_on

    def plan_name(self, key: str) -> str:
        """Return what users call a plan. One that only the ledger still has is under another key."""
        return self.memory.names.get(key, key) if self.memory else key

    def in_unit(self, time_unit: str | None) -> "Job":
        """Return the job with plans that speak in this unit, which only a log's header may have named."""
        plans = {key: plan.in_unit(time_unit) for key, plan in self.config.plans.items()}
        return replace(self, config=replace(self.config, plans=plans))

    def with_memory(self, memory: Memory, earlier_plans: dict[str, ResolvedPlan]) -> "Job":
        return replace(self, config=self.config.with_plans(earlier_plans), memory=memory)
