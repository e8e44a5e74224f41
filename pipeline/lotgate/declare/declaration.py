"""The strict format that a survey has found, with whatever it left open."""

from dataclasses import dataclass, replace

import pyarrow as pa

from ..base.errors import LotgateError
from ..config.input_keys import STATUS_KEYS
from ..ingest.words.headers import same_name
from ..ingest.words.statuses import SURVIVED, clean_words, meanings_of
from .archive import Group
from .found_keys import found_keys, mapped_headers
from .trial import BLANK, Keys, Option, Question, Read, Survey, merged, read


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
        """Return a column's roles, or else a word for what becomes of it."""
        roles = [key.partition(".")[2] for key, value in self.keys.items() if header in mapped_headers({key: value})]
        if roles:
            return ", ".join(roles)
        if any(header in mapped_headers(option.keys) for question in self.questions for option in question.options):
            return "open"
        if f"ignore.{header}" in self.keys:
            return "ignored"
        return "unused" if header in self.keys["unused"] else "cells"

    def with_question(self, question: Question) -> "Declaration":
        return replace(self, questions=[*self.questions, question])


def declare(group: Group, survey: Survey) -> Declaration:
    """Each option is tried, since one answer may change the layout and every role."""
    so_far = found_keys(group, survey.result, survey.keys)
    outcomes = [
        [_try_option(group, survey, question, option) or so_far | option.keys for option in question.options]
        for question in survey.open
    ]
    every_outcome = [keys for of_question in outcomes for keys in of_question]
    asked = {key for question in survey.open for key in question.keys}

    settled = {
        key: value
        for key, value in so_far.items()
        if key not in asked and all(outcome.get(key) == value for outcome in every_outcome)
    }
    for key in STATUS_KEYS:
        if key in asked and (words := _settled_words(key, so_far, survey)):
            settled[key] = words
    settled["unused"] = _unused(group, [so_far, *every_outcome], settled)

    questions = [
        _with_consequences(question, of_question, {*settled, *asked})
        for question, of_question in zip(survey.open, outcomes, strict=True)
    ]
    return Declaration(group, settled, questions, survey.result)


def _try_option(group: Group, survey: Survey, question: Question, option: Option) -> Keys | None:
    """Return the keys that reading under this option finds, or None if that cannot or need not be done."""
    if BLANK in option.keys.values() or not option.keys.keys().isdisjoint(STATUS_KEYS):
        return None
    provisional_answers = question.keys - survey.answered.keys()
    others = {key: value for key, value in survey.keys.items() if key not in provisional_answers}
    keys = merged(others, option.keys)
    try:
        result = read(group.pieces, keys)
    except LotgateError:
        return None
    return found_keys(group, result, keys) if isinstance(result, Read) else None


def _settled_words(key: str, so_far: Keys, survey: Survey) -> list[object]:
    """Return the words of one list that are known or answered. They stay listed while others are in question."""
    provisional = survey.provisional.get(key, [])
    known = [word for word in so_far.get(key, []) if _is_known(word) and word not in provisional]
    answered = survey.answered.get(key)
    return list(dict.fromkeys([*known, *answered])) if answered else known


def _is_known(word: object) -> bool:
    return bool(meanings_of(clean_words(pa.array([str(word)])))[0] >= SURVIVED)


def _with_consequences(question: Question, outcomes: list[Keys], stated_elsewhere: set[str]) -> Question:
    """Add to each option the further keys that follow from it."""
    options = []
    for option, outcome in zip(question.options, outcomes, strict=True):
        further = {key: value for key, value in outcome.items() if key not in stated_elsewhere}
        options.append(Option(option.keys | further, option.condition))
    return replace(question, options=options)


def _unused(group: Group, outcomes: list[Keys], settled: Keys) -> list[str]:
    """A header whose role is open stands here too. A role in `columns` overrides that."""
    listed = {header for keys in outcomes for header in (*keys["unused"], *mapped_headers(keys))} - {BLANK, ""}
    ignored = [key.removeprefix("ignore.") for key in settled if key.startswith("ignore.")]
    unused = listed - {*mapped_headers(settled), *ignored}
    in_order = dict.fromkeys([*(column.header for column in group.columns), *sorted(listed)])
    return [header for header in in_order if header in unused]


def with_units_asked(declarations: list[Declaration]) -> list[Declaration]:
    """Where some formats name their unit of time, one that names none cannot be taken to share it."""
    named = [declaration.keys["time_unit"] for declaration in declarations if "time_unit" in declaration.keys]
    if not named:
        return declarations
    units = dict.fromkeys([*named, "h", "min", "d"])
    options = [Option({"column_unit": unit}, f"they are in {unit}") for unit in units]
    question = Question("These logs do not name their unit of time, and others do.", options)

    def asked(declaration: Declaration) -> Declaration:
        names_unit = {"time_unit", "column_unit", "columns.time_unit"} & declaration.keys.keys()
        return declaration if names_unit else declaration.with_question(question)

    return list(map(asked, declarations))


def with_lots_asked(declarations: list[Declaration]) -> list[Declaration]:
    """A format that is another one less its column of lots may be a faulty export, and not a file for each lot."""

    def other_headers(declaration: Declaration) -> frozenset[str]:
        return frozenset(map(same_name, mapped_headers(declaration.keys | {"columns.lot": []})))

    lot_columns = {
        other_headers(declaration): declaration.keys["columns.lot"]
        for declaration in declarations
        if declaration.keys.get("columns.lot")
    }

    def asked(declaration: Declaration) -> Declaration:
        header = lot_columns.get(other_headers(declaration))
        is_open = any("columns.lot" in question.keys for question in declaration.questions)
        if header is None or is_open or "columns.lot" in declaration.keys:
            return declaration
        text = f"These logs lack the column {header!r} that others have. If they hold several lots, restore it."
        return declaration.with_question(Question(text, [Option({"columns.lot": ""}, "each file is one lot")]))

    return list(map(asked, declarations))
