"""Decide the lots that began on a reduced test: at their checkpoint, where the ledger allows that."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.spans import Facts, Spans
from ..base.stages import BEGAN_REDUCED, Checkpoint, Stage
from ..base.tables.cells import mask
from ..base.tables.sentences import Sentences
from ..base.verdicts import ACCEPT, CONTINUE, INSPECTIONS, NORMAL, REDUCED, REJECT, TIGHTENED
from ..plans.checkpoint import checkpoint_of
from ..plans.resolved import ResolvedPlan
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots
from .engine.evidence import has_fact
from .engine.results import Columns
from .engine.scheduling import decide_all

_OF_THE_FULL_PLAN = ("all_failures", "least_life", "most_life", "all_withdrawals", "is_final", "excluded")
"""An early accept leaves these as they are. It is not final, since the log may run on to a reject."""
_FORECAST = ("accept_chance", "time_to_decision", "due", "why_no_forecast")


def with_checkpoints(results: pa.Table, decided: Array, lots: Lots) -> pa.Table:
    """`results` are those of the full plans, with a row for each of the `decided` lots."""
    context = lots.context
    if not (context.job.memory and context.job.memory.orders):
        return results
    is_tried = lots.orders.is_at(*BEGAN_REDUCED) & context.plan_is(lambda plan: "reduced" in plan.constants)
    is_tried &= ~context.by_lot.invalid
    at_checkpoint, tried = try_checkpoints(
        list(context.config.plans.values()), context.plan, lots.spans, lots.facts, is_tried
    )
    row = np.full(context.size, -1)
    row[tried] = np.arange(len(tried))
    at_checkpoint = at_checkpoint.take(pa.array(row[decided], mask=row[decided] < 0))
    return combine(results, at_checkpoint, lots.orders.stage.take(decided))


def try_checkpoints(
    plans: Sequence[ResolvedPlan], plan_of_lot: Array, spans: Spans, facts: Facts, is_tried: Array
) -> tuple[pa.Table, Array]:
    """Return the results of the reduced test, with a column `checkpoint`, and the lot that each row is about.

    The spans are as logged, so a failure counts even if it is excluded later.
    """
    reduced_tests = [checkpoint_of(plan) if "reduced" in plan.constants else plan for plan in plans]
    results, tried = decide_all(reduced_tests, plan_of_lot, spans, facts, is_tried)
    has_failure = results["all_failures"].to_numpy() > 0
    is_untimed = has_fact(results["span_flags"].to_numpy(), "untimed")
    has_passed = (results["verdict"].to_numpy() == ACCEPT) & ~(has_failure & is_untimed)
    state = np.select([has_passed, has_failure], [Checkpoint.PASSED, Checkpoint.FAILED], Checkpoint.SHORT)
    return results.append_column("checkpoint", pa.array(state, pa.string())), tried


def combine(full: pa.Table, at_checkpoint: pa.Table, stage: pa.Array) -> pa.Table:
    """Return the full plan's results, but the checkpoint's for lots that are accepted early. All are row for row."""

    def is_at(*stages: str) -> Array:
        return mask(pc.is_in(stage, pa.array(stages, pa.string())))

    state = at_checkpoint["checkpoint"]
    has_passed, is_short = mask(pc.equal(state, Checkpoint.PASSED)), mask(pc.equal(state, Checkpoint.SHORT))
    is_early = is_at(Stage.REDUCED, Stage.EARLY) & has_passed & (full["as_logged"].to_numpy() != REJECT)
    is_running = (full["verdict"].to_numpy() == CONTINUE) & ~is_early
    is_on_its_way = is_running & is_short & is_at(Stage.REDUCED, Stage.WAITING)

    reasons = Sentences(len(full))
    texts = {"full": full["reason"].combine_chunks(), "reduced": at_checkpoint["reason"].combine_chunks()}
    reasons.say(np.ones(len(full), bool), "{full}", **texts)
    reasons.say(is_early, "Accepted early, at the checkpoint of a reduced test. {reduced}", **texts)
    reasons.say(is_on_its_way, "It is on a reduced test, up to its checkpoint. {reduced}", **texts)
    reasons.say(
        is_running & has_passed & is_at(Stage.WAITING),
        "It has reached the checkpoint of its reduced test, but waits for the overdue log of another reduced lot.",
    )
    reasons.say(is_running & is_at(Stage.FELL_BACK), "It began reduced, and now needs the full plan. {full}", **texts)

    columns = dict(zip(full.column_names, full.columns, strict=True))
    for name in columns.keys() & set(at_checkpoint.column_names):
        if not name.startswith("span_") and name not in _OF_THE_FULL_PLAN:
            columns[name] = pc.if_else(is_early, at_checkpoint[name].cast(full[name].type), full[name])
    columns["as_logged"] = pc.if_else(is_early, columns["verdict"], full["as_logged"])
    columns["time_to_accept"] = pc.if_else(is_on_its_way, at_checkpoint["time_to_accept"], columns["time_to_accept"])
    return pa.table(columns | {"reason": reasons.array(), "checkpoint": state, "is_early": is_early})


def inspection_columns(columns: Columns, verdict: Array, lots: Lots) -> Columns:
    """Return each lot's level, given its other columns. A lot that has fallen back is normal."""
    orders = lots.orders
    if "is_early" not in columns:
        return {"inspection": pa.repeat(NORMAL, len(verdict))}
    is_on_test = orders.is_at(Stage.REDUCED, Stage.WAITING) & (verdict == CONTINUE)
    has_run_on = orders.is_at(Stage.EARLY) & ~np.isin(verdict, [ACCEPT, CONTINUE])
    is_reduced = mask(columns["is_early"]) | is_on_test | has_run_on
    levels = [INSPECTIONS.index(level) for level in (REDUCED, TIGHTENED, NORMAL)]
    level = np.select([is_reduced, orders.is_at(Stage.TIGHTENED)], levels[:2], levels[2])
    return {"inspection": pa.array(INSPECTIONS).take(level), "stage": orders.stage}


def without_forecast_of_reduced(lots: pa.Table) -> pa.Table:
    """A forecast is of the full plan, so it would mislead about a lot that may leave at its checkpoint."""
    if "stage" not in lots.column_names:
        return lots
    is_reduced = pc.equal(lots["inspection"], REDUCED)
    for name in set(_FORECAST) & set(lots.column_names):
        lots = lots.set_column(lots.column_names.index(name), name, pc.if_else(is_reduced, None, lots[name]))
    return lots
