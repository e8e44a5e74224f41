"""Decide the parts of lots, each as if it were a lot, for the rules that ask what pooling them has hidden."""

import numpy as np
import pyarrow as pa

from ..base.verdicts import INVALID
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots, assemble
from .engine.scheduling import decide_all


def decide_parts(lots: Lots, is_chosen: Array, part_of_record: Array) -> tuple[Array, Array]:
    """Return the first record and the verdict of each part of the chosen lots.

    A part with fewer units than its plan asks for is invalid.
    """
    records, context = lots.view.records, lots.context
    rows = np.flatnonzero(is_chosen[records.lot]) if is_chosen.any() else np.zeros(0, int)
    if not rows.size:
        return rows, rows
    lot_and_part = np.c_[records.lot[rows], part_of_record[rows]]
    _, first_rows, part_index = np.unique(lot_and_part, axis=0, return_index=True, return_inverse=True)
    first_records = rows[first_rows]
    parts = assemble(_as_lots(lots, rows, part_index), None, lots.files, context.job)

    is_too_small = parts.facts.units < context.stated_units[records.lot[first_records]]
    is_sound = ~parts.context.by_lot.invalid & ~is_too_small
    plans = list(context.config.plans.values())
    results, decided = decide_all(plans, parts.context.plan, parts.spans, parts.facts, is_sound)
    verdict = np.full(len(first_records), INVALID)
    verdict[decided] = results["verdict"].to_numpy()
    return first_records, verdict


def _as_lots(lots: Lots, rows: Array, part_index: Array) -> pa.Table:
    """Return these records with each part named as a lot, and given its whole lot's plan and conditions.

    The lots file, which may hold those, does not know the parts.
    """
    records, context = lots.view.records, lots.context
    whole_lot = records.lot[rows]
    # With leading zeros, the names sort as the parts are numbered.
    names = pa.array(np.char.zfill(np.arange(part_index.max() + 1).astype(str), 10))
    given = {
        "lot": pa.DictionaryArray.from_arrays(part_index.astype(np.int32), names),
        "plan": pa.array(list(context.config.plans)).take(context.plan[whole_lot]),
        **{name: pa.array(values[whole_lot]) for name, values in lots.particulars.conditions.items()},
    }
    table = records.table.take(rows).drop_columns([name for name in (*given, "unit_seconds") if records.has(name)])
    for name, column in given.items():
        table = table.append_column(name, column)
    return table
