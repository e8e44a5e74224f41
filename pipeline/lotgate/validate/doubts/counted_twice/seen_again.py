"""Unnamed units that may have been logged at several times."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import RUNNING, WITHDRAWN, any_of, least
from ....base.tables.cells import matches, numbers
from ....ingest.columns.dates import holds_dates
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.names import read_names
from ....ingest.file_format import FileFormat
from ....ingest.layouts.survivor_looks import SurvivorLooks
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..rule import Rule
from ..unused_column import unused_dates
from ..views import AtRows, FileView, LotsView
from .repeats import ADD, LATEST, all_differ, in_own_places, unnamed_rows, unsettled

_LEAST_CHECKS = 4
"""Fewer rows, unless they say that they are running, may well be units that were taken off in turn."""
_OF_CHECKS = r"date|datum|time ?stamp|logged|checked"
_STEPS = r"day|week|wk|ww|month|shift|check|reading|inspection|visit"
_MOST_COLUMNS = 3


def _keep_for_daily_checks(file: FileView) -> dict[str, Array]:
    table, names = file.table, file.table.sheet.names
    if table.has("unit") or table.file_format.form != "unit rows" or not file.has_plain_times:
        return {}
    found = ((names[at], moments) for at in table.file_format.watched if (moments := _calendar(table, at)) is not None)
    return dict(islice(found, _MOST_COLUMNS))


def _calendar(table: MappedSheet, place: int) -> Array | None:
    """Numbers that rise as time passes. Where the order of day and month is unclear, the one with the shorter span."""
    header = table.sheet.names[place]
    if holds_dates(table.sheet.column(place)):
        readings = unused_dates(table, [place]) or [
            one for order in (True, False) for one in unused_dates(table, [place], order) or []
        ]
        return min(
            readings, key=lambda one: np.ptp(one[np.isfinite(one)]) if np.isfinite(one).any() else 0, default=None
        )
    if topics.is_about(header, _STEPS) and topics.is_only(header, _STEPS, "test|work|no|nr|number|#"):
        codes, text = table.sheet.distinct(place)
        digits = pc.struct_field(pc.extract_regex(text, r"^\D{0,8}(?P<number>\d{1,9})$"), "number")
        return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)[codes]
    return None


def _daily_checks(lots: LotsView) -> Iterator[AtRows]:
    records = lots.records
    if not (kept := lots.kept(DAILY_CHECKS.id, records)):
        return
    is_open = unsettled(lots) | (lots.may_repeat & lots.context.of_format(lambda one: one.keys.repeats == "latest"))
    rows = np.flatnonzero(is_open[records.lot] & ~records.failed & (records.fate != WITHDRAWN))
    order, each = sort_into_runs([records.lot[rows]], [records.time[rows]])
    rows = rows[order]
    time, is_first, is_running = records.time[rows], each.rank == 0, each.sum(records.fate[rows] != RUNNING) == 0
    for header, column in kept.items():
        date = numbers(records.table, column, np.nan)[rows]
        with np.errstate(invalid="ignore", divide="ignore"):
            days, pace = date - each.previous(date), (time - each.previous(time)) / (date - each.previous(date))
            is_steady = each.sum(~is_first & ~np.isclose(pace, each.spread(pace[each.last]), rtol=0.25)) == 0
        are_checks = each.sum((records.count[rows] != 1) | ~(is_first | ((days > 0) & (pace > 0)))) == 0
        is_enough = (each.sizes >= _LEAST_CHECKS) | (is_running & topics.is_about(header, _OF_CHECKS))
        are_checks &= is_enough & (is_running | is_steady)
        yield AtRows(_question, rows[each.spread(are_checks) & ~is_first])


def _question(file_format: FileFormat) -> Doubt:
    evidence = (
        "Each survivor has a later date and more time than the one before, so the rows may be checks of one unit."
    )
    if "lot" not in file_format.headers:
        return Doubt(f"{evidence} If they are, keep only the last.", (ADD,))
    header = file_format.headers["lot"]
    settings = file_format.keys.columns_line(lot=header, unit=header) | LATEST.settings
    return Doubt(evidence, (Answer(settings, "each lot is one unit"), ADD))


DAILY_CHECKS = Rule(
    id="daily_checks",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "Single unnamed survivors gain time in step with an unused column of dates, or of numbered days or weeks, "
        "so the rows may be checks of one unit or rig."
    ),
    under_strict=False,
    yields_to=("repeated_names",),
    keeps=_keep_for_daily_checks,
    in_lots=_daily_checks,
)


_NEARLY = 0.9
"""A sample that keeps this share of its units from one look to the next may be the same sample."""
_LEAST_SAMPLE = 4
"""Fewer units often leave a test in like numbers."""
_A_FLEET = 500
"""So many units are a month's sales, not a sample. Such months are about alike, so only exact numbers tell."""


