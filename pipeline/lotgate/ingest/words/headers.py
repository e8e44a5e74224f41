"""The words of a header, and the unit that it names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...base.units import KNOWN, MULTIPLES, Unit, any_unit, known_unit

_NO_UNIT_ALONE = ("day", "week", "month", "year", "s", "d", "y", "min", "ms", "mi", "mo", "std", "rev")
_COUNT_UNITS = r"|-|n|#|no\.?|ea\.?|each|pcs?\.?|pieces|units?|items?|parts|devices|samples|count|qty|stk\.?|stück"


@dataclass(frozen=True)
class HeaderWords:
    plain: str
    """In lower case, without anything in brackets."""
    generic: str
    """The same, with "time" in place of a unit."""
    unit: Unit | None
    unit_is_known: bool
    bracket: str | None
    is_share: bool

    @property
    def may_count(self) -> bool:
        """A frequency in Hz is no count, but a quantity in pieces is."""
        return bool(re.fullmatch(_COUNT_UNITS, (self.bracket or "").strip()))


@lru_cache(maxsize=1 << 14)
def same_name(text: str) -> str:
    """What two spellings of one header share."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=1 << 14)
def header_words(text: str) -> HeaderWords:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200])).casefold()
    bracket = re.search(r"[(\[](.*?)[)\]]", text)
    words = re.findall(r"[^\W_]+|#", re.sub(r"[(\[].*?[)\]]", " ", text).lstrip("# "))
    if len(words) == 2 and len(words[0]) > 3 and words[0] in KNOWN and words[1] in ("n", "nf", "t"):
        words.pop()  # A symbol, as in Cycles N.
    generic, unit = _without_unit(words)
    known = True
    if bracket and (named := known_unit(bracket[1])):
        unit = named
    elif bracket and bracket[1].strip():
        scaled = unit and known_unit(f"{bracket[1]} {unit.name}")
        # Beside a known unit, a remark is harmless unless it may be a multiplier.
        if scaled or not unit or re.search(r"\d|^k$", bracket[1]):
            unit, known = scaled or any_unit(bracket[1]), bool(scaled)
    is_share = bool(re.search(r"%|\b(ppm|percent|pct)\b", text))
    return HeaderWords(" ".join(words), generic, unit, known, bracket[1] if bracket else None, is_share)


def _without_unit(words: list[str]) -> tuple[str, Unit | None]:
    """The words with "time" in place of a unit, and that unit."""
    if len(words) == 1 and words[0] in _NO_UNIT_ALONE:
        return words[0], None  # Alone, these are more often a date's part or a statistic.
    for place in reversed(range(len(words))):
        if words[place] in KNOWN and (len(words[place]) > 3 or place == len(words) - 1 or words[place] == "hrs"):
            first = place
            while first and (words[first - 1] in ("in", "of", "x") or words[first - 1] in MULTIPLES):
                first -= 1
            rest = " ".join([*words[:first], "time", *words[place + 1 :]])
            return rest.replace("time time", "time"), known_unit(" ".join(words[first : place + 1]))
    return " ".join(words), None


def places_named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns under this header, in any case or spacing. One with no header is called as `column 3`."""
    labels = [name or f"column {place + 1}" for place, name in enumerate(names)]
    squeezed = same_name(wanted).replace(" ", "")
    exact = [place for place, label in enumerate(labels) if label == wanted]
    return exact or [place for place, label in enumerate(labels) if same_name(label).replace(" ", "") == squeezed]
