"""Date-times, as seconds since 1900 in UTC."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.settings import Settings
from ...base.tables.cells import Column, distinct, is_text, mask, matches, narrow, on_all_cores, sample_text
from ...base.units import PER_SECOND
from ...stats.arrays import Array
from ..files.problems import Unreadable
from .numbers import MISSING, UNREADABLE, Context

EPOCH = 2_208_988_800
"""The start of 1970."""
_LAST = 7_258_118_400
"""From then to the start of 2200."""
SHORT_YEAR = 1 << 3
"""The bit of `order_signs` for a year of two digits."""
_ISO_LENGTHS = [len(form) for form in ("", "2026-03-31", "2026-03-31 08:15", "2026-03-31 08:15:00")]
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NO_END = r"(?i)-?infinity$"
"""A database writes this among date-times as among numbers."""
DATE = (
    r"(?i)^(?P<a>\d{4}|\d\d?|[a-z]{3,9}\.?)(?P<sep>[-/.]|\.? )(?P<b>\d\d?|[a-z]{3,9})(?:[-/.]|[.,]? )(?P<c>\d{4}|\d\d?)"
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>[ap]m)?"
    r"\s*(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>[01]?\d):?(?P<zone_minute>[0-5]\d)?)?)?$"
)


def holds_dates(column: Column, date_format: str | None = None) -> bool:
    if is_typed(column):
        return True
    if date_format and (sample := sample_text(column, 200)):
        seconds, _ = _stated(pa.chunked_array([sample]), date_format)
        if 2 * np.isfinite(seconds).sum() > len(sample):
            return True
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type) or pa.types.is_duration(column.type):
        return False
    sample = [text for text in sample_text(column, 200) if not re.match(_NO_END, text)]
    return 2 * sum(bool(re.match(DATE, text)) for text in sample) > len(sample)


def has_only_dates(column: Column) -> bool:
    """A quick test of every cell, which fails for a date with a month's name. No code or tally is as long as a date."""
    if not is_text(column.type):
        return is_typed(column) and column.null_count < len(column)
    if not holds_dates(column):
        return False
    lengths = np.asarray(pc.binary_length(column).fill_null(0))
    letters = (bytes(chunk.buffers()[2] or b"").translate(None, b"0123456789-+/.:, TZ") for chunk in column.chunks)
    return not ((lengths > 0) & (lengths < len("1/2/2024"))).any() and not any(letters)


def read_dates(context: Context, places: list[int]) -> tuple[list[Array], list[Array]]:
    """Each column's seconds, and its rows that a change of daylight saving makes ambiguous or impossible.

    The columns are read together, since one file has one order of day and month.
    """
    sheet, form = context.sheet, context.keys.date_format
    cells = {place: sheet.column(place) if form else sheet.derived(place, typed_if_iso) for place in places}
    parsed = {place: _Written(column) for place, column in cells.items() if not is_typed(column) and not form}
    day_first = _settle_order(context, parsed)
    columns = [parsed[place].seconds(day_first) if place in parsed else _stated(cells[place], form) for place in places]
    is_local = [np.isfinite(seconds) & ~zoned for seconds, zoned in columns]
    has_local, has_zoned = any(local.any() for local in is_local), any(zoned.any() for _, zoned in columns)
    zone = context.keys.timezone
    if has_local and has_zoned and not zone:
        raise Unreadable(
            "some date-times have a zone and some have none.",
            Settings(timezone="Europe/Berlin").meaning("where the log was kept"),
        )
    if has_local or has_zoned:
        context.settled["time zone"] = "as written" if not has_local else zone or "none"
    results, unclear = [], []
    for (seconds, _), local in zip(columns, is_local, strict=True):
        is_unclear = np.zeros(len(seconds), bool)
        if zone and zone != "UTC":
            seconds[local] = _to_utc(seconds[local], zone)
            is_unclear = local & np.isnan(seconds)
            seconds[is_unclear] = UNREADABLE
        seconds += EPOCH
        results.append(seconds)
        unclear.append(is_unclear)
    return results, unclear


def typed_if_iso(column: Column) -> Column:
    """Return text as date-times if every cell is blank or plain ISO, which Arrow reads many times as fast as `DATE`.

    Any other column is returned as it is.
    """
    if not is_text(column.type):
        return column
    lengths = pc.binary_length(column)
    if not set(pc.unique(lengths).drop_null().to_pylist()) <= set(_ISO_LENGTHS):
        return column
    is_blank = pc.equal(lengths, 0)
    written = pc.if_else(is_blank, None, column) if pc.any(is_blank).as_py() else column
    try:
        written[:1].cast(pa.timestamp("s"))  # A cast goes on to the end before it fails.
        return on_all_cores(lambda part: part.cast(pa.timestamp("s")), written)
    except pa.ArrowInvalid:
        return column


