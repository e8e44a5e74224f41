"""Read pieces of logs, each in its form, into one table of records."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from ..columns.labelled import Labelled
from ..columns.labelling import label
from ..columns.names import read_names
from ..columns.roles import Expected
from ..columns.times import TimeReader
from ..columns.validation import LogColumns, TypedLog, validate_logs
from ..columns.vocabulary import read_header, same_name
from ..config import InputKeys
from ..files.account import Account
from ..files.pieces import Piece, naming, open_sheet
from ..files.sheet import Sheet
from ..files.sources import Source
from ..findings import Caution
from ..tables.cells import mask
from . import FORMS
from .layout import Form

_ROWS_VALIDATED_TOGETHER = 200_000


def expected_in_logs(keys: InputKeys) -> Expected[Form]:
    return Expected(keys, list(FORMS.values()), is_log=True)


def read_logs(pieces: Iterable[tuple[int, Piece]], keys: InputKeys) -> tuple[pa.Table, dict[int, Account]]:
    """The rows of numbered pieces, each with its piece's number in `file`; and an account of each piece."""
    expected = expected_in_logs(keys)
    tables, accounts = [], {}
    waiting: dict[str, list[TypedLog]] = defaultdict(list)
    held = 0
    for number, piece in pieces:
        with naming(piece.source.name), open_sheet(piece, expected) as (sheet, account):
            log = _read_log(number, sheet, piece.source, account, expected)
        accounts[number] = account
        waiting[account.form].append(log)
        held += account.read + 100
        if held > _ROWS_VALIDATED_TOGETHER:
            tables += [validate_logs(logs, FORMS[form].schema) for form, logs in waiting.items()]
            waiting, held = defaultdict(list), 0
    tables += [validate_logs(logs, FORMS[form].schema) for form, logs in waiting.items()]
    return pa.concat_tables(tables, promote_options="default"), accounts


def _read_log(number: int, sheet: Sheet, source: Source, account: Account, expected: Expected[Form]) -> TypedLog:
    table = label(sheet, account, expected, _partition_columns(source, sheet, expected))
    form = FORMS[account.form]
    reader = TimeReader(table.context, table.place(form.roles[0]))
    columns = form.read(table, reader)
    _read_names(table, columns, source, len(sheet.names))
    if (
        columns.unit is not None
        and columns.count is not None
        and (columns.count[mask(columns.unit.is_valid())] > 1).any()
    ):
        message = 'A row names one unit but has a count above 1. If this is not a count of like units, map count to "".'
        account.caution(Caution.UNIT_WITH_COUNT, message, table.label("count"))
    table.describe()
    account.how["time_unit"] = reader.unit.name if reader.unit else None
    if reader.assumed_hours:
        account.caution(Caution.ASSUMED_HOURS, 'Times were taken in hours. Confirm with [input] time_unit = "h".')
    return TypedLog(number, table, columns)


def _partition_columns(source: Source, sheet: Sheet, expected: Expected[Form]) -> dict[str, str]:
    """The `key=value` folders that name something the file does not."""
    mapped = {same_name(name) for names in expected.mapped.values() for name in names}
    present = {same_name(name) for name in sheet.names}
    roles = {role for name in sheet.names for role in read_header(name).clear}
    return {
        key: value
        for key, value in source.partition.items()
        if same_name(key) not in present
        and (same_name(key) in mapped or read_header(key).clear & {"lot", "plan", "status"} - roles)
    }


def _read_names(table: Labelled, columns: LogColumns, source: Source, own_columns: int) -> None:
    sheet, places, fill_down = table.sheet, table.roles.places, table.expected.keys.fill_down
    filled = ["lot"] if fill_down is True else fill_down or []

    def names(role: str) -> pa.Array | None:
        return read_names(sheet, places[role], role in filled, keep_spaces=role == "lot") if role in places else None

    columns.lot, columns.unit, columns.plan, columns.position = map(names, ("lot", "unit", "plan", "position"))
    from_path = [source.partition[sheet.names[at]] for found in places.values() for at in found if at >= own_columns]
    if columns.lot is None:
        columns.lot = pa.DictionaryArray.from_arrays(np.zeros(len(sheet.rows), np.int32), [source.stem])
        table.account.how["lot"] = source.stem
        from_path.append(source.stem)
    table.account.lot_from_path = "/".join(from_path)
