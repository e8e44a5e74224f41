"""The strict format that a survey has found, with whatever it left open."""

from dataclasses import dataclass, replace

import pyarrow as pa

from ..base.errors import LotgateError
from ..base.findings import WarningCode
from ..base.spans import RUNNING, WITHDRAWN
from ..config.input_keys import STATUS_KEYS
from ..ingest.file_format import FileFormat
from ..ingest.layouts.readpoint_sheets import timed_columns
from ..ingest.words import topics
from ..ingest.words.headers import same_name
from ..ingest.words.statuses import FAILED, SURVIVED, clean_words, look_up, meanings_of, notes_of
from .archive import Group, Profile
from .trial import BLANK, Keys, Option, Question, Read, Survey, merged, read

_LAYOUTS = {"readpoints": "readpoints", "readpoints across": "readpoints", "life table": "life_table", "wide": "wide"}


@dataclass(frozen=True)
class Declaration:
    group: Group
    keys: Keys
    """Those that hold however the open questions are answered."""
    questions: list[Question]
    """Each option has all the keys that it takes."""
    result: Read | None
    """Under provisional answers, if questions are open."""

    def role_of(self, header: str) -> str:
        roles = [key.partition(".")[2] for key, value in self.keys.items() if header in _headers({key: value})]
        is_open = any(header in _headers(option.keys) for question in self.questions for option in question.options)
        return ", ".join(roles) or (
            "open"
            if is_open
            else "ignored"
            if f"ignore.{header}" in self.keys
            else "unused"
            if header in self.keys["unused"]
            else "cells"
        )


def declare(group: Group, survey: Survey) -> Declaration:
    """Each option is tried, since one answer may change the layout and every role."""
    given = merged(survey.provisional, survey.answered)
    base = _as_keys(group, survey.result, given)

    def under(question: Question, option: Option) -> Keys:
        rivals = {key for other in question.options for key in other.keys}
        keys = merged(
            {key: value for key, value in given.items() if key not in rivals or key in survey.answered}, option.keys
        )
        if BLANK in option.keys.values() or option.keys.keys() & set(STATUS_KEYS):
            return base | option.keys
        try:
            result = read(group.pieces, keys)
        except LotgateError:
            return base | option.keys
        return _as_keys(group, result, keys) if isinstance(result, Read) else base | option.keys

    tried = [[under(question, option) for option in question.options] for question in survey.open]
    asked = {key for question in survey.open for option in question.options for key in option.keys}
    every = [keys for options in tried for keys in options]
    common = {
        key: value for key, value in base.items() if key not in asked and all(one.get(key) == value for one in every)
    }
    # Words that are known stay listed while others are in question.
    for key in [key for key in STATUS_KEYS if key in asked]:
        if known := [
            word
            for word in base.get(key, [])
            if meanings_of(clean_words(pa.array([str(word)])))[0] >= SURVIVED
            and word not in survey.provisional.get(key, [])
        ]:
            common[key] = known
        if survey.answered.get(key):
            common[key] = list(dict.fromkeys([*common.get(key, []), *survey.answered[key]]))
    common["unused"] = _unused(group, [base, *every], common)
    questions = []
    for question, options in zip(survey.open, tried, strict=True):
        others = asked - {key for option in question.options for key in option.keys}
        lines = [
            Option(
                option.keys | {key: value for key, value in keys.items() if key not in {*common, *others, *asked}},
                option.condition,
            )
            for option, keys in zip(question.options, options, strict=True)
        ]
        questions.append(replace(question, options=lines))
    return Declaration(group, common, questions, survey.result)


def _headers(keys: Keys) -> list[str]:
    values = [value for key, value in keys.items() if key.startswith("columns.")]
    return [header for value in values for header in ([value] if isinstance(value, str) else value)]


def _unused(group: Group, variants: list[Keys], common: Keys) -> list[str]:
    """A header whose role is open stands here too. A role in `columns` overrides that."""
    listed = {header for keys in variants for header in (*keys["unused"], *_headers(keys))} - {BLANK, ""}
    settled = {*_headers(common), *(key.removeprefix("ignore.") for key in common if key.startswith("ignore."))}
    order = [one.header for one in group.columns]
    return [header for header in dict.fromkeys([*order, *sorted(listed)]) if header in listed - settled]


