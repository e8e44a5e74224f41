"""Find the format of a file for which the config declares none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ...config.input_keys import InputKeys
from ...ingest.columns.role_set import LOTS_FILE, RoleSet
from ...ingest.file_format import FileFormat
from ...ingest.files.problems import Unreadable
from ...ingest.files.sheet import Sheet
from ...ingest.layouts import readpoint_sheets, wide
from ...ingest.words import role_headers, topics
from ...ingest.words.headers import same_name
from ...ingest.words.readpoints import timed_columns
from ...stats.arrays import Array
from . import likeness
from .forms import form_of, may_be_readpoints
from .headers import Headers
from .roles import RoleFinder
from .status_codes import guess_words
from .times import find_unit_column, settle_bounds, settle_readpoints
from .vocabulary import read_header

_OF_THE_CALENDAR = ("hour", "minute", "second")
_BESIDE_READPOINTS = RoleSet(
    name=readpoint_sheets.ACROSS.name,
    rows_are="readpoints",
    roles=("lot", "units", "plan", "time", "failures"),
    required=0,
)
_BESIDE_TIMES = ("lot", "unit", "plan")


class Guesser:
    def __init__(self, keys: InputKeys, is_log: bool) -> None:
        self.keys, self.is_log = keys, is_log
        self._cached = lru_cache(maxsize=256)(self._recognise)  # Thousands of files may share one header.

    def _recognise(self, names: tuple[str, ...]) -> tuple[Headers, RoleSet]:
        headers = Headers(names, self.keys, self.keys.mapped, self.is_log)
        return headers, form_of(headers) if self.is_log else LOTS_FILE

    def key_place(self, names: Sequence[str]) -> int | None:
        headers, kind = self._cached(tuple(names))
        if kind is readpoint_sheets.ACROSS:
            return min(timed_columns(names, self.keys))
        if kind is wide.FORM:
            return next(iter(self._wide_times(headers, len(names))), None)
        found = headers.candidates(kind.roles[0], kind.roles) or headers.recognised(kind.roles[0], kind.roles)
        return found[0] if found else None

    def score(self, names: Sequence[str]) -> int:
        headers, kind = self._cached(tuple(names))
        return sum(bool(headers.candidates(role, kind.roles)) for role in kind.roles)

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        headers, kind = self._cached(tuple(names))
        return kind in (readpoint_sheets.ACROSS, wide.FORM) and bool(headers.candidates("lot", ["lot"]))

    def holds_names(self, header: str) -> bool:
        return bool(read_header(header).clear & {"lot", "status", "plan"})

    def likely_places(self, names: Sequence[str], *roles: str) -> set[int]:
        headers, kind = self._cached(tuple(names))
        return {place for role in roles for place in headers.candidates(role, (*kind.roles, role))}

    def takes_partition(self, key: str, names: Sequence[str]) -> bool:
        """It takes no role from a column of the file."""
        header, roles = read_header(key), {role for name in names for role in read_header(name).clear}
        is_rival = bool(header.clear & roles) or header.plain in _OF_THE_CALENDAR
        return not is_rival or any(same_name(key) in map(same_name, found) for found in self.keys.mapped.values())

    def alike(self, sheet: Sheet, file: Array) -> list[Array]:
        return likeness.alike(sheet, file, self)

    def file_format_of(self, sheet: Sheet, own_columns: int) -> FileFormat:
        headers, _ = self._cached(tuple(sheet.names))
        finder = RoleFinder(sheet, headers)
        if not self.is_log:
            return _with_usual_particulars(find_unit_column(sheet, finder.file_format(LOTS_FILE, own_columns)))
        form = form_of(headers, sheet)
        if form is wide.FORM:
            file_format = self._wide(headers, own_columns)
        elif form is readpoint_sheets.ACROSS:
            file_format = finder.file_format(_BESIDE_READPOINTS, own_columns, leave=("time", "failures"))
        else:
            file_format = finder.file_format(form, own_columns)
        file_format = find_unit_column(sheet, file_format)
        if form.rows_are == "readpoints":
            file_format = settle_readpoints(file_format)
        elif form.rows_are not in ("summaries", "readings"):
            file_format = _with_words(sheet, settle_bounds(sheet, file_format))
        file_format = file_format.with_mapped_particulars()
        return replace(
            file_format,
            may_be_readpoints=form.rows_are == "units" and may_be_readpoints(headers, sheet),
            oven_column=next((place for place in file_format.unused if topics.names_a_place(sheet.names[place])), None),
        )

    def _wide_times(self, headers: Headers, count: int) -> list[int]:
        named = {place for role in _BESIDE_TIMES for place in headers.candidates(role, _BESIDE_TIMES)}
        return wide.time_columns(headers.names[:count], named, self.keys)

    def _wide(self, headers: Headers, own_columns: int) -> FileFormat:
        times, names = self._wide_times(headers, own_columns), headers.names
        for place in times:
            header = headers.read[place]
            if header.clear & {"count", "units", "start", "last_good"} or header.plain == "status":
                cause = f'the column {names[place]!r} has no meaning under layout = "wide", where each holds times.'
                raise Unreadable(cause, self.keys.ignore_line(names[place]))
        places = {role: found for role in ("lot", "plan") if (found := headers.candidates(role, _BESIDE_TIMES))}
        unused = [at for at in range(own_columns) if at not in times and [at] not in places.values()]
        return FileFormat(self.keys, wide.FORM.name, "units", names, own_columns, places, unused)


def _with_words(sheet: Sheet, file_format: FileFormat) -> FileFormat:
    if "status" not in file_format.places:
        return file_format
    may_hold_modes = "status" in file_format.guessed or topics.is_about(file_format.headers["status"], topics.MODES)
    return replace(
        file_format, words=guess_words(sheet, file_format.places["status"][0], file_format.keys, may_hold_modes)
    )


def _with_usual_particulars(file_format: FileFormat) -> FileFormat:
    """The lots file needs no mapping for these."""
    file_format = file_format.with_mapped_particulars()
    for role, header in role_headers.PARTICULARS.items():
        named = [place for place in file_format.watched if re.fullmatch(header, topics.plain(file_format.names[place]))]
        if len(named) == 1 and role not in file_format.places and file_format.keys.mapped.get(role) != []:
            file_format = file_format.with_role(role, named[0])
    return file_format
