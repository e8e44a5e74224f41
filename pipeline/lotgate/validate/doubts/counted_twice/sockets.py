"""Sockets or repaired systems that were read as units."""

from collections.abc import Iterator

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import any_of, greatest, least
from ....ingest.layouts import sockets
from ....ingest.words.statuses import REPLACED
from ....stats.arrays import Array, at_most
from ..rule import Rule
from ..views import AtRows, LotsView
from .repeats import OWN_UNITS


def _rows_are_sockets(lots: LotsView) -> Iterator[AtRows]:
    context = lots.context
    is_open = lots.as_unit_rows & context.of_format(lambda file_format: file_format.keys.layout != "units")
    as_sockets = sockets.answer(context)

    with_replacement = is_open & context.replaced
    if with_replacement.any():
        evidence = "Failed units are replaced, yet no row starts after a failure."
        layout_alone = Answer(Settings(layout="sockets"), as_sockets.condition)
        yield _ask(lots, with_replacement & _lack_successors(lots), evidence, layout_alone)

    is_open &= ~context.replaced
    if lots.records.has("note"):
        evidence = "The rows are repairs and ends, as in the log of a system that runs on."
        yield _ask(lots, is_open & _have_repairs_and_ends(lots), evidence, as_sockets)

    # Under a count plan the verdict is the same either way.
    may_be_full = is_open & ~lots.is_finished & ~context.by_count & (context.stated_units > 0)
    if may_be_full.any():
        evidence = "As many units survived as were put on test, although some failed."
        yield _ask(lots, may_be_full & _all_stated_units_survive(lots), evidence, as_sockets)


def _ask(lots: LotsView, chosen: Array, evidence: str, as_sockets: Answer) -> AtRows:
    """Doubt the failures of the chosen lots."""
    records = lots.records
    rows = np.flatnonzero(chosen[records.lot] & records.failed) if chosen.any() else np.empty(0, int)
    return AtRows(Doubt(evidence, (as_sockets, Answer(Settings(layout="units"), OWN_UNITS))), rows)


def _all_stated_units_survive(lots: LotsView) -> Array:
    records, context = lots.records, lots.context
    survived = ~records.failed
    return np.bincount(records.lot[survived], records.count[survived], context.size) == context.stated_units


def _lack_successors(lots: LotsView) -> Array:
    """Whether no row starts after a lot's first failure, though the test went on or its sample stayed full."""
    records, size = lots.records, lots.context.size
    lot, failed, start = records.lot, records.failed, np.nan_to_num(records.start)
    first_failure = least(lot[failed], records.time[failed], size, np.inf)
    last_survivor = greatest(lot[~failed], records.time[~failed], size, -1.0)
    runs_on = ~at_most(last_survivor, first_failure)
    has_successor = any_of(lot, (start > 0) & at_most(first_failure[lot], start), size)
    return ~has_successor & (runs_on | _all_stated_units_survive(lots))


def _have_repairs_and_ends(lots: LotsView) -> Array:
    records, size = lots.records, lots.context.size
    is_end = sockets.is_end(records)
    has_both = any_of(records.lot, records.note == REPLACED, size) & any_of(records.lot, is_end, size)
    has_end_of_no_unit = any_of(records.lot, is_end & (records.count == 0), size)
    return has_both | has_end_of_no_unit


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
