"""The format of one group of logs, with whatever is still open. Every answer that it offers has been tried."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..base.errors import LotgateError
from ..config.input_keys import STATUS_KEYS
from .archive import Group
from .keys import BLANK, Keys, Option, Question, displaced_roles, mapped_headers, merged, without
from .survey import Survey, roles_under
from .trial import Read

Ask = Callable[[Question, Group], Option | None]
"""Puts a question to a person, who may leave it open."""
_CHANGE_NO_ROLE = {"decimal", "failures_are"}
_MOST_FILES_TRIED = 5


@dataclass(frozen=True)
class Declaration:
    group: Group
    keys: Keys
    """Those that hold however the open questions are answered."""
    questions: list[Question]
    """Each option has all the keys that it takes."""
    result: Read | None = None
    """The logs under these keys, once their columns are settled."""

    def role_of(self, header: str) -> str:
        """Return a column's roles, or else a word for what becomes of it."""
        roles = [key.partition(".")[2] for key, value in self.keys.items() if header in mapped_headers({key: value})]
        if roles:
            return ", ".join(roles)
        if any(header in mapped_headers(option.keys) for question in self.questions for option in question.options):
            return "open"
        if f"ignore.{header}" in self.keys:
            return "ignored"
        if header in self.keys.get("unused", ()):
            return "unused"
        return "open" if self.questions else "cells"


def declare(group: Group, stated: Keys, ask: Ask) -> Declaration:
    """Ask until nothing is open, or until all that is open has been left so."""
    asked: set[str] = set()
    while True:
        declaration = _with_options_tried(Survey(group, stated).run())
        for question in declaration.questions:
            if question.options and question.gist not in asked:
                asked.add(question.gist)
                if chosen := ask(question, declaration.group):
                    stated = merged(stated, chosen.keys)
                    break
        else:
            return declaration


def _with_options_tried(survey: Survey) -> Declaration:
    """One answer may change the layout and every role, so only the keys that all answers share are settled."""
    if survey.result is None and (stuck := [question for question in survey.questions if not question.options]):
        raise LotgateError(_with_file_name(stuck[0].text, survey.group))
    tried = [_outcomes(survey, question) for question in survey.questions]
    shared = [_shared(outcomes) if outcomes else survey.keys for outcomes in tried]
    settled = _shared([(Option({}, ""), keys) for keys in shared]) if shared else survey.keys
    settled = survey.stated | settled

    questions = []
    for question, outcomes, own in zip(survey.questions, tried, shared, strict=True):
        others = {key for other in survey.questions if other is not question for key in other.keys}
        left_to_others = (others - set(STATUS_KEYS)) | (own.keys() - settled.keys() - question.keys)
        options = [_with_consequences(option, without(keys, left_to_others), settled) for option, keys in outcomes]
        if question.options and not options:
            question = _with_cause(question, survey)
        questions.append(replace(question, options=options))
    return Declaration(survey.group, settled, questions, survey.result)


def _with_cause(question: Question, survey: Survey) -> Question:
    cause = survey.result.first_bad_cell if survey.result else None
    return replace(question, text=f"{question.text} The logs cannot be read under any answer. {cause or ''}".strip())


def _with_file_name(text: str, group: Group) -> str:
    is_named = any(text.startswith(piece.source.name) for piece in group.pieces)
    return text if is_named else f"{group.pieces[0].source.name}: {text}"


def _outcomes(survey: Survey, question: Question) -> list[tuple[Option, Keys]]:
    """Return each option under which the logs can be read, with the keys that are then known."""
    sample = replace(survey.group, files=survey.group.files[:_MOST_FILES_TRIED])
    outcomes = []
    for option in [option for option in question.options if option.keys and "files" not in option.keys]:
        if option.keys.keys() <= _CHANGE_NO_ROLE:
            outcomes.append((option, survey.keys))
            continue
        with_any_limit = {key: 1 if value == BLANK else value for key, value in option.keys.items()}
        if keys := roles_under(sample, merged(survey.stated, with_any_limit)):
            outcomes.append((option, keys))
    return outcomes


def _shared(outcomes: list[tuple[Option, Keys]]) -> Keys:
    """Return the keys that follow whichever option is taken. A role overrides a header's place in `unused`."""
    chosen = {key for option, _ in outcomes for key in option.keys}
    first = outcomes[0][1]
    shared = {key: value for key, value in first.items() if all(keys.get(key) == value for _, keys in outcomes)}
    lists = {key: [keys.get(key, []) for _, keys in outcomes] for key in STATUS_KEYS}
    lists["unused"] = [[*keys.get("unused", []), *mapped_headers(option.keys)] for option, keys in outcomes]
    offered_words = {word for option, _ in outcomes for key in STATUS_KEYS for word in option.keys.get(key, [])}
    shared = without(shared, {*chosen, *lists})
    for key, each in lists.items():
        common = [item for item in dict.fromkeys(each[0]) if all(item in items for items in each)]
        if common := [item for item in common if key == "unused" or item not in offered_words]:
            shared[key] = common
    return shared


def _with_consequences(option: Option, outcome: Keys, settled: Keys) -> Option:
    """Add to an option the further keys that follow from it."""
    further = {key: value for key, value in outcome.items() if key not in settled and value != []}
    lists = {
        key: unlisted
        for key in (*STATUS_KEYS, "unused")
        if (unlisted := [item for item in outcome.get(key, []) if item not in settled.get(key, [])])
    }
    displaced = dict.fromkeys(displaced_roles(settled, option.keys), "")
    return Option(option.keys | without(further, set(option.keys)) | lists | displaced, option.condition)
