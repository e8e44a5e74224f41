"""The two forms of a sheet of readpoints: down, with a row for each inspection, and across, with a column for each."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.tables.cells import distinct, matches, narrow
from ...stats.arrays import Array
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.numbers import UNREADABLE, parse_numbers, read_counts
from ..columns.times import TimeReader
from ..file_format import FileFormat
from ..files.sheet import Sheet
from ..words import topics
from ..words.readpoints import FRACTION, timed_columns
from .layout import Form, with_added

_ROLES = ("time", "failures", "lot", "units", "withdrawn", "survivors", "plan")
_DATE = r"(?i)^(\d+[-/.]\d+[-/.]\d+|\d+[-/ .]+[a-zé]{3,9}\.?$|[a-zé]{3,9}\.?[-/ ]\d+)"
_NOT_READ = r"(?i)^(|-+|–|n/?a|tbd|pending|ongoing|in progress|running)$"


def _read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    failures, units = _read_failures(table)
    if table.has("units"):
        units = np.where(np.isnan(units), read_counts(table.context, table.place("units")), units)
    columns = LogColumns(time=reader.read(table.place("time")).values, failures=failures, units=units)
    if table.has("survivors"):
        columns.survivors = read_counts(table.context, table.place("survivors"))
    if table.has("withdrawn"):
        columns.withdrawn = read_counts(table.context, table.place("withdrawn"))
    return columns


def _read_failures(table: MappedSheet) -> tuple[Array, Array]:
    """Each row's failures and, where the cell is as `1/77`, its units."""
    place = table.place("failures")
    codes, text = distinct(table.sheet.column(place))
    text = pc.replace_substring_regex(narrow(text), r"(?i)^(pass(ed)?|ok)$", "0")
    fractions = pc.extract_regex(text, FRACTION)
    over, units = (
        pc.struct_field(fractions, name).cast(pa.float64()).to_numpy(zero_copy_only=False)
        for name in ("failures", "units")
    )
    failures = np.where(np.isnan(over), parse_numbers(table.context, place, codes, text, whole=True), over)
    cause = (
        "A spreadsheet seems to have turned a cell such as 1/77 into a date. Format the column as text, and type it "
        "again."
    )
    is_date = matches(text, _DATE) & (failures == UNREADABLE)
    return table.refuse("failures", failures[codes], is_date[codes], cause), units[codes]


def _unfold(sheet: Sheet, file_format: FileFormat) -> tuple[Sheet, FileFormat]:
    times = timed_columns(sheet.names, file_format.keys)
    unused = [place for place in file_format.unused if place not in times]
    file_format = replace(file_format, unused=unused, among_failures=[place for place in unused if place > min(times)])
    stacked, which, cells = sheet.stack(list(times))
    is_read = ~matches(narrow(cells), _NOT_READ)
    # A lot that has not reached its first readpoint is on test all the same.
    is_new = np.repeat(~is_read.reshape(-1, len(times)).any(axis=1), len(times)) & (which == 0)
    start = re.sub(r"^\S+", "0", next(iter(times.values())))
    time = pc.if_else(is_new, start, pa.array(times.values(), pa.string()).take(which))
    is_cumulative = any(topics.is_about(sheet.names[place], r"cum\w*") for place in times)
    label = "the cumulative cells" if is_cumulative else "the cells"
    added = {"time": ("the headers", time), "failures": (label, pc.if_else(is_new, "0", cells))}
    stacked, file_format = with_added(stacked, file_format, added)
    return stacked.take(np.flatnonzero(is_read | is_new)), file_format


ACROSS = Form(
    name="readpoints across",
    rows_are="readpoints",
    roles=_ROLES,
    required=0,
    unfold=_unfold,
    read=_read,
)
DOWN = Form(
    name="readpoints",
    rows_are="readpoints",
    roles=_ROLES,
    required=2,
    read=_read,
)
