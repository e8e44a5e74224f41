"""How numbers are rounded and printed.

- A table or a key's value shows six significant digits, and every digit before the point: `number`.
- A sentence shows four, with thousands separators. A value that was typed or logged with five keeps them:
  `amount`, `amounts`.
- A page shows three, with thousands separators: `figure`, `brief`.
- A bound that must be reached is rounded `UP`, and a figure that has been reached is rounded `DOWN`. So a printed
  figure never claims more than the data do.
- A value that does not exist is a dash.
"""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa

    from ..stats.arrays import Array

UP, NEAREST, DOWN = 1, 0, -1
DASH = "–"
_DIGITS = 6
_DIGITS_IN_A_SENTENCE = 4
_LARGEST_IN_FULL = 1e15
_SLACK = 1e-10
"""A figure this near to a round one is that one. It is well inside the tolerance with which lots are decided."""
_MOST_SLACK = 0.01
"""As a share of the last digit that is printed."""


def number(value: float | None, digits: int = _DIGITS, rounding: int = NEAREST) -> str:
    """Return a number to `digits` significant digits, or to all that stand before the point."""
    if value is None or not math.isfinite(value):
        return DASH
    if value and rounding != NEAREST:
        decimals = digits - 1 - math.floor(math.log10(abs(value)))
        value = rounded_to(value, min(max(decimals, 0), 300), rounding)
    if 10 ** (digits - 1) <= abs(value) < _LARGEST_IN_FULL:
        return f"{value:.0f}"
    return significant(value, digits)


def amount(value: float | None, rounding: int = NEAREST) -> str:
    """Return a number as a sentence has it."""
    if value is None or not math.isfinite(value):
        return DASH
    value = float(shortened(value, rounding))
    if not 1000 <= value < _LARGEST_IN_FULL:
        return number(value)
    return f"{value:,.1f}".removesuffix(".0")


def amounts(values: "Array", rounding: int = NEAREST) -> "pa.Array":
    """Return `amount` of each finite value, with no loop over them. Each distinct figure is printed once."""
    # These are imported on use, so that `lotgate --help` stays quick.
    import pyarrow as pa
    import pyarrow.compute as pc

    distinct = pa.array(shortened(values, rounding)).dictionary_encode()
    figures = distinct.dictionary.to_numpy()
    is_long = (figures >= 1000) & (figures < _LARGEST_IN_FULL)
    text = pc.if_else(is_long, None, distinct.dictionary).cast(pa.string())
    if is_long.any():
        text = pc.replace_with_mask(text, is_long, _with_separators(figures[is_long]))
    return text.take(distinct.indices)


