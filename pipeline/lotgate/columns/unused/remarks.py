"""Unused words that say that a survivor failed."""

import pyarrow as pa
import pyarrow.compute as pc

from ...stats.arrays import Array
from ...tables.cells import matches
from .. import topics
from ..numbers import MISSING
from ..status_words import FAILURE, NOTHING, SURVIVED, are, meanings_of
from .column import Evidence, Unused

_FAILED = rf"{FAILURE}|reject(s|ed)|shorted|(open|short) circuit|burn(t|ed) out|seized|inoperative|non ?functional"
_NEGATION = (
    r"no|not|non|never|without|w/o|zero|none|nothing|0|keine?n?|nicht|ohne|sans|pas|aucune?|sin|if|unless|until|till|"
    r"before|prior to|expected"
)
_EQUIPMENT = r"oven|chamber|power|supply|logger|sensor|fixture|tester|mains|thermocouple"
_INNOCENT = (
    rf"\b({_NEGATION})( [a-z]+){{0,3}} ({_FAILED})\b",
    rf"\b(run|ran|time|hours|cycles|test|tested|cycled) to ({_FAILED})\b",
    rf"\b({_EQUIPMENT})( [a-z0-9]+)? ({_FAILED})\b",
    rf"\b({_FAILED}) (of|in) (the )?({_EQUIPMENT})\b",
    rf"\b({_FAILED})[ :=]+(0|no|none|nil|free|safe|criteri\w+|rate|screen\w*|study)\b",
    rf"\b({_FAILED}) not (seen|found|observed|confirmed)\b",
)
"""Phrases that hold a word for failing, and say that no unit failed."""
_GOOD = r"ok(ay)?|pass(ed)?|good|go|accept(ed)?|intact|[✓✔✅]\x{fe0f}?|i\.? ?o\.?|gut|bon|conforme?"
_BAD = (
    r"bad|reject|rej|no ?go|scrap(ped)?|replaced|repaired|crack(ed)?|leak(ed|ing|age)?|burn(t|ed)|blown|melted|stuck|"
    r"worn out|out of (spec|tolerance)|oos|[✗✘❌]|schlecht|mauvais"
)
_NEITHER = r"pending|hold|tbd|due|fair|marginal|excellent|unknown|untested|not (yet )?[a-z]+|\?+|[-+.,:\d]+ ?\S{0,3}"
_CAUSES = r"modes?|causes?|mechanisms?|symptoms?|damage|ursache|schaden\w*|modo|causa"
_SAYS_FAILED = "says that units failed which were read as survivors. If it is right, correct the log"
_MAY_SAY_FAILED = "sets some survivors apart in words that may mean a failure. If they do, correct the log"


def _mentions_failure(words: pa.Array) -> Array:
    pattern = rf"(^|[^a-z0-9])({_FAILED})($|[^a-z0-9])"
    if not (found := matches(words, pattern)).any():
        return found
    return matches(pc.replace_substring_regex(words, "|".join(_INNOCENT), " "), pattern)


def _may_speak_of_units(column: Unused) -> bool:
    return column.holds_words and not column.is_about(
        rf"{topics.PEOPLE_AND_PLACES}|{topics.ALLOWANCE}|purpose|objective"
    )


def failure_words(column: Unused) -> Evidence | None:
    if not _may_speak_of_units(column):
        return None
    words, meanings = column.words, meanings_of(column.words)
    is_status = bool(((meanings >= SURVIVED) | matches(words, MISSING)).all())
    says_failed = are(words, FAILURE) | _mentions_failure(words)
    if not column.is_about(topics.HARMLESS):
        says_failed |= are(words, "f") & is_status
        if are(words, r"0 ?/ ?\d+").any() or column.is_about("results?"):
            says_failed |= are(words, r"[1-9]\d* ?/ ?\d+")
    answers = [column.as_role("status", "it is the status")] if is_status and column.table.has("status") else []
    return column.rows(says_failed & (meanings != SURVIVED)) & column.survived, _SAYS_FAILED, answers


def odd_survivors(column: Unused) -> Evidence | None:
    """Words that mean a failure only by contrast: every tested unit may be scrapped, and have a mode of operation."""
    if not _may_speak_of_units(column):
        return None
    words = column.words
    is_odd, is_usual = are(words, _BAD), ~are(words, _BAD)
    is_cause = topics.is_only(column.header, _CAUSES, "root|of|primary|observed|probable")
    is_good = are(words, _GOOD)
    if is_cause or (column.is_unexplained and is_good.any()):
        is_silent = matches(words, MISSING) | are(words, NOTHING) | (meanings_of(words) == SURVIVED) | is_good
        is_odd |= ~(is_silent | are(words, _NEITHER) | matches(words, rf"\b({_GOOD}|{_NEGATION})\b"))
        is_usual = is_silent
    if not is_odd.any() or not (column.rows(is_usual) & column.survived).any():
        return None
    return column.rows(is_odd) & column.survived, _MAY_SAY_FAILED, []
