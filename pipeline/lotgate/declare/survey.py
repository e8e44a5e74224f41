"""Work out the format of one group of logs, as far as the answers so far allow."""

from dataclasses import replace

from ..base.errors import LotgateError
from ..config.input_keys import STATUS_KEYS
from ..ingest.files.problems import Unreadable
from .archive import Group
from .ask import failures, life, lots, marks, rows, table
from .ask.draft import MOST_COLUMNS, Draft
from .found_keys import found_keys, unused_headers
from .keys import BLANK, Keys, Option, Question, mapped_headers, merged, without
from .trial import Guess, Read, guess_through, questions_of, read

_ASKED_IN_OTHER_WORDS = {"columns.time", "columns.lot", "columns.status", "decimal", *STATUS_KEYS}
"""Guessing stops at these too, but `ask` offers more."""
_RESHAPING = {"layout", "columns.total_life", "columns.failures"}
"""An answer with one of these changes what else there is to ask."""
_FINDS_THE_TABLE = ("header_row", "header_rows", "sheet", "delimiter", "encoding", "missing")


class Survey:
    """Goes through the stages of declaring, and stops after the first that leaves a question."""

    def __init__(self, group: Group, stated: Keys) -> None:
        config_keys = group.config.input.under(group.entry)
        if any(key in stated and stated[key] != getattr(config_keys, key) for key in _FINDS_THE_TABLE):
            group = group.opened_under(stated)
        if header := table.header_above(group, stated):
            stated = stated | header
            group = group.opened_under(stated)
        self.group, self.stated = group, stated
        self.keys = stated
        """All that is known, whether stated or found."""
        self.questions = table.questions(group, stated)
        self.result: Read | None = None
        """The logs as they were last read, under provisional answers if questions are open."""

    def find_roles(self) -> Draft | None:
        """Settle the layout and the columns. Return the draft, unless questions are open."""
        if self.questions:
            return None
        guess = guess_through(self.group, self.stated)
        self.result = guess.result
        found = found_keys(self.group, guess.result) if guess.result else {}
        draft = Draft(self.group, self.stated, guess, found)
        self._ask_for_roles(draft)
        self.questions = draft.questions
        if guess.result and not any(question.keys & _RESHAPING for question in draft.questions):
            draft.found = without(draft.found, set(guess.provisional) - {*STATUS_KEYS, "decimal"})
            self._take(draft, guess.result)
        return None if self.questions else draft

    def _ask_for_roles(self, draft: Draft) -> None:
        obstacles = [question for question in draft.guess.obstacles if not _is_asked_otherwise(question, draft)]
        if obstacles and obstacles[0].keys & _RESHAPING and "columns.time" not in draft.guess.provisional:
            draft.questions.append(_with_blanks_filled(obstacles[0], draft))
            return
        life.ask(draft)
        if draft.questions and (draft.guess.result is None or draft.questions[0].keys & _RESHAPING):
            return
        if not draft.questions:  # Obstacles behind a column that only stood in for the life are not worth asking.
            draft.questions += [_with_blanks_filled(question, draft) for question in obstacles]
        if draft.guess.result is None:
            draft.questions = draft.questions or draft.guess.obstacles[-1:]
            return
        if any(question.keys & _RESHAPING for question in draft.questions):
            return
        has_open_bounds = "columns.time" not in draft.keys and draft.column("start") is not None
        if not has_open_bounds:
            failures.ask_column(draft)
        elif draft.was_guessed("status"):
            draft.found.pop("columns.status", None)
        failures.ask_words(draft)
        lots.ask(draft)
        marks.ask_decimal(draft)
        for doubt in _joined(_doubts_of_guesses(draft, draft.guess.result)):
            draft.ask(doubt, *doubt.keys)

    def _take(self, draft: Draft, result: Read) -> None:
        keys = draft.keys
        mapped = mapped_headers(keys)
        found = unused_headers(self.group, result, keys)
        if draft.form == "wide":
            mapped += [column.header for column in self.group.columns if column.header not in found]
        unused = dict.fromkeys([*(header for header in keys.get("unused", []) if header not in mapped), *found])
        in_order = dict.fromkeys([*(column.header for column in self.group.columns), *unused])
        self.keys = keys | {"unused": [header for header in in_order if header in unused]}

    def run(self) -> "Survey":
        if (draft := self.find_roles()) is None or (result := self._try(self.keys, is_finished=False)) is None:
            return self
        if not result.rows:
            self.questions = [Question("These logs have no rows yet, so the format cannot be tried on them.", [])]
            return self
        draft.found = self.keys | draft.found
        marks.ask_missing(draft, result)
        if not draft.questions:
            rows.ask(draft, result)
        self._take(draft, result)
        self.questions = draft.questions
        if self.questions:
            return self
        for is_finished in (False, True):
            keys = self.keys | (_as_single_units(draft) if is_finished else {})
            if (tried := self._try(keys, is_finished)) is None:
                return self
            self.questions = _joined(tried.doubts(keys))
            if not self.questions and (tried.is_misread or tried.has_no_valid_lot) and (fault := tried.first_bad_cell):
                self.questions = [Question(f"{fault} Correct the log, or the column's role in the config.", [])]
            if self.questions:
                return self
        self.keys = keys
        return self

    def _try(self, keys: Keys, is_finished: bool) -> Read | None:
        """Read the logs as an audit would. Until a format is finished, every rule runs."""
        result = read(self.group, keys | {"strict": True} | ({} if is_finished else {"unanswered": []}))
        if isinstance(result, Unreadable):
            draft = Draft(self.group, keys, Guess(), {})
            self.questions = [_with_blanks_filled(question, draft) for question in questions_of(result, keys)]
            return None
        self.result = result
        return result


