"""Sort logs into formats by their headers."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from glob import escape

import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask, trim
from ..config.input_keys import InputKeys, matches_path
from ..config.loading import Config, load_config
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from ..ingest.files.sheet import Origin, Sheet
from ..ingest.formats.declared import Declared
from ..ingest.formats.finder import FormatFinder
from ..ingest.logs.opening import open_sheet
from ..ingest.words.headers import places_named, same_name
from ..ingest.words.readpoints import timed_columns
from .guess.guesser import Guesser
from .keys import Keys, nested
from .profile import Profile

_DECIMAL_MARKS = {
    ".": r"^-?(\d*\.(\d{1,2}|\d{4,})|(0|\d{4,})\.\d+)$",
    ",": r"^-?(\d*,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+)$",
}
"""Numbers in which the mark cannot be one for thousands."""


@dataclass(frozen=True)
class Opened:
    """One file, as far as it can be read with no roles."""

    piece: Piece
    columns: tuple[Profile, ...] = ()
    origin: Origin | None = None
    first_row: tuple[str, ...] = ()
    problem: Unreadable | None = None

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    @cached_property
    def decimal_marks(self) -> frozenset[str]:
        numbers = [column for column in self.columns if column.holds_numbers]
        return frozenset(mark for mark, shape in _DECIMAL_MARKS.items() if any(column.has(shape) for column in numbers))


def open_file(piece: Piece, finder: FormatFinder) -> Opened:
    try:
        with open_sheet(piece, finder) as (sheet, _):
            sheet = sheet.without_filler(0, len(sheet.names))
            profiles = {place: _profile(sheet, place) for place in range(len(sheet.names))}
            places = [place for place, profile in profiles.items() if sheet.names[place] or profile.filled]
            first_row = tuple(_first_cell(sheet, place) for place in places)
            return Opened(piece, tuple(profiles[place] for place in places), sheet.origin, first_row)
    except Unreadable as error:
        return Opened(piece, problem=error)


def open_log(piece: Piece, keys: InputKeys) -> Opened:
    """Once the config maps the time, its headers show where the table begins, as they will in an audit."""
    is_mapped = keys.strict and (keys.columns.time or keys.columns.total_life)
    return open_file(piece, Declared(keys) if is_mapped else Guesser(keys, True))


def _profile(sheet: Sheet, place: int) -> Profile:
    codes, text = sheet.distinct(place)
    is_value = mask(pc.not_equal(trim(text), ""))
    values = pc.unique(trim(text).filter(is_value)).cast(pa.string())
    return Profile(sheet.label(place), values, int(is_value[codes].sum()), len(codes))


def _first_cell(sheet: Sheet, place: int) -> str:
    codes, text = sheet.distinct(place)
    return (text[int(codes[0])].as_py() or "").strip() if len(codes) else ""


@dataclass(frozen=True)
class Group:
    """The logs that have one format."""

    files: list[Opened]
    config: Config
    """As it stood before this run. A trial takes its plans."""
    entry: int | None
    """The group's place in `[[input.files]]`, if it has one."""

    @property
    def pieces(self) -> list[Piece]:
        return [file.piece for file in self.files]

    @cached_property
    def columns(self) -> list[Profile]:
        by_name = defaultdict(list)
        for file in self.files:
            for column in file.columns:
                by_name[same_name(column.header)].append(column)
        return [
            Profile(
                parts[0].header,
                pc.unique(pa.concat_arrays([part.values for part in parts])),
                sum(part.filled for part in parts),
                sum(part.rows for part in parts),
            )
            for parts in by_name.values()
        ]

    def column(self, header: str) -> Profile | None:
        places = places_named([column.header for column in self.columns], header)
        return self.columns[places[0]] if places else None

    def opened_under(self, keys: Keys) -> "Group":
        checked = load_config({"input": nested(keys)}, need_plans=False).input
        return replace(self, files=[open_log(piece, checked) for piece in self.pieces])


def by_format(pieces: list[Piece], config: Config) -> list[Group]:
    alike: dict[tuple[int | None, object], list[Opened]] = defaultdict(list)
    for piece in pieces:
        entry = config.input.entry_for(piece.source.name)
        keys = config.input.under(entry)
        file = open_log(piece, keys)
        alike[entry, None if entry is not None else _likeness(file, keys)].append(file)
    return [
        Group(part, config, entry)
        for (entry, _), files in alike.items()
        for part in (_by_decimal_mark(files) if entry is None and not config.input.decimal else [files])
    ]


def _likeness(file: Opened, keys: InputKeys) -> object:
    """Return what the files of one format share. Those that cannot be opened go by their cause."""
    if file.problem:
        return file.problem.choices or file.problem.cause.removeprefix(file.piece.source.name)
    if has_mapped_columns(file.headers, keys):
        return "as mapped"
    timed = timed_columns(file.headers, keys)  # At readpoints across, each new readpoint is a new column.
    names = frozenset(same_name(name) for place, name in enumerate(file.headers) if place not in timed)
    return names, *file.piece.source.partition


def has_mapped_columns(headers: list[str], keys: InputKeys) -> bool:
    """Whether the config maps columns of the logs, and all of them are among these."""
    mapped = [name for role in ("lot", "time", "total_life", "status", "count") for name in keys.mapped.get(role, [])]
    return bool(mapped) and all(places_named(headers, name) for name in mapped)


def _by_decimal_mark(files: list[Opened]) -> list[list[Opened]]:
    """A format has one mark. A file that shows neither goes with those that have its separator."""
    with_commas = [file for file in files if file.decimal_marks == {","}]
    with_points = [file for file in files if file.decimal_marks == {"."}]
    if not (with_commas and with_points):
        return [files]
    separators = {file.origin.delimiter for file in with_commas if file.origin}
    parts: dict[bool, list[Opened]] = defaultdict(list)
    for file in files:
        has_their_separator = file.origin is not None and file.origin.delimiter in separators
        parts["," in file.decimal_marks if file.decimal_marks else has_their_separator].append(file)
    return list(parts.values())


def patterns_for(group: Group, groups: list[Group]) -> list[str]:
    """Patterns that match the group's files, and later ones like them, and no file of another group."""
    own = [piece.source.name.replace(os.sep, "/") for piece in group.pieces]
    others = [piece.source.name for other in groups if other is not group for piece in other.pieces]

    def choices(path: str) -> Iterator[str]:
        folder, _, name = path.rpartition("/")
        if folder:
            yield f"{escape(folder.rpartition('/')[2])}/*"
        yield re.sub(r"\d[\d_.-]*\d|\d", "*", escape(name))
        yield escape(name)
        yield escape(path)

    is_safe = cache(lambda pattern: not any(matches_path(pattern, other) for other in others))
    return list(dict.fromkeys(next(filter(is_safe, choices(path)), escape(path)) for path in own))
