"""Decide the parts of lots, each as if it were a lot, for the rules that ask what pooling them has hidden."""

import numpy as np
import pyarrow as pa

from ..base.verdicts import INVALID
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots, assemble
from .engine.scheduling import decide_all


def decide_parts(whole_lots: Lots, lots: Array, part: Array) -> tuple[Array, Array]:
    """Each part's first record, and its verdict. One with fewer units than its plan's is invalid."""
    records, context, conditions = whole_lots.view.records, whole_lots.context, whole_lots.particulars.conditions
    if not (rows := np.flatnonzero(lots[records.lot]) if lots.any() else records.lot[:0]).size:
        return rows, rows
    _, firsts, code = np.unique(np.c_[records.lot[rows], part[rows]], axis=0, return_index=True, return_inverse=True)
    names = pa.array(np.char.zfill(np.arange(len(firsts)).astype(str), 10))
    table = records.table.take(rows)
    table = table.drop_columns([name for name in ("lot", "plan", "unit_seconds") if records.has(name)])
    table = table.append_column("lot", pa.DictionaryArray.from_arrays(code.astype(np.int32), names))
    table = table.append_column("plan", pa.array(list(context.config.plans)).take(context.plan[records.lot[rows]]))
    # The lots file, which may hold a lot's conditions, does not know its parts.
    whole = records.lot[rows[firsts]]
    table = table.drop_columns([name for name in conditions if records.has(name)])
    for name, values in conditions.items():
        table = table.append_column(name, [values[records.lot[rows]]])
    alone = assemble(table, None, whole_lots.files, context.job)
    is_whole = ~alone.context.by_lot.invalid & ~(alone.facts.units < context.stated_units[whole])
    results, decided = decide_all(
        list(context.config.plans.values()), alone.context.plan, alone.spans, alone.facts, is_whole
    )
    verdict = np.full(len(firsts), INVALID)
    verdict[decided] = results["verdict"].to_numpy()
    return rows[firsts], verdict
