"""What a word says of a unit's fate. Words are taken by their stem, in English, German, French and Spanish."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.spans import RUNNING, UNSAID, WITHDRAWN
from ...base.tables.cells import matches, narrow
from ...stats.arrays import Array

BLANK, UNKNOWN, SURVIVED, FAILED, FAILED_BEFORE, FAILED_BETWEEN = -2, -1, 0, 1, 2, 3
"""The last two are failures found at the first inspection, and at a later one."""

END, REPLACED, SAYS_FAILED = 3, 4, 5
"""What else a status may say, beside a survivor's fate. The last is a word for a failure that the format lacks."""

FAILURE = (
    r"fail(ed|ures?|s|ing)?|dead|died|deaths?|broken?|breakdown|defect(ive|s)?|fractured?|ruptured?|"
    r"ausgefallen|ausfa(e?)lle?|defekt|kaputt|gebrochen|bruch|versag(t|en)|"
    r"(en )?pannes?|defaill\w+|echecs?|casse(e?s?)|rompue?s?|fall(o|a|ad[oa])s?|averi(a|ad[oa])s?|rot[oa]s?|"
    r"nok|not ok|ng|n\.? ?i\.? ?o\.?|nicht bestanden"
)
"""These mean a failure in any column."""
CENSORING = (
    r"surviv(e|ed|es|ors?|ing|al|ante?s?)|suspen(d|ded|sions?|du|due|did[oa]s?|diert)|(right )?censor(ed|ing)?|"
    r"censur(e|ee|es|ad[oa]s?)|(rechts ?)?zensiert|run ?outs?|durchla(e?)ufer|u(e?)berlebt|sobreviv\w+|superviv\w+|"
    rf"unfailed|(no|not|non|did not|kein|nicht|ohne|sans|sin) ({FAILURE})"
)
"""And these a survivor."""
NEGATION = (
    r"no|not|non|never|without|w/o|zero|none|nothing|0|keine?n?|nicht|ohne|sans|pas|aucune?|sin|if|unless|until|till|"
    r"before|prior to|expected"
)
NOTHING = r"0+|0 ?/ ?\d+|0 ?%|no|n|false|nil|nein|non|keine?|nff|ntf|-+"
"""What a column about failing says of a unit that did not."""
_RUNNING = (
    r"(still )?(running|working|operating|operational|alive|on test|in test|in service)|ongoing|la(e?)uft( noch)?|"
    r"in betrieb|en (marche|cours|service|marcha|servicio)|fonctionn\w+|funciona\w*|operativ[oa]s?"
)
_WITHDRAWN = r"withdra(wn|wal)|entnommen|retire(e|es|s)|retirad[oa]s?"
_REPLACED = r"replace(d|ment)|repair(ed)?|ersetzt|repariert|remplace(e|ment)?|reemplaz\w+"
_END = r"ende?|end of (test|observation)|fin"
_PASSED = r"pass(ed|es|ing)?|ok|good|intact[eo]?|intakt|bestanden|in ordnung|i\.? ?o\.?|reussi|aprobad[oa]s?"
_MEANINGS = {
    BLANK: "",
    FAILED_BEFORE: r"left( censor(ed|ing))?",
    FAILED_BETWEEN: r"interval( censor(ed|ing))?",
    FAILED: rf"{FAILURE}|{_REPLACED}|f|event|exact|uncensored",
    SURVIVED: rf"{CENSORING}|{_RUNNING}|{_WITHDRAWN}|{_END}|{_PASSED}|s|susp|cens|c|right|rc|p",
}
_MOST_WORDS = 100
_NOTES = {RUNNING: _RUNNING, WITHDRAWN: _WITHDRAWN, END: _END, REPLACED: _REPLACED}


def clean_words(text: pa.Array) -> pa.Array:
    """Lower case and without accents, with single spaces for hyphens and underscores between letters, and 1.0 as 1."""
    words = pc.utf8_lower(narrow(text))
    if not pc.all(pc.string_is_ascii(words), min_count=0).as_py():
        words = pc.replace_substring_regex(pc.utf8_normalize(words, "NFD"), "([a-z])[\u0300-\u036f]+", r"\1")
    words = pc.replace_substring_regex(words, r"([a-z])[-_\s]+([a-z])", r"\1 \2")
    words = pc.replace_substring_regex(words, r"([a-z]{3})[.!]$", r"\1")
    return pc.replace_substring_regex(words, r"^(-?\d+)[.,]0*$", r"\1")


def are(words: pa.Array, pattern: str) -> Array:
    return matches(words, f"^({pattern})$")


def _classify(words: pa.Array, patterns: dict[int, str], otherwise: int) -> Array:
    if len(words) <= _MOST_WORDS:
        return np.array([_remembered(word, tuple(patterns.items()), otherwise) for word in words.to_pylist()], np.int8)
    return np.select([are(words, pattern) for pattern in patterns.values()], list(patterns), otherwise).astype(np.int8)


@lru_cache(maxsize=4096)
def _remembered(word: str, patterns: tuple[tuple[int, str], ...], otherwise: int) -> int:
    """Arrow compiles a pattern anew for each call, which costs more than a small file does."""
    return next((code for code, pattern in patterns if re.fullmatch(pattern, word, re.ASCII)), otherwise)


def meanings_of(words: pa.Array) -> Array:
    """For words that `clean_words` gave."""
    return _classify(words, _MEANINGS, UNKNOWN)


def notes_of(words: pa.Array) -> Array:
    return _classify(words, _NOTES, UNSAID)


def look_up(words: pa.Array, meanings: dict[str, int], unknown: int) -> Array:
    places = np.asarray(pc.index_in(words, pa.array(list(meanings), pa.string())).fill_null(len(meanings)))
    return np.array([*meanings.values(), unknown], np.int8)[places]
