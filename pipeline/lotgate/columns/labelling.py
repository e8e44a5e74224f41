"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..files.account import Account
from ..files.sheet import Sheet
from ..stats.arrays import Array
from . import totals_row
from .labelled import Labelled
from .roles import NUMBER_ROLES, Expected
from .unit_column import apply_unit_column


def label(sheet: Sheet, account: Account, expected: Expected[Any], own: int) -> Labelled:
    """The first `own` columns are the file's, and the rest are from partition folders."""
    account.read = len(sheet.rows)
    sheet = sheet.without_filler(expected.key_place(sheet.names[:own]) or 0, own) if own else sheet
    footer_rows = np.zeros(0, int)
    if expected.is_log:
        sheet, footer_rows = _without_totals(sheet, account, own)
    account.blank = account.read - len(sheet.rows)
    kind = expected.choose(sheet)
    account.form = kind.name
    sheet, roles = kind.unfold(sheet, expected, own) if kind.unfold else (sheet, expected.assign(sheet, kind, own))
    table = Labelled(
        account, sheet.with_plain_decimals(roles.of(*NUMBER_ROLES), expected.keys.decimal), roles, expected, own
    )
    table.footer_rows = footer_rows
    apply_unit_column(table)
    return table


def _without_totals(sheet: Sheet, account: Account, own: int) -> tuple[Sheet, Array]:
    """The sheet less the footers that add up, and the row numbers of those that do not."""
    cells = replace(sheet, names=sheet.names[:own])
    footers = totals_row.footers(cells)
    # Every piece of a file has this entry, so one with a footer is read again as a whole.
    account.how["totals row"] = "passed over if it adds up" if footers.size else None
    is_right = np.array([totals_row.adds_up(cells, footer, footers[0]) for footer in footers], bool)
    kept = np.delete(np.arange(len(sheet.rows)), footers[is_right]) if is_right.any() else None
    return sheet if kept is None else sheet.take(kept), sheet.rows[footers[~is_right]]
