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
from ..rule import Kept, Rule
from ..unused_column import unused_dates
from ..views import AtRows, FileView, LotsView
from .repeats import ADD, LATEST, all_differ, in_own_places, pair_codes, unnamed_rows, unsettled_or_latest

_LEAST_CHECKS = 4
"""Fewer rows, unless they say that they are running, may well be units that were taken off in turn."""
_MOST_CALENDARS = 3
_STEADY = 0.25
"""A rig that runs steadily gains the same time each day, to within this share."""


def _keep_calendars(file: FileView) -> Kept:
    table = file.table
    if table.has("unit") or table.file_format.form != "unit rows" or not file.has_plain_times:
        return {}
    columns = ((table.sheet.names[place], _calendar(table, place)) for place in table.file_format.watched)
    calendars = ((header, moments) for header, moments in columns if moments is not None)
    return dict(islice(calendars, _MOST_CALENDARS))


def _calendar(table: MappedSheet, place: int) -> Array | None:
    """Return the column as numbers that rise as time passes, if it holds dates or numbered days, weeks or the like."""
    if holds_dates(table.sheet.column(place)):
        return _closest_dates(table, place)
    if topics.is_just(table.sheet.names[place], topics.STEPS, topics.BESIDE_STEPS):
        codes, text = table.sheet.distinct(place)
        digits = pc.struct_field(pc.extract_regex(text, r"^\D{0,8}(?P<number>\d{1,9})$"), "number")
        return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)[codes]
    return None


def _closest_dates(table: MappedSheet, place: int) -> Array | None:
    """Where the order of day and month is unclear, take the one that gives the shorter span."""
    readings = unused_dates(table, [place]) or []
    if not readings:
        for day_first in (True, False):
            readings += unused_dates(table, [place], day_first) or []
    return min(readings, key=_span, default=None)


def _span(dates: Array) -> float:
    known = dates[np.isfinite(dates)]
    return np.ptp(known) if known.size else 0


def _daily_checks(lots: LotsView) -> Iterator[AtRows]:
    records = lots.records
    calendars = lots.kept(DAILY_CHECKS.id, records)
    if not calendars:
        return
    rows = np.flatnonzero(unsettled_or_latest(lots)[records.lot] & ~records.failed & (records.fate != WITHDRAWN))
    order, by_lot = sort_into_runs([records.lot[rows]], [records.time[rows]])
    rows = rows[order]
    time = records.time[rows]
    is_first = by_lot.rank == 0
    all_running = by_lot.sum(records.fate[rows] != RUNNING) == 0
    for header, column in calendars.items():
        date = numbers(records.table, column, np.nan)[rows]
        with np.errstate(invalid="ignore", divide="ignore"):
            wait = date - by_lot.previous(date)
            pace = (time - by_lot.previous(time)) / wait
            keeps_pace = is_first | np.isclose(pace, by_lot.spread(pace[by_lot.last]), rtol=_STEADY)
        is_steady = by_lot.sum(~keeps_pace) == 0
        is_next_check = (records.count[rows] == 1) & (is_first | ((wait > 0) & (pace > 0)))
        is_enough = (by_lot.sizes >= _LEAST_CHECKS) | (all_running & topics.is_about(header, topics.DATE_OF_CHECK))
        are_checks = (by_lot.sum(~is_next_check) == 0) & is_enough & (all_running | is_steady)
        yield AtRows(_are_they_checks, rows[by_lot.spread(are_checks) & ~is_first])


def _are_they_checks(file_format: FileFormat) -> Doubt:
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
    keeps=_keep_calendars,
    in_lots=_daily_checks,
)

_NEARLY = 0.9
"""A sample that keeps this share of its units from one look to the next may be the same sample."""
_LEAST_SAMPLE = 4
"""Fewer units often leave a test in like numbers."""
_A_FLEET = 500
"""So many units are a month's sales, not a sample. Such months are about alike, so only exact numbers tell."""
_MEASURED = r"[.,]\d\d*[1-9]$|[.,][1-9]$"
"""A measured value differs from row to row, and sets nothing apart."""
_MOST_SETTINGS = 4


def _keep_settings(file: FileView) -> Kept:
    """Keep the conditions and places of each row, which may set its units apart from the others."""
    if file.table.has("unit"):
        return {}
    sheet = file.table.sheet
    places = [
        place
        for place in file.table.file_format.unused
        if topics.is_about(sheet.names[place], topics.SETTINGS)
        and not matches(sheet.distinct(place)[1], _MEASURED).any()
    ]
    return {"setting": read_names(sheet, places[:_MOST_SETTINGS])} if places else {}


