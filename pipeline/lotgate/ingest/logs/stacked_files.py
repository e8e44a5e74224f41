"""Read a bundle's files together, in groups that are understood alike. One with findings of its own is left out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...base.findings import Findings
from ...base.findings.doubt import Doubt
from ...base.spans import greatest
from ...declare.guess import likeness
from ..columns import open_end
from ..columns.names import filled_roles, read_names
from ..columns.skipping import skipped_failures
from ..columns.validation import TypedLog, validate_logs
from ..files.bundles import Bundle
from ..files.file_summary import FileSummary
from ..files.guide import HeaderGuide
from ..files.problems import Unreadable
from ..layouts import FORMS
from .one_file import complete, plain_times, read_columns, with_partitions

Read = tuple[pa.Table, dict[int, FileSummary]]
"""Records, and the account of each file that they hold."""


def read_bundle(bundle: Bundle, guide: HeaderGuide) -> Iterator[Read]:
    own, sources = len(bundle.sheet.names), [member.source for member in bundle.members]
    whole = replace(bundle, sheet=with_partitions(bundle.sheet, sources, bundle.member_of, guide))
    for group in likeness.alike(whole.sheet, whole.member_of(whole.sheet.rows), guide):
        with suppress(Unreadable):  # Read alone, the first of these files raises it under its own name.
            yield from _read_group(whole.take(group), own, guide)


def _read_group(bundle: Bundle, own: int, guide: HeaderGuide) -> Iterator[Read]:
    sheet, members, count = bundle.sheet, bundle.members, len(bundle.members)
    shared = FileSummary("", {}, sheet.origin)
    table, columns = read_columns(sheet, own, [one.source for one in members], bundle.member_of, shared, guide)
    form = FORMS[table.file_format.form]
    if form.unfold or not likeness.has_plain_numbers(table.sheet, table.file_format):
        return
    member, numbers = bundle.member_of(table.sheet.rows), np.array([one.number for one in members], np.int32)
    notes, shared.findings = shared.findings, Findings()
    unnamed = np.asarray(pa.chunked_array([columns.lot]).is_null())
    records = validate_logs([TypedLog(numbers[member], table, columns)], form.schema)
    of_record = member[~unnamed]
    kept = np.bincount(member, minlength=count)
    is_odd = kept == 0
    is_odd[member[unnamed]] = is_odd[member[open_end.rows_at_risk(table, columns)]] = True
    for place in table.file_format.of(*filled_roles(guide.keys)):  # A name is not filled down from the file before.
        first_names = read_names(table.sheet.take(table.starts), [place], keep_spaces=True)
        is_odd[member[table.starts[np.asarray(first_names.is_null())]]] = True
    skipped = np.bincount(bundle.member_of(table.skipped.rows) if table.skipped else member[:0], minlength=count)
    if table.skipped:
        is_odd[bundle.member_of(table.skipped.rows[skipped_failures(table)])] = True
    doubts = [name for name, clue in shared.clues.items() if isinstance(clue, Doubt)]
    for name in {"fault", *doubts} & set(records.column_names):
        is_odd[of_record[records[name].to_numpy() != 0]] = True
    if doubts:  # A doubt has taken the place of a warning, which the other files may need.
        if is_odd.any() and (~is_odd).sum() > 1:
            yield from _read_group(bundle.take(np.flatnonzero(~is_odd)), own, guide)
        return
    longest = greatest(member, plain_times(columns), count, 0.0)
    file_summaries = {}
    for place in np.flatnonzero(~is_odd).tolist():
        one = members[place]
        own_notes = notes.for_file(one.source.name)
        file_summaries[one.number] = file_summary = replace(
            shared, name=one.source.name, facts=one.facts, findings=own_notes
        )
        file_summary.read, file_summary.blank = one.rows, one.rows - int(kept[place] + skipped[place])
        file_summary.skipped, file_summary.bad, file_summary.has_unplaced_rows = int(skipped[place]), 0, False
        complete(file_summary, table, one.source, float(longest[place]))
    first = members[0].first_row
    rows = (records["row"].to_numpy() - bundle.first_rows[of_record] + first).astype(np.int32)
    records = records.drop_columns([name for name in ("row", "fault") if name in records.column_names])
    yield records.append_column("row", [rows]).filter(~is_odd[of_record]), file_summaries
