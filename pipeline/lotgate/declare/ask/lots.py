"""What names a lot?"""

import re

from ...ingest.words import topics
from ...ingest.words.headers import header_words
from ...ingest.words.role_headers import RESEMBLES
from ...ingest.words.statuses import SURVIVED, clean_words, meanings_of
from ..guess.vocabulary import read_header
from ..keys import Option, Question
from ..profile import Profile
from .draft import MOST_COLUMNS, Draft

_OF_PRODUCTION = (
    r"\w*lot\w*|\w*batch\w*|charge\w*|order|wo|mo|po|job|heat|melt|cast|build|run|wafer|reel|shipment|auftrag\w*|"
    r"date ?code|group|subset"
)
_NUMBERING = r"id|no|nr|num|number|#|code"
_REMARKS = r"notes?|comments?|remarks?|description|operator|tech|technician|tester|by|pru(e?)fer|rownames|unnamed"
_AMOUNTS = rf"{topics.COUNTING}|size|starts|cost|price|rpm|hz|freq\w*|capacity|resistance|torque|length|raw"
_LEVELS = rf"{topics.CONDITIONS}|deg\w*|stress|load"
_ROW_IS_A_LOT = ("summaries", "readpoints", "readpoints across")


def ask(draft: Draft) -> None:
    if draft.is_stated("columns.lot") or draft.form == "wide":
        return
    columns = [column for column in draft.free_columns("lot", "position") if _may_name_lots(column, draft)]
    found = draft.found.get("columns.lot")
    rivals = [column for column in columns if column.header != found and _says_lot(column)]
    if found and not draft.was_guessed("lot") and "lot" in read_header(found).clear and not rivals:
        return

    columns.sort(key=lambda column: (not _says_lot(column), not topics.is_about(column.header, _OF_PRODUCTION)))
    headers = {column.header: column.named for column in columns[:MOST_COLUMNS]}
    if found and found not in headers:
        headers = {found: repr(found)} | headers
    options = [Option({"columns.lot": header}, f"it is {named}") for header, named in headers.items()]
    for together in (list(filter(_says_lot, columns)), list(filter(_is_stress_level, columns))):
        if len(together) > 1:
            names = [column.header for column in together]
            options.append(Option({"columns.lot": names}, f"it takes {' and '.join(map(repr, names))} together"))
    options.append(Option({"columns.lot": ""}, "each file is one lot, now and in later files"))
    text = "What names a lot: the units that are accepted or rejected together?"
    draft.ask(Question(text, options, role="columns.lot"), "columns.lot")


def _says_lot(column: Profile) -> bool:
    header = read_header(column.header)
    return "lot" in header.clear | header.possible or bool(re.fullmatch(RESEMBLES["lot"], header.plain))


def _is_stress_level(column: Profile) -> bool:
    """A few set levels may each be a sample. A measured temperature differs from row to row."""
    has_levels = len(column.values) > 1 and 3 * len(column.values) <= column.filled
    return has_levels and column.holds_whole_numbers and topics.is_about(column.header, _LEVELS)


def _may_name_lots(column: Profile, draft: Draft) -> bool:
    header = column.header
    if not column.filled or topics.is_about(header, _REMARKS, topics.FAILING, topics.MODES):
        return False
    if topics.is_about(header, _OF_PRODUCTION) and not topics.is_about(header, r"size|qty|quantity|count"):
        return not (column.holds_numbers and header_words(header).unit)
    holds_statuses = column.has(r"\w\w") and (meanings_of(clean_words(column.values)) >= SURVIVED).all()
    if column.holds_dates or holds_statuses:
        return False
    if column.holds_numbers:
        return _numbers_may_be_names(column)
    is_short = column.rows < 4
    return not column.never_repeats or is_short or draft.form in _ROW_IS_A_LOT


def _numbers_may_be_names(column: Profile) -> bool:
    header, words = column.header, header_words(column.header)
    if _is_stress_level(column):
        return True
    if not column.holds_whole_numbers or words.bracket or words.unit or words.is_share or column.has_only("^[01]$"):
        return False
    is_numbered = topics.is_about(header, _NUMBERING) and not topics.is_only(header, _NUMBERING)
    if is_numbered and not topics.is_about(header, "of|in"):
        return not column.never_repeats or column.rows < 4
    return column.repeats and not topics.is_about(header, _AMOUNTS, _LEVELS, topics.TIME, topics.MAYBE_FAILING)
