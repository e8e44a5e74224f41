"""The `[input]` table that `init --from` writes. Whatever the log leaves open stands there as a question."""

import tomllib
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from ..config import load_config
from ..decisions.totals import totals
from ..files.problems import Unreadable
from ..files.sources import Source
from ..findings import Error, Findings
from ..findings.doubt import Answer, Doubt
from ..infer.roles import WIDE
from ..layouts import FORMS
from ..lots.inputs import gather, read_inputs
from ..lots.manifest import Manifest
from ..text import toml, visible

_MOST_GUESSES = 4
_MOST_NOTES = 10
_LAYOUT_KEYS = {"readpoints": "readpoints", "readpoints across": "readpoints", "life table": "life_table"}
_REPEATED_UNIT = (
    Answer("replacement = true", "it names a socket or system that ran on"),
    Answer('repeats = "latest"', "its later records replace the earlier"),
)


@dataclass(frozen=True)
class _Reading:
    manifest: Manifest
    findings: Findings

    @property
    def errors(self) -> int:
        return sum(count for code, count in self.findings.counts().items() if isinstance(code, Error))


@dataclass(frozen=True)
class _Question:
    text: str
    answers: tuple[Answer, ...]
    guess: Answer | None = None

    def lines(self, keys: dict[str, Any]) -> list[str]:
        """A guess is written from `keys`, where a later one may have added to it. Each key is written once."""
        lines = ["", *_comment(self.text)]
        for answer in self.answers:
            condition = f" if {answer.reading}" if answer.reading else ""
            if answer == self.guess:
                lines += _comment(f"This is a guess. Keep it only{condition}:")
                lines += [f"{key} = {toml(keys.pop(key))}" for key in tomllib.loads(answer.lines) if key in keys]
            else:
                lines += _comment(f"{'Or take' if self.guess else 'Take'} the # from this{condition}:")
                lines += [f"# {line}" for line in answer.lines.split("\n")]
        return lines


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in wrap(visible(text), 116, break_long_words=False, break_on_hyphens=False)]


def _read(log: str, keys: dict[str, Any]) -> _Reading | Unreadable:
    config = load_config({"input": keys}, need_plans=False)
    try:
        rows, _, manifest = read_inputs(gather(log, None, config), config.input, lambda _: None)
    except Unreadable as error:
        return error
    return _Reading(manifest, totals(rows, None, manifest, config)[1] if len(rows) else manifest.findings)


def _questions(reading: _Reading | Unreadable) -> list[tuple[_Question, tuple[Answer, ...]]]:
    """Each with the answers that are cautious enough to guess."""
    if isinstance(reading, Unreadable):
        wide = Answer(WIDE, "each column holds times")
        answers = tuple(wide if choice == WIDE else Answer(choice, "") for choice in reading.choices)
        return [(_Question(reading.cause, answers), (wide,) if wide in answers else ())]

    def cautious(doubt: Doubt) -> tuple[Answer, ...]:
        return doubt.answers[:1] if len(doubt.answers) > 1 and not doubt.holds_all else ()

    found = [(_Question(doubt.evidence, doubt.answers), cautious(doubt)) for doubt, _ in reading.findings.questions()]
    if Error.DUPLICATE_UNIT in reading.findings.counts():
        found.append((_Question("A unit is listed more than once.", _REPEATED_UNIT), _REPEATED_UNIT))
    return found


def _guess(log: str, keys: dict[str, Any], reading: _Reading | Unreadable) -> tuple[_Question, _Reading] | None:
    """The first cautious answer under which the log has no more errors than before, and the question is gone."""
    for question, answers in _questions(reading):
        for answer in answers:
            after = _read(log, keys | tomllib.loads(answer.lines))
            if isinstance(after, Unreadable) or question.text in [other.text for other, _ in _questions(after)]:
                continue
            if isinstance(reading, Unreadable) or after.errors <= reading.errors:
                return _Question(question.text, question.answers, answer), after
    return None


def fit(log: str) -> tuple[list[str], list[str]]:
    """The table's lines, and the questions in them."""
    keys: dict[str, Any] = {}
    questions: list[_Question] = []
    reading = _read(log, keys)
    if isinstance(reading, Unreadable) and not reading.choices:
        raise reading
    while len(questions) < _MOST_GUESSES and (guessed := _guess(log, keys, reading)):
        question, reading = guessed
        assert question.guess is not None
        keys |= tomllib.loads(question.guess.lines)
        questions.append(question)
    questions += [question for question, _ in _questions(reading)[:_MOST_NOTES]]
    lines = [f"# Fitted to {visible(Source.at(log).name)}.", "", "[input]"]
    if isinstance(reading, _Reading):
        lines += _as_read(reading, questions)
    for question in questions:
        lines += question.lines(keys)
    return lines, [question.text for question in questions]


def _as_read(reading: _Reading, questions: list[_Question]) -> list[str]:
    """What the log itself says. A key that some answer would set is left to that answer."""
    hows = [entry["read_as"] for entry in reading.manifest.inputs]
    how, lines = hows[0], []
    asked = {key for question in questions for answer in question.answers for key in tomllib.loads(answer.lines)}

    def is_shared(key: str) -> bool:
        return key in how and all(other.get(key) == how[key] for other in hows)

    if is_shared("layout") and how["layout"] in _LAYOUT_KEYS and "layout" not in asked:
        lines.append(f"layout = {toml(_LAYOUT_KEYS[how['layout']])}")
    if FORMS[how["layout"]].unfold is None:
        # A mapping is the user's word, and would silence a doubt on that column.
        is_live = is_shared("columns") and not questions
        if guessed := how.get("guessed"):
            lines += _comment(f"No header names the {' or the '.join(guessed)}, so that column is a guess. Check it.")
        opening = "" if is_live else "# Read as: " if is_shared("columns") else "# The files differ. The first has: "
        lines.append(f"{opening}columns = {toml(how['columns'])}")
    if how["ignored"]:
        lines += _comment(f"Ignored columns: {', '.join(how['ignored'])}")
    if "lot" in how:
        lines += _comment(f"There is no lot column, so the lot is {how['lot']!r}. If there is one, add it to columns.")
    lines += [f"{key} = {toml(how[key])}" for key in ("time_unit", "sheet") if is_shared(key) and key not in asked]
    notes = [finding.message for finding in reading.findings.listed() if finding.lot is None and finding.row is None]
    if notes and any(word in note for note in notes for word in ("time_unit", "sheet")):
        lines.append("# Some of the above is a guess:")
    return lines + [line for note in list(dict.fromkeys(notes))[:_MOST_NOTES] for line in _comment(note)]
