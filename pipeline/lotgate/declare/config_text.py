"""Declarations as the text of a config."""

from textwrap import wrap
from typing import Any

from ..base.text import toml, toml_key, visible
from ..config.input_keys import STATUS_KEYS
from .archive import patterns_for
from .declaration import Declaration
from .trial import Keys, Question, nested


def config_lines(declarations: list[Declaration]) -> list[str]:
    lines = _comment(
        "The format of the logs. Check each line against the files: every audit holds them to it, and guesses nothing."
    )
    lines += ["", "[input]", "strict = true"]
    if len(declarations) == 1:
        return lines + _format(declarations[0], declarations[0].keys)
    units = list(dict.fromkeys(one.keys["time_unit"] for one in declarations if "time_unit" in one.keys))
    if len(units) > 1:
        lines += [
            'unanswered = [["time_unit"]]',
            *_comment("Open: the logs differ in their unit. Which are the plans in?"),
        ]
        lines += [f"# time_unit = {toml(unit)}" for unit in units]
    elif units:
        lines.append(f"time_unit = {toml(units[0])}")
    groups = [one.group for one in declarations]
    for one in declarations:
        patterns = patterns_for(one.group, groups)
        lines += ["", "[[input.files]]", f"match = {toml(patterns if len(patterns) > 1 else patterns[0])}"]
        lines += _format(one, {key: value for key, value in one.keys.items() if key != "time_unit"})
    return lines


def as_lines(keys: Keys) -> dict[str, Any]:
    """Return each line's key and value. Each role has a line, so that an answer is a further line."""
    lines: dict[str, Any] = {}
    for key, value in nested(keys).items():
        if key in ("columns", "checks", "skip_rows"):
            lines |= {f"{key}.{toml_key(name)}": item for name, item in value.items()}
        else:
            lines[key] = value
    return lines


def lines_of(keys: Keys) -> list[str]:
    return [f"{key} = {toml(value)}" for key, value in as_lines(keys).items()]


def _format(declaration: Declaration, keys: Keys) -> list[str]:
    lines = lines_of(keys)
    lines += [line for note in notes_on(declaration) for line in _comment(note)]
    if header := unbounded(declaration):
        lines += _comment("Open: the longest time that is possible. With it, hours that turn to minutes are an error.")
        lines.append(f"# checks.{toml_key(header)} = {{ max = … }}")
    if asked := [one for one in declaration.questions if one.options]:
        names = [list(dict.fromkeys(next(iter(option.keys)) for option in one.options)) for one in asked]
        lines += ["", *_comment("No audit runs until one key of each of these lists is set. The choices follow.")]
        lines.append(f"unanswered = {toml([list(one) for one in dict.fromkeys(map(tuple, names))])}")
    return lines + [line for question in declaration.questions for line in _question(question, keys)]


def unbounded(declaration: Declaration) -> str | None:
    header = declaration.keys.get("columns.time")
    return None if f"checks.{header}" in declaration.keys else header


def notes_on(declaration: Declaration) -> list[str]:
    """What the format says by leaving a key out."""
    keys = declaration.keys
    asked = {key for question in declaration.questions for key in question.keys}
    notes = []
    if not keys.get("columns.lot") and "columns.lot" not in asked and keys.get("layout") != "wide":
        notes.append("No column names the lots, so each file is one lot. If one does, set columns.lot.")
    form = declaration.result.manifest.file_summaries[0].file_format.form if declaration.result else None
    if form in ("unit rows", "gaps") and not {"columns.status", "columns.failed_at"} & {*keys, *asked}:
        notes.append("No column gives the status, so each row is a failure, unless its time is written as 500+.")
    if keys.get("columns.status") and "failed" not in {*keys, *asked}:
        notes.append("These logs show no failure. List the word for one under failed, or it will be an error.")
    return notes


def _question(question: Question, keys: Keys) -> list[str]:
    lines = ["", *_comment(f"Open: {question.text}")]
    for option in question.options:
        grown = [key for key in nested(option.keys) if key in (*STATUS_KEYS, "ignore") and key in nested(keys)]
        action = f"Add this to the line for {grown[0]} above" if grown else "Take the # from this"
        lines += _comment(f"{action}{f' if {option.condition}' if option.condition else ''}:")
        lines += [f"# {line}" for line in lines_of(option.keys)]
    return lines


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in wrap(visible(text), 116, break_long_words=False, break_on_hyphens=False)]
