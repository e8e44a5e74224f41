"""The two forms of a sheet of readpoints: down, with a row for each inspection, and across, with a column for each."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..columns import topics
from ..columns.dates import holds_dates
from ..columns.headers import Headers
from ..columns.labelled import Labelled
from ..columns.numbers import UNREADABLE, parse_numbers, read_counts
from ..columns.roles import Expected, Roles, RoleSet
from ..columns.times import TimeReader
from ..columns.validation import LogColumns
from ..columns.vocabulary import read_header, same_name
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..schemas.inputs import READPOINTS
from ..stats.arrays import Array
from ..tables.cells import distinct, matches, narrow, sample_text
from ..units import known_unit
from . import unit_rows
from .layout import Form
from .life_table import holds_counts

_ROLES = ("time", "failures", "lot", "units", "withdrawn", "survivors", "plan")
_FRACTION = r"^(?P<failures>\d+) ?(?:/|of|out of) ?(?P<units>\d+)$"
_DATE = r"(?i)^(\d+[-/.]\d+[-/.]\d+|\d+[-/ .]+[a-zé]{3,9}\.?$|[a-zé]{3,9}\.?[-/ ]\d+)"
_NOT_READ = r"(?i)^(|-+|–|n/?a|tbd|pending|ongoing|in progress|running)$"
_HEADING = re.compile(r"(?P<before>\D*?)(?P<number>\d[\d,.]*) ?(?P<unit>[^\W\d_]*)(?P<after>\D*)")
_AROUND_A_READPOINT = (
    r"(\W|_|fail\w*|rej\w*|defects?|cum\w*|new|after|at|post|t|rp|read ?(point|out)|final|results?|ss|qty|no|of)*"
)


def _has_fractions(sheet: Sheet, place: int) -> bool:
    return any(re.match(_FRACTION, cell) for cell in sample_text(sheet.column(place), 200))


def _failures_column(headers: Headers) -> int | None:
    return next(iter(headers.candidates("failures", _ROLES)), None)


def _any_dates(sheet: Sheet, places: list[int]) -> bool:
    return any(holds_dates(sheet.column(place)) for place in places)


def _fits_down(headers: Headers) -> bool:
    keys = headers.keys
    if keys.layout is not None:
        return keys.layout == "readpoints"
    if keys.time_is == "gap" or keys.failures_only or headers.has_mapped("status") or headers.has_mapped("count"):
        return False
    return _failures_column(headers) is not None and bool(headers.candidates("time", _ROLES) or headers.lives())


def _confirms_down(headers: Headers, sheet: Sheet) -> bool:
    """Left to itself, a sheet is one of readpoints only if it cannot be one of unit rows."""
    place = _failures_column(headers)
    if headers.keys.layout is not None or place is None:
        return True
    counts = [found for role in ("units", "survivors") for found in headers.candidates(role, _ROLES)]
    statuses = headers.candidates("status", unit_rows.ROLES)
    if not holds_counts(sheet, place):
        return False
    if _has_fractions(sheet, place) or headers.has_mapped("failures"):
        return True
    if not counts or not all(holds_counts(sheet, at) for at in counts):
        return False
    starts = [at for at in headers.candidates("start", unit_rows.ROLES) if not sheet.is_empty(at)]
    times = headers.candidates("time", _ROLES)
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


def would_fit(headers: Headers, sheet: Sheet) -> bool:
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
    return holds_counts(sheet, failures) and any(headers.candidates(role, _ROLES) for role in ("units", "survivors"))


def _read(table: Labelled, reader: TimeReader) -> LogColumns:
    header, keys = table.label("time"), table.expected.keys
    may_be_total = "time" in table.roles.guessed or "total_life" in read_header(header).clear
    if may_be_total and keys.layout is None and keys.columns.time is None:
        summary = {"total_life": header, "failures": table.label("failures")}
        if table.has("units"):
            summary["units"] = table.label("units")
        cause = f"the column {header!r} may be the life of all units together, or the time of a readpoint."
        raise Unreadable(cause, table.expected.line(**summary), 'layout = "readpoints"')
    if table.roles.of("survivors") and (
        table.has("units") or table.roles.of("survivors") == table.roles.of("withdrawn")
    ):
        unused = table.roles.places.pop("survivors")
        table.roles.ignored += [place for place in unused if [place] != table.roles.places.get("withdrawn")]
    failures, units = _read_failures(table)
    if table.has("units"):
        units = np.where(np.isnan(units), read_counts(table.context, table.place("units")), units)
    columns = LogColumns(time=reader.read(table.place("time")).values, failures=failures, units=units)
    if table.has("survivors"):
        columns.survivors = read_counts(table.context, table.place("survivors"))
    if table.has("withdrawn"):
        columns.withdrawn = read_counts(table.context, table.place("withdrawn"))
    return columns


def _read_failures(table: Labelled) -> tuple[Array, Array]:
    """Each row's failures and, where the cell is as `1/77`, its units."""
    place = table.place("failures")
    codes, text = distinct(table.sheet.column(place))
    text = pc.replace_substring_regex(narrow(text), r"(?i)^(pass(ed)?|ok)$", "0")
    fractions = pc.extract_regex(text, _FRACTION)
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


