"""One config's backtest: a row for each lot, and their sums."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Findings
from ...base.verdicts import INSPECTIONS, REDUCED, TIGHTENED
from ...config.loading import Config
from ...validate.files.whole_input import ValidInputs
from ..engine.results import as_table
from ..whole_run import check_any_lots
from .records import decide_records
from .replay import replay

OUTCOMES = ("accept", "reject", "too_short", "invalid")
"""In the order of the verdicts' codes."""


@dataclass(frozen=True)
class Trial:
    config: Config
    lots: pa.Table
    """Sorted by lot."""
    findings: Findings
    time_unit: str | None
    undated: int

    def count(self, column: str, word: str) -> int:
        return int(pc.sum(pc.equal(self.lots[column], word)).as_py() or 0)

    def total(self, column: str) -> float:
        return float(pc.sum(self.lots[column]).as_py() or 0)

    @property
    def reduced_but_rejected(self) -> list[str]:
        escaped = self.lots.filter((pc.field("inspection") == REDUCED) & (pc.field("verdict_in_full") == "reject"))
        return escaped["lot"].to_pylist()

    def share_range(self, outcome: str) -> tuple[float, float] | None:
        """Return a verdict's share of the valid lots, with the short records counted both ways."""
        valid, count = len(self.lots) - self.count("verdict", "invalid"), self.count("verdict", outcome)
        return (count / valid, (count + self.count("verdict", "too_short")) / valid) if valid else None

    def summary(self) -> dict[str, Any]:
        return {outcome: self.count("verdict", outcome) for outcome in OUTCOMES} | {
            "total_life": self.total("total_life"),
            "reduced": self.count("inspection", REDUCED),
            "reduced_but_rejected": self.reduced_but_rejected,
            "tightened": self.count("inspection", TIGHTENED),
            "accept_share": self.share_range("accept"),
            "reject_share": self.share_range("reject"),
        }


def run_trial(valid: ValidInputs, config: Config) -> Trial:
    manifest = valid.manifest
    config.check_fit([manifest.time_unit])
    records = decide_records(valid, config)
    lots, context = records.lots, records.lots.context
    manifest.findings.merge(context.by_lot.found)
    check_any_lots(context.size, manifest.findings)

    plan = pa.array(list(config.plans)).take(pa.array(context.plan, mask=context.plan < 0))
    group = pc.coalesce(lots.particulars.group, plan)
    replayed = replay(records, group)
    outcomes = records.full.unless(replayed.level == INSPECTIONS.index(TIGHTENED), records.tightened)
    outcomes = outcomes.unless(replayed.level == INSPECTIONS.index(REDUCED), records.checkpoint)
    columns = {
        "lot": lots.roster.names,
        "group": group,
        "plan": plan,
        "date": lots.particulars.date,
        "inspection": pa.array(INSPECTIONS).take(replayed.level),
        "verdict": pa.array(OUTCOMES).take(outcomes.verdict.astype(np.int8)),
        "total_life": outcomes.life,
        "verdict_in_full": pa.array(OUTCOMES).take(records.full.verdict.astype(np.int8)),
        "life_in_full": records.full.life,
        "life_as_logged": records.logged_life,
    }
    return Trial(config, as_table(columns), manifest.findings, manifest.time_unit, replayed.undated)


@dataclass(frozen=True)
class Backtest:
    trial: Trial
    against: Trial | None

    @property
    def table(self) -> pa.Table:
        lots = self.trial.lots
        if self.against:
            for name in ("plan", "inspection", "verdict", "total_life"):
                lots = lots.append_column(f"against_{name}", self.against.lots[name])
        return lots

    @property
    def differing(self) -> pa.Table:
        """The lots whose verdicts differ between the two configs. With only one, there are none."""
        if self.against is None:
            return self.table[:0]
        return self.table.filter(pc.field("verdict") != pc.field("against_verdict"))

    def summary(self) -> dict[str, Any]:
        against = {"against": self.against.summary()} if self.against else {}
        return {
            "trial": self.trial.summary(),
            **against,
            "differ": self.differing["lot"].to_pylist(),
            "life_as_logged": self.trial.total("life_as_logged"),
            "time_unit": self.trial.time_unit,
        }
