"""Sockets or repaired systems that were read as units."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import any_of, greatest, least
from ....ingest.layouts import sockets
from ....ingest.layouts.sockets import is_end
from ....ingest.words.statuses import REPLACED
from ....stats.arrays import Array, at_most
from ..rule import Rule
from ..views import AtRows, LotsView


def _rows_are_sockets(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    size, lot, failed = context.size, records.lot, records.failed
    is_open = lots.as_unit_rows & context.of_format(lambda one: one.keys.layout != "units")
    as_sockets = sockets.answer(context)

    def ask(chosen: Array, evidence: str, first: Answer = as_sockets) -> AtRows:
        doubt = Doubt(evidence, (first, Answer(Settings(layout="units"), "each row is a unit of its own")))
        return AtRows(doubt, np.flatnonzero(chosen[lot] & failed) if chosen.any() else lot[:0])

    def is_full() -> Array:
        return np.bincount(lot[~failed], records.count[~failed], size) == context.stated_units

    if (replaced := is_open & context.replaced).any():
        start, first_failure = np.nan_to_num(records.start), least(lot[failed], records.time[failed], size, np.inf)
        runs_on = ~at_most(greatest(lot[~failed], records.time[~failed], size, -1.0), first_failure)
        has_successor = any_of(lot, (start > 0) & at_most(first_failure[lot], start), size)
        evidence = "Failed units are replaced, yet no row starts after a failure."
        yield ask(
            replaced & ~has_successor & (runs_on | is_full()),
            evidence,
            as_sockets._replace(settings=Settings(layout="sockets")),
        )
    is_open &= ~context.replaced
    if records.has("note"):
        has_repairs = any_of(lot, records.note == REPLACED, size) & any_of(lot, is_end(records), size)
        has_repairs |= any_of(lot, is_end(records) & (records.count == 0), size)
        yield ask(is_open & has_repairs, "The rows are repairs and ends, as in the log of a system that runs on.")
    # Under a count plan the verdict is the same either way.
    if (may_be_full := is_open & ~context.by_count & (context.stated_units > 0)).any():
        yield ask(may_be_full & is_full(), "As many units survived as were put on test, although some failed.")


ROWS_ARE_SOCKETS = Rule(
    id="rows_are_sockets",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "The rows look like sockets or repaired systems: repairs and ends, as many survivors as units, or "
        "replacement with no row that starts after a failure. Read as units, the time before each failure counts "
        "twice."
    ),
    under_strict=True,
    in_lots=_rows_are_sockets,
)
