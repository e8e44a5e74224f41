"""The error that users see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class LotgateError(ValueError):
    """The job cannot run as asked. The message names the cause and the remedy."""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing if none is close."""
    by_case = {option.casefold(): option for option in known}
    match = get_close_matches(word.casefold(), by_case, n=1)
    return f" The nearest is {by_case[match[0]]!r}." if match else ""
