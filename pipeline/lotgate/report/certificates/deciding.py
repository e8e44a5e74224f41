"""Decide one lot again from the evidence in its certificate. Both writing and checking a page start from this."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.memory import exclusions_in
from ...base.stages import BEGAN_REDUCED
from ...base.verdicts import REDUCED, VERDICTS
from ...decide.engine import evidence as spans_of
from ...decide.engine.batch import decide
from ...decide.engine.results import as_table
from ...decide.reduced import combine, try_checkpoints
from ...decide.reviewed import decide_without
from ...plans.resolved import ResolvedPlan

Lot = dict[str, Any]
Note = dict[str, Any]
Evidence = dict[str, Any]


def note_of(lot: Lot) -> Note:
    """Return what the ledger had on the lot."""
    return json.loads(lot.get("note") or "{}")


def decided(evidence: Evidence, plan: ResolvedPlan | None) -> Lot:
    """Return the evidence's lot with all the engine's results."""
    lot = evidence["lot"]
    if plan is None or lot.get("verdict") == "invalid":
        return lot | {"verdict": "invalid"}
    with np.errstate(all="ignore"):
        (results,) = _results(lot, plan).to_pylist()
    if results.get("is_early"):  # Whatever the evidence calls it, this accept has shown only what a reduced test does.
        results["inspection"] = REDUCED
    verdicts = {"verdict": VERDICTS[results["verdict"]], "verdict_as_logged": VERDICTS[results["as_logged"]]}
    as_logged = {name: value for name, value in lot.items() if name.startswith("span_")}
    return lot | results | verdicts | as_logged


def _results(lot: Lot, plan: ResolvedPlan) -> pa.Table:
    spans, facts = spans_of.restore(lot)
    results = as_table(decide(plan, spans, facts).columns() | {"excluded": np.zeros(1, np.int64)})
    as_logged = results["verdict"]
    if exclusions := exclusions_in(note_of(lot)):
        results = decide_without(lot | {"as_logged": as_logged[0].as_py()}, plan, exclusions)
    results = results.append_column("as_logged", as_logged)
    if lot.get("stage") in BEGAN_REDUCED and "reduced" in plan.constants:
        at_checkpoint, _ = try_checkpoints([plan], np.zeros(1, int), spans, facts, np.ones(1, bool))
        results = combine(results, at_checkpoint, pa.array([lot["stage"]]))
    return results
