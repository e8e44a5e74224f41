"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from typing import Any

from ..files.account import Account
from ..files.sheet import Sheet
from .labelled import Labelled
from .roles import NUMBER_ROLES, Expected
from .unit_column import apply_unit_column


def label(sheet: Sheet, account: Account, expected: Expected[Any], constants: dict[str, str]) -> Labelled:
    """`constants` become further columns, after the file's own."""
    own = len(sheet.names)
    account.read = len(sheet.rows)
    sheet = sheet.without_filler(expected.key_place(sheet.names) or 0) if own else sheet
    account.blank = account.read - len(sheet.rows)
    sheet = sheet.with_constants(constants)
    _, kind = expected.recognise(sheet.names)
    account.form = kind.name
    roles = expected.assign(sheet, kind, own)
    table = Labelled(
        account, sheet.with_plain_decimals(roles.of(*NUMBER_ROLES), expected.keys.decimal), roles, expected
    )
    apply_unit_column(table)
    return table