def _with_separators(figures: "Array") -> "pa.Array":
    """Return figures of 1,000 or more, which have one decimal at most. Whole numbers print faster than floats."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    whole = figures.astype(np.int64)
    text = pa.array(whole).cast(pa.string())
    for groups in range(1, (len(str(whole.max())) + 2) // 3):
        from_end = 1 - 4 * groups
        with_comma = pc.binary_replace_slice(text, from_end, from_end, ",")
        text = pc.if_else(whole >= 1000**groups, with_comma, text)
    tenths = np.rint(10 * (figures - whole)).astype(np.int64)
    if not tenths.any():
        return text
    decimals = pa.array(["", *(f".{digit}" for digit in range(1, 10))])
    return pc.binary_join_element_wise(text, decimals.take(tenths), "")


def shortened(values: "Array | float", rounding: int = NEAREST) -> "Array":
    """Return the values that `amount` prints. It prints such a value as it is, whatever the rounding."""
    import numpy as np

    values = np.asarray(values, float)
    size = np.abs(values)
    with np.errstate(all="ignore"):
        decimals = np.fmin(np.fmax(_DIGITS_IN_A_SENTENCE - np.floor(np.log10(size)), 0), 22).astype(np.intp)
        powers = 10.0 ** np.arange(23)  # These are exact, so the quotients print short.
        fine = powers[decimals]
        coarse = np.maximum(fine / 10, 1)
        in_full = np.rint(values * fine) / fine
        is_short = np.abs(values - in_full) <= np.minimum(_SLACK * size, _MOST_SLACK)
    to_whole = {UP: np.ceil, NEAREST: np.rint, DOWN: np.floor}[rounding]
    return np.where(is_short, in_full, to_whole(values * coarse) / coarse) + 0.0  # No negative zero.


def rounded_to(value: float, decimals: int, rounding: int) -> float:
    """Round a value `UP` or `DOWN`."""
    power = 10.0**decimals
    scaled = value * power
    slack = min(_SLACK * abs(scaled), _MOST_SLACK)
    return rounding * math.ceil(rounding * scaled - slack) / power


def rounded_all(values: "Array", decimals: int, rounding: int) -> "Array":
    """Round each value as `figure` does, which leaves the very large and the very small. NaN is for no value."""
    import numpy as np

    is_ordinary = (values >= 1e-6) & (values < 1e13)
    power = 10.0**decimals
    scaled = np.where(is_ordinary, values, 0) * power
    if rounding == NEAREST:
        whole = np.round(scaled)
    else:
        whole = rounding * np.ceil(rounding * scaled - np.minimum(_SLACK * scaled, _MOST_SLACK))
    return np.where(is_ordinary, whole / power + 0.0, np.where(np.isinf(values), np.nan, values))


def up(value: float | None, digits: int = _DIGITS) -> str:
    return number(value, digits, UP)


def down(value: float | None, digits: int = _DIGITS) -> str:
    return number(value, digits, DOWN)


def significant(value: float, digits: int) -> str:
    """Return no more than these digits, with an exponent if the value needs more."""
    return f"{value:.{digits}g}"


def to_digits(value: float, digits: int) -> float:
    """Round a value to these significant digits."""
    return float(significant(value, digits))


def p_values(values: "Array") -> "pa.Array":
    """Return each to two digits. This loops, so give it only those that will be shown."""
    import pyarrow as pa

    return pa.array([significant(value, 2) for value in values.tolist()], pa.string())


def percent(share: float | None, digits: int = 3) -> str:
    if share is None or not math.isfinite(share):
        return DASH
    return number(100 * share, digits) + "%"


def whole_percent(share: float) -> str:
    return f"{share:.0%}"


def figure(value: float | None, rounding: int = NEAREST, decimals: int | None = None) -> str:
    """Return three significant digits, or all that stand before the point. Given `decimals` are all shown."""
    if value is None or not math.isfinite(value):
        return DASH
    if value >= 1e13 or 0 < value < 1e-6:
        return significant(value, 3)
    places = decimals_for([abs(value)]) if decimals is None else decimals
    if rounding != NEAREST:
        value = rounded_to(value, places, rounding)
    text = f"{round(value, places) + 0.0:,.{max(places, 0)}f}"
    if decimals is None and "." in text:
        return text.rstrip("0").rstrip(".")
    return text


def brief(value: float | None, rounding: int = NEAREST) -> str:
    """Return three significant digits however large the value is, for a figure that stands in a sentence."""
    if value is None or value < 1e4:
        return figure(value, rounding)
    if value >= 1e9:
        return figure(value / 1e9, rounding) + "\u00a0billion"
    if value >= 1e6:
        return figure(value / 1e6, rounding) + "\u00a0million"
    return figure(value, rounding, decimals=2 - math.floor(math.log10(value)))


def tick(value: float) -> str:
    """Return a round figure for an axis."""
    if value < 1e6:
        return f"{value:,.6g}"
    if value < 1e9:
        return f"{number(value / 1e6)}M"
    if value < 1e12:
        return f"{number(value / 1e9)}G"
    return significant(value, 3)


def decimals_for(values: Iterable[float | None]) -> int:
    """Return the decimals that a column shares, so that its points line up. Its middle value gets three digits."""
    filled = sorted(value for value in values if value)
    if not filled:
        return 0
    middle = filled[len(filled) // 2]
    return min(max(2 - math.floor(math.log10(middle)), 0), 8)


def grouped(sentence: str) -> str:
    """Return a sentence with thousands separators in its long numbers. It must hold no user's text."""
    return re.sub(r"(?<![\d.])\d{5,}", lambda digits: f"{int(digits[0]):,}", sentence)
