"""Times written as date-times. The lot's clock starts at its earliest `start`, which may be in any of its files."""

import numpy as np

from ...base.findings import Error, WarningCode
from ...base.spans import any_of, least
from ..columns.dates import EPOCH, holds_dates, read_dates
from ..columns.log_columns import LogColumns
from ..columns.mapped_sheet import MappedSheet
from ..columns.times import TimeReader
from ..file_format import TIME_ROLES
from ..files.problems import Unreadable
from .layout import LotContext
from .records import Records

_DAY = 86_400
_FAR_FUTURE = 198 * 365.25 * _DAY
"""Early in 2098."""


def are_used(table: MappedSheet) -> bool:
    """Whether the file's times are date-times. It must not mix them with numbers."""
    filled = [role for role in TIME_ROLES if table.has(role) and not table.sheet.is_empty(table.place(role))]
    if not filled:
        return holds_dates(table.sheet.column(table.place("time")))
    main = filled[0]  # The column of ends is empty while every unit is running.
    dated = {role: holds_dates(table.sheet.column(table.place(role)), table.keys.date_format) for role in filled}
    for role in [role for role in dated if dated[role] != dated[main]]:
        raise Unreadable(
            f"only one of the columns {table.label(role)!r} and {table.label(main)!r} holds date-times. Give "
            "both as date-times, or both as numbers."
        )
    return dated[main]


def read(table: MappedSheet, reader: TimeReader) -> LogColumns:
    """The times stay in seconds until `to_clock`."""
    if not table.has("start"):
        cause = "the times are date-times, so a column must say when each unit began."
        raise Unreadable(cause, table.keys.columns_line(start="…"))
    roles = [role for role in TIME_ROLES if table.has(role)]
    seconds, unclear = read_dates(table.context, table.file_format.of(*roles))
    for role, rows in zip(roles, unclear, strict=True):
        table.causes.append((role, rows, "This local time is repeated or skipped by daylight saving. Add its offset."))
    if table.file_summary.settled.get("time zone") == "none":
        message = 'The date-times have no zone, so daylight saving is not allowed for. Set [input] timezone, or "UTC".'
        table.file_summary.caution(WarningCode.NO_TIMEZONE, message)
    times = dict(zip(roles, seconds, strict=True))
    begins_at_zero = np.isin(np.round(times["start"] / _DAY), (0, EPOCH // _DAY))
    is_long = times["time"] > times["start"] + 25 * 365 * _DAY
    for role, rows in (("start", begins_at_zero), ("time", times["time"] > _FAR_FUTURE)):
        cause = "This date-time is a placeholder, not a real one. Correct it."
        times[role] = table.refuse(role, times[role], rows & is_long, cause)
    units_a_second = reader.from_seconds(np.ones(1), table.place("time"))[0]
    return LogColumns(
        time=times["time"],
        failed_at=times.get("failed_at"),
        last_seen=times.get("last_seen"),
        start=table.refuse(
            "start", times["start"], np.isnan(times["start"]), "A date-time needs its start. Fill it in."
        ),
        last_good=times.get("last_good"),
        unit_seconds=np.full(len(table.sheet.rows), 1 / units_a_second),
    )


def check(records: Records, context: LotContext) -> None:
    if records.has("unit_seconds"):
        plain = any_of(records.lot, np.isnan(records.unit_seconds), context.size)
        template = "Some of its rows have date-times and some have numbers, so they share no clock. Write them one way."
        context.by_lot.refuse(Error.LAYOUT_CONFLICT, plain & records.lots_with("unit_seconds", context.size), template)


def to_clock(records: Records, size: int) -> Records:
    if not records.has("unit_seconds"):
        return records
    dated = ~np.isnan(records.unit_seconds)
    origin = least(records.lot[dated], records.start[dated], size, np.inf)
    shift, unit = np.where(dated, origin[records.lot], 0), np.where(dated, records.unit_seconds, 1)
    times = {"time": records.time, "start": records.start, "last_good": records.last_good}
    return records.replacing(**{name: (values - shift) / unit for name, values in times.items() if records.has(name)})
