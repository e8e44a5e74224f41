"""How a time or a life reads in a sentence: with its unit, and under stress with the conditions that it is at."""

from dataclasses import dataclass

from .numerals import NEAREST, amount, grouped, number

FORMS = ("time", "life", "use_life")
"""A time on the test's clock; a life; and a life that says, under stress, that it is at use conditions."""


@dataclass(frozen=True)
class Measure:
    """With no unit, a sentence names none.

    Examples
    --------
    >>> Measure("h", is_stressed=True).time(1000), Measure().time(1000)
    ('1,000 h on test', 'a time of 1,000')
    """

    unit: str | None = None
    is_stressed: bool = False

    def around(self, form: str) -> tuple[str, str]:
        """Return the words before and after a figure of one of the `FORMS`."""
        before = "a time of " if form == "time" and not self.unit else ""
        conditions = {"time": " on test", "life": "", "use_life": " at use conditions"}[form]
        return before, self._after_figure + (conditions if self.is_stressed else "")

    @property
    def _after_figure(self) -> str:
        if not self.unit:
            return ""
        if self.unit[0].isdigit():  # As in thousands of cycles.
            return f" × {self.unit}"
        return " months" if self.unit == "month" else f" {self.unit}"

    @property
    def between(self) -> str:
        """Return a template for a stretch of the clock, from `since` to `until`."""
        if self.unit:
            return "between {since!d} and {until!u:time}"
        return "between the times {since!d} and {until!u}" + self.around("time")[1]

    def time(self, value: float, rounding: int = NEAREST) -> str:
        return self._worded("time", value, rounding)

    def life(self, value: float, rounding: int = NEAREST) -> str:
        return self._worded("life", value, rounding)

    def exact_life(self, value: float) -> str:
        """Return a life with enough digits to tell it from one that is nearly the same."""
        return grouped(number(value)) + self._after_figure

    def use_life(self, value: float, rounding: int = NEAREST) -> str:
        return self._worded("use_life", value, rounding)

    def _worded(self, form: str, value: float, rounding: int) -> str:
        before, after = self.around(form)
        return f"{before}{amount(value, rounding)}{after}"


NO_UNIT = Measure()
