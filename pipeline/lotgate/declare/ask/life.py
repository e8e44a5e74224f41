"""Which column is the life?"""

import re
from itertools import permutations, product

from ...base.units import KNOWN
from ...ingest.words import topics
from ...ingest.words.headers import header_words
from ...ingest.words.role_headers import NO_LIFE
from ..guess.vocabulary import read_header
from ..keys import Option, Question
from ..profile import Profile
from .draft import MOST_COLUMNS, Draft

_TIME_OF_DAY = r"^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?$"
_HAS_NO_TIME_COLUMN = ("wide", "readpoints across", "summaries")
_MOST_DATES = 4
_FIRST_READING = r"in|on|start\w*|begin\w*|from|initial|first|before|entry|install\w*|anfang|ein|von|debut|inicio"
_LAST_READING = r"out|off|end\w*|stop\w*|finish\w*|to|final|last|after|exit|remov\w+|aus|bis|fin"


def ask(draft: Draft) -> None:
    if draft.is_stated("columns.time", "columns.total_life") or _is_plain(draft):
        draft.guess.provisional.pop("columns.time", None)
        return
    columns = draft.free_columns("time", "start", "last_good")
    numbers = sorted((column for column in columns if _may_be_life(column)), key=lambda column: not _says_life(column))
    options = _between_readings(draft)
    options += [Option({"columns.time": column.header}, f"it is {column.named}") for column in numbers[:MOST_COLUMNS]]
    options += _between_inspections(draft, numbers) + _between_dates(columns) + _totals_of_lots(draft, numbers)
    if _may_be_wide(draft):
        options.append(
            Option({"layout": "wide"}, "each column holds times: of one lot, or of its failures or survivors")
        )
    text = "Which column is the life: how long each unit had run when it failed, or was last seen working?"
    if not options:
        listing = ", ".join(column.named for column in draft.group.columns[:MOST_COLUMNS])
        text = f"no column holds times. The columns are {listing}. Add one, or name another log."
    draft.ask(Question(text, options, role="columns.time"), "columns.time", "time_unit")


def _is_plain(draft: Draft) -> bool:
    if draft.form in _HAS_NO_TIME_COLUMN and "columns.time" not in draft.guess.provisional:
        return True
    column = draft.column("time")
    if column is None:
        return False
    if not column.filled:
        return not draft.was_guessed("time")
    if any(column in pair and draft.column("start") is not pair[0] for pair in _pairs_of_readings(draft)):
        return False
    others = [other for other in draft.free_columns() if _may_be_life(other)]
    if "columns.time" in draft.guess.provisional:
        is_alone = all(map(_says_otherwise, others)) and not any(other.holds_dates for other in draft.group.columns)
        return is_alone and _names_a_unit(column) and _says_life(column) and not _says_plan(column)
    if column.holds_dates:
        has_other_dates = any(other.holds_dates for other in draft.free_columns())
        return (
            draft.column("start") is not None
            and not column.has_gaps
            and not has_other_dates
            and not any(map(_says_life, others))
        )
    if column.has_only(_TIME_OF_DAY) or topics.is_about(column.header, topics.CONDITIONS) or _says_plan(column):
        return False
    if "time" in read_header(column.header).clear or topics.is_about(column.header, topics.READPOINT):
        return not any(map(_says_life, others))
    return _says_life(column) and not [other for other in others if not _says_otherwise(other)]


def _may_be_life(column: Profile) -> bool:
    is_flag = column.holds_codes and not _says_life(column)
    return column.holds_numbers and not is_flag


def _names_a_unit(column: Profile) -> bool:
    """Whether a unit of life is spelt out, as in Operations. The D of slope_temp_D is not."""
    return any(len(word) > 3 and word in KNOWN for word in header_words(column.header).plain.split())


def _says_plan(column: Profile) -> bool:
    """Whether the header is such as Rated Hours or Down Time, which no unit has lived."""
    plain = header_words(column.header).plain
    return "time" not in read_header(column.header).clear and bool(re.search(NO_LIFE, plain))


def _says_life(column: Profile) -> bool:
    """Whether the header names a time, a meter, or a unit in which lives are counted."""
    if topics.is_about(column.header, topics.CONDITIONS, r"dwell|ramp|soak|per"):
        return False
    words, header = header_words(column.header), read_header(column.header)
    has_unit = words.unit is not None and words.unit_is_known
    return (
        has_unit
        or _names_a_unit(column)
        or "time" in header.clear
        or topics.is_about(column.header, topics.TIME, topics.METERS)
    )


