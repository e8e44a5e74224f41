"""Columns of times: numbers, numbers with units, h:mm:ss and durations, all brought to one unit."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.settings import Settings
from ...base.tables.cells import distinct, mask, matches, narrow
from ...base.units import HOURS, MINUTES, PER_SECOND, SECONDS, Unit, any_unit, known_unit
from ...stats.arrays import Array
from ..files.problems import Unreadable
from ..words.headers import header_words
from .durations import check_not_milliseconds, check_not_ticks, iso_as_clock
from .numbers import MISSING, UNREADABLE, Context, parse_numbers, plain_numbers

_CELL = r"^(?P<above>(?:>=?|≥)?)\s*(?P<number>[-+.,]*\d(?:.*\d)?[.,]?)\s*(?P<unit>(?:\pL+\.?)?)\s*(?P<plus>\+?)$"
_CLOCK = r"^(?:(?P<days>\d+) ?d(?:ays?)?,? +)?(?P<first>\d+):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d(?:[.,]\d+)?))?$"
CALENDARS = {(36_526, 55_000): "d", (9e8, 3e9): "s", (9e11, 3e12): "ms"}
"""This half-century, as spreadsheets and Unix count it."""


@dataclass(frozen=True)
class Times:
    values: Array
    beyond: Array | None = None
    """The rows written as `2500+` or `>2500`."""


class TimeReader:
    """Reads the time columns of one file. `unit` is the one they come out in, if anything names it.

    That is the config's `time_unit`; or else the unit of the main column, so that nothing is converted unasked.
    """

    def __init__(self, context: Context, main: int) -> None:
        self._context, keys = context, context.keys
        self._stated = any_unit(keys.time_unit) if keys.time_unit else None
        self._shared = any_unit(keys.column_unit) if keys.column_unit else None
        self.unknown_unit: str | None = None
        self._shared = self.bare_unit(main)
        self.unit = self._stated or self._shared
        self.assumed_hours = False

    def bare_unit(self, place: int) -> Unit | None:
        """The unit of a column's bare numbers."""
        label = self._context.sheet.label(place)
        header = header_words(label)
        if below := known_unit("".join(self._context.sheet.units[place : place + 1])):
            if header.unit_is_known and header.unit not in (None, below):
                raise Unreadable(f"the header {label!r} and the row below it name different units. Correct one.")
            return below
        if header.unit and not header.unit_is_known and header.unit != self._stated:
            if self._stated and not self._context.keys.column_unit:
                cause = f"the unit in the header {label!r} is not known, so it cannot be converted to time_unit."
                raise Unreadable(cause, Settings(column_unit=self._stated.name).meaning("the unit of that column"))
            if self._shared is None:
                self.unknown_unit = header.unit.name
            return self._shared
        return header.unit or self._shared

    def read(self, place: int, is_total: bool = False) -> Times:
        column = self._context.sheet.column(place)
        if pa.types.is_duration(column.type):
            ticks = column.cast(pa.int64()).cast(pa.float64(), safe=False).fill_null(np.nan).to_numpy()
            ticks = np.where(ticks >= 2.0**62, np.inf, ticks)  # The greatest duration stands for none.
            return Times(self.from_seconds(ticks / PER_SECOND[column.type.unit], place))
        bare = self.bare_unit(place)
        check_not_milliseconds(self._context, place, bare or self.unit, is_total)
        check_not_ticks(self._context, place, bare or self.unit, is_total)
        if (values := plain_numbers(self._context, place, column)) is not None:
            return Times(self._convert(values, bare, place))
        codes, text = distinct(column)
        values, beyond = self._parse(place, codes, iso_as_clock(narrow(text)), bare)
        return Times(values[codes], beyond[codes] if beyond.any() else None)

    def check_not_calendar(self, place: int, starts: Array) -> None:
        """Date-times saved as bare numbers would pass for lives."""
        if not len(starts) or self.bare_unit(place) is not None:
            return
        low, high = (extreme.reduceat(starts, self._context.starts) for extreme in (np.fmin, np.fmax))
        own = self.unit.name if self.unit else "h"
        for (first, last), unit in CALENDARS.items():
            if ((first <= low) & (high <= last)).any():
                raise Unreadable(
                    f"the numbers in column {self._context.sheet.label(place)!r} may be date-times, counted in {unit}.",
                    *(Settings(time_unit=own, column_unit=counted_in) for counted_in in (unit, own)),
                )

    def from_seconds(self, seconds: Array, place: int) -> Array:
        if self.unit is None:
            self.unit, self.assumed_hours = HOURS, True
        return self._convert(seconds, SECONDS, place)

    def _convert(self, values: Array, unit: Unit | None, place: int) -> Array:
        if unit is None:
            return values
        self.unit = self.unit or unit
        if unit.measure != self.unit.measure:
            raise Unreadable(
                f"column {self._context.sheet.label(place)!r} is in {unit.name}, which cannot be converted to "
                f"{self.unit.name}. Correct [input] time_unit, or map another column."
            )
        with np.errstate(over="ignore"):
            return unit.convert(values, self.unit)

    def _parse(self, place: int, codes: Array, text: pa.Array, bare: Unit | None) -> tuple[Array, Array]:
        fields = pc.extract_regex(text, _CELL)
        above, number, suffix, plus = (
            pc.struct_field(fields, name).fill_null("") for name in ("above", "number", "unit", "plus")
        )
        values = parse_numbers(self._context, place, codes, number)
        values[np.isnan(values) & ~matches(text, MISSING)] = UNREADABLE
        suffix_codes, suffixes = distinct(pa.chunked_array([pc.if_else(np.isfinite(values), suffix, "")]))
        units = [self._suffix_unit(word) if word else bare for word in suffixes.to_pylist()]
        is_bare = mask(pc.equal(suffix, ""))
        is_clock = matches(number, _CLOCK) & is_bare
        if self.unit is None:
            has_bare = bool((np.isfinite(values) & is_bare).any())
            if len({unit for unit in units if unit} | ({HOURS} if is_clock.any() else set())) + has_bare > 1:
                example = self._context.example(place, codes, text, np.isfinite(values) & ~is_bare | is_clock)
                cause = f"the times are in more than one unit, as {example}."
                raise Unreadable(cause, Settings(time_unit="h").meaning("the unit of the plans, and of bare numbers"))
        named = next((unit for unit in units if unit), None)
        kinds = list(dict.fromkeys(own := list(zip(map(bool, suffixes.to_pylist()), units, strict=True))))
        kind_of = np.array(list(map(kinds.index, own)), int)[suffix_codes]
        for kind, (has_suffix, unit) in enumerate(kinds):
            chosen = kind_of == kind
            if has_suffix and (unit is None or unit.measure != (self.unit or named or unit).measure):
                values[chosen] = UNREADABLE
            else:
                values[chosen] = self._convert(values[chosen], unit, place)
        if is_clock.any():
            values[is_clock] = self._clock(place, codes, number, is_clock, bare)
        return values, mask(pc.not_equal(above, "")) | mask(pc.not_equal(plus, ""))

    def _suffix_unit(self, word: str) -> Unit | None:
        return known_unit(word) or (self.unit if any_unit(word) == self.unit else None)

    def _clock(self, place: int, codes: Array, text: pa.Array, is_clock: Array, bare: Unit | None) -> Array:
        fields = pc.extract_regex(text.filter(is_clock), _CLOCK)

        def part(name: str) -> Array:
            digits = pc.binary_join_element_wise("0", pc.replace_substring(fields.field(name), ",", "."), "")
            return np.asarray(digits.cast(pa.float64()))

        seconds = part("days") * 86_400 + part("first") * 3600 + part("second") * 60 + part("third")
        is_short = mask(pc.equal(fields.field("third"), "")) & mask(pc.equal(fields.field("days"), ""))
        if is_short.any() and bare not in (HOURS, MINUTES):
            short = is_clock.copy()
            short[is_clock] = is_short
            cause = (
                f"{self._context.example(place, codes, text, short)} could be hours and minutes, or minutes "
                "and seconds."
            )
            raise Unreadable(cause, Settings(column_unit="h"), Settings(column_unit="min"))
        self.unit = self.unit or HOURS
        return self._convert(np.where(is_short & (bare == MINUTES), seconds / 60, seconds), SECONDS, place)
