"""Unused columns whose words say that a survivor failed."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.spans import any_of
from ....base.tables.cells import matches, numbers
from ....ingest.columns.numbers import MISSING
from ....ingest.words import topics
from ....ingest.words.statuses import FAILURE, NEGATION, SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ..contrast import Contrast
from ..rule import Kept, Rule
from ..unused_column import UnusedColumn, not_used, unused_columns
from ..views import AtRows, Evidence, FileView, LotsView

_FAILED = rf"{FAILURE}|reject(s|ed)|shorted|(open|short) circuit|burn(t|ed) out|seized|inoperative|non ?functional"
_EQUIPMENT = r"oven|chamber|power|supply|logger|sensor|fixture|tester|mains|thermocouple"
_INNOCENT = (
    rf"\b({NEGATION})( [a-z]+){{0,3}} ({_FAILED})\b",
    rf"\b(run|ran|time|hours|cycles|test|tested|cycled) to ({_FAILED})\b",
    rf"\b({_EQUIPMENT})( [a-z0-9]+)? ({_FAILED})\b",
    rf"\b({_FAILED}) (of|in) (the )?({_EQUIPMENT})\b",
    rf"\b({_FAILED})[ :=]+(0|no|none|nil|free|safe|criteri\w+|rate|screen\w*|study)\b",
    rf"\b({_FAILED}) not (seen|found|observed|confirmed)\b",
)
"""Phrases that hold a word for failing, and say that no unit failed."""
_NONE_OF_SOME, _SOME_OF_SOME = r"0 ?/ ?\d+", r"[1-9]\d* ?/ ?\d+"
"""Such as 2/77 is failures out of a sample, if the header or a 0/77 says so."""


def _failure_words(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.may_speak_of_units:
        return
    words, meanings = column.words, meanings_of(column.words)
    is_status = column.everywhere((meanings >= SURVIVED) | matches(words, MISSING))
    says_failed = column.rows((are(words, FAILURE) | _mentions_failure(words)) & (meanings != SURVIVED))
    may_be_coded = not column.is_about(topics.HARMLESS)
    if may_be_coded and not column.is_declared:
        says_failed |= column.says("f") & is_status
        holds_fractions = column.anywhere(are(words, _NONE_OF_SOME)) | column.is_about(topics.RESULT)
        says_failed |= holds_fractions & column.says(_SOME_OF_SOME)
    answers = []
    if is_status.all() and column.table.has("status"):
        answers.append(column.as_role("status", "it is the status"))
    what = "says that units failed which were read as survivors. If it is right, correct the log"
    yield column.shows(says_failed & column.survived, what, *answers)
    if may_be_coded and column.is_declared:
        for is_code, contrast in _codes_for_failure(column):
            yield column.shows(is_code & column.survived, what, *answers, contrast=contrast)


def _codes_for_failure(column: UnusedColumn) -> Iterator[tuple[Array, Contrast | None]]:
    """An F, or such as 2/77, tells of failures under a header of results, or else beside a P or a 0/77."""
    words = column.words
    if column.is_about(topics.OUTCOMES) or column.is_only(topics.RESULTS, topics.BESIDE_OUTCOMES):
        yield column.says(f"f|{_SOME_OF_SOME}"), None
        return
    says_survived = meanings_of(words) == SURVIVED
    is_other_letter = are(words, "[a-eg-z]") & ~says_survived
    if (says_survived | is_other_letter | are(words, "f")).any():
        yield column.says("f"), Contrast("F", beside=column.rows(says_survived), unless=column.rows(is_other_letter))
    if are(words, f"{_NONE_OF_SOME}|{_SOME_OF_SOME}").any():
        yield column.says(_SOME_OF_SOME), Contrast("fraction", beside=column.says(_NONE_OF_SOME))


def _mentions_failure(words: pa.Array) -> Array:
    pattern = rf"(^|[^a-z0-9])({_FAILED})($|[^a-z0-9])"
    found = matches(words, pattern)
    if not found.any():
        return found
    without_innocent_phrases = pc.replace_substring_regex(words, "|".join(_INNOCENT), " ")
    return matches(without_innocent_phrases, pattern)


FAILURE_WORDS = Rule(
    id="failure_words",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column, such as a comment, says that a unit failed which was read as a survivor.",
    under_strict=True,
    yields_to=("second_block", "failure_counts"),
    in_column=_failure_words,
)

_GOOD = r"ok(ay)?|pass(ed)?|good|go|accept(ed)?|intact|[✓✔✅]\x{fe0f}?|i\.? ?o\.?|gut|bon|conforme?"
_DAMAGED = (
    r"bad|reject|rej|no ?go|cracked|leak(ed|ing)|burn(t|ed)|blown|melted|stuck|worn out|out of (spec|tolerance)|oos|"
    r"[✗✘❌]|schlecht|mauvais"
)
_BAD = rf"{_DAMAGED}|scrap(ped)?|replaced|repaired|crack|leak(age)?"
"""The further words may also name a kind of test, or what becomes of every unit."""
_NEITHER = r"pending|hold|tbd|due|fair|marginal|excellent|unknown|untested|not (yet )?[a-z]+|\?+|[-+.,:\d]+ ?\S{0,3}"
_MAY_SAY_FAILED = "sets some survivors apart in words that may mean a failure. If they do, correct the log"

_IS_SILENT, _IS_GOOD, _IS_BAD, _IS_OTHER, _IS_NEITHER = range(5)
"""The kinds of word. An other word is an unknown one, which may stand out. One that is neither never does."""


def _odd_survivors_in_column(column: UnusedColumn) -> Iterator[Evidence]:
    kinds = _kinds_of_word(column)
    if kinds is None:
        return
    if column.is_declared:  # Its other words wait for the contrast within each lot.
        yield column.shows(column.says(_DAMAGED) & column.survived, _MAY_SAY_FAILED)
    else:
        is_odd = _stand_out(column.rows(kinds), column.survived, column.header, column.file.anywhere)
        yield column.shows(is_odd, _MAY_SAY_FAILED)


def _keep_kinds_of_word(file: FileView) -> Kept:
    """Under a strict format, the contrast counts even if the rows are in different files."""
    if not file.keys.strict:
        return {}
    # A file with nothing to keep counts as silent, so a word that is neither must do so in every file.
    return {
        column.header: column.rows(np.where(kinds == _IS_NEITHER, np.int8(_IS_SILENT), kinds))
        for column in unused_columns(file)
        if (kinds := _kinds_of_word(column)) is not None
    }


def _odd_survivors_across_files(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.logged, lots.context.size
    kept = lots.kept(ODD_SURVIVORS.id, records)
    if not kept:
        return
    is_open = records.spans_files(size) | lots.is_finished
    if not is_open.any():
        return

    def anywhere_in_lot(rows: Array) -> Array:
        return any_of(records.lot, rows, size)[records.lot]

    survived = ~records.failed & ~(records.failures > 0) & (records.count != 0)
    for header, column in kept.items():
        kind = numbers(records.table, column, _IS_SILENT)
        if not (_is_cause(header) or (kind == _IS_GOOD).any() or (kind == _IS_BAD).any()):
            continue  # With nothing to stand beside, an unknown word is no contrast.
        is_odd = _stand_out(kind, survived, header, anywhere_in_lot)
        rows = np.flatnonzero(is_odd & is_open[records.lot])
        yield AtRows(partial(not_used, header, _MAY_SAY_FAILED), rows, of_logged=True)


def _kinds_of_word(column: UnusedColumn) -> Array | None:
    """Return the kind of each of the column's words, or None if none of them could stand out."""
    if not column.may_speak_of_units:
        return None
    words = column.words
    is_bad = are(words, _BAD)
    if column.is_unexplained or _is_cause(column.header):
        is_neither = are(words, _NEITHER) | matches(words, rf"\b({_GOOD}|{NEGATION})\b")
        kinds = np.select(
            [is_bad, are(words, _GOOD), column.reports_nothing, is_neither],
            [_IS_BAD, _IS_GOOD, _IS_SILENT, _IS_NEITHER],
            _IS_OTHER,
        )
    else:  # The header explains any other word.
        kinds = np.where(is_bad, _IS_BAD, _IS_SILENT)
    if not np.isin(kinds, (_IS_GOOD, _IS_BAD, _IS_OTHER)).any():
        return None
    return kinds.astype(np.int8)


def _is_cause(header: str) -> bool:
    return topics.is_only(header, topics.CAUSES, topics.BESIDE_CAUSES)


def _stand_out(kind: Array, survived: Array, header: str, anywhere: Callable[[Array], Array]) -> Array:
    """These words mean a failure only by contrast: every tested unit may be scrapped, and have a mode of operation."""
    other_words_are_odd = anywhere(kind == _IS_GOOD) | _is_cause(header)
    is_odd = (kind == _IS_BAD) | (other_words_are_odd & (kind == _IS_OTHER))
    is_usual = np.where(other_words_are_odd, (kind == _IS_SILENT) | (kind == _IS_GOOD), kind != _IS_BAD)
    return is_odd & survived & anywhere(is_usual & survived)


ODD_SURVIVORS = Rule(
    id="odd_survivors",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column sets some survivors apart in words that may mean a failure: Short beside OK, or a cause "
        "where the others have none."
    ),
    under_strict=True,
    yields_to=("failure_counts", "failure_words", "too_few_passed"),
    in_column=_odd_survivors_in_column,
    keeps=_keep_kinds_of_word,
    in_lots=_odd_survivors_across_files,
)
