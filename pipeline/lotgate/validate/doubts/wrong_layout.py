"""Rules for a table that may be laid out otherwise than it was read."""

import re
from collections.abc import Iterator

import numpy as np

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.settings import Settings
from ...base.tables.cells import is_blank
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.file_format import FileFormat
from ...ingest.layouts import fresh_samples, readpoints
from ...ingest.words.headers import header_words
from ...stats.segments import runs_of, sort_into_runs
from .rule import Kept, Rule
from .unused_column import UnusedColumn
from .views import AtLots, AtRows, Evidence, FileView, LotsView, VerdictView

_MOST_HEADERS = 10
_LONGEST_HEADER = 60


def _listing(headers: list[str]) -> str:
    shown = [repr(header[:_LONGEST_HEADER]) for header in headers[:_MOST_HEADERS]]
    if len(headers) > _MOST_HEADERS:
        shown.append("…")
    noun = "column" if len(headers) == 1 else "columns"
    return f"{noun} {', '.join(shown)}"


def _format_changed(file: FileView) -> Iterator[Evidence]:
    file_format = file.table.file_format
    headers = [file_format.label(place) for place in file_format.undeclared]
    if not headers:
        return
    evidence = f"The format does not list the {_listing(headers)}. Give a column that has a role its place in columns."
    answer = Answer(file.keys.line_with("unused", *headers), "there is no role to give")
    yield Evidence(Doubt(evidence, (answer,), headers[0]), file.every_row)


def _keep_undeclared(table: MappedSheet) -> Kept:
    return {table.sheet.label(place): np.ones(len(table.sheet.rows), bool) for place in table.file_format.undeclared}


def _lots_file_changed(lots: LotsView) -> Iterator[AtLots]:
    if headers := list(lots.kept(FORMAT_CHANGED.id, lots.listed)):
        evidence = (
            f"The format does not list the lots file's {_listing(headers)}. Give a column that has a role its place in "
            "lots_columns."
        )
        answer = Answer(lots.context.config.input.line_with("lots_unused", *headers), "there is no role to give")
        yield AtLots(Doubt(evidence, (answer,), headers[0], section="[input]"), lots.listed.lot)


FORMAT_CHANGED = Rule(
    id="format_changed",
    code=WarningCode.FORMAT_CHANGED,
    looks_for="A file has a header that its strict format does not list.",
    under_strict=True,
    in_file=_format_changed,
    keeps_of_lots_file=_keep_undeclared,
    in_lots=_lots_file_changed,
)


def _second_block(column: UnusedColumn) -> Iterator[Evidence]:
    table = column.table
    if not _without_number(column.header):  # As in a file with no header, whose columns are numbered.
        return
    for role in ("time", "total_life", "status", "failures"):
        if table.has(role) and _without_number(table.label(role)) == _without_number(column.header):
            what = f"repeats the header {table.label(role)!r}. If it holds more units, move them under it"
            yield column.shows(~is_blank(table.sheet.column(column.place)), what)
            return


def _without_number(header: str) -> str:
    return re.sub(r" ?\d+$", "", header_words(header).plain)


SECOND_BLOCK = Rule(
    id="second_block",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column repeats the header of a used one, as where a second table stands beside the first.",
    under_strict=False,
    in_column=_second_block,
)


def _gaps_in_several_files(lots: LotsView) -> Iterator[AtRows]:
    """Files are joined in the order of their names, in which week10 comes before week9."""
    records, context = lots.records, lots.context
    is_open = context.rows_are("gaps") & lots.has_repeats(None) & context.plan_is(lambda plan: plan.has_path)
    if not is_open.any():
        return
    rows = np.flatnonzero(is_open[records.lot] & (records.count != 0))
    position, _ = records.names("position")
    order, systems = sort_into_runs([records.lot[rows], position[rows]], [records.file[rows], records.row[rows]])
    rows = rows[order]
    is_split = records.file[rows[systems.starts]] != records.file[rows[systems.last]]
    has_failed = systems.sum(records.failed[rows]) > 0
    evidence = (
        "The gaps of one position are in several files, and the verdict depends on their order. Put them in one "
        "file, or name the files so that they sort in order of time."
    )
    answer = Answer(Settings(repeats="add"), "the files, as lotgate check lists them, follow each other")
    yield AtRows(Doubt(evidence, (answer,)), rows[systems.last[is_split & has_failed]])


