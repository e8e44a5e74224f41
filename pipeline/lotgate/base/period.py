"""A period of whole days, as `--from` and `--to` give it. Both ends are in it."""

from dataclasses import dataclass
from datetime import date, datetime

from .errors import LotgateError
from .text import parse_moment


@dataclass(frozen=True)
class Period:
    first: date | None = None
    last: date | None = None

    @classmethod
    def of(cls, first: date | str | None, last: date | str | None) -> "Period":
        period = cls(parse_day(first, "--from"), parse_day(last, "--to"))
        if period.first and period.last and period.first > period.last:
            raise LotgateError(f"the period begins on {period.first}, after its end, {period.last}. Swap the dates.")
        return period

    @property
    def words(self) -> str:
        if self.first and self.last:
            return f"from {self.first} to {self.last}"
        if self.first or self.last:
            return f"since {self.first}" if self.first else f"up to {self.last}"
        return "at any date"

    @property
    def bounds(self) -> tuple[str, str]:
        """The least and the greatest text that a time in it can have, as ISO 8601 in UTC."""
        return str(self.first or "0"), f"{self.last or '9999-12-31'}U"


def parse_day(value: date | str | None, option: str) -> date | None:
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (ValueError, TypeError):
        raise LotgateError(f"{option} {value!r:.60} is not a date. Write it as 2026-03-31.") from None


def end_of(day_or_time: str) -> str:
    """Return a time as the ledger writes it. A plain date stands for that day's last second."""
    is_day = len(day_or_time.strip()) <= len("2026-03-31")
    moment = parse_moment(f"{parse_day(day_or_time.strip(), '--as-of')}T23:59:59" if is_day else day_or_time)
    assert moment
    return moment.isoformat(timespec="seconds")