def is_typed(column: Column) -> bool:
    return bool(pa.types.is_timestamp(column.type) or pa.types.is_date(column.type))


def _typed(column: Column) -> tuple[Array, Array]:
    zone = getattr(column.type, "tz", None)
    if pa.types.is_date32(column.type):
        seconds = _as_floats(column.cast(pa.int32()))
        seconds *= 86_400
    else:
        stamps = column if pa.types.is_timestamp(column.type) else column.cast(pa.timestamp("s"), safe=False)
        if stamps.type.unit == "ns":
            stamps = stamps.cast(pa.timestamp("us", zone), safe=False)
        seconds = _as_floats(stamps.cast(pa.int64()))
        seconds /= PER_SECOND[stamps.type.unit]
    seconds[(seconds < -EPOCH) | (seconds >= _LAST)] = UNREADABLE  # Databases write 9999-12-31 or infinity for none.
    return seconds, np.zeros(len(seconds), bool) if zone is None else np.isfinite(seconds)


def _as_floats(ticks: Column) -> Array:
    """Return a new array, with NaN for null."""
    return np.concatenate([np.zeros(0), *map(np.asarray, ticks.chunks)], dtype=float)


def _stated(column: Column, date_format: str | None) -> tuple[Array, Array]:
    """For a column that has a type, or whose format the config gives."""
    import pandas as pd

    if is_typed(column) or date_format is None:
        return _typed(column)
    codes, text = distinct(column)
    text = narrow(text)
    try:
        written = pd.Series(text.to_pylist(), dtype=object)
        is_relative = matches(text, "(?i)^(today|now)$")  # pandas reads these as the present, under any format.
        stamps = pd.to_datetime(written.mask(is_relative), format=date_format, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise Unreadable(f"date_format cannot be used ({error}).", Settings(date_format="%d.%m.%Y %H:%M")) from None
    seconds, _ = _typed(pa.chunked_array([pa.array(stamps)]))
    seconds = np.where(np.isnan(seconds) & ~matches(text, MISSING), UNREADABLE, seconds)[codes]
    return seconds, np.isfinite(seconds) & ("%z" in date_format.lower())


def _to_utc(local: Array, zone: str) -> Array:
    import pandas as pd

    whole = np.floor(local)
    stamps = pd.DatetimeIndex(whole.astype("datetime64[s]")).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return np.where(stamps.isna(), np.nan, stamps.as_unit("s").asi8 + (local - whole))


class _Written:
    """A column of date-times as text, split into its fields."""

    def __init__(self, column: Column) -> None:
        self.codes, text = distinct(column)
        self.text = narrow(text)
        self._fields = pc.extract_regex(self.text, DATE)
        self.is_date = mask(self._fields.is_valid())
        self.a, self.b, self.c = (self._number(name) for name in "abc")
        self.year_first = mask(pc.equal(pc.utf8_length(self._field("a")), 4)) & ~self._is_word("a")
        self.by_order = self.is_date & ~self.year_first & ~self._is_word("a") & ~self._is_word("b")
        self.dotted = mask(pc.equal(self._field("sep"), "."))

    def _field(self, name: str) -> pa.Array:
        return pc.struct_field(self._fields, name).fill_null("")

    def _is_word(self, name: str) -> Array:
        return mask(pc.greater(self._field(name), ":"))

    def _number(self, name: str) -> Array:
        """The field's value: 0 if it is absent, and a month's number for its name."""
        text, is_word = self._field(name), self._is_word(name)
        values = np.zeros(len(text))
        given = ~is_word & mask(pc.not_equal(text, ""))
        values[given] = np.asarray(pc.replace_substring(text.filter(given), ",", ".").cast(pa.float64()))
        months = pc.index_in(pc.utf8_slice_codeunits(pc.utf8_lower(text.filter(is_word)), 0, 3), pa.array(_MONTHS))
        values[is_word] = np.asarray(months.fill_null(-2)) + 1
        return values

    def seconds(self, day_first: bool) -> tuple[Array, Array]:
        """For each row: seconds since 1970, and whether it states its zone."""
        leads_with_day = self._is_word("b") | (self.by_order & day_first)
        year = np.where(self.year_first, self.a, self.c + np.where(self.c < 70, 2000, 1900 * (self.c < 100)))
        month = np.where(self.year_first | leads_with_day, self.b, self.a)
        day = np.where(self.year_first, self.c, np.where(leads_with_day, self.a, self.b))
        first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days, days_after = (months.astype("datetime64[D]").astype(float) for months in (first, first + 1))
        hour, half = self._number("hour"), pc.utf8_lower(self._field("half"))
        is_pm, has_half = mask(pc.equal(half, "pm")), mask(pc.not_equal(half, ""))
        sound = self.is_date & (month >= 1) & (month <= 12) & (day >= 1) & (day <= days_after - days)
        sound &= (year >= 1900) & (year < 2200) & (hour <= np.where(has_half, 12, 24))
        hour = np.where(has_half, hour % 12 + 12 * is_pm, hour)
        offset = self._number("zone_hour") * 3600 + self._number("zone_minute") * 60
        offset *= np.where(mask(pc.equal(self._field("sign"), "-")), -1, 1)
        seconds = (
            (days + day - 1) * 86_400 + hour * 3600 + self._number("minute") * 60 - offset + self._number("second")
        )
        zoned = sound & (mask(pc.not_equal(self._field("utc"), "")) | mask(pc.not_equal(self._field("sign"), "")))
        seconds = np.where(sound, seconds, np.where(matches(self.text, MISSING), np.nan, UNREADABLE))
        return seconds[self.codes], zoned[self.codes]


def _settle_order(context: Context, columns: dict[int, _Written]) -> bool:
    """Whether 01/02/2024 is in February."""
    if context.keys.day_first is not None:
        return context.keys.day_first
    for place, one in columns.items():
        if context.keys.strict and one.by_order.any():
            cause = (
                f"{context.example(place, one.codes, one.text, one.by_order)} is no ISO date, and the format does "
                "not say how to read it."
            )
            raise Unreadable(
                cause,
                Settings(day_first=True),
                Settings(day_first=False),
                Settings(date_format="…").meaning("in the codes of strptime"),
            )
    _ask_if_year_first(context, columns)
    # No one writes the month first between dots.
    day_first = any((one.by_order & (one.dotted | (one.a > 12))).any() for one in columns.values())
    month_first = any((one.by_order & (one.b > 12)).any() for one in columns.values())
    for place, one in columns.items():
        if (either := one.by_order & (one.a != one.b)).any():
            if day_first == month_first:
                example = context.example(place, one.codes, one.text, either)
                raise Unreadable(
                    f"{example} could have its day or its month first.",
                    Settings(day_first=True),
                    Settings(day_first=False),
                )
            context.settled["dates"] = "day first" if day_first else "month first"
    return day_first


def order_signs(column: Column) -> Array:
    """Return, for each row, a bit for each thing that `_settle_order` looks at, and for a date that is none."""
    dates = _Written(column)
    has_short_year = dates.c < 100
    shows_day_first = dates.dotted | (dates.a > 12)
    shows_month_first = dates.b > 12
    order_matters = dates.a != dates.b
    of_order = (shows_day_first, shows_month_first, order_matters, has_short_year)
    signs = [(dates.by_order & sign)[dates.codes] for sign in of_order]
    signs += [dates.seconds(day_first)[0] == UNREADABLE for day_first in (True, False)]
    return np.bitwise_or.reduce([sign.astype(np.int64) << bit for bit, sign in enumerate(signs)])


def _ask_if_year_first(context: Context, columns: dict[int, _Written]) -> None:
    """26-03-02 to 26-03-14 are twelve days or twelve years. Ask wherever the year in front gives the shorter span."""
    short = {place: one for place, one in columns.items() if one.by_order.any() and (one.c[one.by_order] < 100).all()}
    if not short or len(short) < sum(one.by_order.any() for one in columns.values()):
        return
    a, b, c = (np.concatenate([getattr(one, part)[one.by_order] for one in short.values()]) for part in "abc")
    if (b <= 12).all() and ((c >= 1) & (c <= 31)).all() and np.ptp(a) < np.ptp(c):
        place, one = next(iter(short.items()))
        example = one.text.filter(one.by_order)[0].as_py()
        mark, clock = re.sub(r"\d", "", example)[0], ["", " %H:%M", " %H:%M:%S"][min(example.count(":"), 2)]
        raise Unreadable(
            f"{context.example(place, one.codes, one.text, one.by_order)} could have its year first or last.",
            Settings(date_format=f"%y{mark}%m{mark}%d{clock}"),
            Settings(day_first=True),
            Settings(day_first=False),
        )
