"""Words and codes for failed and survived."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..files.problems import Unreadable
from ..stats.arrays import Array
from ..tables.cells import distinct, trim
from .numbers import Context
from .vocabulary import read_header

BLANK, UNKNOWN, SURVIVED, FAILED, FAILED_BEFORE, FAILED_BETWEEN = -2, -1, 0, 1, 2, 3
"""The last two are failures found at the first inspection, and at a later one."""

_WORDS = {
    BLANK: "",
    FAILED: "failed,failure,fail,fails,f,dead,died,death,broken,event,exact,replacement,replaced,ausgefallen,ausfall",
    SURVIVED: (
        "survived,survivor,survive,surviving,s,suspended,suspension,susp,censored,censor,cens,c,right,right censored,"
        "rc,pass,passed,p,running,working,operating,ok,alive,end,withdrawn,unfailed,not failed,no "
        "failure,runout,run out"
    ),
    FAILED_BEFORE: "left,left censored",
    FAILED_BETWEEN: "interval,interval censored",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split(",")}
_ONES, _ZEROS = ("1", "true", "yes", "y", "t"), ("0", "false", "no", "n")


@dataclass(frozen=True)
class Statuses:
    meanings: Array
    assumed: bool
    """Whether 1 was taken for a failure under a header that only suggests it."""


def clean_words(text: pa.Array) -> pa.Array:
    """Lower case, with single spaces for hyphens and underscores between letters, and 1.0 as 1."""
    words = pc.replace_substring_regex(pc.utf8_lower(trim(text)), r"([a-z])[-_\s]+([a-z])", r"\1 \2")
    return pc.replace_substring_regex(words, r"^(-?\d+)[.,]0*$", r"\1")


def look_up(words: pa.Array, meanings: dict[str, int], unknown: int) -> Array:
    places = np.asarray(pc.index_in(words, pa.array(list(meanings), pa.string())).fill_null(len(meanings)))
    return np.array([*meanings.values(), unknown], np.int8)[places]


def read_statuses(context: Context, place: int) -> Statuses:
    codes, text = distinct(context.sheet.column(place))
    words, label = clean_words(text), context.sheet.label(place)
    stated = {
        word: meaning
        for meaning, listed in ((FAILED, context.keys.failed), (SURVIVED, context.keys.survived))
        if listed
        for word in clean_words(pa.array([str(word) for word in listed], pa.string())).to_pylist()
    }
    seen = set(words.filter(pc.is_in(words, pa.array([*_MEANINGS, *_ONES, *_ZEROS, "2"]))).to_pylist())
    unstated = seen - stated.keys()
    if {"c", "s"} <= unstated and not any((_MEANINGS | stated).get(word, 0) >= FAILED for word in seen):
        cause = f"column {label!r} holds C and S, and C could mean complete or censored."
        raise Unreadable(cause, 'failed = ["C"]', 'survived = ["C"]')
    if "2" in unstated and not seen & {"0", *_MEANINGS} - {""} and not stated.keys() & {"0", "1"}:
        cause = f"column {label!r} holds the codes 1 and 2, which logs use both ways."
        raise Unreadable(cause, 'failed = ["1"]\nsurvived = ["2"]', 'failed = ["2"]\nsurvived = ["1"]')
    header = read_header(label)
    zeros = (*_ZEROS, "f") if "t" in seen else _ZEROS  # Beside T, F is a truth value.
    meanings, assumed = dict(_MEANINGS), False
    # Where the config lists other codes, such as 2, an unlisted 0 or 1 is as unknown as any word.
    has_other_codes = any(re.fullmatch(r"-?\d+", word) and word not in ("0", "1") for word in stated)
    if unstated & {*_ONES, *zeros} and not has_other_codes:
        one = _stated_one(stated)
        if one is None:
            one = {"failed": FAILED, "survived": SURVIVED, None: None}[header.one_means]
            assumed = header.plain == "status"
        if one is None:
            high, low = (next((w for w in group if w in seen), group[0]) for group in (_ONES, zeros))
            raise Unreadable(
                f"column {label!r} holds {high} or {low}, and under that header logs use them both ways.",
                f'failed = ["{high}"]\nsurvived = ["{low}"]',
                f'failed = ["{low}"]\nsurvived = ["{high}"]',
            )
        meanings |= dict.fromkeys(_ONES, one) | dict.fromkeys(zeros, 1 - one)
    if "f" in unstated:
        context.settled["status F"] = "false" if "f" in zeros else "failed"
    return Statuses(look_up(words, meanings | stated, UNKNOWN)[codes], assumed)


def _stated_one(stated: dict[str, int]) -> int | None:
    """What 1 means, if the config says so of either 1 or 0."""
    for word, meaning in stated.items():
        if word in _ONES or word in _ZEROS:
            return meaning if word in _ONES else 1 - meaning
    return None
