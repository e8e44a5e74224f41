"""Single unnamed survivors gain time in step with an unused column of dates, so the rows may be checks of one unit or
rig.
"""

from collections.abc import Iterator

import numpy as np

from ...findings import Caution
from ...findings.doubt import Answer, Doubt
from ...reading import Reading
from ...spans import RUNNING, WITHDRAWN
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from ...tables.cells import numbers
from ...words import topics
from ..repeats import ADD, LATEST, unsettled
from ..unused_column import unused_dates
from ..views import AtRows, FileView, LotsView

CODE = Caution.COUNTED_TWICE
YIELDS_TO = ("repeated_names",)
_LEAST_CHECKS = 4
"""Fewer rows, unless they say that they are running, may well be units that were taken off in turn."""


def keeps(file: FileView) -> dict[str, Array]:
    table, names = file.table, file.table.sheet.names
    if table.has("unit") or table.reading.form != "unit rows" or not file.has_plain_times:
        return {}
    places = [
        at for at in table.reading.watched if topics.is_about(names[at], r"date|datum|time ?stamp|logged|checked")
    ]
    dates = unused_dates(table, places[:1]) if places else None
    return {names[places[0]]: dates[0]} if dates else {}


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records = lots.records
    for column in lots.kept(__name__, records).values():
        is_open = unsettled(lots) | (
            lots.may_repeat & lots.context.of_reading(lambda one: one.keys.repeats == "latest")
        )
        rows = np.flatnonzero(is_open[records.lot] & ~records.failed & (records.fate != WITHDRAWN))
        order, each = sort_into_runs([records.lot[rows]], [records.time[rows]])
        rows = rows[order]
        time, date, is_first = records.time[rows], numbers(records.table, column, np.nan)[rows], each.rank == 0
        with np.errstate(invalid="ignore", divide="ignore"):
            days, pace = date - each.previous(date), (time - each.previous(time)) / (date - each.previous(date))
            is_steady = each.sum(~is_first & ~np.isclose(pace, each.spread(pace[each.last]), rtol=0.1)) == 0
        is_running = each.sum(records.fate[rows] != RUNNING) == 0
        are_checks = each.sum((records.count[rows] != 1) | ~(is_first | ((days > 0) & (pace > 0)))) == 0
        are_checks &= np.where(is_running, each.sizes > 1, is_steady & (each.sizes >= _LEAST_CHECKS))
        yield AtRows(_question, rows[each.spread(are_checks) & ~is_first])


def _question(reading: Reading) -> Doubt:
    evidence = (
        "Each survivor has a later date and more time than the one before, so the rows may be checks of one unit."
    )
    if "lot" not in reading.headers:
        return Doubt(f"{evidence} If they are, keep only the last.", (ADD,))
    lines = f"{reading.keys.columns_line(lot=reading.headers['lot'], unit=reading.headers['lot'])}\n{LATEST.lines}"
    return Doubt(evidence, (Answer(lines, "each lot is one unit"), ADD))
