"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from typing import Any

import numpy as np

from ..files.account import Account
from ..files.sheet import Sheet
from ..stats.arrays import Array
from . import totals_row
from .labelled import Labelled
from .roles import NUMBER_ROLES, Expected
from .unit_column import apply_unit_column


def label(sheet: Sheet, account: Account, expected: Expected[Any], constants: dict[str, str]) -> Labelled:
    """`constants` become further columns, after the file's own."""
    own = len(sheet.names)
    account.read = len(sheet.rows)
    sheet = sheet.without_filler(expected.key_place(sheet.names) or 0) if own else sheet
    footer_rows = np.zeros(0, int)
    if expected.is_log:
        sheet, footer_rows = _without_totals(sheet, account)
    account.blank = account.read - len(sheet.rows)
    sheet = sheet.with_constants(constants)
    kind = expected.choose(sheet)
    account.form = kind.name
    sheet, roles = kind.unfold(sheet, expected, own) if kind.unfold else (sheet, expected.assign(sheet, kind, own))
    table = Labelled(
        account, sheet.with_plain_decimals(roles.of(*NUMBER_ROLES), expected.keys.decimal), roles, expected
    )
    table.footer_rows = footer_rows
    apply_unit_column(table)
    return table


def _without_totals(sheet: Sheet, account: Account) -> tuple[Sheet, Array]:
    """The sheet less the footers that add up, and the row numbers of those that do not."""
    footers = totals_row.footers(sheet)
    # Every piece of a file has this entry, so one with a footer is read again as a whole.
    account.how["totals row"] = "passed over if it adds up" if footers.size else None
    is_right = np.array([totals_row.adds_up(sheet, footer, footers[0]) for footer in footers], bool)
    kept = np.delete(np.arange(len(sheet.rows)), footers[is_right]) if is_right.any() else None
    return sheet if kept is None else sheet.take(kept), sheet.rows[footers[~is_right]]