GAPS_IN_SEVERAL_FILES = Rule(
    id="gaps_in_several_files",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for="The gaps of one position are in several files, and the verdict depends on their order.",
    under_strict=True,
    in_lots=_gaps_in_several_files,
)


def _intervals_end_to_end(lots: LotsView) -> Iterator[AtRows]:
    """Start and End may be the bounds of each failure. Then the intervals meet end to end, and never overlap."""
    records, context = lots.records, lots.context
    if not records.has("start"):
        return
    is_open = context.of_format(_start_was_guessed) & lots.as_unit_rows & ~context.replaced
    rows = np.flatnonzero(is_open[records.lot] & records.failed & (records.start < records.time))
    order, same_interval = sort_into_runs([records.lot[rows], records.start[rows], records.time[rows]])
    intervals = rows[order[same_interval.starts]]
    failures = same_interval.sum(records.count[rows[order]])
    by_lot = runs_of(records.lot[intervals])
    gap = records.start[intervals] - by_lot.previous(records.time[intervals], np.nan)
    some_meet, none_overlap = by_lot.sum(gap == 0) > 0, by_lot.sum(gap < 0) == 0
    has_several_at_once = by_lot.max(failures) > 1  # One socket's units also follow each other, but one at a time.
    yield AtRows(_is_it_the_start, intervals[by_lot.starts[some_meet & none_overlap & has_several_at_once]])


def _start_was_guessed(file_format: FileFormat) -> bool:
    keys = file_format.keys
    is_stated = keys.start_is or keys.layout or keys.columns.start or "last_good" in file_format.headers
    return "start" in file_format.headers and not is_stated


def _is_it_the_start(file_format: FileFormat) -> Doubt:
    start = file_format.headers["start"]
    answers = (
        Answer(file_format.keys.columns_line(last_good=start, start=""), "the failures came between the two times"),
        Answer(file_format.keys.columns_line(start=start), "the units went on test then"),
    )
    evidence = f"Each failure's {start!r} is the end of the interval before it, as in a table of inspections."
    return Doubt(evidence, answers, start)


INTERVALS_END_TO_END = Rule(
    id="intervals_end_to_end",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for="Start and End meet end to end, so they may be the inspections between which each failure came.",
    under_strict=False,
    in_lots=_intervals_end_to_end,
)


def _running_totals(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    has_readpoints = context.rows_are("readpoints") & ~fresh_samples.are_fresh(records, context)
    if not has_readpoints.any():
        return
    is_readpoint = has_readpoints[records.lot]
    looks = readpoints.arrange(records.where(is_readpoint), context)
    evidence = "The failures never fall from one readpoint to the next, so they may be running totals."
    answers = (
        Answer(Settings(failures_are="new"), "each readpoint has only the failures since the last"),
        Answer(Settings(failures_are="cumulative"), "it has all so far"),
    )
    yield AtRows(Doubt(evidence, answers, holds="all"), np.flatnonzero(is_readpoint)[looks.rows[looks.may_be_totals]])


RUNNING_TOTALS = Rule(
    id="running_totals",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for=(
        "The failures never fall from one readpoint to the next, so they may be running totals. Neither reading is "
        "the usual one, so this holds back every verdict."
    ),
    under_strict=True,
    in_lots=_running_totals,
)


def _running_units_differ_in_age(decided: VerdictView) -> Iterator[AtRows]:
    records = decided.lots.records
    if decided.needs_one_clock.any():
        yield AtRows(_did_they_begin_together, np.flatnonzero(decided.needs_one_clock[records.lot] & ~records.failed))


def _did_they_begin_together(file_format: FileFormat) -> Doubt:
    evidence = (
        "Its running units differ in age, so they may have begun on different days, and the end of its log "
        "does not bear out its verdict. If they did, give each unit's start and time on one clock, and "
        "call those that left withdrawn."
    )
    if file_format.keys.start_is == "age" or (file_format.keys.repeats == "stints" and "start" in file_format.headers):
        return Doubt(evidence, holds="all")
    if "start" in file_format.headers:
        answer = Answer(Settings(start_is="clock"), "start and time are on one clock")
    else:
        answer = Answer(file_format.keys.columns_line(start=""), "they all began together")
    return Doubt(evidence, (answer,), holds="all")


RUNNING_UNITS_DIFFER_IN_AGE = Rule(
    id="running_units_differ_in_age",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for=(
        "Running units differ in age, so they may have begun on different days, and the lot's verdict holds only if "
        "they did not."
    ),
    under_strict=True,
    in_verdicts=_running_units_differ_in_age,
)
