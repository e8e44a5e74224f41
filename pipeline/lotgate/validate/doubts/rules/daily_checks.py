"""Single unnamed survivors gain time in step with an unused column of dates, or of numbered days or weeks, so the rows
may be checks of one unit or rig.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import RUNNING, WITHDRAWN
from ....base.tables.cells import numbers
from ....ingest.columns.dates import holds_dates
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..repeats import ADD, LATEST, unsettled
from ..unused_column import unused_dates
from ..views import AtRows, FileView, LotsView

ID = "daily_checks"
CODE = WarningCode.COUNTED_TWICE
YIELDS_TO = ("repeated_names",)
_LEAST_CHECKS = 4
"""Fewer rows, unless they say that they are running, may well be units that were taken off in turn."""
_OF_CHECKS = r"date|datum|time ?stamp|logged|checked"
_STEPS = r"day|week|wk|ww|month|shift|check|reading|inspection|visit"
_MOST_COLUMNS = 3


def keeps(file: FileView) -> dict[str, Array]:
    table, names = file.table, file.table.sheet.names
    if table.has("unit") or table.file_format.form != "unit rows" or not file.has_plain_times:
        return {}
    found = ((names[at], moments) for at in table.file_format.watched if (moments := _calendar(table, at)) is not None)
    return dict(islice(found, _MOST_COLUMNS))


def _calendar(table: MappedSheet, place: int) -> Array | None:
    """Numbers that rise as time passes. Where the order of day and month is unclear, the one with the shorter span."""
    header = table.sheet.names[place]
    if holds_dates(table.sheet.column(place)):
        readings = unused_dates(table, [place]) or [
            one for order in (True, False) for one in unused_dates(table, [place], order) or []
        ]
        return min(
            readings, key=lambda one: np.ptp(one[np.isfinite(one)]) if np.isfinite(one).any() else 0, default=None
        )
    if topics.is_about(header, _STEPS) and topics.is_only(header, _STEPS, "test|work|no|nr|number|#"):
        codes, text = table.sheet.distinct(place)
        digits = pc.struct_field(pc.extract_regex(text, r"^\D{0,8}(?P<number>\d{1,9})$"), "number")
        return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)[codes]
    return None


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records = lots.records
    if not (kept := lots.kept(ID, records)):
        return
    is_open = unsettled(lots) | (lots.may_repeat & lots.context.of_format(lambda one: one.keys.repeats == "latest"))
    rows = np.flatnonzero(is_open[records.lot] & ~records.failed & (records.fate != WITHDRAWN))
    order, each = sort_into_runs([records.lot[rows]], [records.time[rows]])
    rows = rows[order]
    time, is_first, is_running = records.time[rows], each.rank == 0, each.sum(records.fate[rows] != RUNNING) == 0
    for header, column in kept.items():
        date = numbers(records.table, column, np.nan)[rows]
        with np.errstate(invalid="ignore", divide="ignore"):
            days, pace = date - each.previous(date), (time - each.previous(time)) / (date - each.previous(date))
            is_steady = each.sum(~is_first & ~np.isclose(pace, each.spread(pace[each.last]), rtol=0.25)) == 0
        are_checks = each.sum((records.count[rows] != 1) | ~(is_first | ((days > 0) & (pace > 0)))) == 0
        is_enough = (each.sizes >= _LEAST_CHECKS) | (is_running & topics.is_about(header, _OF_CHECKS))
        are_checks &= is_enough & (is_running | is_steady)
        yield AtRows(_question, rows[each.spread(are_checks) & ~is_first])


def _question(file_format: FileFormat) -> Doubt:
    evidence = (
        "Each survivor has a later date and more time than the one before, so the rows may be checks of one unit."
    )
    if "lot" not in file_format.headers:
        return Doubt(f"{evidence} If they are, keep only the last.", (ADD,))
    header = file_format.headers["lot"]
    lines = f"{file_format.keys.columns_line(lot=header, unit=header)}\n{LATEST.lines}"
    return Doubt(evidence, (Answer(lines, "each lot is one unit"), ADD))
