"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from dataclasses import replace

import numpy as np

from ..columns import totals_row
from ..columns.labelled import Labelled
from ..columns.unit_column import with_units_in_cells
from ..files.account import Account
from ..files.guide import HeaderGuide
from ..files.sheet import Sheet
from ..layouts import FORMS
from ..reading import NUMBER_ROLES
from ..stats.arrays import Array


def label(sheet: Sheet, account: Account, guide: HeaderGuide, own: int) -> Labelled:
    """The first `own` columns are the file's, and the rest are from partition folders."""
    account.read = len(sheet.rows)
    sheet = sheet.without_filler(guide.key_place(sheet.names[:own]) or 0, own) if own else sheet
    footer_rows = np.zeros(0, int)
    if guide.is_log:
        sheet, footer_rows = _without_totals(sheet, account, own)
    account.blank = account.read - len(sheet.rows)
    reading = guide.reading_of(sheet, own)
    if guide.is_log and (unfold := FORMS[reading.form].unfold):
        sheet, reading = unfold(sheet, reading)
    account.reading = reading
    sheet = with_units_in_cells(sheet.with_plain_decimals(reading.of(*NUMBER_ROLES), guide.keys.decimal), reading)
    return Labelled(account, sheet, reading, footer_rows=footer_rows)


def _without_totals(sheet: Sheet, account: Account, own: int) -> tuple[Sheet, Array]:
    """The sheet less the footers that add up, and the row numbers of those that do not."""
    cells = replace(sheet, names=sheet.names[:own])
    footers = totals_row.footers(cells)
    account.has_footer = bool(footers.size)
    is_right = np.array([totals_row.adds_up(cells, footer, footers[0]) for footer in footers], bool)
    kept = np.delete(np.arange(len(sheet.rows)), footers[is_right]) if is_right.any() else None
    return sheet if kept is None else sheet.take(kept), sheet.rows[footers[~is_right]]
