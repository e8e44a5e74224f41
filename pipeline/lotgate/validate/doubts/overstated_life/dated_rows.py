"""A named unit's spells or snapshots, held against their dates."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Clue, Doubt
from ....base.tables.cells import numbers
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.file_format import FileFormat
from ....ingest.words import topics
from ....stats.arrays import Array
from ....stats.segments import runs_of, sort_into_runs
from ..rule import Kept, Rule
from ..views import AtRows, FileView, LotsView
from .calendar import (
    A_DAY,
    FAST_METER,
    SLOW_METER,
    date_readings,
    first_dated,
    latest_moment,
    runs_with_the_calendar,
    seconds_run,
)


def dated_places(file: FileView) -> list[int]:
    """Return the columns that date a named unit's spells or snapshots."""
    table = file.table
    if not table.has("unit") or table.file_format.form != "unit rows" or not file.has_plain_times:
        return []
    places = []
    if file.keys.repeats in ("stints", "latest"):
        places.append(first_dated(table, topics.DATE_SEEN, "last"))
    if file.keys.repeats == "stints":
        places += [first_dated(table, topics.DATE_LOADED), first_dated(table, topics.DATE_OUT)]
    return [place for place in dict.fromkeys(places) if place is not None]


def _clear_dates(table: MappedSheet, place: int) -> Array | None:
    """Return a column in seconds, blank where a cell could be either of two dates."""
    readings = date_readings(table, place)
    if not readings:
        return None
    earliest, latest = np.fmin.reduce(readings), np.fmax.reduce(readings)
    return np.where(earliest == latest, earliest, np.nan)


def _keep_clear_dates(file: FileView) -> Kept:
    found = {file.table.sheet.names[place]: _clear_dates(file.table, place) for place in dated_places(file)}
    return {header: dates for header, dates in found.items() if dates is not None}


def date_columns(clues: Mapping[str, Clue | Doubt]) -> list[str]:
    """Return the records' columns that hold the dates of spells and snapshots, in the order of their headers."""
    kept = {clue.header: name for name, clue in clues.items() if isinstance(clue, Clue) and clue.rule == _ID}
    return [kept[header] for header in sorted(kept)]


def _rows_that_outrun(lots: LotsView, rows: Array, dates: Array, life: Array) -> Array:
    """Return the rows by whose date a unit has gained more `life`, since any earlier date, than there was time for.

    The rows are in order of unit and date. Those of one date are not compared, since it may be the unit's first.
    """
    records = lots.logged
    lot, unit = records.lot[rows], records.names("unit")[0][rows]
    days = runs_of(lot, unit, dates)
    units = runs_of(lot[days.starts], unit[days.starts])
    spare = FAST_METER * dates[days.starts] - days.max(life)
    most_spare_before = units.previous(units.cummax(spare), -np.inf)
    return rows[days.spread(spare + A_DAY < most_spare_before)]


def _snapshots_outrun(lots: LotsView, rows: Array, dates: Array, ran: Array) -> Array:
    records = lots.logged
    order, _ = sort_into_runs([records.lot[rows], records.names("unit")[0][rows]], [dates[rows]])
    rows = rows[order]
    return _rows_that_outrun(lots, rows, dates[rows], ran[rows])


def _spells_outrun(lots: LotsView, rows: Array, starts: Array, ran: Array) -> Array:
    """A spell must be over when the next begins, and all of them by the present."""
    records = lots.logged
    order, units = sort_into_runs([records.lot[rows], records.names("unit")[0][rows]], [starts[rows]])
    rows = rows[order]
    starts, ran = starts[rows], ran[rows]
    days = runs_of(units.owner, starts)
    before = days.spread(units.previous(units.cumsum(ran))[days.starts])
    from_here_on = units.spread(units.sum(ran)) - before
    is_ahead = (from_here_on > 0) & (starts + SLOW_METER * from_here_on > latest_moment(lots.context.job))
    return np.union1d(_rows_that_outrun(lots, rows, starts, before), rows[is_ahead])


def _life_outruns_dates(lots: LotsView) -> Iterator[AtRows]:
    records = lots.logged
    columns = lots.kept(_ID, records)
    if not columns:
        return
    ran = seconds_run(lots)
    is_one_unit = (records.names("unit")[0] >= 0) & (records.count == 1) & ~lots.has_sockets[records.lot]
    is_timed = is_one_unit & np.isfinite(ran) & lots.context.of_format(runs_with_the_calendar)[records.lot]
    for header, column in columns.items():
        dates = numbers(records.table, column, np.nan)
        is_dated = is_timed & ~np.isnan(dates)
        if (snapshots := np.flatnonzero(is_dated & lots.has_repeats("latest")[records.lot])).size:
            evidence = f"A unit gains more time between two dates in {header!r} than lies between them."
            rows = _snapshots_outrun(lots, snapshots, dates, ran)
            yield AtRows(partial(_ask_to_correct, evidence, header), rows, of_logged=True)
        spells = np.flatnonzero(is_dated & lots.has_repeats("stints")[records.lot])
        if spells.size and topics.is_about(header, topics.DATE_LOADED):
            evidence = f"A unit's spells overlap by their starts in {header!r}, or add up to more time than has passed."
            rows = _spells_outrun(lots, spells, dates, ran)
            yield AtRows(partial(_ask_to_correct, evidence, header), rows, of_logged=True)


def _ask_to_correct(evidence: str, header: str, file_format: FileFormat) -> Doubt:
    answer = Answer(file_format.keys.ignore_line(header), "the dates do not matter")
    return Doubt(f"{evidence} Correct the time or the date.", (answer,), header)


_ID = "life_outruns_dates"
LIFE_OUTRUNS_DATES = Rule(
    id=_ID,
    code=WarningCode.ODD_TIMES,
    looks_for=(
        "A named unit gains more time between two dated snapshots than lies between them. Or its spells overlap by "
        "their start dates, or add up to more time than has passed. The slack is one day, plus 10% for a fast meter."
    ),
    under_strict=True,
    yields_to=("end_in_the_future",),
    keeps=_keep_clear_dates,
    in_lots=_life_outruns_dates,
)
