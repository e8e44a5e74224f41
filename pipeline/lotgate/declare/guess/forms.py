"""In which form a sheet is written, by its headers and then by its cells."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...base.tables.cells import distinct, narrow, sample_text
from ...ingest.columns.dates import holds_dates
from ...ingest.files.sheet import Sheet
from ...ingest.layouts import gaps, life_table, readings, readpoint_sheets, summaries, unit_rows, wide
from ...ingest.layouts.layout import Form
from ...ingest.words.readpoints import FRACTION, timed_columns
from .headers import Headers

_LIFE_TABLE, _READPOINTS = life_table.FORM.roles, readpoint_sheets.DOWN.roles
_STILL_ON_TEST = ("good", "ok", "surviving", "remaining", "working")


def _counts(headers: Headers) -> list[int]:
    return headers.candidates("failures", _LIFE_TABLE) + headers.candidates("survivors", _LIFE_TABLE)


def _fits_life_table(headers: Headers) -> bool:
    if headers.keys.layout is not None:
        return headers.keys.layout == "life_table"
    # Units that passed are still on test, and a column of units says how many there were: those are readpoints.
    survivors = headers.candidates("survivors", _LIFE_TABLE)
    have_left = headers.has_mapped("survivors") or not any(
        "pass" in one or one in _STILL_ON_TEST for at in survivors for one in headers.read[at].plain.split()
    )
    is_mapped_otherwise = any(map(headers.has_mapped, ("status", "count")))
    has_roles = all(headers.candidates(role, _LIFE_TABLE) for role in _LIFE_TABLE[:3])
    return (
        has_roles and have_left and not is_mapped_otherwise and not headers.candidates("units", (*_LIFE_TABLE, "units"))
    )


def _holds_counts(sheet: Sheet, place: int) -> bool:
    cells = sample_text(sheet.column(place), 200)
    return 2 * sum(bool(re.fullmatch(r"-?[\d.,]+( ?(/|of) ?\d+)?|-", cell)) for cell in cells) > len(cells)


def _confirms_life_table(headers: Headers, sheet: Sheet) -> bool:
    if headers.keys.layout is not None:
        return True
    statuses = set(headers.candidates("status", unit_rows.ROLES)) - set(_counts(headers))
    return all(_holds_counts(sheet, place) for place in _counts(headers)) and all(map(sheet.is_empty, statuses))


def _fits_summaries(headers: Headers) -> bool:
    if headers.has_mapped("time") or headers.keys.layout in ("readpoints", "life_table", "wide"):
        return False
    totals, failures = (
        headers.candidates("total_life", summaries.FORM.roles),
        headers.candidates("failures", summaries.FORM.roles),
    )
    times = set(headers.candidates("time", unit_rows.ROLES)) - set(totals)
    if headers.mapped.get("total_life"):
        return bool(totals or not times)
    # "Total hours" beside "Failed" is a row a unit.
    could_be_time = all("time" in headers.read[place].clear for place in totals)
    could_be_status = all("status" in headers.read[place].clear for place in failures)
    return bool(totals and failures and not times and not (could_be_time and could_be_status))


def _has_fractions(sheet: Sheet, place: int) -> bool:
    return any(re.match(FRACTION, cell) for cell in sample_text(sheet.column(place), 200))


def _failures_column(headers: Headers) -> int | None:
    return next(iter(headers.candidates("failures", _READPOINTS)), None)


def _any_dates(sheet: Sheet, places: list[int]) -> bool:
    return any(holds_dates(sheet.column(place)) for place in places)


def _fits_down(headers: Headers) -> bool:
    keys = headers.keys
    if keys.layout is not None:
        return keys.layout == "readpoints"
    if keys.time_is == "gap" or keys.failures_only or headers.has_mapped("status") or headers.has_mapped("count"):
        return False
    return _failures_column(headers) is not None and bool(headers.candidates("time", _READPOINTS) or headers.lives())


def _confirms_down(headers: Headers, sheet: Sheet) -> bool:
    """Left to itself, a sheet is one of readpoints only if it cannot be one of unit rows."""
    place = _failures_column(headers)
    if headers.keys.layout is not None or place is None:
        return True
    counts = [found for role in ("units", "survivors") for found in headers.candidates(role, _READPOINTS)]
    statuses = headers.candidates("status", unit_rows.ROLES)
    if not _holds_counts(sheet, place):
        return False
    if _has_fractions(sheet, place) or headers.has_mapped("failures"):
        return True
    if not counts or not all(_holds_counts(sheet, at) for at in counts):
        return False
    starts = [at for at in headers.candidates("start", unit_rows.ROLES) if not sheet.is_empty(at)]
    times = headers.candidates("time", _READPOINTS)
    # A date beside hours says only when the lot began.
    if starts and (not _any_dates(sheet, starts) or _any_dates(sheet, times)):
        return False
    if set(statuses) - {place, *counts}:
        return False
    if place not in statuses or set(counts) & set(statuses):
        return True
    # Under Failed, 0 and 1 are a status, and so are 1 and 2.
    cells = set(narrow(distinct(sheet.column(place))[1]).to_pylist()) - {""}
    is_coded = headers.keys.failed or headers.keys.survived or cells <= {"0", "1", "0.0", "1.0", "0.", "1."}
    return not is_coded


def may_be_readpoints(headers: Headers, sheet: Sheet) -> bool:
    """For a sheet that was read in another form: whether it would be read as readpoints, if the config said so."""
    keys, failures = headers.keys, _failures_column(headers)
    if (
        keys.layout
        or keys.failed
        or keys.survived
        or keys.columns.status
        or failures is None
        or not _fits_down(headers)
    ):
        return False
    return _holds_counts(sheet, failures) and any(
        headers.candidates(role, _READPOINTS) for role in ("units", "survivors")
    )


def _fits_across(headers: Headers) -> bool:
    if (
        headers.keys.layout not in (None, "readpoints")
        or headers.keys.failures_only
        or not (found := timed_columns(headers.names, headers.keys))
    ):
        return False
    has_time = set(headers.candidates("time", _READPOINTS)) - found.keys() or headers.has_mapped("time")
    is_clear = any(" " in time for time in found.values()) or headers.candidates("lot", _READPOINTS)
    return bool(is_clear) and not has_time


def _confirms_across(headers: Headers, sheet: Sheet) -> bool:
    """Alone, a header such as `1000 h` may be a column of times in thousands of hours."""
    found = list(timed_columns(headers.names, headers.keys))
    has_units = any("units" in headers.read[at].clear for at in headers.candidates("units", _READPOINTS))
    return len(found) > 1 or headers.keys.layout is not None or has_units or _has_fractions(sheet, found[0])


class _Sign(NamedTuple):
    form: Form
    fits: Callable[[Headers], bool]
    confirms: Callable[[Headers, Sheet], bool] = lambda _, __: True
    """Whether the cells bear the headers out."""


_SIGNS = (
    _Sign(wide.FORM, lambda headers: headers.keys.layout == "wide"),
    _Sign(summaries.FORM, _fits_summaries),
    _Sign(gaps.FORM, lambda headers: headers.keys.time_is == "gap"),
    _Sign(readpoint_sheets.ACROSS, _fits_across, _confirms_across),
    _Sign(life_table.FORM, _fits_life_table, _confirms_life_table),
    _Sign(readpoint_sheets.DOWN, _fits_down, _confirms_down),
    _Sign(unit_rows.FORM, lambda _: True),
)


def form_of(headers: Headers, sheet: Sheet | None = None) -> Form:
    """The first that fits the headers and, if they are given, the cells."""
    if headers.mapped.get("reading"):
        return readings.FORM
    return next(one.form for one in _SIGNS if one.fits(headers) and (sheet is None or one.confirms(headers, sheet)))
