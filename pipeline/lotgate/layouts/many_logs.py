"""Read a bundle's files together, in groups that are understood alike. One with findings of its own is left out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..columns import likeness, open_end
from ..columns.roles import Expected
from ..columns.validation import TypedLog, validate_logs
from ..files.account import Account
from ..files.bundles import Bundle
from ..files.problems import Unreadable
from ..findings import Findings
from ..spans import greatest
from . import FORMS
from .layout import Form
from .one_log import complete, plain_times, read_columns, with_partitions

Read = tuple[pa.Table, dict[int, Account]]
"""Records, and the account of each file that they hold."""


def read_bundle(bundle: Bundle, expected: Expected[Form]) -> Iterator[Read]:
    own, sources = len(bundle.sheet.names), [member.source for member in bundle.members]
    whole = replace(bundle, sheet=with_partitions(bundle.sheet, sources, bundle.member_of, expected))
    for group in likeness.alike(whole.sheet, whole.member_of(whole.sheet.rows), expected):
        with suppress(Unreadable):  # Read alone, the first of these files raises it under its own name.
            yield from _read_group(whole.take(group), own, expected)


def _read_group(bundle: Bundle, own: int, expected: Expected[Form]) -> Iterator[Read]:
    sheet, members, count = bundle.sheet, bundle.members, len(bundle.members)
    if expected.choose(sheet).unfold:
        return
    shared = Account("", {}, sheet.how | {"header": sheet.names[:own]})
    table, columns = read_columns(sheet, own, [one.source for one in members], bundle.member_of, shared, expected)
    if table.roles.rests_on_values or not likeness.has_plain_numbers(table.sheet, table.roles.places):
        return
    member, numbers = bundle.member_of(table.sheet.rows), np.array([one.number for one in members], np.int32)
    notes, shared.findings = shared.findings, Findings()
    unnamed = np.asarray(pa.chunked_array([columns.lot]).is_null())
    records = validate_logs([TypedLog(numbers[member], table, columns)], FORMS[shared.form].schema)
    of_record = member[~unnamed]
    kept = np.bincount(member, minlength=count)
    is_odd = kept == 0
    is_odd[member[unnamed]] = is_odd[member[open_end.rows_at_risk(table, columns)]] = True
    for name in {"fault", "doubt"} & set(records.column_names):
        is_odd[of_record[records[name].to_numpy() != 0]] = True
    if columns.doubt is not None:  # A doubt has taken the place of a warning, which the other files may need.
        if is_odd.any() and (~is_odd).sum() > 1:
            yield from _read_group(bundle.take(np.flatnonzero(~is_odd)), own, expected)
        return
    longest = greatest(member, plain_times(columns), count, 0.0)
    accounts = {}
    for place in np.flatnonzero(~is_odd).tolist():
        one = members[place]
        accounts[one.number] = account = Account(one.source.name, one.facts, dict(shared.how), shared.form)
        account.may_be_readpoints, account.findings = shared.may_be_readpoints, notes.for_file(one.source.name)
        account.codes_are_assumed = shared.codes_are_assumed
        account.read, account.blank = one.rows, one.rows - int(kept[place])
        complete(account, table, one.source, float(longest[place]))
    first = 1 + (sheet.how["format"] == "text")
    rows = (records["row"].to_numpy() - bundle.first_rows[of_record] + first).astype(np.int32)
    records = records.drop_columns([name for name in ("row", "fault") if name in records.column_names])
    yield records.append_column("row", [rows]).filter(~is_odd[of_record]), accounts
