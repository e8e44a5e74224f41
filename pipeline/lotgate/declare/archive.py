"""Sort logs into formats by their headers, and see what each column holds."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from glob import escape

import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask, matches, trim
from ..base.text import visible
from ..config.input_keys import InputKeys, matches_path
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from ..ingest.files.sheet import Sheet
from ..ingest.formats.choice import Formats
from ..ingest.layouts.readpoint_sheets import timed_columns
from ..ingest.logs.opening import open_sheet
from ..ingest.words.headers import same_name
from .guess.guesser import Guesser

_SHOWN_VALUES = 4


@dataclass(frozen=True)
class Profile:
    header: str
    values: pa.Array
    """The distinct ones that are not blank."""
    filled: int

    @property
    def examples(self) -> str:
        shown = [visible(value, 20) for value in self.values[:_SHOWN_VALUES].to_pylist()]
        return ", ".join(shown + ["…"] * (len(self.values) > len(shown)))

    @property
    def holds_numbers(self) -> bool:
        return len(self.values) > 0 and bool(matches(self.values, r"^[\d.,: ]+\+?$").all())


@dataclass
class Group:
    """The logs that have one set of headers."""

    pieces: list[Piece] = field(default_factory=list)
    _cells: dict[str, tuple[str, list[pa.Array], list[int]]] = field(default_factory=dict)

    def add(self, piece: Piece, sheet: Sheet) -> None:
        self.pieces.append(piece)
        for place in range(len(sheet.names)):
            codes, text = sheet.distinct(place)
            is_value = mask(pc.not_equal(trim(text), "")) & mask(pc.not_equal(text, sheet.names[place]))
            if sheet.names[place] or is_value.any():
                _, values, counts = self._cells.setdefault(same_name(sheet.label(place)), (sheet.label(place), [], []))
                values.append(trim(text).filter(is_value))
                counts.append(int(is_value[codes].sum()))

    @cached_property
    def columns(self) -> list[Profile]:
        return [
            Profile(header, pc.unique(pa.concat_arrays(values)), sum(counts))
            for header, values, counts in self._cells.values()
        ]

    def column(self, header: str) -> Profile | None:
        return next((one for one in self.columns if same_name(one.header) == same_name(header)), None)


def by_format(pieces: list[Piece], keys: InputKeys) -> list[Group]:
    """A file that cannot be opened is a group by itself, so that reading it gives its question."""
    groups: dict[object, Group] = defaultdict(Group)
    formats = Formats(keys, Guesser)
    for piece in pieces:
        try:
            with open_sheet(piece, formats.of_log(piece.source)) as (sheet, _):
                # At readpoints across, each new readpoint is a new column.
                timed = timed_columns(sheet.names, keys)
                names = frozenset(same_name(name) for place, name in enumerate(sheet.names) if place not in timed)
                groups[keys.entry_for(piece.source.name), names, *piece.source.partition].add(piece, sheet)
        except Unreadable as error:
            groups[error.choices or piece.source.name].pieces.append(piece)
    return list(groups.values())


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
