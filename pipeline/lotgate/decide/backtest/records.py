"""Decide past tests under a trial config: in full, under each tightened plan, and at each checkpoint."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pyarrow as pa

from ...base.spans import Spans
from ...base.stages import Checkpoint
from ...base.verdicts import CONTINUE, INVALID
from ...config.loading import Config
from ...job import Job
from ...plans.checkpoint import checkpoint_of, has_fewer_units
from ...stats.arrays import Array
from ...stats.segments import group_order, runs_of
from ...validate.files.whole_input import ValidInputs
from ...validate.lots.assembly import Lots, assemble
from ..holding import hold_doubtful
from ..lot_verdicts import decide
from ..reduced import try_checkpoints

TOO_SHORT = CONTINUE
"""The record ends before the plan has decided."""


@dataclass(frozen=True)
class Outcomes:
    """What one test makes of each lot. A value that does not exist is NaN."""

    verdict: Array
    time: Array
    """The clock at the decision, or else at the end of the record."""
    life: Array
    """The total life by then."""

    def unless(self, is_other: Array, other: "Outcomes") -> "Outcomes":
        names = (field.name for field in fields(self))
        return Outcomes(*(np.where(is_other, getattr(other, name), getattr(self, name)) for name in names))


@dataclass(frozen=True)
class Records:
    lots: Lots
    full: Outcomes
    tightened: Outcomes
    checkpoint: Outcomes
    has_passed_checkpoint: Array
    has_failed_checkpoint: Array
    logged_life: Array
    """Over the whole record."""


def decide_records(valid: ValidInputs, config: Config) -> Records:
    lots, full, logged_life = _in_full(valid, config)
    tightened = full
    if any("tightened" in plan.constants for plan in config.plans.values()):
        stricter = {name: config.plans[plan.constants.get("tightened", name)] for name, plan in config.plans.items()}
        _, tightened, _ = _in_full(valid, replace(config, plans=stricter))

    context = lots.context
    is_tried = context.plan_is(lambda plan: "reduced" in plan.constants) & (full.verdict != INVALID)
    results, tried = try_checkpoints(
        list(config.plans.values()), context.plan, _reduced_spans(lots), lots.facts, is_tried
    )
    row = np.full(context.size, -1)
    row[tried] = np.arange(len(tried))
    results = results.take(pa.array(row, mask=row < 0))
    state = results["checkpoint"].fill_null("").to_numpy()
    checkpoint = _outcomes(results, results["verdict"].fill_null(INVALID).to_numpy(), lots)
    has_enough_units = ~(lots.facts.units < _reduced_units(lots))
    has_passed = (state == Checkpoint.PASSED) & has_enough_units
    return Records(lots, full, tightened, checkpoint, has_passed, state == Checkpoint.FAILED, logged_life)


def _in_full(valid: ValidInputs, config: Config) -> tuple[Lots, Outcomes, Array]:
    lots = assemble(valid.rows, valid.listed, valid.manifest.files, Job(config, for_backtest=True))
    verdicts = hold_doubtful(decide(lots), lots)
    # A sound record that no further testing could decide is invalid in an audit. Here it only cannot tell.
    verdict = np.where((verdicts.verdict == INVALID) & verdicts.has_sound_data, TOO_SHORT, verdicts.verdict)
    names = ["decision_time", "end_time", "decision_life", "total_life"]
    figures = pa.table(verdicts.figures_of(names, verdicts.has_sound_data))
    spans, size = lots.spans, lots.context.size
    logged_life = spans.total(spans.lives(earliest=True) * spans.weight, size) * lots.facts.acceleration
    return lots, _outcomes(figures, verdict, lots), np.where(verdict == INVALID, np.nan, logged_life)


def _outcomes(figures: pa.Table, verdict: Array, lots: Lots) -> Outcomes:
    decision_time, end_time, decision_life, life = (
        figures[name].to_numpy() for name in ("decision_time", "end_time", "decision_life", "total_life")
    )
    is_plain_life = lots.context.plan_is(lambda plan: plan.scale.shape == 1) & ~np.isnan(decision_life)
    time = np.where(np.isnan(decision_time), end_time, decision_time)
    return Outcomes(verdict, time, np.where(is_plain_life, decision_life, life))


def _reduced_units(lots: Lots) -> Array:
    """Return the units of each lot's reduced test, where that has fewer than its plan; or NaN."""
    context = lots.context
    return context.config.per_lot(
        context.plan, lambda plan: checkpoint_of(plan).n if has_fewer_units(plan) else None, np.nan
    )


def _reduced_spans(lots: Lots) -> Spans:
    """Where a reduced test has fewer units, it would have had only the first that the log lists."""
    units = _reduced_units(lots)
    if np.isnan(units).all() or not len(lots.spans.lot):
        return lots.spans
    spans = lots.spans.take(group_order(lots.spans.lot))
    count = np.array(spans.count)
    before = runs_of(spans.lot).cumsum(count) - count
    kept = np.clip(np.fmin(units[spans.lot] - before, count), 0, None).astype(np.int64)
    return replace(spans, count=kept).take(kept > 0)
