"""Guesses about the columns of times: their unit, and whether they mean what their headers say."""

import re
from dataclasses import replace

from ...base.findings import WarningCode
from ...base.settings import Settings
from ...base.tables.cells import Column, sample_text, trim
from ...base.units import known_unit
from ...ingest.columns.dates import holds_dates
from ...ingest.columns.unit_column import has_own_unit
from ...ingest.file_format import TIME_ROLES, ColumnWarning, FileFormat
from ...ingest.files.problems import Unreadable
from ...ingest.files.sheet import Sheet
from ...ingest.words import topics
from ...ingest.words.role_headers import RESEMBLES
from .vocabulary import read_header

_HEADER = f"units?|{RESEMBLES['time_unit']}"


_SAMPLED_ROWS = 1_000


def _is_mostly_units(column: Column) -> bool:
    words = sample_text(column, _SAMPLED_ROWS)
    units = {word for word in set(words) if known_unit(word)}
    return 2 * sum(word in units for word in words) > len(words)


def find_unit_column(sheet: Sheet, file_format: FileFormat) -> FileFormat:
    """A column that gives each row's unit of time, as in `500,min`."""
    keys, times = file_format.keys, file_format.of(*TIME_ROLES)
    if "time_unit" in keys.mapped and file_format.is_log:
        return file_format.with_unit_column()
    serials = [] if "unit" in keys.mapped else file_format.of("unit")
    named = [at for at in (*file_format.unused, *serials) if re.fullmatch(_HEADER, read_header(sheet.names[at]).plain)]
    if not named or (times and has_own_unit(sheet.column(times[0]))):
        return file_format
    if not (found := [place for place in named if _is_mostly_units(sheet.column(place))]):
        return file_format
    place, label = found[0], sheet.label(found[0])
    if len(found) > 1:
        raise Unreadable(
            f"{label!r} and {sheet.label(found[1])!r} could each be the unit of time. Rename the other one."
        )
    words = {word.strip("()[].") for word in trim(sheet.distinct(place)[1]).to_pylist()}
    if place in serials and max(map(len, words)) == 1 and words - {"h", ""}:
        cause = f"the column {label!r} may name the units on test, or the unit of time."
        raise Unreadable(cause, keys.columns_line(unit=label), keys.columns_line(unit=""))
    file_format = file_format.without_role("unit") if place in serials else file_format
    return replace(file_format.with_role("time_unit", place), places=file_format.places, unit_column=place)


def settle_bounds(sheet: Sheet, file_format: FileFormat) -> FileFormat:
    """For unit rows and gaps: leave out a `start` or `last_good` that is empty, or that only dates a unit."""
    if "time" not in file_format.places:
        return file_format
    header = file_format.headers["time"]
    if read_header(header).means_gaps and file_format.keys.time_is is None:
        raise Unreadable(
            f"column {header!r} may hold gaps between failures.", Settings(time_is="gap"), Settings(time_is="clock")
        )
    for role in [role for role in ("start", "last_good") if role in file_format.places and len(sheet.rows)]:
        # An empty lower bound still says that the times are upper bounds.
        if sheet.is_empty(*file_format.of(role)) and not topics.is_about(file_format.headers[role], "lower"):
            file_format = file_format.without_role(role)
    if "start" in file_format.places and "start" not in file_format.keys.mapped and file_format.rows_are != "gaps":
        start, time = (
            holds_dates(sheet.column(place), file_format.keys.date_format) for place in file_format.of("start", "time")
        )
        if start and not time:
            # A calendar date beside each unit's own running time says when it began, not how late it entered.
            message = "These date-times were ignored, as the times are numbers."
            warning = ColumnWarning(WarningCode.IGNORED_COLUMN, message, file_format.headers["start"])
            file_format = replace(file_format.without_role("start"), warnings=[*file_format.warnings, warning])
    return file_format


def settle_readpoints(file_format: FileFormat) -> FileFormat:
    keys, headers = file_format.keys, file_format.headers
    may_be_total = "time" in file_format.guessed or "total_life" in read_header(headers.get("time", "")).clear
    if may_be_total and keys.layout is None and keys.columns.time is None:
        summary = {"total_life": headers["time"]} | {
            role: headers[role] for role in ("failures", "units") if role in headers
        }
        cause = f"the column {headers['time']!r} may be the life of all units together, or the time of a readpoint."
        raise Unreadable(cause, keys.columns_line(**summary), Settings(layout="readpoints"))
    if "survivors" in headers and ("units" in headers or file_format.of("survivors") == file_format.of("withdrawn")):
        return file_format.without_role("survivors")
    return file_format
