"""Figures, counts and names as a certificate prints them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from ....base.text import visible

UP, NEAREST, DOWN = ROUND_CEILING, ROUND_HALF_UP, ROUND_FLOOR
_TYPED_DIGITS = 5
"""A figure with no more digits than these is taken for one that a person typed, and is printed whole."""
_SHOWN_DIGITS = 3
_ANY_SIZE = Context(prec=400)


def _decimal(value: float) -> Decimal:
    """Drop the last digits, in which machines may differ."""
    return Decimal(f"{value:.10g}").normalize()


def _printed(value: Decimal, digits: int, rounding: str) -> str:
    last_place = Decimal(1).scaleb(value.adjusted() - digits + 1)
    return f"{value.quantize(last_place, rounding, _ANY_SIZE).normalize():,f}"


def exact(value: float) -> str:
    """Return a figure that was logged or stated, to six digits or to the whole number."""
    number = _decimal(value)
    return _printed(number, max(6, number.adjusted() + 1), NEAREST)


def about(value: float) -> str:
    """Return a figure that was worked out, to three digits or to the whole number."""
    number = _decimal(value)
    if len(number.as_tuple().digits) <= _TYPED_DIGITS:
        return exact(value)
    return _printed(number, max(_SHOWN_DIGITS, number.adjusted() + 1), NEAREST)


def bound(value: float, rounding: str) -> str:
    """Return a figure in a claim. One that was worked out has three digits, rounded so as to claim less."""
    number = _decimal(value)
    if len(number.as_tuple().digits) <= _TYPED_DIGITS:
        return exact(value)
    return _printed(number, _SHOWN_DIGITS, rounding)


def needed(value: float, reached: float | None = None) -> str:
    """Return a time that a lot must reach, rounded up. It has more digits where a lot has only just reached it."""
    number = _decimal(value)
    if len(number.as_tuple().digits) <= _TYPED_DIGITS:
        return exact(value)
    digits = max(_SHOWN_DIGITS, number.adjusted() + 1)
    while reached and number <= _decimal(reached) < Context(digits, UP).plus(number):
        digits += 1
    return _printed(number, digits, UP)


def share(value: float) -> str:
    """Return a share as a percentage, rounded down. One near 100% keeps two digits of what it lacks."""
    percent = _decimal(100 * value)
    if len(percent.as_tuple().digits) <= _TYPED_DIGITS or value >= 1:
        return f"{percent:f}%"
    digits = max(_SHOWN_DIGITS, 1 - math.floor(math.log10(1 - value)))
    return f"{_printed(percent, digits, DOWN)}%"


def counted(count: int, noun: str) -> str:
    if count == 0:
        return f"no {noun}"
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str]) -> str:
    """Return `a, b and c`."""
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def quoted(text: object, longest: int) -> str:
    """Return a user's text, cut to fit the sheet."""
    return visible(str(text), longest)


@dataclass(frozen=True)
class Lives:
    """Prints lives with the log's unit of time."""

    unit: str | None

    def named(self, figure: str) -> str:
        return f"{figure}\u00a0{quoted(self.unit or 'time units', 30)}"

    def exact(self, value: float) -> str:
        return self.named(exact(value))

    def about(self, value: float) -> str:
        return self.named(about(value))

    def needed(self, value: float, reached: float | None = None) -> str:
        return self.named(needed(value, reached))

    def at_least(self, value: float) -> str:
        return self.named(bound(value, DOWN))
