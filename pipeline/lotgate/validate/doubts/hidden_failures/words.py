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
from ....ingest.words.statuses import FAILURE, NEGATION, NOTHING, SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ..rule import Rule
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
_SAYS_FAILED = "says that units failed which were read as survivors. If it is right, correct the log"


def _mentions_failure(words: pa.Array) -> Array:
    pattern = rf"(^|[^a-z0-9])({_FAILED})($|[^a-z0-9])"
    if not (found := matches(words, pattern)).any():
        return found
    return matches(pc.replace_substring_regex(words, "|".join(_INNOCENT), " "), pattern)


def _failure_words(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.may_speak_of_units:
        return
    words, meanings = column.words, meanings_of(column.words)
    is_status = column.everywhere((meanings >= SURVIVED) | matches(words, MISSING))
    rows = column.rows((are(words, FAILURE) | _mentions_failure(words)) & (meanings != SURVIVED))
    if not column.is_about(topics.HARMLESS):
        rows |= column.says("f") & is_status
        is_fraction = column.anywhere(are(words, r"0 ?/ ?\d+")) | column.is_about("results?")
        rows |= is_fraction & column.says(r"[1-9]\d* ?/ ?\d+")
    answers = [column.as_role("status", "it is the status")] if is_status.all() and column.table.has("status") else []
    yield column.shows(rows & column.survived, _SAYS_FAILED, *answers)


FAILURE_WORDS = Rule(
    id="failure_words",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column, such as a comment, says that a unit failed which was read as a survivor.",
    under_strict=True,
    yields_to=("second_block", "failure_counts"),
    in_column=_failure_words,
)


_GOOD = r"ok(ay)?|pass(ed)?|good|go|accept(ed)?|intact|[✓✔✅]\x{fe0f}?|i\.? ?o\.?|gut|bon|conforme?"
_BAD = (
    r"bad|reject|rej|no ?go|scrap(ped)?|replaced|repaired|crack(ed)?|leak(ed|ing|age)?|burn(t|ed)|blown|melted|stuck|"
    r"worn out|out of (spec|tolerance)|oos|[✗✘❌]|schlecht|mauvais"
)
_NEITHER = r"pending|hold|tbd|due|fair|marginal|excellent|unknown|untested|not (yet )?[a-z]+|\?+|[-+.,:\d]+ ?\S{0,3}"
_CAUSES = r"modes?|causes?|mechanisms?|symptoms?|damage|ursache|schaden\w*|modo|causa"
_MAY_SAY_FAILED = "sets some survivors apart in words that may mean a failure. If they do, correct the log"


_SILENT, _IS_GOOD, _IS_BAD, _IS_OTHER, _IS_NEITHER = range(5)


def _kinds(column: UnusedColumn) -> Array | None:
    """Of each row's word; or None if no word here could stand out."""
    if not column.may_speak_of_units:
        return None
    words = column.words
    if not column.is_unexplained and not _is_cause(column.header):
        return (
            column.rows(np.where(is_bad, _IS_BAD, _SILENT).astype(np.int8))
            if (is_bad := are(words, _BAD)).any()
            else None
        )
    is_silent = matches(words, MISSING) | are(words, NOTHING) | (meanings_of(words) == SURVIVED)
    is_neither = are(words, _NEITHER) | matches(words, rf"\b({_GOOD}|{NEGATION})\b")
    tests = {_IS_BAD: are(words, _BAD), _IS_GOOD: are(words, _GOOD), _SILENT: is_silent, _IS_NEITHER: is_neither}
    kinds = np.select(list(tests.values()), list(tests), _IS_OTHER).astype(np.int8)
    return column.rows(kinds) if np.isin(kinds, (_IS_GOOD, _IS_BAD, _IS_OTHER)).any() else None


def _is_cause(header: str) -> bool:
    return topics.is_only(header, _CAUSES, "root|of|primary|observed|probable")


def _stand_out(kind: Array, survived: Array, header: str, anywhere: Callable[[Array], Array]) -> Array:
    """These words mean a failure only by contrast: every tested unit may be scrapped, and have a mode of operation."""
    by_contrast = anywhere(kind == _IS_GOOD) | _is_cause(header)
    is_odd = (kind == _IS_BAD) | (by_contrast & (kind == _IS_OTHER))
    is_usual = np.where(by_contrast, kind <= _IS_GOOD, kind != _IS_BAD)
    return is_odd & survived & anywhere(is_usual & survived)


def _odd_survivors_in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if (kind := _kinds(column)) is not None:
        yield column.shows(_stand_out(kind, column.survived, column.header, column.file.anywhere), _MAY_SAY_FAILED)


def _keep_for_odd_survivors(file: FileView) -> dict[str, Array]:
    """Under a strict format, the contrast counts even if the rows are in different files."""
    kinds = {one.header: _kinds(one) for one in (unused_columns(file) if file.keys.strict else ())}
    return {header: kind for header, kind in kinds.items() if kind is not None}


def _odd_survivors_in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.records, lots.context.size
    if not (kept := lots.kept(ODD_SURVIVORS.id, records)) or not (in_several := records.spans_files(size)).any():
        return
    for header, column in kept.items():
        survived, kind = ~records.failed & ~(records.failures > 0), numbers(records.table, column, _SILENT)
        rows = _stand_out(kind, survived, header, lambda chosen: any_of(records.lot, chosen, size)[records.lot])
        yield AtRows(partial(not_used, header, _MAY_SAY_FAILED), np.flatnonzero(rows & in_several[records.lot]))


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
    keeps=_keep_for_odd_survivors,
    in_lots=_odd_survivors_in_lots,
)
