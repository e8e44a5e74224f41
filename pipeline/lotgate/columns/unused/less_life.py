"""Unused columns that take life away: time that the units did not run, and rows that are no further units."""

from .. import topics
from ..status_words import are
from ..totals_row import SUM
from .column import Evidence, Unused

_NOT_ON_TEST = (
    r"(.*\W)?(un ?stressed|not stressed|unpowered|(control|reference) (unit|sample|part)s?)\W*|"
    r"excluded?|void(ed)?|dummy|not (on test|loaded|started|run)"
)
_MEASURES = r"param(eter)?s?|measurements?|measurand|metrics?|characteristics?|merkmal"


def shorter_times(column: Unused) -> Evidence | None:
    table = column.table
    is_time = column.is_time or topics.is_only(column.header, topics.ENTRY, topics.LAST_LOOK, topics.METERS, "at|seen")
    if not table.has("time") or not is_time:
        return None
    takes_bounds = table.account.form == "unit rows"

    def lacks(role: str) -> bool:
        return takes_bounds and not table.has(role) and role not in table.expected.mapped

    if column.is_about(topics.DOWNTIME):
        return column.numbers > 0, "may be time that the units did not run. If so, take it off their times", []
    if column.is_about(topics.TRUE_TIME):
        return column.numbers < column.time, "has shorter times", [column.as_role("time", "it is the time on test")]
    if column.is_about(topics.LAST_LOOK) and lacks("last_good") and not column.is_about("next|interval|every"):
        rows = (column.numbers < column.time) & (column.failures > 0)
        if rows.any():
            return rows, "may be the last look before each failure", [column.as_role("last_good", "it is")]
    if column.is_about(topics.ENTRY) and lacks("start"):
        if not (column.numbers > column.time).any():
            answer = column.as_role("start", "the times include it")
            return column.numbers > 0, "may be time from before the test", [answer]
        table.roles.rests_on_values = True
    return None


def other_rows(column: Unused) -> Evidence | None:
    """Survivors that are totals, or were not on test, or are one sample measured in several ways."""
    if not column.holds_words:
        return None
    is_place = topics.is_only(column.header, topics.PLACES)
    is_sum = are(column.words, rf"\W*({SUM})\W*") | (are(column.words, "all|both|combined") & is_place)
    if is_sum.any() and not is_sum.all():
        rows = column.rows(is_sum)
        return (
            rows & (column.units > column.units[~rows].min()),
            "marks rows that may be totals of the others. If they are, remove them",
            [],
        )
    if not column.table.has("unit") and topics.is_only(column.header, _MEASURES, "test|name"):
        rows = column.survived & (column.units > 1) & (len(column.words) > 1)
        return rows, "may list the same units once for each thing measured. If so, keep one row for them", []
    rows = column.says(_NOT_ON_TEST)
    if topics.is_only(column.header, "valid|included?|use|on test|is"):
        rows |= column.says("no|n|false|0")
    if topics.is_only(column.header, "excluded?|void|invalid|omit|is"):
        rows |= column.says("yes|y|true|x|1")
    return rows & column.survived, "marks units that may not count as tested. If so, remove their rows", []
