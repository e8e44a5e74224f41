"""From a sheet to the typed columns of a log, in any of its layouts."""

import numpy as np
import pyarrow as pa

from ..config import InputKeys
from ..findings import Caution
from ..stats.arrays import Array
from . import status
from .cells import as_text, mask, matches
from .dates import holds_dates, read_dates
from .names import read_names
from .numbers import UNREADABLE, Context, read_counts
from .parsed import Account, Parsed
from .preparation import prepare
from .problems import Unreadable
from .roles import TIME_ROLES, Expected
from .sheet import Sheet
from .sources import Source
from .times import TimeReader
from .vocabulary import read_header, same_name


def parse_log(sheet: Sheet, source: Source, account: Account, expected: Expected) -> Parsed:
    keys, own = expected.keys, len(sheet.names)
    parsed = prepare(sheet, account, expected, _partition_columns(source, sheet, expected))
    context, places = Context(keys, parsed.sheet), parsed.roles.places
    main = places["total_life" if "total_life" in places else "time"][0]
    reader = TimeReader(context, main)
    if "total_life" in places:
        parsed.columns["total_life"] = reader.read(main).values
        parsed.columns |= {
            role: read_counts(context, places[role][0]) for role in ("failures", "units") if role in places
        }
    else:
        _read_unit_rows(parsed, context, reader, expected)
    _read_names(parsed, source, own, keys)
    if {"unit", "count"} <= parsed.columns.keys() and (parsed.columns["count"] > 1)[
        mask(parsed.columns["unit"].is_valid())
    ].any():
        message = 'A row names one unit but has a count above 1. If this is not a count of like units, map count to "".'
        account.caution(Caution.UNIT_WITH_COUNT, message, parsed.sheet.label(places["count"][0]))
    parsed.describe()
    account.how |= context.settled | {"time_unit": reader.unit.name if reader.unit else None}
    if reader.assumed_hours:
        account.caution(Caution.ASSUMED_HOURS, 'Times were taken in hours. Confirm with [input] time_unit = "h".')
    if context.settled.get("time zone") == "none":
        message = 'The date-times have no zone, so daylight saving is not allowed for. Set [input] timezone, or "UTC".'
        account.caution(Caution.NO_TIMEZONE, message)
    return parsed


def _partition_columns(source: Source, sheet: Sheet, expected: Expected) -> dict[str, str]:
    """The `key=value` folders that name something the file does not."""
    mapped = {same_name(name) for names in expected.mapped.values() for name in names}
    present = {same_name(name) for name in sheet.names}
    roles = {role for name in sheet.names for role in read_header(name).clear}
    return {
        key: value
        for key, value in source.partition.items()
        if same_name(key) not in present
        and (same_name(key) in mapped or read_header(key).clear & {"lot", "plan", "status"} - roles)
    }


def _read_names(parsed: Parsed, source: Source, own: int, keys: InputKeys) -> None:
    sheet, places = parsed.sheet, parsed.roles.places
    filled = keys.fill_down if isinstance(keys.fill_down, list) else ["lot"] * keys.fill_down
    for role in ("lot", "unit", "plan", "position"):
        if role in places:
            parsed.columns[role] = read_names(sheet, places[role], role in filled, keep_spaces=role == "lot")
    from_path = [source.partition[sheet.names[at]] for found in places.values() for at in found if at >= own]
    if "lot" not in places:
        parsed.columns["lot"] = pa.DictionaryArray.from_arrays(np.zeros(len(sheet.rows), np.int32), [source.stem])
        parsed.account.how["lot"] = source.stem
        from_path.append(source.stem)
    parsed.account.lot_from_path = "/".join(from_path)


def _read_unit_rows(parsed: Parsed, context: Context, reader: TimeReader, expected: Expected) -> None:
    keys, places, columns = context.keys, parsed.roles.places, parsed.columns
    label = parsed.sheet.label(places["time"][0])
    if read_header(label).means_gaps and keys.time_is is None:
        raise Unreadable(f"column {label!r} may hold gaps between failures.", 'time_is = "gap"', 'time_is = "clock"')
    for role in ("start", "last_good"):
        if role in places and len(parsed.sheet.rows) and parsed.sheet.is_empty(places[role][0]):
            parsed.roles.ignored += places.pop(role)
        elif role in places and keys.time_is == "gap":
            raise Unreadable(f'a {role} column conflicts with time_is = "gap".', expected.line(**{role: ""}))
    beyond = _read_times(parsed, context, reader, expected)
    _refuse_totals(parsed)
    meanings = _read_meanings(parsed, context, beyond)
    if "last_good" in columns or (meanings > status.FAILED).any():
        _read_inspections(parsed, meanings)
    columns["status"] = np.clip(meanings, status.UNKNOWN, status.FAILED)
    if "count" in places:
        columns["count"] = read_counts(context, places["count"][0])
        if keys.time_is == "gap":
            _refuse(parsed, "count", columns["count"] > 1, "A gap cannot have a count. Give each gap its own row.")


