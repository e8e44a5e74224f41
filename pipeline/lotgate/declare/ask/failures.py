"""Which rows are failures? First the column that tells, and then what each of its words means."""

import pyarrow as pa

from ...base.spans import RUNNING, WITHDRAWN
from ...config.input_keys import STATUS_KEYS
from ...ingest.columns.status_column import cleaned
from ...ingest.words import topics
from ...ingest.words.statuses import FAILED, NOTHING, SURVIVED, are, clean_words, meanings_of, notes_of
from ..guess.vocabulary import read_header
from ..keys import BLANK, Keys, Option, Question
from ..profile import Profile
from .draft import MOST_COLUMNS, Draft

_SETTLING_KEYS = (
    "columns.status",
    "columns.failed_if",
    "columns.failed_at",
    "columns.reading",
    "failures_only",
    "runout",
)
_FATES = {
    "failed": "a failure",
    "survived": "a unit that ended the test unfailed",
    "running": "a unit that is still on test",
    "withdrawn": "a unit that was taken off early, unfailed",
}
_SURVIVORS_KEYS = {RUNNING: "running", WITHDRAWN: "withdrawn"}
_PAIRS = (("1", "0"), ("true", "false"), ("yes", "no"), ("y", "n"), ("t", "f"), ("1", "2"))
"""Codes that go together. Under a header such as Failed, the first says yes."""
_MOST_WORDS = 20


def ask_column(draft: Draft) -> None:
    if draft.form not in ("unit rows", "gaps") or draft.is_stated(*_SETTLING_KEYS) or _column_is_plain(draft):
        return
    columns = draft.free_columns("status")
    statuses = sorted(filter(_may_be_status, columns), key=lambda column: not _says_status(column))
    options = [option for column in statuses[:MOST_COLUMNS] for option in _as_status(column)]
    options += [_as_filled_cell(column) for column in columns if _may_mark_failures(column)][:MOST_COLUMNS]
    options += _as_readings(draft) + _with_no_column(draft)
    draft.ask(Question("Which rows are failures?", options, role="columns.status"), "columns.status")


def _column_is_plain(draft: Draft) -> bool:
    column = draft.column("status")
    if column is None or "columns.status" in draft.guess.provisional:
        return False
    if column.has_gaps and topics.is_about(column.header, topics.MODES):
        return False
    if not draft.was_guessed("status"):
        return _may_be_status(column) or not column.rows
    meanings = meanings_of(clean_words(column.values))
    has_both = (meanings == SURVIVED).any() and (meanings >= FAILED).any()
    has_rival = any(_says_status(other) and _may_be_status(other) for other in draft.free_columns())
    return bool(has_both or _says_status(column)) and not has_rival


def _says_status(column: Profile) -> bool:
    header = read_header(column.header)
    is_about = topics.is_about(column.header, topics.OUTCOMES, topics.MODES, topics.FAILING, "status|state")
    return is_about or "status" in header.clear | header.possible or topics.is_only(column.header, topics.RESULTS)


def _may_be_status(column: Profile) -> bool:
    if not column.filled or column.holds_dates:
        return False
    if _says_status(column):
        return not column.holds_numbers or (column.holds_whole_numbers and len(column.values) <= _MOST_WORDS)
    if column.holds_numbers:
        return column.holds_codes
    is_name = column.has_only(r"\d") or topics.is_about(column.header, topics.PEOPLE_AND_PLACES)
    return len(column.values) <= _MOST_WORDS and not is_name and not column.has_gaps


def _as_status(column: Profile) -> list[Option]:
    """For a pair of codes, one answer gives both the column and the code for a failure."""
    if column.has_gaps and topics.is_about(column.header, topics.MODES):
        return []
    keys = {"columns.status": column.header}
    if (pair := _pair_in(column)) and not _plain_words(column):
        return [Option(keys | option.keys, f"in {column.header!r}, {option.condition}") for option in _both_ways(*pair)]
    return [Option(keys, f"{column.named} says so")]


def _may_mark_failures(column: Profile) -> bool:
    is_about_failing = topics.is_about(column.header, topics.FAILING, topics.MODES)
    if column.holds_codes or not (column.has_gaps or _marks_for_nothing(column)):
        return False
    return is_about_failing or column.filled > 0


def _marks_for_nothing(column: Profile) -> list[str]:
    """Return those that the reader does not know. A mark is blank in every column, so it cannot be a number."""
    words = clean_words(column.real_values)
    is_mark = are(words, rf"{NOTHING}|\[\]|\?+") & ~are(words, r".*\d.*")
    marks: list[str] = column.real_values.filter(is_mark).to_pylist()
    return marks


def _as_filled_cell(column: Profile) -> Option:
    keys: Keys = {"columns.failed_if": column.header}
    condition = f"a row is a failure where {column.named} is filled in"
    if marks := _marks_for_nothing(column):
        return Option(keys | {"missing": marks}, f"{condition}, other than with {' or '.join(map(repr, marks))}")
    return Option(keys, condition)


def _as_readings(draft: Draft) -> list[Option]:
    """Offer each measurement, where the same units may have been read at the same times."""
    time, unit = draft.column("time"), draft.column("unit")
    if time is None or time.never_repeats or (unit and unit.never_repeats):
        return []
    free = draft.free_columns()
    names = [column for column in free if column.repeats and (column.holds_whole_numbers or not column.holds_numbers)]
    units = [unit] if unit else sorted(names, key=lambda column: -len(column.values))[:2]
    measured = [column for column in free if column.holds_numbers and not column.holds_codes and len(column.values) > 2]
    return [
        Option(
            {"columns.reading": reading.header, "columns.unit": name.header, f"fails_{side}": BLANK},
            f"each row is a reading of one {name.header!r}, which fails once {reading.header!r} is {side} a limit. "
            f"Put the limit in place of {BLANK}",
        )
        for reading in sorted(measured, key=lambda column: column.holds_whole_numbers)[:3]
        for name in units
        if name is not reading
        for side in ("above", "below")
    ]


