"""Read pieces of logs, each in its form, into one table of records."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

import numpy as np
import pyarrow as pa

from ..columns.clues import read_clues
from ..columns.labelled import Labelled
from ..columns.labelling import label
from ..columns.names import read_names
from ..columns.roles import Expected
from ..columns.times import TimeReader
from ..columns.unused import doubts_in
from ..columns.validation import LogColumns, TypedLog, validate_logs
from ..columns.vocabulary import read_header, same_name
from ..files.account import Account
from ..files.pieces import Piece, naming, open_sheet
from ..files.sheet import Sheet
from ..files.sources import Source
from ..findings import Caution
from ..input_keys import InputKeys
from ..stats.arrays import Array
from . import FORMS
from .latest import drop_superseded
from .layout import Form
from .readpoint_sheets import would_fit

_ROWS_VALIDATED_TOGETHER = 200_000


class Guides:
    """What to expect of each log, under the `[[input.files]]` entry that matches it."""

    def __init__(self, keys: InputKeys) -> None:
        self.keys = keys
        self._under = cache(lambda entry: Expected(keys.under(entry), list(FORMS.values()), is_log=True))

    def of(self, source: Source) -> Expected[Form]:
        return self._under(self.keys.entry_for(source.name))


class _Collector:
    """Validates logs a good many rows at a time, and keeps their records."""

    def __init__(self) -> None:
        self._tables: list[pa.Table] = []
        self._waiting: dict[str, list[TypedLog]] = defaultdict(list)
        self._waiting_rows = 0
        self._snapshots: list[int] = []
        self._compacted_rows = 0

    def add(self, log: TypedLog) -> None:
        self._waiting[log.table.account.form].append(log)
        self._waiting_rows += log.table.account.read + 100
        keys = log.table.expected.keys
        if keys.repeats == "latest" and log.columns.unit is not None and keys.time_is != "gap":
            self._snapshots.append(log.number)
        if self._waiting_rows > _ROWS_VALIDATED_TOGETHER:
            self._validate()

    def _validate(self) -> None:
        self._tables += [validate_logs(logs, FORMS[form].schema) for form, logs in self._waiting.items()]
        self._waiting, self._waiting_rows = defaultdict(list), 0
        if len(self._snapshots) > 1 and sum(map(len, self._tables)) > 2 * self._compacted_rows:
            self._tables = [drop_superseded(self._joined(), np.array(self._snapshots))]
            self._compacted_rows = len(self._tables[0])

    def _joined(self) -> pa.Table:
        return pa.concat_tables(self._tables, promote_options="default")

    def records(self) -> pa.Table:
        self._validate()
        return self._joined()


def read_logs(pieces: Iterable[tuple[int, Piece]], keys: InputKeys) -> tuple[pa.Table, dict[int, Account]]:
    """The rows of numbered pieces, each with its piece's number in `file`; and an account of each piece."""
    guides, collector, accounts = Guides(keys), _Collector(), {}
    for number, piece in pieces:
        expected = guides.of(piece.source)
        with naming(piece.source.name), open_sheet(piece, expected) as (sheet, account):
            log = _read_log(number, sheet, piece.source, account, expected)
        account.entry, accounts[number] = keys.entry_for(piece.source.name), account
        collector.add(log)
    return collector.records(), accounts


def _read_log(number: int, sheet: Sheet, source: Source, account: Account, expected: Expected[Form]) -> TypedLog:
    constants = _partition_columns(source, sheet, expected)
    table = label(sheet, account, expected, constants)
    form = FORMS[account.form]
    reader = TimeReader(table.context, table.place(form.roles[0]))
    columns = form.read(table, reader)
    time = _refuse_footers(table, columns)
    _read_names(table, columns, source, range(len(sheet.names), len(sheet.names) + len(constants)))
    for doubt, rows in doubts_in(table, columns):
        table.doubt(doubt, rows)
    columns.doubt, columns.clues = table.doubt_column(), read_clues(table, source.name)
    table.describe()
    account.how |= {
        "layout": form.name,
        "guessed": table.roles.guessed or None,
        "time_unit": reader.unit.name if reader.unit else None,
    }
    account.longest = float(np.fmax.reduce(time, initial=0)) if columns.unit_seconds is None else 0
    if form.rows_are == "units":
        account.may_be_readpoints = would_fit(expected.recognise(sheet.names)[0], sheet)
    if reader.assumed_hours:
        account.caution(Caution.ASSUMED_HOURS, 'Times were taken in hours. Confirm with [input] time_unit = "h".')
    return TypedLog(number, table, columns)


def _refuse_footers(table: Labelled, columns: LogColumns) -> Array:
    """Returns the times."""
    role = "total_life" if columns.time is None else "time"
    if table.footer_rows.size:
        cause = "This row is labelled as a total, but does not add up. Look for missing rows, or remove it."
        setattr(
            columns,
            role,
            table.refuse(role, getattr(columns, role), np.isin(table.sheet.rows, table.footer_rows), cause),
        )
    return getattr(columns, role)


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


def _read_names(table: Labelled, columns: LogColumns, source: Source, from_folders: range) -> None:
    sheet, places, fill_down = table.sheet, table.roles.places, table.expected.keys.fill_down
    filled = ["lot"] if fill_down is True else fill_down or []

    def names(role: str) -> pa.Array | None:
        return read_names(sheet, places[role], role in filled, keep_spaces=role == "lot") if role in places else None

    columns.lot, columns.unit, columns.plan, columns.position = map(names, ("lot", "unit", "plan", "position"))
    from_path = [source.partition[sheet.names[at]] for found in places.values() for at in found if at in from_folders]
    if columns.lot is None:
        columns.lot = pa.DictionaryArray.from_arrays(np.zeros(len(sheet.rows), np.int32), [source.stem])
        table.account.how["lot"] = source.stem
        from_path.append(source.stem)
    table.account.lot_from_path = "/".join(from_path)