def _says_otherwise(column: Profile) -> bool:
    """Whether the header shows that its numbers are names or measurements."""
    if _says_life(column):
        return False
    has_other_unit = bool(header_words(column.header).bracket)
    return has_other_unit or topics.is_about(column.header, topics.HARMLESS, topics.IDENTITY)


def _pairs_of_readings(draft: Draft) -> list[tuple[Profile, Profile]]:
    """Return the columns whose headers differ only as Meter In and Meter Out do."""
    numbers = [column for column in draft.free_columns("time", "start") if column.holds_numbers]
    firsts = [column for column in numbers if topics.is_about(column.header, _FIRST_READING)]
    lasts = [column for column in numbers if topics.is_about(column.header, _LAST_READING)]
    return [
        (first, last)
        for first, last in product(firsts, lasts)
        if first is not last and _subject(first) == _subject(last) and not _says_otherwise(last)
    ]


def _subject(column: Profile) -> set[str]:
    """Return the header's words, but for those that say when the reading was taken."""
    words = topics.plain(column.header).split()
    return {word for word in words if not re.fullmatch(f"{_FIRST_READING}|{_LAST_READING}|at|of", word)}


def _between_readings(draft: Draft) -> list[Option]:
    """A trial drops the pairs that run backwards."""
    meters = {"age": "the unit's own meter", "clock": "the rig's meter, with each unit new at its start"}
    return [
        Option(
            {"columns.time": last.header, "columns.start": first.header, "start_is": start_is},
            f"it runs from {first.header!r} to {last.header!r}, on {meter}",
        )
        for first, last in _pairs_of_readings(draft)
        for start_is, meter in meters.items()
    ]


def _between_inspections(draft: Draft, numbers: list[Profile]) -> list[Option]:
    start = draft.column("start")
    if start is None or not start.holds_numbers:
        return []
    return [
        Option(
            {"columns.time": end.header, "columns.last_good": start.header, "columns.start": ""},
            f"a unit failed between two inspections, at {start.header!r} and at {end.header!r}",
        )
        for end in numbers[:MOST_COLUMNS]
        if end is not start
    ]


def _between_dates(columns: list[Profile]) -> list[Option]:
    """A trial drops the pairs that run backwards."""
    dates = [column for column in columns if column.holds_dates][:_MOST_DATES]
    options = []
    for start, end in [pair for pair in permutations(dates, 2) if not pair[0].has_gaps]:
        keys = {"columns.time": end.header, "columns.start": start.header}
        condition = f"it runs from {start.header!r} to {end.header!r}"
        if not end.has_gaps:
            options.append(Option(keys, condition))
            continue
        for blank in blank_end_options([other for other in dates if other not in (start, end)]):
            options.append(Option(keys | blank.keys, f"{condition}, and with no end {blank.condition}"))
    return options


def blank_end_options(dates: list[Profile]) -> list[Option]:
    options = [
        Option({"columns.last_seen": date.header}, f"a unit was last seen working at {date.named}") for date in dates
    ]
    return [*options, Option({"columns.last_seen": ""}, "a unit is still running, and earns no life yet")]


def _totals_of_lots(draft: Draft, numbers: list[Profile]) -> list[Option]:
    counts = [column for column in draft.group.columns if column.holds_whole_numbers and not column.holds_codes]
    failures = next((column for column in counts if topics.is_about(column.header, topics.FAILING_OR_REJECTS)), None)
    if failures is None:
        return []
    return [
        Option(
            {"columns.total_life": column.header, "columns.failures": failures.header},
            f"each row is a whole lot, and {column.header!r} is the life of all its units together",
        )
        for column in numbers
        if _says_life(column) and column is not failures
    ]


def _may_be_wide(draft: Draft) -> bool:
    """Under Failures and Suspensions there may be their times, so a header's role does not rule it out."""
    numbers = list(filter(_may_be_life, draft.group.columns))
    has_other_roles = any(column and not _may_be_life(column) for column in map(draft.column, ("status", "start")))
    are_nearly_all = len(numbers) >= max(2, len(draft.group.columns) - 1)
    return are_nearly_all and not has_other_roles and not draft.is_stated("layout")
