"""What reviewers and the lots file add to a partition's decisions: exclusions, cleared doubts, and words on record."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import WarningCode
from ..base.findings.by_lot import LotFindings
from ..base.memory import Exclusion
from ..base.tables.cells import mask
from ..base.verdicts import DISPOSITIONS, VERDICTS
from ..ingest.layouts.records import Records
from ..plans.resolved import ResolvedPlan
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots
from ..validate.lots.roster import Roster
from .engine import exclusions
from .engine.batch import decide
from .engine.results import as_table


def with_names(results: pa.Table, records: Records) -> pa.Table:
    """In place of the spans' records, each failure's unit and mode."""
    lists = results["span_record"].combine_chunks()
    for name in ("unit", "mode"):
        names = pa.nulls(len(results), pa.list_(pa.string()))
        if records.has(name) and lists.null_count < len(lists):
            places = np.asarray(lists.values)
            is_named = (places >= 0) & records.failed[places]
            codes, text = records.names(name)
            named = text.cast(pa.string()).take(pa.array(codes[places], mask=~is_named | (codes[places] < 0)))
            names = pa.ListArray.from_arrays(np.asarray(lists.offsets), named, mask=lists.is_null())
        results = results.append_column(f"span_{name}", names)
    return results.drop_columns("span_record")


def with_exclusions(results: pa.Table, decided: Array, lots: Lots) -> pa.Table:
    """Decide again the lots that have an excluded failure. Their spans stay as they were logged."""
    job, config, size = lots.context.job, lots.context.config, len(results)
    results = results.append_column("as_logged", results["verdict"]).append_column(
        "excluded", [np.zeros(size, np.int64)]
    )
    reviews = job.memory.exclusions if job.memory else {}
    if not reviews:
        return results
    row_of = np.full(lots.context.size + 1, -1)
    row_of[decided] = np.arange(size)
    rows, order, parts = row_of[lots.roster.places_of(list(reviews), config.input.merge_lots)], np.arange(size), []
    for row, own in [(row, own) for row, own in zip(rows.tolist(), reviews.values(), strict=True) if row >= 0]:
        logged, lot = results.slice(row, 1), decided[row]
        plan = list(config.plans.values())[lots.context.plan[lot]]
        again = decide_without(logged.to_pylist()[0] | {"acceleration": lots.facts.acceleration[lot]}, plan, own)
        own_columns = [name for name in again.column_names if not name.startswith("span_") and name != "is_final"]
        parts.append(
            pa.table({name: (again if name in own_columns else logged)[name] for name in results.column_names}).cast(
                results.schema
            )
        )
        order[row] = size + len(parts) - 1
    return pa.concat_tables([results, *parts]).take(order)


def decide_without(lot: dict[str, Any], plan: ResolvedPlan, excluded: list[Exclusion]) -> pa.Table:
    """Return one lot's results. `lot` has its spans, and under `as_logged` the code of its verdict as logged."""
    spans, facts, applied = exclusions.without(lot, excluded)
    columns = decide(plan, spans, facts).columns()
    sentences = [columns["reason"][0].as_py()]
    sentences += [f"{by} excluded {failure.words_in(plan.unit)} ({reason})." for failure, by, reason in applied]
    if applied:
        sentences.append(f"As logged, the verdict is {VERDICTS[lot['as_logged']]}.")
    return as_table(columns | {"reason": pa.array([" ".join(sentences)]), "excluded": facts.excluded})


def cleared(lots: Lots) -> dict[int, dict[str, int]]:
    """Return for each lot's place the doubts that a reviewer has answered, with the rows that then showed each."""
    memory = lots.context.job.memory
    if memory is None or not memory.cleared:
        return {}
    places = lots.roster.places_of(list(memory.cleared), lots.context.config.input.merge_lots).tolist()
    return {place: doubts for place, doubts in zip(places, memory.cleared.values(), strict=True) if place >= 0}


def from_lots_file(roster: Roster, by_lot: LotFindings) -> dict[str, Any]:
    """Return what the lots file says became of each lot. A waiver with no name or reason is a hold."""
    hold, waived = DISPOSITIONS.index("hold"), DISPOSITIONS.index("waived")
    decided = np.asarray(roster.as_listed("decided", pa.int8()).fill_null(-1)).copy()
    by, reason = (roster.as_listed(name, pa.string()) for name in ("by", "reason"))
    is_unsigned = (decided == waived) & mask(pc.or_(by.is_null(), reason.is_null()))
    template = "The lots file waives it, but a waiver needs a name and a reason. Fill in the columns `by` and `reason`."
    by_lot.warn_any(WarningCode.UNSIGNED_WAIVER, is_unsigned, template)
    decided[is_unsigned] = hold
    is_decided = decided > hold
    return {
        "decided": pa.array(DISPOSITIONS).take(pa.array(decided, mask=decided < 0)),
        "decided_by": pc.if_else(is_decided, by, None),
        "decided_reason": pc.if_else(is_decided, reason, None),
    }
