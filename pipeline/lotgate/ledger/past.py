"""The past is fixed: what tonight's log of a lot may not differ in from the one that the ledger has."""

from ..base.failures import ROUNDING, Failure, unmatched
from ..base.numerals import number
from ..base.text import plural
from .state import Past

_MOST_NAMED = 3
_OTHER_CONDITIONS = 1.5
"""Readings of one lot's conditions may move its factor by this much."""


def conflicts(old: Past, new: Past, verdict: str) -> list[str]:
    """A sentence for each, with the old value beside the new. `verdict` is tonight's, as logged."""
    found = []
    before, after = ([Failure(*one) for one in past["failures"]] for past in (old, new))
    if missing := unmatched(before, after):
        added = unmatched(after, before)
        instead = (
            f"It now has {_listing(added)}"
            if added
            else f"It had {plural(count(old), 'failure')}, and now has {count(new)}"
        )
        found.append(f"The log no longer has {_listing(missing)}. {instead}.")
    if new["life"][1] < old["life"][0] * (1 - ROUNDING):
        found.append(f"Its total life on test was {number(old['life'][0])}, and is now {number(new['life'][1])}.")
    if old["units"] and new["units"] and new["units"] < old["units"]:
        found.append(f"It had {plural(old['units'], 'unit')}, and now has {new['units']:,}.")
    if old["acceleration"] and (new["acceleration"] or 0) > _OTHER_CONDITIONS * old["acceleration"]:
        found.append(f"Its acceleration was {number(old['acceleration'])}, and is now {number(new['acceleration'])}.")
    if old["final"] not in (None, verdict):
        found.append(f"Its final verdict was {old['final']}, and is now {verdict}.")
    return found


def count(past: Past) -> int:
    return sum(Failure(*one).count for one in past["failures"])


def has_grown(old: Past, new: Past) -> bool:
    return new["life"][1] > old["life"][1] * (1 + ROUNDING) or count(new) > count(old)


def _listing(failures: list[Failure]) -> str:
    words = [one.words + (f" ({one.count} of them)" if one.count > 1 else "") for one in failures[:_MOST_NAMED]]
    return " and ".join(words + [f"{len(failures) - _MOST_NAMED:,} more"] * (len(failures) > _MOST_NAMED))
