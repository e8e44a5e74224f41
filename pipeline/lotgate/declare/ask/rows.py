"""What does one row stand for?"""

from ...base.errors import LotgateError
from ...base.findings import Error
from ...ingest.words import topics
from ...ingest.words.headers import header_words
from ..keys import Keys, Option, Question
from ..profile import Profile
from ..trial import Read, read
from .draft import MOST_COLUMNS, Draft
from .life import blank_end_options

_SETTLING_KEYS = ("repeats", "replacement", "time_is", "failures_only", "columns.position")
_ONCE = Option({"layout": "units"}, "each row is another unit, which no later file lists again")
_FRESH_SAMPLES = Option({"repeats": "add"}, "each inspection is of a fresh sample")


def ask(draft: Draft, result: Read) -> None:
    """`result` is of the logs under the draft's keys."""
    if draft.form == "summaries":
        _ask_units_of_lots(draft)
    elif draft.form.startswith("readpoints"):
        _ask_readpoints(draft, result)
    elif draft.form == "unit rows":
        _ask_count(draft)
        _ask_blank_ends(draft)
        is_settled = draft.is_stated(*_SETTLING_KEYS) or draft.stated.get("layout") == "sockets"
        if not is_settled and not has_replacement_plan(draft):
            _ask_repeats(draft, result)
            if not draft.questions:
                _ask_unit(draft, result)


def has_replacement_plan(draft: Draft) -> bool:
    return any(table.get("replacement") for table in draft.group.config.plan_tables.values())


def _may_count(column: Profile) -> bool:
    words = header_words(column.header)
    is_other = topics.is_about(column.header, topics.HARMLESS, topics.TIME, topics.FAILING, topics.SOCKETS)
    return column.holds_whole_numbers and words.may_count and words.unit is None and not is_other


def _ask_units_of_lots(draft: Draft) -> None:
    columns = list(filter(_may_count, draft.free_columns()))[:MOST_COLUMNS]
    if columns and "columns.units" not in draft.keys:
        options = [Option({"columns.units": column.header}, f"it is {column.named}") for column in columns]
        options.append(Option({"columns.units": ""}, "no column does"))
        draft.ask(Question("Which column gives the number of units in each lot?", options, role="columns.units"))


def _ask_count(draft: Draft) -> None:
    if draft.is_stated("columns.count"):
        return
    if found := draft.column("count"):
        columns = [found] if topics.is_about(found.header, topics.FREQUENCY) else []
    elif draft.column("unit") is None and not any(map(_names_each_row, draft.free_columns())):
        columns = [column for column in draft.free_columns() if _may_count(column) and _looks_like_counts(column)]
    else:
        columns = []
    if columns:
        options = [Option({"columns.count": column.header}, f"{column.named} gives the number") for column in columns]
        options.append(Option({"columns.count": ""}, "each row is one unit"))
        draft.ask(Question("Does a row stand for several like units?", options, role="columns.count"), "columns.count")


def _names_each_row(column: Profile) -> bool:
    return column.never_repeats and not column.may_hold_times and column.has_only(r"\d")


def _looks_like_counts(column: Profile) -> bool:
    """Failures come singly, and survivors in groups. Things that are numbered go 1, 2, 3."""
    numbers = {int(value.replace(",", ".").partition(".")[0] or 0) for value in column.real_values.to_pylist()}
    is_numbering = max(numbers) <= len(numbers)
    return topics.is_only(column.header, topics.COUNTING, topics.BESIDE_COUNTING) or (1 in numbers and not is_numbering)


def _ask_blank_ends(draft: Draft) -> None:
    end = draft.column("time")
    if end and end.holds_dates and end.has_gaps and not draft.is_stated("columns.last_seen"):
        options = blank_end_options([column for column in draft.free_columns() if column.holds_dates])
        draft.ask(Question(f"What does a blank {end.header!r} mean?", options, role="columns.last_seen"))


def _ask_repeats(draft: Draft, result: Read) -> None:
    unit = draft.column("unit")
    if unit and result.errors[Error.DUPLICATE_UNIT]:
        options = [*_as_repeats_of(unit, draft), Option({"repeats": "add"}, "different units share a name")]
        draft.ask(Question(f"A lot has several rows for one {unit.header!r}. What is each row?", options))
    elif draft.is_stated("layout"):
        return
    elif draft.keys.get("running"):
        _ask_running(draft, unit)
    elif unit is None and not draft.column("count") and (names := _repeated_names(draft)):
        options = [option for column in names for option in _as_repeats_of(column, draft)]
        listing = " or ".join(repr(column.header) for column in names)
        draft.ask(Question(f"Several rows have the same {listing}. What is each row?", [_ONCE, *options]))


def _ask_unit(draft: Draft, result: Read) -> None:
    """With no column of names, a unit that a later file lists again would count twice."""
    has_one_row_a_lot = result.totals is None or len(result.totals) == result.rows
    if draft.is_stated("columns.unit") or draft.column("unit") or draft.column("count") or has_one_row_a_lot:
        return
    columns = [column for column in draft.free_columns() if _may_name_units(column) and _looks_like_names(column)]
    names = [
        column for column in columns[:MOST_COLUMNS] if column.never_repeats or not _repeats_in_a_lot(column, draft)
    ]
    if names:
        options = [Option({"columns.unit": column.header}, f"it is {column.named}") for column in names]
        options.append(Option({"columns.unit": ""}, "no column does"))
        text = "Which column names each unit? With it, a unit that is logged twice in a lot is an error."
        draft.ask(Question(text, options, role="columns.unit"))


def _looks_like_names(column: Profile) -> bool:
    """Numbers that all differ may as well be measurements, unless the header says otherwise or they go 1, 2, 3."""
    if column.holds_numbers and not topics.is_about(column.header, topics.IDENTITY):
        return set(column.values.to_pylist()) == {str(number + 1) for number in range(len(column.values))}
    return column.holds_numbers or not column.holds_codes


