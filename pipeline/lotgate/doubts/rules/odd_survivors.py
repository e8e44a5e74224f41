"""An unused column sets some survivors apart in words that may mean a failure: Short beside OK, or a cause where the
others have none.
"""

from collections.abc import Iterator

import numpy as np

from ...columns.numbers import MISSING
from ...findings import Caution
from ...tables.cells import matches
from ...words import topics
from ...words.statuses import NEGATION, NOTHING, SURVIVED, are, meanings_of
from ..unused_column import UnusedColumn
from ..views import Evidence

CODE = Caution.IGNORED_COLUMN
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


def in_column(column: UnusedColumn) -> Iterator[Evidence]:
    """These words mean a failure only by contrast: every tested unit may be scrapped, and have a mode of operation."""
    if not column.may_speak_of_units:
        return
    words, anywhere = column.words, column.file.anywhere
    is_bad, is_good = are(words, _BAD), are(words, _GOOD)
    by_contrast = column.anywhere(is_good & column.is_unexplained)
    by_contrast |= topics.is_only(column.header, _CAUSES, "root|of|primary|observed|probable")
    if not is_bad.any() and not by_contrast.any():
        return
    is_silent = matches(words, MISSING) | are(words, NOTHING) | (meanings_of(words) == SURVIVED) | is_good
    is_other = ~(is_silent | are(words, _NEITHER) | matches(words, rf"\b({_GOOD}|{NEGATION})\b"))
    is_odd = column.rows(is_bad) | (by_contrast & column.rows(is_other))
    is_usual = np.where(by_contrast, column.rows(is_silent), column.rows(~is_bad))
    yield column.shows(is_odd & column.survived & anywhere(is_usual & column.survived), _MAY_SAY_FAILED)
