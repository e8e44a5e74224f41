"""A file that ends with no line end may have been cut inside its last cell, so that 12 failures read as 1."""

import numpy as np
import pyarrow.compute as pc

from ...base.findings import Finding, WarningCode
from ...base.tables.cells import as_text, distinct, mask, matches
from ...ingest.columns.log_columns import LogColumns
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.words.statuses import FAILED
from ...stats.arrays import Array


def rows_at_risk(table: MappedSheet, columns: LogColumns) -> Array:
    """The places of the last rows in which a longer last cell would give less life or more failures.

    Many sound files end so, and any other last cell draws no warning.
    """
    sheet, last = table.sheet, table.file_format.own_columns - 1
    if not len(sheet.open_ends) or not (rows := np.flatnonzero(np.isin(sheet.rows, sheet.open_ends))).size:
        return np.zeros(0, int)
    cells = as_text(sheet.column(last).take(rows))
    role = next((role for role, places in table.file_format.places.items() if last in places), None)
    has_failed = np.ones(len(rows), bool) if columns.status is None else columns.status[rows] == FAILED
    may_grow = matches(cells, r"^[1-9]\d*$")
    if role == "lot":
        names = distinct(sheet.column(last))[1]
        is_opening = [pc.sum(pc.starts_with(names, cell)).as_py() > 1 for cell in cells.to_pylist()]
        return rows[has_failed & np.array(is_opening)]
    if role in ("start", "withdrawn"):
        return rows[may_grow | mask(pc.equal(cells, ""))]
    is_unfolded_count = role is None and last not in table.file_format.unused and table.file_format.form != "wide"
    return rows[may_grow & has_failed] if role in ("count", "failures") or is_unfolded_count else rows[:0]


def warn(table: MappedSheet, columns: LogColumns, rows: Array) -> None:
    def describe(places: Array) -> list[Finding]:
        assert columns.lot is not None
        sheet, last, place = table.sheet, table.file_format.own_columns - 1, int(places[0])
        message = (
            "The file ends in this cell with no line end, so it may be cut short, and a longer cell could change the "
            "verdict. Check it against its source, and end the row with a line end."
        )
        lot, value = (one[place].as_py() for one in (columns.lot, sheet.column(last)))
        row = int(sheet.rows[place])
        return [Finding(WarningCode.OPEN_END, message, table.file_summary.name, row, lot, sheet.label(last), value)]

    table.file_summary.findings.add(WarningCode.OPEN_END, table.file_summary.name, rows[-1:], describe)
