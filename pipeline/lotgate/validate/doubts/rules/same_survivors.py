"""About as many unnamed units survive at each time as at the time before, so they may be one sample, seen again."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import any_of
from ....base.tables.cells import matches
from ....ingest.columns.names import read_names
from ....ingest.file_format import FileFormat
from ....ingest.layouts.survivor_looks import SurvivorLooks
from ....ingest.words import topics
from ..repeats import ADD, LATEST, all_differ, in_own_places, unnamed_rows, unsettled
from ..views import AtRows, FileView, LotsView

ID = "same_survivors"
CODE = WarningCode.COUNTED_TWICE
WHEN_DECLARED = True
YIELDS_TO = ("repeated_names", "earlier_export", "count_is_no_count")
_NEARLY = 0.9
"""A sample that keeps this share of its units from one look to the next may be the same sample."""
_LEAST_SAMPLE = 4
"""Fewer units often leave a test in like numbers."""
_A_FLEET = 500
"""So many units are a month's sales, not a sample. Such months are about alike, so only exact numbers tell."""


def keeps(file: FileView) -> dict[str, pa.Array]:
    """The conditions and places of each row, which may set its units apart from the others."""
    sheet, about = file.table.sheet, f"{topics.CONDITIONS}|deg\\w*|stress|load|plant|site|cell"
    places = [place for place in file.table.file_format.unused if topics.is_about(sheet.names[place], about)]
    # A measured value differs from row to row, and sets nothing apart.
    places = (
        [place for place in places if not matches(sheet.distinct(place)[1], r"[.,]\d\d*[1-9]$|[.,][1-9]$").any()]
        if not file.table.has("unit")
        else []
    )
    return {"setting": read_names(sheet, places[:4])} if places else {}


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    is_latest = lots.may_repeat & context.of_format(lambda one: one.keys.repeats == "latest")
    if not (chosen := (unsettled(lots) | is_latest) & context.rows_are("units")).any():
        return
    if not (looks := SurvivorLooks.of(records, context, unnamed_rows(lots, chosen))).rows.size:
        return
    chains, left = looks.chains, looks.left
    is_close = np.where(left < _A_FLEET, left >= _NEARLY * looks.expected, left == looks.expected)
    is_even = (chains.sizes > 2) & (chains.min(left) == chains.max(left)) & (chains.min(left) > 1)
    may_be_one = ((left[chains.starts] >= _LEAST_SAMPLE) | is_even) & looks.never_grows
    may_be_one &= 2 * chains.sum(is_close) >= np.maximum(chains.sizes - 1, 1)
    may_be_one &= ~in_own_places(records, looks.firsts, chains)
    for column in lots.kept(ID, records).values():
        # One sample cannot keep its number through failures. Cells of like size, each with its own setting, do.
        setting, rows = records.names(column)[0], looks.rows
        cell = records.lot[rows].astype(np.int64) << 32 | (setting[rows] + 1)
        has_strays = any_of(records.lot[rows], ~np.isin(cell, cell[~records.failed[rows]]), context.size)
        are_cells = all_differ(setting[looks.firsts], chains) & ~has_strays[records.lot[looks.firsts[chains.starts]]]
        may_be_one &= ~(are_cells & (chains.sum(left > looks.expected) > 0))
    yield AtRows(_question, looks.earlier_rows(may_be_one))


def _question(file_format: FileFormat) -> Doubt:
    evidence = "About as many units survive at each time as at the time before, so they may be the same units."
    if file_format.keys.repeats == "latest":
        evidence += " If they are, some are not accounted for: give those that left a row with the status withdrawn."
        return Doubt(evidence, (ADD,))
    as_readpoints = [Answer('layout = "readpoints"', "each row is an inspection of the same sample")]
    return Doubt(evidence, (*as_readpoints * file_format.may_be_readpoints, LATEST, ADD))
