"""A file, or a value of a column such as Attempt, rejects the lot when taken alone, so a retest may be pooled with
the test that rejected.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of, varies
from ....base.verdicts import REJECT
from ....ingest.columns.names import read_names
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..views import AtRows, FileView, VerdictView

ID = "pooled_retest"
CODE = WarningCode.POOLED_RETEST
WHEN_DECLARED = True
_RETEST_IN_PATH = re.compile(r"re[-_ ]?(test|run|submi)|repeat|attempt|second|wiederh|nachpr", re.IGNORECASE)


def keeps(file: FileView) -> dict[str, pa.Array]:
    sheet = file.table.sheet
    places = [place for place in file.table.file_format.watched if topics.is_only(sheet.names[place], topics.TRIALS)]
    return {sheet.names[place]: read_names(sheet, [place]) for place in places}


def in_verdicts(decided: VerdictView) -> Iterator[AtRows]:
    """A test must be a whole sample, or be named as a test."""
    records, context = decided.lots.records, decided.lots.context
    size, lot = context.size, records.lot
    # A count plan that accepts the pool accepts each part.
    is_open = decided.accepted & ~context.by_count & (decided.units != context.stated_units)
    is_open &= context.of_format(lambda one: one.keys.repeats is None and not one.keys.failures_only)
    if (in_files := is_open & records.spans_files(size) & ~context.of_format(lambda one: one.keys.strict)).any():
        is_named = np.array([bool(_RETEST_IN_PATH.search(name or "")) for name in context.by_lot.files])[records.file]
        in_files &= (decided.units > context.stated_units) | varies(lot, is_named, size)
        yield _rejecting(decided, in_files, records.file, "files")
    for column in decided.lots.kept(ID, records).values():
        trial, _ = records.names(column)
        order, tests = sort_into_runs([lot, trial])
        is_grouped = any_of(lot[order], tests.rank > 0, size)
        yield _rejecting(decided, is_open & varies(lot, trial, size) & is_grouped, trial, "tests")


def _rejecting(decided: VerdictView, lots: Array, part: Array, parts: str) -> AtRows:
    firsts, verdict = decided.decide_parts(lots, part)
    evidence = (
        f"One of its {parts} rejects it when taken alone, so a retest may be pooled with the test that rejected. "
        "If so, give the retest a lot name of its own."
    )
    return AtRows(
        Doubt(evidence, (Answer('repeats = "add"', "they are parts of one test"),)), firsts[verdict == REJECT]
    )