def _doubts_of_guesses(draft: Draft, guessed: Read) -> list[Question]:
    """Some rules trust a column once the config maps it. Return their doubts, which writing the guess would silence."""
    asked = {key for question in draft.questions for key in question.keys}
    keys = merged(draft.stated, draft.guess.provisional)
    doubts = [doubt for doubt in guessed.doubts(keys) if doubt.keys.isdisjoint(asked & _ASKED_IN_OTHER_WORDS)]
    if not doubts or "columns.time" in asked:
        return []
    mapped = read(draft.group, found_keys(draft.group, guessed) | keys)
    lasting = {doubt.text for doubt in mapped.doubts(keys)} if isinstance(mapped, Read) else set()
    return [doubt for doubt in doubts if doubt.text not in lasting]


def _joined(doubts: list[Question]) -> list[Question]:
    """Make one question of the doubts that share an answer, so that it is given with all of them in view."""
    questions: list[Question] = []
    for doubt in doubts:
        for place, earlier in enumerate(questions):
            offered = [option.keys for option in earlier.options]
            further = [option for option in doubt.options if option.keys not in offered]
            if len(further) < len(doubt.options):
                options = sorted([*earlier.options, *further], key=_only_ignores)
                questions[place] = Question(f"{earlier.text} {doubt.text}", options)
                break
        else:
            questions.append(doubt)
    return questions


def _only_ignores(option: Option) -> bool:
    return all(key.startswith("ignore.") for key in option.keys)


def _as_single_units(draft: Draft) -> Keys:
    """Other rows could be sockets, which is for the plan's `replacement` to say."""
    are_single_units = draft.form == "unit rows" and (draft.column("unit") or draft.column("start"))
    is_otherwise = draft.is_stated("layout", "replacement", "columns.position") or rows.has_replacement_plan(draft)
    return {"layout": "units"} if are_single_units and not is_otherwise else {}


def _is_asked_otherwise(obstacle: Question, draft: Draft) -> bool:
    if not obstacle.options:
        return False
    keys = obstacle.options[0].keys.keys()
    return bool(keys) and keys <= _ASKED_IN_OTHER_WORDS and not draft.is_stated(*(keys - set(STATUS_KEYS)))


def _with_blanks_filled(question: Question, draft: Draft) -> Question:
    """Turn an option that leaves a column to be named into one for each column that could serve."""
    options = []
    for option in question.options:
        blanks = [key for key, value in option.keys.items() if value == BLANK and key.startswith("columns.")]
        if len(blanks) != 1:
            options.append(option)
            continue
        taken = mapped_headers(draft.stated | option.keys)
        columns = [column for column in draft.group.columns if column.may_hold_times and column.header not in taken]
        for column in columns[:MOST_COLUMNS]:
            choice = f"its {blanks[0].removeprefix('columns.').replace('_', ' ')} is {column.header!r}"
            condition = f"{option.condition}, and {choice}" if option.condition else choice
            options.append(Option(option.keys | {blanks[0]: column.header}, condition))
    return replace(question, options=options)


def roles_under(group: Group, stated: Keys) -> Keys | None:
    """Return the keys that are known once these are stated, or None if the logs cannot be read under them."""
    try:
        survey = Survey(group, stated)
        survey.find_roles()
    except LotgateError:
        return None
    is_stuck = any(not question.options for question in survey.questions)
    is_misread = survey.result is not None and survey.result.is_misread and "columns.time" in survey.keys
    return None if is_stuck or is_misread else survey.keys