def _readpoints(headers: Headers) -> dict[int, str]:
    """The columns that are headed by a time, and each one's time as a cell would give it."""
    found, confirmed = {}, set(map(same_name, headers.keys.ignore))
    for place, name in enumerate(headers.names):
        if same_name(name) in confirmed or not (parts := _HEADING.fullmatch(same_name(name))):
            continue
        has_unit = known_unit(parts["unit"]) is not None
        rest = f"{parts['before']} {'' if has_unit else parts['unit']} {parts['after']}"
        if re.fullmatch(_AROUND_A_READPOINT, rest) and (has_unit or not rest.strip(" @")):
            found[place] = f"{parts['number']} {parts['unit']}".strip()
    return found


def _fits_across(headers: Headers) -> bool:
    if (
        headers.keys.layout not in (None, "readpoints")
        or headers.keys.failures_only
        or not (found := _readpoints(headers))
    ):
        return False
    has_time = set(headers.candidates("time", _ROLES)) - found.keys() or headers.has_mapped("time")
    is_clear = any(" " in time for time in found.values()) or headers.candidates("lot", _ROLES)
    return bool(is_clear) and not has_time


def _confirms_across(headers: Headers, sheet: Sheet) -> bool:
    """Alone, a header such as `1000 h` may be a column of times in thousands of hours."""
    found = list(_readpoints(headers))
    has_units = any("units" in headers.read[at].clear for at in headers.candidates("units", _ROLES))
    return len(found) > 1 or headers.keys.layout is not None or has_units or _has_fractions(sheet, found[0])


_BESIDE = RoleSet(
    name="readpoints across", roles=("lot", "units", "plan", "time", "failures"), required=0, fits=_fits_across
)


def _unfold(sheet: Sheet, expected: Expected[Any], own_columns: int) -> tuple[Sheet, Roles]:
    headers, _ = expected.recognise(sheet.names)
    times = _readpoints(headers)
    roles = expected.assign(sheet, _BESIDE, own_columns, leave=("time", "failures"))
    roles.ignored = [place for place in roles.ignored if place not in times]
    roles.may_count_failures = [place for place in roles.ignored if place > min(times)]
    stacked, which, cells = sheet.stack(list(times))
    is_read = ~matches(narrow(cells), _NOT_READ)
    # A lot that has not reached its first readpoint is on test all the same.
    is_new = np.repeat(~is_read.reshape(-1, len(times)).any(axis=1), len(times)) & (which == 0)
    start = re.sub(r"^\S+", "0", next(iter(times.values())))
    time = pc.if_else(is_new, start, pa.array(times.values(), pa.string()).take(which))
    is_cumulative = any(topics.is_about(sheet.names[place], r"cum\w*") for place in times)
    stacked = stacked.with_column("the headers", time)
    stacked = stacked.with_column(
        "the cumulative cells" if is_cumulative else "the cells", pc.if_else(is_new, "0", cells)
    )
    roles.places |= {"time": [len(sheet.names)], "failures": [len(sheet.names) + 1]}
    return stacked.take(np.flatnonzero(is_read | is_new)), roles


ACROSS = Form(
    name="readpoints across",
    rows_are="readpoints",
    roles=_ROLES,
    required=0,
    fits=_fits_across,
    confirms=_confirms_across,
    key=lambda headers: min(_readpoints(headers)),
    unfold=_unfold,
    schema=READPOINTS,
    read=_read,
)
DOWN = Form(
    name="readpoints",
    rows_are="readpoints",
    roles=_ROLES,
    required=2,
    fits=_fits_down,
    confirms=_confirms_down,
    schema=READPOINTS,
    read=_read,
)
