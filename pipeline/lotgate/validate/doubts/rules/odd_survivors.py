"""An unused column sets some survivors apart in words that may mean a failure: Short beside OK, or a cause where the
others have none.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.spans import any_of
from ....base.tables.cells import matches, numbers
from ....ingest.columns.numbers import MISSING
from ....ingest.words import topics
from ....ingest.words.statuses import NEGATION, NOTHING, SURVIVED, are, meanings_of
from ....stats.arrays import Array
from ..unused_column import UnusedColumn, not_used, unused_columns
from ..views import AtRows, Evidence, FileView, LotsView

ID = "odd_survivors"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
YIELDS_TO = ("failure_counts", "failure_words", "too_few_passed")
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


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if (kind := _kinds(column)) is not None:
        yield column.shows(_stand_out(kind, column.survived, column.header, column.file.anywhere), _MAY_SAY_FAILED)


def keeps(file: FileView) -> dict[str, Array]:
    """Under a strict format, the contrast counts even if the rows are in different files."""
    kinds = {one.header: _kinds(one) for one in (unused_columns(file) if file.keys.strict else ())}
    return {header: kind for header, kind in kinds.items() if kind is not None}


def in_lots(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.records, lots.context.size
    if not (kept := lots.kept(ID, records)) or not (in_several := records.spans_files(size)).any():
        return
    for header, column in kept.items():
        survived, kind = ~records.failed & ~(records.failures > 0), numbers(records.table, column, _SILENT)
        rows = _stand_out(kind, survived, header, lambda chosen: any_of(records.lot, chosen, size)[records.lot])
        yield AtRows(partial(not_used, header, _MAY_SAY_FAILED), np.flatnonzero(rows & in_several[records.lot]))