def _read_times(parsed: Parsed, context: Context, reader: TimeReader, expected: Expected) -> Array | None:
    """Read time, start and last_good, and return the rows whose time is marked as outlived."""
    sheet, places = parsed.sheet, parsed.roles.places
    dated = {role: holds_dates(sheet.column(places[role][0])) for role in TIME_ROLES if role in places}
    for role in [role for role in dated if dated[role] != dated["time"]]:
        label = sheet.label(places[role][0])
        if dated["time"] or role in expected.mapped or role == "last_good":
            raise Unreadable(
                f"only one of the columns {label!r} and {sheet.label(places['time'][0])!r} holds date-times. Give "
                "both as date-times, or both as numbers."
            )
        # A calendar date beside each unit's own running time says when it began, not how late it entered.
        del dated[role]
        parsed.roles.ignored += places.pop(role)
        parsed.account.caution(
            Caution.IGNORED_COLUMN, "These date-times were ignored, as the times are numbers.", label
        )
    if not dated["time"]:
        times = {role: reader.read(places[role][0]) for role in dated}
        parsed.columns |= {role: column.values for role, column in times.items()}
        if "start" in times:
            reader.check_not_calendar(places["start"][0], times["start"].values)
        return times["time"].beyond
    if "start" not in dated:
        raise Unreadable(
            "the times are date-times, so a column must say when each unit began.", expected.line(start="…")
        )
    seconds, unclear = read_dates(context, [places[role][0] for role in dated])
    for role, values, rows in zip(dated, seconds, unclear, strict=True):
        parsed.columns[role] = values
        parsed.causes.append((role, rows, "This local time is repeated or skipped by daylight saving. Add its offset."))
    _refuse(parsed, "start", np.isnan(parsed.columns["start"]), "A date-time needs its start. Fill it in.")
    # The clock begins at the lot's earliest start, which may be in another file. Until then these stay in seconds.
    parsed.columns["unit_seconds"] = np.full(len(sheet.rows), 1 / reader.from_seconds(np.ones(1), places["time"][0])[0])
    return None


def _read_meanings(parsed: Parsed, context: Context, beyond: Array | None) -> Array:
    places = parsed.roles.places
    if "status" not in places:
        context.settled["status"] = "every row is a failure" if beyond is None else "+ or > marks a survivor"
        if beyond is None and not context.keys.failures_only and len(parsed.sheet.rows):
            message = (
                "There is no status column, so every row is a failure. If there is one, map it in [input] columns."
            )
            parsed.account.caution(Caution.NO_STATUS, message)
        return np.full(len(parsed.sheet.rows), status.FAILED, np.int8) if beyond is None else (~beyond).astype(np.int8)
    read = status.read_statuses(context, places["status"][0])
    if read.assumed:
        message = '1 or true was read as a failure. Confirm with [input] failed = ["1"] and survived = ["0"].'
        parsed.account.caution(Caution.NUMERIC_STATUS, message, parsed.sheet.label(places["status"][0]))
    if beyond is None:
        return read.meanings
    conflict = beyond & (read.meanings >= status.FAILED)
    parsed.causes.append(("status", conflict, "The status says failed, but + or > on the time says survived."))
    meanings = np.where(beyond & (read.meanings == status.BLANK), status.SURVIVED, read.meanings)
    return np.where(conflict, status.UNKNOWN, meanings).astype(np.int8)


def _read_inspections(parsed: Parsed, meanings: Array) -> None:
    columns = parsed.columns
    time, last_good = columns["time"], columns.get("last_good", np.full(len(meanings), np.nan))
    # A survivor's interval is open at the top: it was last seen at its last inspection.
    is_open = (meanings == status.SURVIVED) & (np.isnan(time) | (time == np.inf)) & (last_good >= 0)
    columns["time"] = np.where(is_open, last_good, time)
    columns["last_good"] = np.where((meanings == status.FAILED_BEFORE) & np.isnan(last_good), 0, last_good)
    lacking = (meanings == status.FAILED_BETWEEN) & np.isnan(last_good)
    _refuse(parsed, "last_good", lacking, "A failure between inspections needs the last one that it passed.")


def _refuse_totals(parsed: Parsed) -> None:
    """With no status column to give it away, a footer that sums the times would pass for one long-lived unit."""
    sheet, places = parsed.sheet, parsed.roles.places
    if "status" in places or sheet.how["format"] not in ("text", "xlsx"):
        return
    is_total = np.zeros(len(sheet.rows), bool)
    for place in range(min(len(sheet.names), places["time"][0])):
        is_total[-5:] |= matches(
            as_text(sheet.column(place)[-5:]), r"(?i)^\s*((grand )?totals?|sum|average|mean):?\s*$"
        )
    _refuse(parsed, "time", is_total, "This row is a total, not a unit. Remove it.")


def _refuse(parsed: Parsed, role: str, rows: Array, cause: str) -> None:
    parsed.columns[role] = np.where(rows, UNREADABLE, parsed.columns[role])
    parsed.causes.append((role, rows, cause))
