"""The format of a log under `strict`. It takes the config's word for each column and each status."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from functools import partial

from ...base.errors import nearest
from ...base.settings import Settings
from ...config.column_keys import PARTICULARS
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..columns.status_column import stated_words
from ..file_format import NUMBER_ROLES, FileFormat, StatusWords
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..layouts import gaps, life_table, readings, readpoint_sheets, summaries, unit_rows, wide
from ..layouts.layout import Form
from ..logs.cell_kinds import traits_of_cells, without_odd_files
from ..words.headers import header_words, places_named
from ..words.readpoints import timed_columns
from ..words.role_headers import CLEAR, POSSIBLE
from ..words.statuses import BLANK

_IN_LOTS_FILE = ("plan", "units", "elapsed", "recorded", "by", "reason", "mode", *PARTICULARS)
"""A log need not have these, if the lots file does."""
_MAPPED_ONLY = {
    unit_rows.FORM.name: ("failed_at", "position", "failed_if", "last_seen"),
    gaps.FORM.name: ("failed_if",),
}


class Declared:
    is_log = True

    def __init__(self, keys: InputKeys) -> None:
        self.keys = keys
        self._mapped = {role: headers for role, headers in keys.mapped.items() if headers}
        self._form = _form_of(keys, self._mapped.keys())
        self._listed = [
            *keys.unused,
            *keys.ignore,
            *keys.skip_rows,
            *(header for headers in self._mapped.values() for header in headers),
        ]
        self._words = StatusWords({"": BLANK} | stated_words(keys))

    def likely_places(self, names: Sequence[str], *roles: str) -> set[int]:
        return {at for role in roles for header in self._mapped.get(role, ()) for at in places_named(names, header)}

    def _declared(self, names: Sequence[str]) -> set[int]:
        return {place for header in self._listed for place in places_named(names, header)}

    def _unfolding(self, names: Sequence[str]) -> list[int]:
        """The columns that the layout itself gives a meaning, whatever their headers."""
        if self._form is wide.FORM:
            return wide.time_columns(names, self._declared(names), self.keys)
        if self._form is readpoint_sheets.ACROSS:
            return [at for at in timed_columns(names, self.keys) if at not in self._declared(names)]
        return []

    def key_place(self, names: Sequence[str]) -> int | None:
        return min(self._unfolding(names) or self.likely_places(names, self._form.roles[0]), default=None)

    def score(self, names: Sequence[str]) -> int:
        return len(self._declared(names))

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        return bool(self._unfolding(names) and self._declared(names))

    def holds_names(self, header: str) -> bool:
        return not self.likely_places([header], "unit", *NUMBER_ROLES)

    def takes_partition(self, key: str, names: Sequence[str]) -> bool:
        return bool(self._declared([key]))

    def alike(self, sheet: Sheet, file: Array) -> list[Array]:
        """The files share this format, so only what the parsers settle for a whole column can part them."""
        places_of = partial(self.likely_places, sheet.names)
        if self.keys.settles_every_cell:
            return without_odd_files(sheet, file, places_of, self.keys)
        return traits_of_cells(sheet, file, places_of, self.keys).groups()

    def file_format_of(self, sheet: Sheet, own_columns: int) -> FileFormat:
        form, names = self._form, sheet.names
        roles = (*form.roles, *_MAPPED_ONLY.get(form.name, ()), "time_unit")
        places = {
            role: [at for one in self._mapped[role] for at in places_named(names, one)]
            for role in roles
            if role in self._mapped
        }
        if problems := list(self._departures(sheet, places, own_columns)):
            raise Unreadable.together(problems)
        taken = {place for found in places.values() for place in found}
        known = self._declared(names) | set(self._unfolding(names[:own_columns]))
        others = [at for at in range(len(names)) if at not in taken and (names[at] or not sheet.is_empty(at))]
        file_format = FileFormat(
            self.keys,
            form.name,
            form.rows_are,
            names,
            own_columns,
            {role: found for role, found in places.items() if found},
            [at for at in others if form is not wide.FORM or at not in self._unfolding(names[:own_columns])],
            self._words,
            undeclared=[at for at in others if at not in known],
        )
        return file_format.with_unit_column().with_mapped_particulars()

    def _departures(self, sheet: Sheet, places: dict[str, list[int]], own_columns: int) -> Iterator[Unreadable]:
        keys, form, names = self.keys, self._form, sheet.names
        listing = f"The columns are {', '.join(repr(name[:60]) for name in names[:30])}{', …' if names[30:] else ''}."
        free = [name for place, name in enumerate(names) if name and place not in self._declared(names)]
        if not self._mapped and keys.layout is None:
            yield Unreadable(
                f"the format is strict, but declares no columns for this file. {listing} Add an [[input.files]] "
                "entry for it; `lotgate init --from` writes one."
            )
            return
        for role in [role for role in form.roles[: form.required] if role not in self._mapped]:
            yield Unreadable(f"the strict format maps no column to {role}. {listing}", keys.columns_line(**{role: "…"}))
        if keys.layout is None and "survivors" in self._mapped and "units" not in self._mapped:
            yield Unreadable(
                "the format does not say what becomes of each row's survivors.",
                Settings(layout="readpoints").when("they stay on test"),
                Settings(layout="life_table").when("they leave it"),
            )
        if form is readpoint_sheets.ACROSS and not self._unfolding(names[:own_columns]):
            yield Unreadable(
                f"no header is a readpoint, and the format maps no time. {listing}",
                keys.columns_line(time="…", failures="…"),
            )
        for role, headers in self._mapped.items():
            if role not in places and role not in _IN_LOTS_FILE:
                yield Unreadable(
                    f"the format maps {role}, which has no meaning in a log of {form.name}. Take it out of "
                    "columns, or set another layout."
                )
            for header in headers if role in places else ():
                if len(found := places_named(names, header)) > 1:
                    yield Unreadable(f"two columns are named {header!r}. Rename the one that is not the {role}.")
                elif not found and role not in _IN_LOTS_FILE:
                    line = keys.columns_line(**{role: _new_name(header, role, free)}).when("the column was renamed")
                    yield Unreadable(
                        f"the format maps {role} to the column {header!r}, which is missing. {listing}", line
                    )


def _new_name(header: str, role: str, free: list[str]) -> str:
    """Return the free column that may be this one renamed: its header names that role, or is spelt much alike."""
    patterns = [words[role] for words in (CLEAR, POSSIBLE) if role in words]
    of_role = [name for name in free if any(re.fullmatch(pattern, header_words(name).generic) for pattern in patterns)]
    likeliest = get_close_matches(header, of_role, n=1, cutoff=0) or get_close_matches(header, free, n=1)
    return likeliest[0] if likeliest else "…"


def _form_of(keys: InputKeys, roles: Collection[str]) -> Form:
    if "reading" in roles:
        return readings.FORM
    if keys.layout == "wide":
        return wide.FORM
    if keys.layout == "life_table":
        return life_table.FORM
    if "total_life" in roles and "time" not in roles:
        return summaries.FORM
    if keys.layout == "readpoints" or (keys.layout is None and "failures" in roles):
        return readpoint_sheets.DOWN if "time" in roles or "failures" in roles else readpoint_sheets.ACROSS
    return gaps.FORM if keys.time_is == "gap" else unit_rows.FORM


def _lots_file_has(lots: FileFormat | None, key: str, header: str) -> bool:
    """Return whether the lots file has the column that this key of the config names, and uses it so."""
    if lots is None or key == "skip_rows":
        return False
    if lots.keys.lots_columns and key.startswith("columns."):
        return key.removeprefix("columns.") in lots.places
    return bool(lots.named(header))


def check_named_columns(logs: Sequence[FileFormat], files: Sequence[str], lots: FileFormat | None) -> None:
    """A check or a mapping whose column is absent would do nothing, and say nothing.

    Under a strict format, each log or else the lots file must have the column. Otherwise some input must.
    """
    kinds = {(id(one.keys), *one.names): (one, file) for one, file in zip(reversed(logs), reversed(files), strict=True)}
    for file_format, file in kinds.values():
        keys = file_format.keys
        named = [(key, header) for key in ("checks", "skip_rows") for header in getattr(keys, key)]
        named += [
            (f"columns.{role}", header) for role in _IN_LOTS_FILE if keys.strict for header in keys.mapped.get(role, ())
        ]
        among = [file_format] if keys.strict else [one for one, _ in kinds.values()]
        for key, header in named:
            if not any(one.named(header) for one in among) and not _lots_file_has(lots, key, header):
                raise Unreadable(
                    f"{file}: {key} under {keys.section} names the column {header!r}, which is missing."
                    f"{nearest(header, file_format.names)} Correct the config, or restore the column."
                )