def _with_no_column(draft: Draft) -> list[Option]:
    time = draft.column("time")
    but_marked = ", but for times written as 500+" if time and time.has(r"^>|\+$") else ""
    if draft.column("last_good") and time and time.has_gaps:
        but_marked = f", but for those with no {time.header!r}"
    options = [Option({"columns.status": ""}, f"every row is a failure{but_marked}, and there were no other units")]
    if draft.form == "gaps" or but_marked:
        return options
    options.append(
        Option(
            {"failures_only": True, "columns.status": ""}, "every row is a failure, and the survivors are not listed"
        )
    )
    if not draft.is_stated("time_is", "layout") and not (time and time.holds_dates):
        options.append(
            Option({"time_is": "gap", "columns.status": ""}, "each row is the time since the failure before")
        )
    return [
        *options,
        Option({"runout": BLANK}, f"the units that reached a set time survived. Put it in place of {BLANK}"),
    ]


def ask_words(draft: Draft) -> None:
    """List the words that leave no doubt, and ask about the others."""
    if (column := draft.column("status")) is None:
        return
    stated = {word for key in STATUS_KEYS for word in cleaned(draft.stated.get(key, []))}
    spellings = dict(zip(clean_words(column.values).to_pylist(), column.values.to_pylist(), strict=True))
    for key, words in _plain_words(column).items():
        is_overruled = _pair_in(column) and stated
        if not is_overruled and (new := [word for word in words if cleaned([word])[0] not in stated]):
            draft.found[key] = new
    listed = stated | {word for key in STATUS_KEYS for word in cleaned(draft.found.get(key, []))}
    unknown = [text for word, text in spellings.items() if word not in listed]
    if not unknown:
        return
    if not listed and (pair := _pair_in(column)):
        text = f"Which code in {column.header!r} is a failure? Logs use {pair[0]} and {pair[1]} both ways."
        draft.ask(Question(text, _both_ways(*pair)))
    elif not listed and len(unknown) == 2:
        draft.ask(_on_two_words(column, *unknown))
    elif len(unknown) > 2 and "survived" in draft.keys and len(draft.stated.get("survived", [])) < 2:
        first = _on_word(column, unknown[0])
        all_failed = Option({"failed": unknown}, "they are all failures")
        text = f"What do these words in {column.header!r} mean: {', '.join(map(repr, unknown[:_MOST_WORDS]))}?"
        draft.ask(Question(f"{text} If they differ, answer for the first.", [all_failed, *first.options]))
    else:
        draft.questions += [_on_word(column, word) for word in unknown[:_MOST_WORDS]]


def _on_word(column: Profile, word: str) -> Question:
    options = [Option({key: [word]}, f"{word!r} is {fate}") for key, fate in _FATES.items()]
    return Question(f"What does {word!r} in {column.header!r} mean?", options)


def _on_two_words(column: Profile, first: str, second: str) -> Question:
    options = [
        Option({"failed": [failure], key: [other]}, f"{failure!r} is a failure, and {other!r} is {fate}")
        for key, fate in _FATES.items()
        for failure, other in ((first, second), (second, first))
        if key != "failed"
    ]
    options.append(Option({"failed": [first, second]}, "both are failures"))
    options += [
        Option({"survived": [word]}, f"neither is a failure, and {word!r} ended the test") for word in (first, second)
    ]
    return Question(f"What do {first!r} and {second!r} in {column.header!r} mean?", options)


def _both_ways(first: str, second: str) -> list[Option]:
    return [
        Option({"failed": [failure], "survived": [other]}, f"{failure} is a failure and {other} is not")
        for failure, other in ((first, second), (second, first))
    ]


def _pair_in(column: Profile) -> tuple[str, str] | None:
    """Return the two codes that the column uses, in its own spelling, though it may show only one so far."""
    spellings = dict(zip(clean_words(column.values).to_pylist(), column.values.to_pylist(), strict=True))
    if spellings.keys() == {"f"}:
        return None
    for yes, no in _PAIRS:
        if spellings and spellings.keys() <= {yes, no}:
            return spellings.get(yes, yes), spellings.get(no, no)
    return None


def _plain_words(column: Profile) -> dict[str, list[str]]:
    """Return the words that have one meaning only, under the key for that meaning."""
    if pair := _pair_in(column):
        header = read_header(column.header)
        if header.one_means is None or header.plain == "status" or cleaned(pair)[1] == "2":
            return {}
        failure, survivor = pair if header.one_means == "failed" else pair[::-1]
        return {"failed": [failure], "survived": [survivor]}
    words = clean_words(column.values)
    meanings, notes = meanings_of(words).tolist(), notes_of(words).tolist()
    lists: dict[str, dict[str, str]] = {key: {} for key in STATUS_KEYS}
    for text, word, meaning, note in zip(column.values.to_pylist(), words.to_pylist(), meanings, notes, strict=True):
        if meaning >= FAILED:
            lists["failed"].setdefault(word, text)
        elif meaning == SURVIVED and not _is_lone_letter(word, words):
            lists[_SURVIVORS_KEYS.get(note, "survived")].setdefault(word, text)
    return {key: list(spellings.values()) for key, spellings in lists.items() if spellings}


def _is_lone_letter(word: str, words: pa.Array) -> bool:
    """C may mean complete, and S a short, unless the column has only one such letter beside a word for a failure."""
    is_failure = meanings_of(words) >= FAILED
    return len(word) == 1 and not (is_failure.any() and (~is_failure).sum() == 1)