def _as_keys(group: Group, result: Read | None, given: Keys) -> Keys:
    """All that was read, in the config's words."""
    if result is None:
        return {"unused": [one.header for one in group.columns]} | given
    file_summaries = result.manifest.file_summaries
    # A file with no rows, or with an empty column, shows less.
    file_summary = max(file_summaries, key=lambda one: (len(one.file_format.places), one.read))
    file_format = file_summary.file_format.as_written or file_summary.file_format
    keys: Keys = {}
    for role, places in file_format.places.items():
        keys[f"columns.{role}"] = (
            file_format.label(places[0]) if len(places) == 1 else list(map(file_format.label, places))
        )
    if file_format.unit_column is not None:
        keys["columns.time_unit"] = file_format.label(file_format.unit_column)
    serials = [one.header for one in group.columns if _names_units(one, file_format)]
    if serials and file_format.form == "unit rows" and not {"unit", "count"} & file_format.places.keys():
        keys["columns.unit"] = serials[0]
    # Other rows could be sockets, which is for the plan's `replacement` to say.
    has_own_rows = {"columns.unit", "columns.start"} & keys.keys() and not given.get("replacement")
    if layout := _LAYOUTS.get(file_format.form, "units" if has_own_rows and file_format.form == "unit rows" else None):
        keys = {"layout": layout} | keys
    keys |= _words(
        group, [one.file_format for one in file_summaries if one.file_format.form == file_format.form], file_format
    )
    if file_summary.time_unit and not any(
        one.code == WarningCode.ASSUMED_HOURS for one in file_summary.findings.listed()
    ):
        keys["time_unit"] = file_summary.time_unit
    orders = {order for one in file_summaries for order in one.settled.values()} & {"day first", "month first"}
    if len(orders) == 1:
        keys["day_first"] = "day first" in orders
    if file_summary.skipped_sheets:
        keys["sheet"] = file_summary.origin.sheet
    unfolded = {file_format.label(at) for at in file_format.unused} - set(
        map(file_summary.file_format.label, file_summary.file_format.unused)
    )
    headers = [one.header for one in group.columns if not (timed_columns([one.header], file_format.keys) and unfolded)]
    keys["unused"] = [header for header in headers if not _is_used(header, keys, file_format)]
    return keys | {key: value for key, value in given.items() if key not in STATUS_KEYS or key not in keys}


def _is_used(header: str, keys: Keys, file_format: FileFormat) -> bool:
    is_times = file_format.form == "wide" and not set(file_format.named(header)) & set(file_format.unused)
    return is_times or same_name(header) in map(same_name, _headers(keys))


def _names_units(column: Profile, file_format: FileFormat) -> bool:
    """As `unit`, such a column changes no total, and a repeat in it becomes an error."""
    is_free = set(file_format.named(column.header)) & set(file_format.watched)
    return bool(is_free) and topics.is_about(column.header, topics.SERIALS) and 1 < len(column.values) == column.filled


def _words(group: Group, readings: list[FileFormat], file_format: FileFormat) -> Keys:
    if "status" not in file_format.places or (column := group.column(file_format.headers["status"])) is None:
        return {}
    known = {word: meaning for one in readings for word, meaning in one.words.meanings.items()}
    words = clean_words(column.values)
    meanings, notes = look_up(words, known, file_format.words.otherwise).tolist(), notes_of(words).tolist()
    listed: dict[str, dict[str, str]] = {key: {} for key in STATUS_KEYS}
    for text, word, meaning, note in zip(column.values.to_pylist(), words.to_pylist(), meanings, notes, strict=True):
        if meaning >= SURVIVED:
            key = "failed" if meaning >= FAILED else {RUNNING: "running", WITHDRAWN: "withdrawn"}.get(note, "survived")
            listed[key].setdefault(word, text)
    return {
        key: list(found.values()) or list(getattr(file_format.keys, key))
        for key, found in listed.items()
        if found or getattr(file_format.keys, key)
    }


def with_units_asked(declarations: list[Declaration]) -> list[Declaration]:
    """Where some formats name their unit of time, one that names none cannot be taken to share it."""
    if not (units := [one.keys["time_unit"] for one in declarations if "time_unit" in one.keys]):
        return declarations
    options = [
        Option({"column_unit": unit}, f"they are in {unit}") for unit in dict.fromkeys([*units, "h", "min", "d"])
    ]
    question = Question("These logs do not name their unit of time, and others do.", options)
    return [
        one
        if {"time_unit", "column_unit", "columns.time_unit"} & one.keys.keys()
        else replace(one, questions=[*one.questions, question])
        for one in declarations
    ]


def with_lots_asked(declarations: list[Declaration]) -> list[Declaration]:
    """A format that is another one less its column of lots may be a faulty export, and not a file for each lot."""

    def others(one: Declaration) -> frozenset[str]:
        return frozenset(map(same_name, _headers(one.keys | {"columns.lot": []})))

    lots = {others(one): one.keys["columns.lot"] for one in declarations if one.keys.get("columns.lot")}

    def asked(one: Declaration) -> Declaration:
        stated = [one.keys, *(option.keys for question in one.questions for option in question.options)]
        if others(one) not in lots or any("columns.lot" in keys for keys in stated):
            return one
        text = (
            f"These logs lack the column {lots[others(one)]!r} that others have. If they hold several lots, restore it."
        )
        question = Question(text, [Option({"columns.lot": ""}, "each file is one lot")])
        return replace(one, questions=[*one.questions, question])

    return list(map(asked, declarations))