def _same_survivors(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    is_open = unsettled_or_latest(lots) & context.rows_are("units")
    if not is_open.any():
        return
    looks = SurvivorLooks.of(records, context, unnamed_rows(lots, is_open))
    if not looks.rows.size:
        return
    chains, left = looks.chains, looks.left
    is_close = np.where(left < _A_FLEET, left >= _NEARLY * looks.expected, left == looks.expected)
    is_close &= (left > 1) | (chains.previous(left) > 1)  # Single units leave a test one by one.
    most_are_close = 2 * chains.sum(is_close) >= np.maximum(chains.sizes - 1, 1)
    is_even = (chains.sizes > 2) & (chains.min(left) == chains.max(left)) & (chains.min(left) > 1)
    is_sample = (left[chains.starts] >= _LEAST_SAMPLE) | is_even
    may_be_one = is_sample & looks.never_grows & most_are_close & ~in_own_places(records, looks.firsts, chains)
    for column in lots.kept(SAME_SURVIVORS.id, records).values():
        setting, _ = records.names(column)
        may_be_one &= ~_are_cells(lots, looks, setting)
    yield AtRows(_are_they_the_same, looks.earlier_rows(may_be_one))


def _are_cells(lots: LotsView, looks: SurvivorLooks, setting: Array) -> Array:
    """One sample cannot keep its number through failures. Cells of like size, each with its own setting, do."""
    records, chains, rows = lots.records, looks.chains, looks.rows
    cell = pair_codes(records.lot[rows], setting[rows] + 1)
    is_in_cell_without_survivors = ~np.isin(cell, cell[~records.failed[rows]])
    has_strays = any_of(records.lot[rows], is_in_cell_without_survivors, lots.context.size)
    lot = records.lot[looks.firsts[chains.starts]]
    keeps_its_number = chains.sum(looks.left > looks.expected) > 0
    return all_differ(setting[looks.firsts], chains) & ~has_strays[lot] & keeps_its_number


def _are_they_the_same(file_format: FileFormat) -> Doubt:
    evidence = "About as many units survive at each time as at the time before, so they may be the same units."
    if file_format.keys.repeats == "latest":
        evidence += " If they are, some are not accounted for: give those that left a row with the status withdrawn."
        return Doubt(evidence, (ADD,))
    if file_format.may_be_readpoints:
        as_readpoints = Answer(Settings(layout="readpoints"), "each row is an inspection of the same sample")
        return Doubt(evidence, (as_readpoints, LATEST, ADD))
    return Doubt(evidence, (LATEST, ADD))


SAME_SURVIVORS = Rule(
    id="same_survivors",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "About as many unnamed units survive at each time as at the time before, so they may be one sample, seen again."
    ),
    under_strict=True,
    yields_to=("repeated_names", "earlier_export", "count_is_no_count"),
    keeps=_keep_settings,
    in_lots=_same_survivors,
)


def _keep_names_of_samples(file: FileView) -> Kept:
    """A strict format gives no column the part of the oven, so its headers must say which tell samples apart."""
    file_format, sheet = file.table.file_format, file.table.sheet
    if not file.keys.strict or file_format.rows_are != "readpoints":
        return {}
    places = [
        place
        for place in (*file_format.unused, *file_format.of("temperature", "voltage", "humidity"))
        if topics.is_about(sheet.names[place], topics.PLACES, topics.SETTINGS, topics.PARTS_OF_A_LOT)
    ]
    return file.names_in(places)


def _readpoint_listed_twice(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    is_open = context.rows_are("readpoints") & lots.has_repeats(None)
    if not is_open.any():
        return
    lot = records.lot
    is_first_readpoint = records.time == least(lot, records.time, context.size, np.inf)[lot]
    units_at_first = np.bincount(lot, np.nan_to_num(records.count) * is_first_readpoint, context.size)
    is_open &= units_at_first != context.stated_units
    samples = [records.names(column)[0] for column in ("oven", *lots.kept(READPOINT_LISTED_TWICE.id, records).values())]
    order, same = sort_into_runs([lot, records.time, *samples], [records.file, records.row])
    answers = (
        Answer(Settings(repeats="latest"), "the later row replaces the earlier"),
        Answer(Settings(repeats="samples"), "they are of different units"),
    )
    yield AtRows(Doubt("A readpoint is listed twice.", answers), order[(same.rank > 0) & is_open[lot[order]]])


READPOINT_LISTED_TWICE = Rule(
    id="readpoint_listed_twice",
    code=WarningCode.COUNTED_TWICE,
    looks_for="A lot has two rows for one readpoint, and nothing says that they are different samples.",
    under_strict=True,
    keeps=_keep_names_of_samples,
    in_lots=_readpoint_listed_twice,
)