def _keep_for_same_survivors(file: FileView) -> dict[str, pa.Array]:
    """The conditions and places of each row, which may set its units apart from the others."""
    sheet, about = file.table.sheet, f"{topics.CONDITIONS}|deg\\w*|stress|load|plant|site|cell"
    places = [place for place in file.table.file_format.unused if topics.is_about(sheet.names[place], about)]
    # A measured value differs from row to row, and sets nothing apart.
    places = (
        [place for place in places if not matches(sheet.distinct(place)[1], r"[.,]\d\d*[1-9]$|[.,][1-9]$").any()]
        if not file.table.has("unit")
        else []
    )
    return {"setting": read_names(sheet, places[:4])} if places else {}


def _same_survivors(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    is_latest = lots.may_repeat & context.of_format(lambda one: one.keys.repeats == "latest")
    if not (chosen := (unsettled(lots) | is_latest) & context.rows_are("units")).any():
        return
    if not (looks := SurvivorLooks.of(records, context, unnamed_rows(lots, chosen))).rows.size:
        return
    chains, left = looks.chains, looks.left
    is_close = np.where(left < _A_FLEET, left >= _NEARLY * looks.expected, left == looks.expected)
    is_even = (chains.sizes > 2) & (chains.min(left) == chains.max(left)) & (chains.min(left) > 1)
    may_be_one = ((left[chains.starts] >= _LEAST_SAMPLE) | is_even) & looks.never_grows
    may_be_one &= 2 * chains.sum(is_close) >= np.maximum(chains.sizes - 1, 1)
    may_be_one &= ~in_own_places(records, looks.firsts, chains)
    for column in lots.kept(SAME_SURVIVORS.id, records).values():
        # One sample cannot keep its number through failures. Cells of like size, each with its own setting, do.
        setting, rows = records.names(column)[0], looks.rows
        cell = records.lot[rows].astype(np.int64) << 32 | (setting[rows] + 1)
        has_strays = any_of(records.lot[rows], ~np.isin(cell, cell[~records.failed[rows]]), context.size)
        are_cells = all_differ(setting[looks.firsts], chains) & ~has_strays[records.lot[looks.firsts[chains.starts]]]
        may_be_one &= ~(are_cells & (chains.sum(left > looks.expected) > 0))
    yield AtRows(_question_of_same_survivors, looks.earlier_rows(may_be_one))


def _question_of_same_survivors(file_format: FileFormat) -> Doubt:
    evidence = "About as many units survive at each time as at the time before, so they may be the same units."
    if file_format.keys.repeats == "latest":
        evidence += " If they are, some are not accounted for: give those that left a row with the status withdrawn."
        return Doubt(evidence, (ADD,))
    as_readpoints = [Answer(Settings(layout="readpoints"), "each row is an inspection of the same sample")]
    return Doubt(evidence, (*as_readpoints * file_format.may_be_readpoints, LATEST, ADD))


SAME_SURVIVORS = Rule(
    id="same_survivors",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "About as many unnamed units survive at each time as at the time before, so they may be one sample, seen again."
    ),
    under_strict=True,
    yields_to=("repeated_names", "earlier_export", "count_is_no_count"),
    keeps=_keep_for_same_survivors,
    in_lots=_same_survivors,
)


_QUESTION = Doubt(
    "A readpoint is listed twice.",
    (
        Answer(Settings(repeats="latest"), "the later row replaces the earlier"),
        Answer(Settings(repeats="add"), "they are of different units"),
    ),
)


def _readpoint_listed_twice(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    if not (is_open := context.rows_are("readpoints") & context.of_format(lambda one: one.keys.repeats is None)).any():
        return
    lot, oven = records.lot, records.names("oven")[0]
    is_first = records.time == least(lot, records.time, context.size, np.inf)[lot]
    is_open &= np.bincount(lot, np.nan_to_num(records.count) * is_first, context.size) != context.stated_units
    order, same = sort_into_runs([lot, records.time, oven], [records.file, records.row])
    yield AtRows(_QUESTION, order[(same.rank > 0) & is_open[lot[order]]])


READPOINT_LISTED_TWICE = Rule(
    id="readpoint_listed_twice",
    code=WarningCode.COUNTED_TWICE,
    looks_for="A lot has two rows for one readpoint, and nothing says that they are different samples.",
    under_strict=False,
    in_lots=_readpoint_listed_twice,
)
