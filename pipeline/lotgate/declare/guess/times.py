"""Guesses about the columns of times: their unit, and whether they mean what their headers say."""

import re
from dataclasses import replace

from ...base.findings import Caution
from ...base.tables.cells import Column, sample_text, trim
from ...base.units import known_unit
from ...ingest.columns.dates import holds_dates
from ...ingest.columns.unit_column import has_own_unit
from ...ingest.file_format import TIME_ROLES, ColumnWarning, Reading
from ...ingest.files.problems import Unreadable
from ...ingest.files.sheet import Sheet
from ...ingest.words import topics
from .vocabulary import RESEMBLES, read_header

_HEADER = f"units?|{RESEMBLES['time_unit']}"


_SAMPLED_ROWS = 1_000


def _is_mostly_units(column: Column) -> bool:
    words = sample_text(column, _SAMPLED_ROWS)
    units = {word for word in set(words) if known_unit(word)}
    return 2 * sum(word in units for word in words) > len(words)


def find_unit_column(sheet: Sheet, reading: Reading) -> Reading:
    """A column that gives each row's unit of time, as in `500,min`."""
    keys, times = reading.keys, reading.of(*TIME_ROLES)
    if "time_unit" in keys.mapped and reading.is_log:
        return reading.with_unit_column()
    serials = [] if "unit" in keys.mapped else reading.of("unit")
    named = [at for at in (*reading.unused, *serials) if re.fullmatch(_HEADER, read_header(sheet.names[at]).plain)]
    if not named or (times and has_own_unit(sheet.column(times[0]))):
        return reading
    if not (found := [place for place in named if _is_mostly_units(sheet.column(place))]):
        return reading
    place, label = found[0], sheet.label(found[0])
    if len(found) > 1:
        raise Unreadable(
            f"{label!r} and {sheet.label(found[1])!r} could each be the unit of time. Rename the other one."
        )
    words = {word.strip("()[].") for word in trim(sheet.distinct(place)[1]).to_pylist()}
    if place in serials and max(map(len, words)) == 1 and words - {"h", ""}:
        cause = f"the column {label!r} may name the units on test, or the unit of time."
        raise Unreadable(cause, keys.columns_line(unit=label), keys.columns_line(unit=""))
    reading = reading.without_role("unit") if place in serials else reading
    return replace(reading.with_role("time_unit", place), places=reading.places, unit_column=place)


def settle_bounds(sheet: Sheet, reading: Reading) -> Reading:
    """For unit rows and gaps: leave out a `start` or `last_good` that is empty, or that only dates a unit."""
    if "time" not in reading.places:
        return reading
    header = reading.headers["time"]
    if read_header(header).means_gaps and reading.keys.time_is is None:
        raise Unreadable(f"column {header!r} may hold gaps between failures.", 'time_is = "gap"', 'time_is = "clock"')
    for role in [role for role in ("start", "last_good") if role in reading.places and len(sheet.rows)]:
        # An empty lower bound still says that the times are upper bounds.
        if sheet.is_empty(*reading.of(role)) and not topics.is_about(reading.headers[role], "lower"):
            reading = reading.without_role(role)
    if "start" in reading.places and "start" not in reading.keys.mapped and reading.rows_are != "gaps":
        start, time = (
            holds_dates(sheet.column(place), reading.keys.date_format) for place in reading.of("start", "time")
        )
        if start and not time:
            # A calendar date beside each unit's own running time says when it began, not how late it entered.
            message = "These date-times were ignored, as the times are numbers."
            warning = ColumnWarning(Caution.IGNORED_COLUMN, message, reading.headers["start"])
            reading = replace(reading.without_role("start"), warnings=[*reading.warnings, warning])
    return reading


def settle_readpoints(reading: Reading) -> Reading:
    keys, headers = reading.keys, reading.headers
    may_be_total = "time" in reading.guessed or "total_life" in read_header(headers.get("time", "")).clear
    if may_be_total and keys.layout is None and keys.columns.time is None:
        summary = {"total_life": headers["time"]} | {
            role: headers[role] for role in ("failures", "units") if role in headers
        }
        cause = f"the column {headers['time']!r} may be the life of all units together, or the time of a readpoint."
        raise Unreadable(cause, keys.columns_line(**summary), 'layout = "readpoints"')
    if "survivors" in headers and ("units" in headers or reading.of("survivors") == reading.of("withdrawn")):
        return reading.without_role("survivors")
    return reading
