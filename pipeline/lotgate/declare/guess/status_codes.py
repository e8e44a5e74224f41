"""What the words in a column of statuses mean, and what 0 and 1 mean under its header."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.settings import Settings
from ...base.tables.cells import Column, distinct, matches, trim
from ...config.input_keys import InputKeys
from ...ingest.columns.status_column import stated_words
from ...ingest.file_format import StatusWords
from ...ingest.files.problems import Unreadable
from ...ingest.files.sheet import Sheet
from ...ingest.words import topics
from ...ingest.words.statuses import BLANK, CENSORING, FAILED, SURVIVED, UNKNOWN, are, clean_words, look_up, meanings_of
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from .vocabulary import read_header

_ONES, _ZEROS = ("1", "true", "yes", "y", "t"), ("0", "false", "no", "n")
_MOST_ASKED = 20
_CODES = (*_ONES, *_ZEROS, "2")


def holds_statuses(column: Column, header: str) -> bool:
    """Whether a column under an unknown header tells survivors from failures, beyond doubt."""
    words = clean_words(distinct(column)[1])
    meanings = meanings_of(words)
    if are(words, CENSORING).any():
        return not topics.is_about(header, topics.PEOPLE_AND_PLACES)
    is_whole = (meanings >= SURVIVED).all() and (meanings == SURVIVED).any() and (meanings == FAILED).any()
    has_none = topics.is_about(header, topics.MODES) and are(words, "none").any()
    return bool(has_none or (is_whole and not topics.is_about(header, topics.HARMLESS)))


def guess_words(sheet: Sheet, place: int, keys: InputKeys, may_hold_modes: bool) -> StatusWords:
    """With `may_hold_modes`, any word that is not a survivor's names the way in which its unit failed."""
    words, stated = clean_words(sheet.distinct(place)[1]), stated_words(keys)
    meanings = meanings_of(words)
    if may_hold_modes:
        # A lone letter is more likely a mode's than a survivor's.
        is_mode = (meanings == UNKNOWN) | (meanings == BLANK) | (are(words, ".") & are(words, CENSORING).any())
        meanings = np.where(are(words, "none"), SURVIVED, np.where(is_mode, FAILED, meanings))
        return StatusWords(_pairs(words, meanings, meanings != FAILED) | stated, otherwise=FAILED)
    seen = _pairs(words, meanings, (meanings >= SURVIVED) | np.asarray(pc.is_in(words, pa.array(_CODES))))
    is_count = are(words, r"\d+") & ~are(words, "[012]")
    if (
        is_count.any()
        and are(words, r"\d*").all()
        and not stated
        and topics.is_about(sheet.label(place), topics.FAILING)
    ):
        label = sheet.label(place)
        raise Unreadable(
            f"column {label!r} holds numbers such as {words.filter(is_count)[0].as_py()}, so it may count failures.",
            Settings(layout="readpoints").when("more units were on test: give the plan n")
            | keys.columns_line(failures=label),
            keys.columns_line(count=label, status="").when("every unit failed"),
            keys.one_system_lines(label),
            keys.columns_line(total_life="…", failures=label).when("each row holds a whole lot's totals"),
        )
    coded = _read_codes(sheet.label(place), seen, stated)
    return replace(coded, meanings={"": BLANK, **seen, **coded.meanings, **stated})


def _pairs(words: pa.Array, meanings: Array, chosen: Array) -> dict[str, int]:
    return dict(zip(words.filter(chosen).to_pylist(), meanings[chosen].tolist(), strict=True))


def _read_codes(label: str, seen: dict[str, int], stated: dict[str, int]) -> StatusWords:
    """The meanings of 0, 1 and their like. `seen` has the column's known words."""
    unstated, header = seen.keys() - stated.keys(), read_header(label)
    if {"c", "s"} <= unstated and not any(stated.get(word, meaning) >= FAILED for word, meaning in seen.items()):
        cause = f"column {label!r} holds C and S, and C could mean complete or censored."
        raise Unreadable(cause, Settings(failed=["C"]), Settings(survived=["C"]))
    has_words = any(meaning >= SURVIVED for meaning in seen.values())
    if "2" in unstated and "0" not in seen and not has_words and not stated.keys() & {"0", "1"}:
        cause = f"column {label!r} holds the codes 1 and 2, which logs use both ways."
        raise Unreadable(cause, Settings(failed=["1"], survived=["2"]), Settings(failed=["2"], survived=["1"]))
    zeros = (*_ZEROS, "f") if "t" in seen else _ZEROS  # Beside T, F is a truth value.
    words = StatusWords(choices={"status F": "false" if "f" in zeros else "failed"} if "f" in unstated else {})
    by_header = {"failed": FAILED, "survived": SURVIVED, None: None}[header.one_means]
    one, is_weak = _stated_one(stated), header.plain == "status"
    if one is not None and seen.keys() & {*_ONES, *zeros}:
        words = replace(words, codes="as configured" if is_weak or by_header in (None, one) else "against the header")
    # Where the config lists other codes, such as 2, an unlisted 0 or 1 is as unknown as any word.
    has_other_codes = any(re.fullmatch(r"-?\d+", word) and word not in ("0", "1") for word in stated)
    if not unstated & {*_ONES, *zeros} or has_other_codes:
        return words
    if one is None and is_weak:
        words = replace(words, codes="assumed")
    if one is None and (one := by_header) is None:
        high, low = (next((word for word in group if word in seen), group[0]) for group in (_ONES, zeros))
        raise Unreadable(
            f"column {label!r} holds {high} or {low}, and under that header logs use them both ways.",
            Settings(failed=[high], survived=[low]),
            Settings(failed=[low], survived=[high]),
        )
    return replace(words, meanings=dict.fromkeys(_ONES, one) | dict.fromkeys(zeros, 1 - one))


def _stated_one(stated: dict[str, int]) -> int | None:
    """What 1 means, if the config says so of either 1 or 0."""
    for word, meaning in stated.items():
        if word in _ONES or word in _ZEROS:
            return meaning if word in _ONES else 1 - meaning
    return None


def share_times(sheet: Sheet, place: int, file: Array | None = None) -> Array:
    """For each file, whether it has at least two rows to a time."""
    codes = sheet.distinct(place)[0]
    file = np.zeros(len(codes), int) if file is None else file
    order, same = sort_into_runs([file, codes])
    return 2 * np.bincount(file[order[same.starts]]) <= np.bincount(file)


def unknown_words(sheet: Sheet, place: int, known: StatusWords, keys: InputKeys) -> list[Unreadable]:
    """A question on each of the first statuses that have no meaning."""
    text = trim(sheet.distinct(place)[1])
    unknown = text.filter(look_up(clean_words(text), dict(known.meanings), known.otherwise) == UNKNOWN)
    unknown = unknown.filter(~matches(unknown, r"^[\d.,]{3,}$"))  # These are times, in a column that is no status.
    return [
        Unreadable(
            f"the status {word!r} is not known.", keys.line_with("failed", word), keys.line_with("survived", word)
        )
        for word in [word for word in unknown.to_pylist()[:_MOST_ASKED] if word]
    ]