def _ask_running(draft: Draft, unit: Profile | None) -> None:
    latest: Keys = {"repeats": "latest"}
    options = [Option(latest, "later files list the same units again, and their rows replace these")]
    if unit is None:
        serials = [column for column in draft.free_columns() if _may_name_units(column) and not column.holds_codes]
        options[:0] = [
            Option(latest | {"columns.unit": column.header}, f"a later row with the same {column.header!r} replaces it")
            for column in serials
        ]
        options[-1] = Option(latest, "each later file lists the whole lot again")
    draft.ask(Question("Some units are still running. What becomes of such a row?", [*options, _ONCE]))


def _may_name_units(column: Profile) -> bool:
    words = header_words(column.header)
    is_other = topics.is_about(column.header, topics.HARMLESS, topics.TIME, topics.FAILING, topics.TRIALS)
    is_amount = column.holds_numbers and (not column.holds_whole_numbers or bool(words.bracket or words.unit))
    return len(column.values) > 1 and not (is_other or is_amount or column.holds_dates or column.has_gaps)


def _repeated_names(draft: Draft) -> list[Profile]:
    """Where every row is a failure, no value shows whether they are repairs. With a status, the doubts tell."""
    columns = [column for column in draft.free_columns() if _may_name_units(column) and not column.never_repeats]
    if draft.column("start"):
        return [
            column
            for column in columns
            if topics.is_about(column.header, topics.SERIALS) and _repeats_in_a_lot(column, draft)
        ]
    if draft.column("status") or draft.column("failed_if") or any(map(_names_each_row, draft.free_columns())):
        return []
    return [column for column in columns if column.repeats and _repeats_in_a_lot(column, draft)][:3]


def _repeats_in_a_lot(column: Profile, draft: Draft) -> bool:
    return _errors(draft, {"columns.unit": column.header}, Error.DUPLICATE_UNIT) > 0


def _as_repeats_of(name: Profile, draft: Draft) -> list[Option]:
    as_unit = {} if draft.column("unit") else {"columns.unit": name.header}
    each = f"one {name.header!r}"
    options = []
    if draft.column("status") and draft.column("unit"):
        options.append(Option({"layout": "sockets"}, f"it is an event of {each}, which was repaired and ran on"))
    else:
        as_position = {"columns.position": name.header}
        options.append(Option({"layout": "sockets"} | as_position, f"it is a repair of {each}, on its running clock"))
        options.append(Option({"time_is": "gap"} | as_position, f"it is the time since the last failure of {each}"))
    options.append(Option({"repeats": "latest"} | as_unit, f"it is the state of {each}, and replaces its earlier rows"))
    if draft.column("start") or draft.column("status"):
        options.append(
            Option({"repeats": "stints"} | as_unit, f"it is a spell on test of {each}, and the spells add up")
        )
    return options


def _ask_readpoints(draft: Draft, result: Read) -> None:
    """Counts such as 0, 0, 1 read the same both ways, but those of a later night will not."""
    if draft.is_stated("repeats"):
        return
    if _errors(draft, {"repeats": "add"}) < result.errors[Error.BAD_READPOINT]:
        as_logged = Option({"repeats": "latest"}, "it is one sample, and the log is to be corrected")
        draft.ask(Question("A lot has more units at a later readpoint. Why?", [_FRESH_SAMPLES, as_logged]))
        return
    has_one_row_a_lot = draft.form == "readpoints" and result.totals is not None and len(result.totals) == result.rows
    if draft.is_stated("failures_are") or has_one_row_a_lot:
        return
    failures = draft.column("failures")
    as_new, as_totals = (_errors(draft, {"failures_are": kind}) for kind in ("new", "cumulative"))
    if as_new < as_totals and _fresh_samples_differ(draft, as_new):
        options = [Option({"failures_are": "new"}, "one sample is followed through the readpoints"), _FRESH_SAMPLES]
        draft.ask(Question("Are a lot's readpoints all of the same units?", options))
    elif as_new < as_totals:
        draft.found["failures_are"] = "new"
    elif failures and topics.is_about(failures.header, topics.CUMULATIVE):
        draft.found["failures_are"] = "cumulative"
    else:
        options = [
            Option({"failures_are": "new"}, "they are those since the readpoint before"),
            Option({"failures_are": "cumulative"}, "they are the total so far"),
            _FRESH_SAMPLES,
        ]
        draft.ask(Question("Which failures does each readpoint count?", options))


def _fresh_samples_differ(draft: Draft, errors_of_one_sample: float) -> bool:
    """Whether the logs can be read as fresh samples, and then have more units. Units that dwindle show one sample."""
    as_new: Keys = {"failures_are": "new"}
    fresh, followed = _read_with(draft, as_new | _FRESH_SAMPLES.keys), _read_with(draft, as_new)
    if fresh is None or followed is None or fresh.errors[Error.BAD_READPOINT] > errors_of_one_sample:
        return False
    if fresh.totals is None or followed.totals is None or fresh.errors[Error.BAD_UNITS]:
        return False
    return not fresh.totals["units"].equals(followed.totals["units"])


def _read_with(draft: Draft, more: Keys) -> Read | None:
    """Return the logs under some further keys, if they can be read so."""
    try:
        result = read(draft.group, draft.keys | more | {"strict": True})
    except LotgateError:
        return None
    return result if isinstance(result, Read) else None


def _errors(draft: Draft, more: Keys, code: Error = Error.BAD_READPOINT) -> float:
    """Return how often the logs have this error under some further keys."""
    result = _read_with(draft, more)
    return result.errors[code] if result else float("inf")
