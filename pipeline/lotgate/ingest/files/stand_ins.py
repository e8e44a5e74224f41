"""What stands in a cell for a value that cannot be read. No parser takes it, so it spoils only its own row."""

import re

from .problems import LONGEST_CELL

TOO_LARGE = f"(a value over the limit of {LONGEST_CELL >> 20} MiB)"
_MONTHS = "(an interval in months)"
NO_UTF8 = "(text that is no UTF-8): "
_NO_DATE = re.compile(r"(9999-12-31|0001-01-01)\b")


def in_months(months: int) -> str:
    return f"{_MONTHS}: {months} mon"


def of_type(name: object) -> str:
    return f"(a value of the type {name!s:.80})"


def why_unreadable(text: str) -> str | None:
    """Return the cause and the remedy for a cell that holds a stand-in."""
    if text == TOO_LARGE:
        return f"The cell is over the limit of {LONGEST_CELL >> 20} MiB. Give it one number or word."
    if text.startswith(_MONTHS):
        return "The interval counts months, which have no fixed length. Give it in days or hours, as end - start does."
    if text.startswith("(a value of the type "):
        return "The cell has a type that cannot be read. Convert its column to numbers or text."
    if text.startswith(NO_UTF8):
        return "The text is not UTF-8, as Parquet requires. Export it again."
    if _NO_DATE.match(text):
        return "The date-time is infinite, or a placeholder for none. Give the real one."
    return None
