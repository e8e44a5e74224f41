"""What a header says: the roles that it may play. The patterns are in `ingest/words/role_headers.py`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...base.units import Unit
from ...ingest.words import role_headers
from ...ingest.words.headers import HeaderWords, header_words

ONLY_AT_READPOINTS = ("failures", "units")
"""Their possible headers are too loose for a summary or the lots file, where they could add life."""
_NO_SHARES = frozenset({"status", "count", "failures", "survivors", "withdrawn", "units"})
"""A column in percent or ppm plays none of these."""


@dataclass(frozen=True)
class Header:
    plain: str
    """Its words in lower case, without anything in brackets."""
    clear: frozenset[str]
    possible: frozenset[str]
    unit: Unit | None
    means_gaps: bool
    names_a_life: bool
    """Whether it is a unit with a word or two before it, as `Door Cycles`. This is the last resort for a time."""

    @property
    def one_means(self) -> str | None:
        """What 1, true and yes mean under this header, if it says."""
        if re.fullmatch(role_headers.MEANS_FAILED, self.plain) or self.plain == "status":
            return "failed"
        return "survived" if re.fullmatch(role_headers.MEANS_SURVIVED, self.plain) else None


@lru_cache(maxsize=1 << 14)
def read_header(text: str) -> Header:
    said = header_words(text)
    clear = _roles_that_fit(said, role_headers.CLEAR)
    possible = _roles_that_fit(said, role_headers.POSSIBLE)
    if re.fullmatch(role_headers.AT_READPOINT, said.generic):
        possible |= {"time"}
    means_gaps = bool(re.fullmatch(role_headers.GAPS, said.generic))
    return Header(said.plain, clear, possible, said.unit, means_gaps, names_a_life=not clear and _names_a_life(said))


def _roles_that_fit(said: HeaderWords, patterns: dict[str, str]) -> frozenset[str]:
    has_word_for_unit = said.generic != said.plain
    if has_word_for_unit and said.unit and said.unit.measure in ("revolutions", "operations"):
        return frozenset()  # Beside Hours, a column Rev or Operations is something else.
    roles = frozenset(
        role
        for role, pattern in patterns.items()
        if re.fullmatch(pattern, said.plain) or re.fullmatch(pattern, said.generic)
    )
    if not said.may_count:
        roles -= {"count"}
    if said.is_share:
        roles -= _NO_SHARES
    return roles


def _names_a_life(said: HeaderWords) -> bool:
    if not (said.unit and said.unit_is_known) or re.search(role_headers.NO_LIFE, said.plain):
        return False
    has_words_and_bracket = said.bracket is not None and bool(said.plain)
    return has_words_and_bracket or bool(re.fullmatch(role_headers.LIFE, said.generic))
