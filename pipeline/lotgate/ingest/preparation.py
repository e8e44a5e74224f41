"""The first steps on any sheet, a log's or the lots file's: drop its filler, find its roles, and ready its numbers."""

from .parsed import Account, Parsed
from .roles import NUMBER_ROLES, Expected
from .sheet import Sheet
from .unit_column import apply_unit_column


def prepare(sheet: Sheet, account: Account, expected: Expected, constants: dict[str, str]) -> Parsed:
    """`constants` become further columns, after the file's own."""
    own = len(sheet.names)
    account.read = len(sheet.rows)
    sheet = sheet.without_filler(expected.key_place(sheet.names) or 0) if own else sheet
    account.blank = account.read - len(sheet.rows)
    sheet = sheet.with_constants(constants)
    roles = expected.assign(sheet, own)
    parsed = Parsed(account, sheet.with_plain_decimals(roles.of(*NUMBER_ROLES), expected.keys.decimal), roles)
    apply_unit_column(parsed, expected)
    return parsed
