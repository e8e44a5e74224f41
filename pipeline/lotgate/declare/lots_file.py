"""The columns of the lots file, for the config's `lots_columns` and `lots_unused`."""

import re
from collections.abc import Iterator

from ..config.loading import Config, load_config
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from ..ingest.logs.lots_file import read_lots_file
from ..ingest.words import topics
from ..ingest.words.role_headers import RESEMBLES_IN_LOTS
from .archive import Group, open_file
from .declaration import Ask
from .guess.guesser import Guesser
from .keys import Keys, Option, Question, dotted, merged, without

_MEANINGS = {"units": "the number of units put on test", "elapsed": "how long each lot's test has really run"}


def declare_lots_file(piece: Piece, config: Config, ask: Ask) -> tuple[Keys, list[Question]]:
    """Return the keys that are known, and the questions that are left open."""
    file = open_file(piece, Guesser(config.input.under(None), False))
    if file.problem:
        raise file.problem
    group = Group([file], config, None)
    stated = dotted(config.input.model_dump(exclude_defaults=True, include={"lots_columns", "lots_unused"}))
    keys = _usual_columns(piece, config) if "lots_columns.lot" not in stated else {}
    keys |= stated

    while True:
        questions = list(_questions(group, keys))
        answers = (ask(question, group) for question in questions)
        if (chosen := next(filter(None, answers), None)) is None:
            break
        keys = merged(keys, chosen.keys)
    if "lots_columns.lot" not in keys:
        return {}, questions
    mapped = [header for value in without(keys, ("lots_unused",)).values() for header in _as_list(value)]
    unused = dict.fromkeys([*keys.get("lots_unused", []), *file.headers])
    return keys | {"lots_unused": [header for header in unused if header not in mapped]}, questions


def _as_list(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def _usual_columns(piece: Piece, config: Config, lot: str | None = None) -> Keys:
    """Return the roles that the headers name outright. With no column of lots, there are none."""
    keys = load_config({"input": {"columns": {"lot": lot}}}, need_plans=False).input if lot else config.input
    try:
        file_format = read_lots_file(piece, Guesser(keys.under(None), False)).table.file_format
    except Unreadable:
        return {}
    found: Keys = {}
    for role, places in file_format.places.items():
        labels = list(map(file_format.label, places))
        found[f"lots_columns.{role}"] = labels[0] if len(labels) == 1 else labels
    if file_format.unit_column is not None:
        found["lots_columns.time_unit"] = file_format.label(file_format.unit_column)
    return found


def _questions(group: Group, keys: Keys) -> Iterator[Question]:
    name = group.pieces[0].source.name
    if "lots_columns.lot" not in keys:
        options = []
        for column in [column for column in group.columns if len(column.values) == column.rows]:
            named = {"lots_columns.lot": column.header}
            found = _usual_columns(group.pieces[0], group.config, column.header)
            unused = [other.header for other in group.columns if other.header not in (named | found).values()]
            options.append(Option(named | found | {"lots_unused": unused}, f"it is {column.named}"))
        yield Question(f"Which column of {name} names the lots? Each lot must have one row.", options)
        return
    free = [column for column in group.columns if column.header not in keys.values() and column.holds_numbers]
    for role, pattern in RESEMBLES_IN_LOTS.items():
        key = f"lots_columns.{role}"
        columns = [column for column in free if re.fullmatch(pattern, topics.plain(column.header))]
        if columns and key not in keys:
            options = [Option({key: column.header}, f"it is {column.named}") for column in columns]
            yield Question(
                f"Does a column of {name} give {_MEANINGS[role]}?", [*options, Option({key: ""}, "none does")]
            )
